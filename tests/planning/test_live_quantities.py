"""The live planner's quantities, against exhaustive search, enumeration and suppliers' terms."""

import itertools
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

import simlot
from simlot.planning.live import proof
from simlot.planning.live.replan import todays_orders
from tests.cases import one_item, random_law, random_live, seeds
from tests.oracles import expected

WIDE = {1: 0.1, 2: 0.3, 3: 0.25, 4: 0.15, 6: 0.1, 9: 0.1}


def tiny_live(seed):
    """One item, with at most four lines to choose from."""
    rng = np.random.default_rng(seed)
    periods = int(rng.integers(2, 5))
    item = {"demand": rng.integers(0, 3, periods).tolist(), "holding_cost": 1}
    item |= {"backlog_cost": int(rng.integers(1, 12)), "opening_stock": int(rng.integers(-1, 2))}
    suppliers = {
        name: {
            "lead_time": random_law(rng, 3),
            "order_cost": int(rng.integers(6)) * int(rng.random() < 0.5),
            "offers": {
                "part": {"price": int(rng.integers(1, 4))}
                | [{}, {}, {"min_quantity": 2}, {"multiple": 2}][rng.integers(4)]
            },
        }
        for name in "xy"[: 4 // periods]
    }
    placed = [{"item": "part", "supplier": "x", "quantity": 1, "release": 0}][: rng.integers(2)]
    parties = {"items": {"part": item}, "suppliers": suppliers}
    return parties | {"earliest_release": 1, "open_orders": placed}


def every_plan(document):
    item = document["items"]["part"]
    needed = sum(item["demand"]) - item["opening_stock"]
    choices = []
    for name, supplier in document["suppliers"].items():
        offer = supplier["offers"]["part"]
        sizes = range(0, max(needed, 0) + 2, offer.get("multiple", 1))
        allowed = [size for size in sizes if size == 0 or size >= offer.get("min_quantity", 0)]
        for release in range(1, len(item["demand"]) + 1):
            line = {"item": "part", "supplier": name, "release": release, "due": release}
            choices.append([line | {"quantity": size} for size in allowed])
    for lines in itertools.product(*choices):
        if sum(e["quantity"] for e in [*lines, *document["open_orders"]]) >= needed:
            yield {"orders": [line for line in lines if line["quantity"]]}


def as_document(result):
    return {"orders": [order.model_dump() for order in result.orders]}


@settings(max_examples=25)
@given(seeds)
def test_a_tiny_plan_is_the_best_of_all_quantities_and_costs_what_enumeration_gives(seed):
    document = tiny_live(seed)
    result = simlot.optimize(document)
    assert result.cost == pytest.approx(expected(document, as_document(result))["cost"])
    least = min(expected(document, plan)["cost"] for plan in every_plan(document))
    assert result.cost == pytest.approx(least)
    assert result.optimal and result.lower_bound == pytest.approx(least)


@settings(max_examples=12)
@given(seeds)
def test_one_item_with_no_fixed_costs_is_proven_within_one_percent(seed):
    rng = np.random.default_rng(seed)
    demand, law = rng.integers(20, 200, 24).tolist(), random_law(rng, 10, 7)
    document = one_item(demand, law, backlog=int(rng.integers(2, 40)), earliest_release=1)
    document["items"]["part"]["opening_stock"] = int(rng.integers(600))
    result = simlot.optimize(document)
    assert 0.99 * result.cost <= result.lower_bound <= result.cost
    for order in result.orders[::5]:
        larger = order.model_copy(update={"quantity": order.quantity + 7})
        orders = tuple(larger if each is order else each for each in result.orders)
        assert simlot.evaluate(document, simlot.Plan(orders=orders)).cost >= result.lower_bound


def assert_placeable(document, orders):
    lines, loads = Counter(), Counter()
    for order in orders:
        supplier = document["suppliers"][order.supplier]
        offer = supplier["offers"][order.item]
        assert order.release >= document["earliest_release"]
        assert order.quantity >= max(1, offer.get("min_quantity", 0))
        assert order.quantity % offer.get("multiple", 1) == 0
        lines[order.item, order.supplier, order.release] += 1
        loads[order.supplier, order.due] += order.quantity
        assert loads[order.supplier, order.due] <= supplier.get("capacity", np.inf)
    assert set(lines.values()) <= {1}


@settings(max_examples=20)
@given(seeds)
def test_a_buyer_can_place_every_order(effort, seed):
    effort(0.1)
    document = random_live(seed, 8)
    assert_placeable(document, simlot.optimize(document).orders)
    today = todays_orders(simlot.load(document), 0)
    assert_placeable(document, today)
    assert {order.release for order in today} <= {document["earliest_release"]}


def test_a_replan_orders_what_optimize_releases_today():
    document = one_item([90, 120, 80, 150] * 6, WIDE, backlog=9, earliest_release=1)
    document["items"]["part"] |= {"opening_stock": 300, "demand_cv": 0.3}
    (planned,) = (order for order in simlot.optimize(document).orders if order.release == 1)
    (replanned,) = todays_orders(simlot.load(document), 0)
    assert replanned.quantity == pytest.approx(planned.quantity, abs=1)


def test_forecast_error_raises_todays_order_to_the_newsvendors_quantile():
    from scipy.stats import lognorm

    document = one_item([1000] * 12, 0, backlog=9, earliest_release=1)
    document["items"]["part"]["demand_cv"] = 0.3
    (order,) = todays_orders(simlot.load(document), 0)
    sigma = np.sqrt(np.log1p(0.3**2))
    quantile = lognorm.ppf(0.9, sigma, scale=1000 * np.exp(-(sigma**2) / 2))
    assert order.quantity == pytest.approx(quantile, rel=0.01)


def test_an_open_order_that_has_missed_its_usual_date_is_not_counted_on():
    def ordered_today(age):
        placed = [{"item": "part", "supplier": "acme", "quantity": 30, "release": 1 - age}]
        document = one_item([0, 0, 0, 10, 10, 10] + [0] * 6, {2: 0.95, 12: 0.05}, backlog=9)
        result = simlot.optimize(document | {"earliest_release": 1, "open_orders": placed})
        return sum(order.quantity for order in result.orders)

    assert ordered_today(1) == 0
    assert ordered_today(3) >= 20


def test_a_wide_law_gives_one_line_a_period_due_when_its_first_unit_is_needed():
    document = one_item([10] * 20, WIDE, backlog=9, earliest_release=1)
    document["items"]["part"]["opening_stock"] = 50
    orders = simlot.optimize(document).orders
    assert len({order.release for order in orders}) == len(orders)
    ahead = 50
    for order in sorted(orders, key=lambda order: order.release):
        assert ahead >= 200 or order.due == ahead // 10 + 1
        ahead += order.quantity


def test_with_certain_lead_times_a_cheap_supplier_is_worth_a_short_wait():
    document = one_item([0, 0, 20, 0, 0, 0, 0, 20, 0, 0], 0, backlog=2, earliest_release=1)
    document["suppliers"] = {
        "slow": {"lead_time": 3, "offers": {"part": {"price": 10}}},
        "fast": {"lead_time": 1, "offers": {"part": {"price": 40}}},
    }
    for result in (simlot.optimize(document), simlot.run(document).result):
        assert result.cost == pytest.approx(440)


def test_items_with_different_lead_times_share_an_order_and_keep_their_due_dates():
    items = {
        "a": {"demand": [0] * 8 + [5], "holding_cost": 1, "backlog_cost": 9},
        "b": {"demand": [0] * 5 + [5, 0, 0, 0], "holding_cost": 0.01, "backlog_cost": 9},
    }
    offers = {"a": {"price": 1, "lead_time": 7}, "b": {"price": 1, "lead_time": 4}}
    suppliers = {"s": {"order_cost": 100, "offers": offers}}
    result = simlot.run({"earliest_release": 1, "items": items, "suppliers": suppliers}).result
    assert result.cost == pytest.approx(110)
    assert {(e.item, e.release, e.due) for e in result.orders} == {("a", 2, 9), ("b", 2, 6)}


def test_a_long_horizon_is_planned_as_well_as_a_short_one():
    def cost_a_period(periods):
        document = one_item([100] * periods, WIDE, backlog=9, earliest_release=-10)
        return simlot.optimize(document).cost / periods

    assert cost_a_period(400) == pytest.approx(cost_a_period(100), rel=0.04)


def test_no_time_at_all_still_gives_a_plan_that_can_be_placed():
    document = random_live(5)
    assert_placeable(document, simlot.optimize(document, time_limit=1e-3).orders)


def test_a_surplus_that_only_the_horizons_end_makes_free_is_warned_of():
    document = one_item([0] * 11 + [50], WIDE, holding=0.02, backlog=2, earliest_release=1)
    document["suppliers"]["acme"]["lead_time"] = dict.fromkeys(range(4, 20), 1 / 16)
    assert any("'part' for a demand of 50" in e for e in simlot.optimize(document).warnings)
    document["holding_until"] = 120
    assert not any("the plan buys" in e for e in simlot.optimize(document).warnings)


def test_the_proof_of_a_small_problem_stops_when_its_effort_is_spent(effort, monkeypatch):
    document = one_item([20] * 10, {1: 0.7, 6: 0.3}, earliest_release=1)
    document["items"] = dict.fromkeys("abc", document["items"]["part"])
    document["suppliers"]["acme"]["order_cost"] = 150
    solves, minimise = [], proof.minimise
    monkeypatch.setattr(proof, "minimise", lambda *a, **k: solves.append(1) or minimise(*a, **k))
    effort(0.3)
    result = simlot.optimize(document)
    assert 0 < len(solves) < 10 and 0 < result.lower_bound < result.cost


@pytest.mark.parametrize("consolidate", [True, False])
def test_nothing_is_proven_where_one_days_orders_can_arrive_apart(consolidate):
    document = one_item([0, 0, 1], {1: 0.5, 2: 0.5}, earliest_release=1)
    document["suppliers"]["acme"]["consolidate"] = consolidate
    result = simlot.optimize(document)
    assert (result.lower_bound is not None) == result.optimal == consolidate
