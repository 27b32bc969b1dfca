"""The ERP settings are well tuned, cost what erp.csv says, and fit an ERP's fields."""

import itertools
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings

import simlot
from simlot.model.plan import Plan
from simlot.planning.catalogue import plan_catalogue
from simlot.planning.request import Request
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.mrp import Setting
from simlot.studies.backtest.study import mrp_costs
from simlot.studies.erp import pricing
from simlot.studies.erp.pricing import item_costs, price_settings
from simlot.studies.erp.settings import erp_settings
from simlot.studies.erp.tuning import tune_settings
from tests.cases import one_item, random_case, seeds

WEEKS = {"start": "2027-01-04", "period": "week"}
LAW = {1: 0.2, 2: 0.4, 3: 0.2, 4: 0.1, 7: 0.1}
DEMAND = [60, 50, 70, 20, 10, 15, 25, 40]
MIXED = {
    "calendar": WEEKS,
    "earliest_release": 1,
    "items": {
        "casting": {
            "demand": [10] * 24,
            "holding_cost": 0.3,
            "backlog_cost": 6,
            "opening_stock": 110,
        },
        "bolt": {
            "demand": [100] * 24,
            "holding_cost": 0.5,
            "backlog_cost": 10,
            "opening_stock": 200,
        },
    },
    "suppliers": {
        "acme": {
            "order_cost": 40,
            "offers": {
                "casting": {"order_cost": 150, "lead_time": {8: 0.6, 9: 0.3, 10: 0.1}},
                "bolt": {"lead_time": {1: 0.7, 2: 0.3}},
            },
        }
    },
}


def tuned(document, rule="tuned"):
    return tune_settings(simlot.load(document), [rule], 0, Budget(), Workers(1))[rule]


def erp(document):
    """What `run` does for erp.csv, without its other studies."""
    request = Request("auto", 0, 0.05, compare=True)
    planned = plan_catalogue(simlot.load(document), None, request, Budget(), Workers(1))
    costs = item_costs(planned.scenario, planned.result, 0)
    return erp_settings(planned, costs, Budget(), Workers(1))


def typed_in(document, table):
    """The orders of an MRP that is given the table's figures, worked out period by period."""
    orders = []
    for row in table.itertuples():
        item, lead_time = document["items"][row.item], row.planned_lead_time + row.safety_time
        supplied = item.get("opening_stock", 0)
        for today in range(document["earliest_release"], len(item["demand"]) + 1, row.order_cycle):
            needed = sum(item["demand"][: max(today + lead_time + row.order_cycle - 1, 0)])
            if (quantity := needed + row.safety_stock - supplied) > 0:
                times = {"release": today, "due": today + lead_time}
                orders.append(
                    {"item": row.item, "supplier": row.supplier, "quantity": quantity} | times
                )
                supplied += quantity
    return {"orders": orders}


def test_items_of_one_supplier_keep_their_own_lead_times_and_are_priced_as_printed():
    table, result = erp(MIXED)
    assert (table.planned_lead_time + table.safety_time).tolist() == [8, 2]
    assert table.order_cycle[0] > 5 and table.order_cycle[1] == 1
    cost = simlot.evaluate(MIXED, typed_in(MIXED, table)).cost
    assert result.cost == pytest.approx(cost) and result.exact
    assert table.rule_cost.sum() == pytest.approx(cost, abs=0.02) and cost < 2600


def test_settings_for_a_plans_own_lots_are_priced_as_printed_too():
    document = {key: value for key, value in MIXED.items() if key != "earliest_release"}
    table, result = erp(document)
    printed = dict(zip(table["item"], table.planned_lead_time + table.safety_time, strict=True))
    assert all(order.planned_lead_time == printed[order.item] for order in result.orders)
    assert table.rule_cost.sum() == pytest.approx(simlot.evaluate(document, result).cost, abs=0.02)


@pytest.mark.parametrize("live", [{}, {"earliest_release": -5}])
def test_workdays_become_calendar_days_rounded_up(live):
    table, _ = erp(one_item([10] * 5, 3, calendar=WEEKS | {"period": "workday"}, **live))
    assert (table.planned_lead_time[0], table.planned_lead_time_days[0]) == (3, 5)


def test_safety_time_past_two_digits_of_workdays_goes_to_the_lead_time():
    law = {"distribution": "gamma", "mean": 26, "sd": 10}
    document = one_item([0] * 25 + [500], law, 0.02, 2, calendar=WEEKS, earliest_release=-82)
    table, result = erp(document)
    (order,), row = result.orders, table.iloc[0]
    assert order.planned_lead_time > 26 + 99 / 5 and row.safety_time_workdays == 95
    assert row.planned_lead_time + row.safety_time == order.planned_lead_time
    assert row.planned_lead_time_days + row.safety_time_days == 7 * order.planned_lead_time


def test_a_lead_time_below_the_mean_needs_no_negative_safety_time():
    table, _ = erp(one_item([10] * 12, {1: 0.5, 5: 0.5}, 20, 1, earliest_release=1))
    assert table.safety_time[0] == 0 and table.planned_lead_time[0] < 3


@pytest.mark.parametrize(("cv", "order_cost"), [(0, 0), (0.3, 0), (0, 300), (0.3, 300)])
def test_no_settings_on_a_grid_cost_one_percent_less_on_other_draws(cv, order_cost):
    document = one_item(DEMAND, LAW, backlog=9)
    document["items"]["part"]["demand_cv"] = cv
    document["suppliers"]["acme"]["order_cost"] = order_cost
    costs = mrp_costs(simlot.load(document), 30_000)
    grid = itertools.product(range(2, 6), range(0, 72, 12), range(3, 7) if order_cost else [1])
    best = min(costs({"part": Setting("acme", *each)}).mean() for each in grid)
    assert costs(tuned(document)).mean() <= 1.01 * best


def test_breeding_trades_safety_time_for_safety_stock_where_the_local_search_cannot():
    """The local search stops at a lead time of 4 with no safety stock, which costs 12% more."""
    document = one_item([80, 30, 10, 30, 40, 80], {1: 0.7, 5: 0.3}, backlog=6)
    costs = mrp_costs(simlot.load(document), 30_000)
    grid = itertools.product(range(1, 6), range(0, 250, 10))
    best = min(costs({"part": Setting("acme", *setting)}).mean() for setting in grid)
    assert costs(tuned(document)).mean() <= 1.01 * best


def test_the_settings_do_not_depend_on_todays_stock():
    document = one_item(DEMAND, LAW, earliest_release=3)
    document["items"]["part"]["opening_stock"] = 5000
    assert tuned(document) == tuned(one_item(DEMAND, LAW))


def test_a_fill_rate_is_met_with_no_stock_to_spare():
    document = one_item(DEMAND, LAW, backlog=None)
    document["items"]["part"] |= {"fill_rate": 0.95, "demand_cv": 0.2}
    found = simlot.backtest(document, periods=8000, runs=1, policies="tuned", jobs=1)
    assert found.policies["tuned"]["fill_rate"] == pytest.approx(0.95, abs=0.008)


@pytest.mark.parametrize("rule", ["mrp", "textbook", "tuned"])
def test_each_rule_takes_the_economic_cycle_and_the_supplier_that_costs_least(rule):
    document = one_item([10] * 7, 2, backlog=50)
    # Every 5 periods at 125 an order costs 25 + 20 a period; every 4 or 6, more.
    document["suppliers"] = {
        "acme": {"order_cost": 125, "lead_time": 2, "offers": {"part": {"price": 3}}},
        "cheap": {"order_cost": 2000, "lead_time": 2, "offers": {"part": {"price": 2}}},
        "near": {"offers": {"part": {"price": 8}}},
    }
    ((supplier, lead_time, safety_stock, cycle),) = tuned(document, rule).values()
    assert (supplier, lead_time, np.max(safety_stock), cycle) == ("acme", 2, 0, 5)


def test_items_gather_at_one_supplier_to_share_its_order_cost():
    item = {"demand": [10] * 4, "holding_cost": 1, "backlog_cost": 50}
    prices = {"x": (1, 1.2), "y": (1.1, 1)}
    suppliers = {
        name: {"order_cost": 200, "offers": {"a": {"price": a}, "b": {"price": b}}}
        for name, (a, b) in prices.items()
    }
    found = tuned({"items": {"a": item, "b": item}, "suppliers": suppliers})
    assert [setting.supplier for setting in found.values()] == ["y", "y"]


def test_orders_that_capacity_holds_back_still_cover_the_horizon():
    document = one_item([0, 0, 30, 30], 1, earliest_release=1)
    document["suppliers"]["acme"]["capacity"] = 20
    result, _ = price_settings(simlot.load(document), {"part": Setting("acme", 1)}, 0)
    assert [(e.release, e.quantity) for e in result.orders] == [(2, 20), (3, 20), (4, 20)]
    assert simlot.evaluate(document, result).cost == result.cost == 5 * (10 + 20)


@settings(max_examples=12)
@given(seeds)
def test_with_a_forecast_that_is_all_but_exact_the_simulated_price_is_the_exact_one(seed):
    document, _ = random_case(seed)
    document.pop("safety_stock_from", None)
    document["earliest_release"] = document["first_period"] + seed % 5 - 3
    # Packs keep a hair's breadth of extra demand from setting off an order.
    for name in document["items"]:
        document["suppliers"]["y"]["offers"][name]["multiple"] = 1
    own = {name: Setting("y", seed % 3, 0.5, 1 + seed % 2) for name in document["items"]}
    exact, parts = price_settings(simlot.load(document), own, 0)
    for item in document["items"].values():
        item["demand_cv"] = 1e-7
    with patch.object(pricing, "ERP", pricing.ERP._replace(pricing_runs=(20, 200))):
        found, found_parts = price_settings(simlot.load(document), own, 0)
    assert Plan(orders=found.orders) == Plan(orders=exact.orders) and not found.exact
    allowed = 4 * found.standard_error + 1e-3
    assert found.cost == pytest.approx(exact.cost, abs=allowed)
    assert found_parts == pytest.approx(parts, abs=2 * allowed)


def test_mrp_that_reacts_to_demand_costs_what_the_newsvendor_formula_says():
    from scipy import stats

    document = one_item([100] * 30, 0, backlog=9, earliest_release=1)
    document["items"]["part"]["demand_cv"] = 0.3
    result, _ = price_settings(simlot.load(document), {"part": Setting("acme", 0, 40)}, 0)
    sigma = np.sqrt(np.log(1.09))
    demand = stats.lognorm(sigma, scale=100 * np.exp(-(sigma**2) / 2))
    short = demand.expect(lambda each: each - 140, lb=140)
    assert result.cost == pytest.approx(30 * (40 + 10 * short), abs=4 * result.standard_error)


@pytest.mark.parametrize("shortage", [{"fill_rate": 0.95}, {"backlog_cost": 2}])
def test_the_lead_time_is_near_the_suppliers_and_the_protection_stands_beside_it(shortage):
    """The forecast swings, but demand's errors are larger: a plain reorder level would do."""
    item = {"demand": [18, 22, 20, 19, 21, 23, 17, 20], "holding_cost": 0.05, "dispersion": 3}
    document = {
        "calendar": WEEKS,
        "earliest_release": 1,
        "items": {"part": item | shortage},
        "suppliers": {"acme": {"lead_time": {3: 0.15, 4: 0.55, 5: 0.3}}},
    }
    row = erp(document)[0].iloc[0]
    assert row.planned_lead_time_days in (28, 35)
    assert row.safety_time + row.safety_stock > 0


def test_a_slow_second_supplier_has_its_own_lead_time():
    document = one_item([20] * 12, 1, earliest_release=1)
    document["suppliers"]["acme"] |= {"capacity": 15, "offers": {"part": {"price": 1}}}
    document["suppliers"]["far"] = {"lead_time": 6, "offers": {"part": {"price": 9}}}
    table = erp(document)[0].set_index("supplier")
    assert (table.planned_lead_time["acme"], table.planned_lead_time["far"]) == (1, 6)
