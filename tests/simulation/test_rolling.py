"""Following a policy period by period: both engines, against each other and against hand work."""

import numpy as np
import pytest
from hypothesis import given

import simlot
from simlot.model.plan import Order
from simlot.simulation.rolling.batches import batch_mean
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.events import State, follow
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Setting
from simlot.simulation.rolling.policy import Figures
from simlot.simulation.rolling.start import long_run
from simlot.simulation.rolling.terms import Terms
from tests.cases import one_item, random_case, seeds

DRAWS = Drawn(3, "replay", 0)


def random_mrp(seed):
    """A scenario with every field that bears on a backtest, and any settings for it."""
    rng = np.random.default_rng(seed)
    document, _ = random_case(seed)
    for item in document["items"].values():
        item["demand_cv"] = rng.choice([0, 0.4])
    for supplier in document["suppliers"].values():
        supplier["consolidate"], supplier["overtaking"] = (rng.random(2) < 0.5).tolist()
        supplier["correlation"] = rng.choice([0, 0.8, -0.5])
        if rng.random() < 0.4:
            supplier["capacity"] = rng.integers(0, 15, len(item["demand"])).tolist()
        for offer in supplier["offers"].values():
            offer |= {"min_quantity": rng.choice([0, 5]), "multiple": rng.choice([None, 3])}
    scenario = long_run(simlot.load(document))
    settings = {
        name: Setting(
            str(rng.choice(["x", "x", "y"])), *rng.integers([0, 0, 1], [6, 9, 4]).tolist()
        )
        for name in scenario.items
    }
    return scenario, Mrp(Terms(scenario), settings)


def orders_of(scenario, policy, periods):
    placed = []

    def recording(review):
        placed.extend(orders := policy(review))
        return orders

    return placed, follow(scenario, recording, DRAWS, State.opening(scenario), periods)


def arrivals(document, lines, periods):
    """By period and line: the lead time of a unit of each (item, planned lead time) released."""
    scenario, found = long_run(simlot.load(document)), []

    def policy(review):
        times = [(e, {"release": review.today, "due": review.today + k}) for e, k in lines]
        return [Order(item=item, supplier="acme", quantity=1, **own) for item, own in times]

    state = State.opening(scenario)
    for _ in range(periods):
        state = follow(scenario, policy, DRAWS, state, 1).state
        newest = list(state.in_transit.values())[-len(lines) :]
        found.append([arrival - order.release for order, arrival in newest])
    return np.array(found)


@given(seeds)
def test_the_fast_engine_gives_simpys_figures(seed):
    scenario, mrp = random_mrp(seed)
    engine = FastEngine(mrp.terms, DRAWS, range(40))
    fast = engine.figures(engine.deliver(mrp.roll(0, engine.demand)))
    slow = follow(scenario, mrp, DRAWS, State.opening(scenario), 40)
    assert fast == pytest.approx(slow.figures, abs=1e-6)


@given(seeds)
def test_a_run_in_stretches_is_the_same_run(seed):
    scenario, mrp = random_mrp(seed)
    opening = State.opening(scenario)
    first = follow(scenario, mrp, DRAWS, opening, 7)
    rest = follow(scenario, mrp, DRAWS, first.state, 13)
    whole = follow(scenario, mrp, DRAWS, opening, 20)
    assert np.array_equal(np.hstack([first.figures, rest.figures]), whole.figures)
    assert first.shipments | rest.shipments == whole.shipments


@given(seeds)
def test_mrp_keeps_to_minimums_multiples_and_capacity(seed):
    scenario, mrp = random_mrp(seed)
    orders, loads = orders_of(scenario, mrp, 30)[0], {}
    for order in orders:
        offer = scenario.suppliers[order.supplier].offer(order.item)
        assert order.quantity >= offer.min_quantity
        assert not offer.multiple or order.quantity % offer.multiple == 0
        loads.setdefault((order.supplier, order.due), []).append(order.quantity)
    for (name, due), load in loads.items():
        if capacity := scenario.suppliers[name].capacity:
            assert sum(load) <= capacity[(due - scenario.first_period) % len(capacity)] + 1e-9


def test_mrp_nets_as_worked_by_hand():
    document = one_item([10, 20, 30], 1)
    document["suppliers"]["acme"]["order_cost"] = [100, 200, 300]
    scenario = long_run(simlot.load(document))
    orders, run = orders_of(scenario, Mrp(Terms(scenario), {"part": Setting("acme", 1, 5, 2)}), 5)
    # From a stock of 10, each order covers the next two periods; the first also buys the 5.
    assert [(e.release, e.due, e.quantity) for e in orders] == [(1, 2, 55), (3, 4, 30), (5, 6, 40)]
    assert Figures.of(run.figures).ordering.tolist() == [200, 0, 100, 0, 300]
    assert Figures.of(run.figures).cost.tolist() == [200, 35, 105, 25, 305]


def test_what_a_supplier_has_no_room_for_goes_to_the_next_cheapest():
    document = one_item([10], 0)
    document["suppliers"] = {
        name: {"capacity": capacity, "offers": {"part": {"price": price}}}
        for name, price, capacity in (("dear", 9, None), ("first", 1, 6), ("second", 2, 3))
    }
    scenario = long_run(simlot.load(document))
    orders, _ = orders_of(scenario, Mrp(Terms(scenario), {"part": Setting("first", 0)}), 1)
    assert {e.supplier: e.quantity for e in orders} == {"first": 6, "second": 3, "dear": 1}


def test_a_shipments_lines_share_a_quantile_unless_the_supplier_does_not_consolidate():
    document = one_item([1], {1: 0.5, 2: 0.5})
    document["items"]["other"] = document["items"]["part"]
    acme = document["suppliers"]["acme"]
    acme["offers"] = {"part": {}, "other": {"lead_time": {3: 0.5, 7: 0.5}}}
    lines = [("part", 1), ("other", 3)]
    assert {tuple(each) for each in arrivals(document, lines, 60)} == {(1, 3), (2, 7)}
    acme["consolidate"] = False
    assert len({tuple(each) for each in arrivals(document, lines, 60)}) == 4


def test_delays_come_in_runs_with_correlation_and_in_order_without_overtaking():
    document = one_item([1], {1: 0.5, 5: 0.5})
    acme = document["suppliers"]["acme"]
    acme["correlation"] = 0.8
    late = arrivals(document, [("part", 1)], 1500)[:, 0] == 5
    # Two normal scores have the same sign with probability 1/2 + arcsin(correlation) / pi.
    assert (late[1:] == late[:-1]).mean() == pytest.approx(0.5 + np.arcsin(0.8) / np.pi, abs=0.035)
    free = arrivals(document, [("part", 1)], 50)[:, 0] + np.arange(50)
    acme["overtaking"] = False
    queued = arrivals(document, [("part", 1)], 50)[:, 0] + np.arange(50)
    assert (np.diff(free) < 0).any() and np.array_equal(queued, np.maximum.accumulate(free))


def test_demand_scatters_about_the_repeating_forecast():
    document = one_item([100, 300], 0)
    document["items"]["part"]["demand_cv"] = 0.3
    scenario = long_run(simlot.load(document))
    run = follow(scenario, lambda review: [], DRAWS, State.opening(scenario), 6000)
    demand = Figures.of(run.figures).demand.reshape(-1, 2)
    assert demand.mean(axis=0) == pytest.approx([100, 300], rel=0.02)
    assert demand.std(axis=0) == pytest.approx([30, 90], rel=0.05)


@pytest.mark.parametrize(("runs", "periods"), [(1, 1000), (3, 333), (30, 25)])
def test_the_interval_holds_the_mean_of_a_dependent_seasonal_series(runs, periods):
    rng, covered, errors = np.random.default_rng(1), [], []
    for _ in range(300):
        noise = rng.normal(size=(runs, periods + 4))
        series = [np.convolve(each, np.ones(5), "valid") for each in noise]
        season = np.resize([40.0, -40.0], periods)
        found = batch_mean([each + season for each in series], memory=10, season=2)
        covered.append(abs(found.mean - season.mean()) <= found.half_width)
        errors.append(found.standard_error)
    assert 0.9 <= np.mean(covered) <= 0.99
    assert np.mean(errors) == pytest.approx(5 / np.sqrt(runs * periods), rel=0.15)
