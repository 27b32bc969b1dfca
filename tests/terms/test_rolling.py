"""MRP and simlot, followed period by period under terms."""

import datetime as dt

import numpy as np
import pytest
from hypothesis import given, settings

import simlot
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.events import State, follow
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Setting
from simlot.simulation.rolling.start import long_run
from simlot.simulation.rolling.terms import Terms
from simlot.studies.backtest.replanner import replan
from tests.cases import seeds
from tests.terms import cases, checker

LAPS = 3


def live_case(seed):
    document = cases.random_case(seed, periods=7) | {"earliest_release": 1}
    return document, long_run(simlot.load(document).in_one_currency())


def with_repeated_closures(document):
    lap = dt.timedelta(7 if document["calendar"]["period"] == "day" else 49)
    owners = [
        (document, "holidays"),
        *((each, "closed") for each in document["suppliers"].values()),
    ]
    for owner, key in owners:
        within = [(a, min(b, cases.MONDAY + lap - dt.timedelta(1))) for a, b in owner.get(key, [])]
        owner[key] = [[a + n * lap, b + n * lap] for n in range(LAPS + 2) for a, b in within]
    return document


def followed(scenario, policy, seed):
    orders = []

    def noting(review):
        orders.extend(placed := policy(review))
        return placed

    stretch = follow(scenario, noting, Drawn(seed, "replay", 0), State.opening(scenario), 7 * LAPS)
    return stretch.figures, [dict(order) for order in orders]


@settings(max_examples=25)
@given(seeds)
def test_mrp_keeps_to_the_terms_in_both_engines(seed):
    document, scenario = live_case(seed)
    rng, terms = np.random.default_rng(seed), Terms(scenario)
    own = {
        e: Setting("x", int(rng.integers(4)), 9.0, int(rng.integers(1, 4))) for e in scenario.items
    }
    figures, orders = followed(scenario, mrp := Mrp(terms, own), seed)
    engine = FastEngine(terms, Drawn(seed, "replay", 0), range(7 * LAPS))
    assert np.allclose(engine.figures(engine.deliver(mrp.roll(0, engine.demand))), figures)
    assert orders and not checker.broken(with_repeated_closures(document), orders)


@settings(max_examples=6)
@given(seeds)
def test_replanning_keeps_to_the_terms(seed):
    document, scenario = live_case(seed)
    _, orders = followed(scenario, lambda review: replan(scenario, 0, review), seed)
    assert orders and not checker.broken(with_repeated_closures(document), orders)


def steady(item=None, offer=None, **supplier):
    terms = {"demand": [10] * 10, "holding_cost": 0.1, "backlog_cost": 9} | (item or {})
    offers = {"a": {"price": 10} | (offer or {})}
    return {
        "calendar": {"start": cases.MONDAY, "period": "workday"},
        "items": {"a": terms},
        "suppliers": {"s": {"lead_time": 2, "offers": offers} | supplier},
    }


def figures(document, policies=("simlot", "mrp", "tuned")):
    found = simlot.backtest(document, periods=40, runs=1, policies=policies, jobs=1)
    return found.to_dict()["policies"].values()


def test_every_policy_orders_once_a_week_and_still_meets_demand():
    for own in figures(steady(order_days="Monday")):
        assert (own["shipments"], own["fill_rate"]) == (0.2, 1) and np.isclose(own["stock"], 20)


def test_every_policy_bridges_a_shutdown():
    for own in figures(steady(closed=[[4, 6]])):
        assert (own["shipments"], own["fill_rate"]) == (0.7, 1)


def test_every_policy_holds_the_least_stock():
    assert all(np.isclose(own["stock"], 25) for own in figures(steady({"min_stock": 25})))


@pytest.mark.parametrize("items", ["a", "ab"])
def test_mrp_does_not_wait_for_its_cycle_to_keep_the_least_stock(items):
    item = {"demand": [10] * 12, "holding_cost": 1, "backlog_cost": 9, "demand_cv": 0.4}
    document = {"items": dict.fromkeys(items, item | {"min_stock": 20, "opening_stock": 50})}
    scenario = simlot.load(document | {"earliest_release": 1, "suppliers": {"s": {"lead_time": 2}}})
    mrp, positions = Mrp(Terms(scenario), dict.fromkeys(items, Setting("s", 2, 0.0, 4))), []

    def watched(review):
        orders = mrp(review)
        coming = (order.quantity for order in (*review.on_order, *orders) if order.item == "a")
        positions.append(review.stock["a"] + sum(coming))
        return orders

    figures, orders = followed(scenario, watched, 0)
    # Today's order is the last that can arrive within three periods, which take 30.
    assert min(positions) >= 30 + 20 - 1e-6
    assert sum(order["item"] == "a" for order in orders) < len(positions) / 2
    engine = FastEngine(mrp.terms, Drawn(0, "replay", 0), range(7 * LAPS))
    assert np.allclose(engine.figures(engine.deliver(mrp.roll(0, engine.demand))), figures)


def test_a_break_that_pays_is_taken_unless_there_is_no_room():
    offer = {"price_breaks": {50: 8}}
    assert all(own["cost"] <= 2.3 for own in figures(steady({"demand": [10] * 32}, offer)))
    assert all(own["stock"] <= 15 for own in figures(steady({"max_stock": 15}, offer)))
