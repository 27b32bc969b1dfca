"""Lost sales: their cost, both simulators, the rules of a backtest and the live planner."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlot
from simlot import InputError, MethodError
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.events import State, follow
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Setting
from simlot.simulation.rolling.start import long_run
from simlot.simulation.rolling.terms import Terms
from tests.cases import one_item
from tests.planning.lost_sales_optimum import excess_over_optimum

LAW = {1: 0.5, 2: 0.3, 4: 0.2}


def shop(demand, lead_time, price=0, order_cost=0, **fields):
    document = one_item(demand, lead_time, backlog=None, earliest_release=1)
    document["items"]["part"] |= fields
    document["suppliers"]["acme"] |= {
        "order_cost": order_cost,
        "offers": {"part": {"price": price}},
    }
    return document


def plan_of(quantities):
    line = {"item": "part", "supplier": "acme"}
    orders = [
        line | {"quantity": q, "release": t, "due": t} for t, q in enumerate(quantities, 1) if q
    ]
    return {"orders": orders}


def today(document):
    return sum(order.quantity for order in simlot.optimize(document).orders if order.release == 1)


@pytest.mark.parametrize(("bought", "holding"), [(0, 0), (20, 10), (40, 50)])
def test_a_lost_sale_costs_its_margin_and_saves_no_purchase(bought, holding):
    document = shop([10] * 4, 2, price=5, lost_sale_cost=3)
    costs = simlot.evaluate(document, plan_of([bought])).costs
    lost = 40 - min(bought, 20)
    assert dict(costs) == {"purchase": 200, "ordering": 0, "holding": holding, "backlog": 3 * lost}


def test_an_opening_backlog_is_still_owed():
    document = shop([10] * 3, 1, lost_sale_cost=3, opening_stock=-4)
    result = simlot.optimize(document)
    assert [order.quantity for order in result.orders] == [14, 10]
    assert result.costs.backlog == 30


@settings(max_examples=15)
@given(st.lists(st.integers(0, 30), min_size=6, max_size=6), st.integers(-5, 20))
def test_both_simulators_agree_and_no_stock_is_owed(quantities, stock):
    document = shop(
        [9, 14, 3, 20, 11, 8], LAW, 2, lost_sale_cost=6, dispersion=2, opening_stock=stock
    )
    document["items"]["waits"] = {"demand": [1] * 6, "holding_cost": 1, "backlog_cost": 2}
    plan = plan_of([quantities[0] + 5, *quantities[1:]])
    simpy, fast = (
        simlot.simulate(document, plan, runs=20, engine=engine, jobs=1).plans[0]
        for engine in ("simpy", "fast")
    )
    assert simpy.costs == pytest.approx(fast.costs)
    assert simpy.fill_rates == pytest.approx(fast.fill_rates)
    assert (
        fast.at(None, "part")[1]["stock_p05"].min() >= 0 > fast.at(None, "waits")[1]["stock_p05"][0]
    )


@pytest.mark.parametrize("setting", [Setting("acme", 1), Setting("acme", 2, 6.0, 3)])
def test_the_compiled_mrp_replaces_only_what_was_sold_as_simpy_does(setting):
    scenario = long_run(simlot.load(shop([9, 14, 3], LAW, lost_sale_cost=6, demand_cv=0.5)))
    terms, environment = Terms(scenario), Drawn(0, "replay", 0)
    mrp, engine = Mrp(terms, {"part": setting}), FastEngine(terms, environment, range(300))
    figures = engine.figures(engine.follow(mrp))
    slow = follow(scenario, mrp, environment, State.opening(scenario), 300).figures
    assert np.allclose(figures, slow) and figures.unmet.sum() > 50


@pytest.mark.parametrize(
    ("case", "published"), [((1, 4, 2), 4.40), ((1, 39, 1), 7.84), ((6, 9, 2), 15.50)]
)
def test_replanning_is_within_a_percent_of_zipkins_optimal_costs(case, published):
    least, excess = excess_over_optimum(*case, periods=80)
    assert least == pytest.approx(published, abs=0.011) and excess < 0.01


def test_demand_that_is_lost_before_an_order_can_come_is_not_bought():
    waits = shop([50] * 12, 3, backlog_cost=9, demand_cv=0.2)
    lost = shop([50] * 12, 3, lost_sale_cost=9, demand_cv=0.2)
    assert today(waits) > 200 and 50 < today(lost) < 70


def test_todays_order_does_not_depend_on_a_sole_suppliers_price():
    cheap, dear = (
        shop([20] * 10, LAW, price, lost_sale_cost=5, dispersion=2) for price in (1, 900)
    )
    assert today(cheap) == today(dear) > 0


@pytest.mark.parametrize(("lost_sale_cost", "order_cost"), [(1, 100), (9, 12), (4, 25), (30, 0)])
def test_with_nothing_random_the_plan_is_the_best_there_is(lost_sale_cost, order_cost):
    demand = [2, 3, 1, 4, 2]
    document = shop(
        demand, 1, order_cost=order_cost, lost_sale_cost=lost_sale_cost, opening_stock=1
    )

    def cost(quantities):
        stock, total = 1, order_cost * np.count_nonzero(quantities)
        for arriving, wanted in zip((0, *quantities), demand, strict=True):
            stock += arriving - wanted
            total, stock = total + max(stock, -lost_sale_cost * stock), max(stock, 0)
        return total

    best = min(map(cost, itertools.product(range(11), repeat=4)))
    assert simlot.optimize(document).cost == pytest.approx(best)


def test_with_nothing_random_later_lots_are_whole_periods_demand():
    document = shop([30] * 16, 3, price=7, order_cost=20, holding_cost=0.1, lost_sale_cost=3)
    assert all(order.quantity % 30 == 0 for order in simlot.optimize(document).orders)


def test_a_fill_rate_is_met_when_replanned_by_simlot_and_by_tuned_mrp():
    document = shop([5] * 12, 1, fill_rate=0.95, dispersion=1) | {"lost_sales": True}
    result = simlot.backtest(document, periods=250, runs=1, policies=["simlot", "tuned"], jobs=1)
    for figures in result.policies.values():
        assert 0.935 < figures["fill_rate"] < 0.98


def test_with_an_order_cost_a_low_target_does_not_stop_it_ordering():
    document = shop([10] * 20, 1, order_cost=400, fill_rate=0.7, lost_sales=True, demand_cv=0.2)
    assert today(document) > 40


def test_a_run_gives_actions_and_settings():
    late = {"item": "part", "supplier": "acme", "quantity": 60, "release": 0, "expected": 4}
    document = shop([20] * 8, {1: 0.1, 4: 0.9}, 3, lost_sale_cost=7, opening_stock=20)
    run = simlot.run(document | {"open_orders": [late]}, jobs=1)
    (expedite,) = [action for action in run.actions if action.action == "expedite"]
    # The 40 units of the second and third periods would nearly all be lost.
    assert expedite.quantity == 40 and 200 < expedite.saving < 330
    assert run.shortages[0].period == 2 and run.erp_result.fill_rate < 0.8


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (simlot.lotsize, "lotsize meets all demand.*items.part.lost_sale_cost"),
        (lambda case: simlot.optimize(case, "exact"), "exact.*lost_sale_cost"),
        (lambda case: simlot.optimize(case, "paper-ga"), "paper-ga.*lost_sale_cost"),
    ],
)
def test_methods_that_cannot_lose_a_sale_refuse_by_name(call, words):
    with pytest.raises(MethodError, match=words):
        call(shop([5] * 4, LAW, lost_sale_cost=3))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"lost_sale_cost": 1, "backlog_cost": 1}, "backlog_cost and lost_sale_cost are both set"),
        ({"lost_sale_cost": 1, "fill_rate": 0.9}, "lost_sale_cost and fill_rate are both set"),
        ({"lost_sales": True, "backlog_cost": 1}, "give a lost_sale_cost instead"),
        ({"lost_sales": True}, "lost_sale_cost: is missing"),
    ],
)
def test_fields_that_do_not_fit_together_are_named(fields, words):
    with pytest.raises(InputError, match=words):
        simlot.optimize(shop([5] * 4, 1, **fields))


def test_the_top_level_flag_is_for_items_with_a_target_that_do_not_say():
    items = {"plain": {}, "waits": {"lost_sales": False}, "priced": {"backlog_cost": 2}}
    items = {name: {"demand": [1], "holding_cost": 1} | fields for name, fields in items.items()}
    scenario = simlot.load(
        {"lost_sales": True, "fill_rate": 0.9, "items": items, "suppliers": {"acme": {}}}
    )
    assert [name for name, item in scenario.items.items() if item.lost_sales_field] == ["plain"]
