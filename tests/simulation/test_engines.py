import numpy as np
import pytest
from hypothesis import given, settings

import simlot
from simlot.model.law import Law
from simlot.studies.variants import with_laws
from tests.cases import lot_for_lot, one_item, random_case, random_network, seeds


def with_options(document, seed):
    rng = np.random.default_rng(seed)
    for supplier in document["suppliers"].values():
        supplier["correlation"] = float(rng.choice([0, 0.6, -0.4, 1]))
        supplier["overtaking"] = bool(rng.random() < 0.5)
    for item in document["items"].values():
        item["demand_cv"] = float(rng.choice([0, 0.3]))
    return document


@pytest.mark.parametrize("make", [random_case, random_network])
@settings(max_examples=60)
@given(seed=seeds)
def test_the_engines_agree_run_by_run_under_every_option(make, seed):
    document, plan = make(seed)
    document = with_options(document, seed)
    slow, fast = (simlot.simulate(document, plan, runs=25, engine=e) for e in ("simpy", "fast"))
    assert fast.plans[0].costs == pytest.approx(slow.plans[0].costs, abs=1e-7)
    assert fast.plans[0].fill_rate == pytest.approx(slow.plans[0].fill_rate)
    for column in ("mean_stock", "shortage_chance"):
        assert fast.stock()[column].tolist() == pytest.approx(
            slow.stock()[column].tolist(), abs=1e-7
        )


@settings(max_examples=15)
@given(seeds)
def test_simpy_confirms_the_exact_cost(seed):
    document, plan = random_case(seed)
    (replayed,) = simlot.simulate(document, plan, runs=1000).plans
    exact = simlot.evaluate(document, plan)
    assert abs(replayed.mean - exact.cost) <= 4 * replayed.standard_error + 1e-9
    assert replayed.fill_rate == pytest.approx(exact.fill_rate, abs=0.06)


@given(seeds)
def test_with_certain_lead_times_a_two_level_replay_is_the_nominal_cost(seed):
    document, plan = random_network(seed)
    scenario = with_laws(simlot.load(document), lambda law: Law.certain(law.longest))
    (replayed,) = simlot.simulate(scenario, plan, runs=2).plans
    assert replayed.mean == pytest.approx(simlot.evaluate(scenario, plan).cost, abs=1e-7)
    assert replayed.standard_error == 0 and replayed.agrees


def test_a_short_warehouse_serves_whole_orders_first_released_first():
    def shop(demand):
        return {
            "lead_time": 1,
            "items": {"a": {"demand": demand, "holding_cost": 1, "backlog_cost": 10}},
        }

    document = {
        "items": {"a": {"holding_cost": 2, "opening_stock": 3}},
        "suppliers": {"mill": {"lead_time": 2}},
        "retailers": {"small": shop([0, 0, 2, 0]), "big": shop([0, 5, 0, 0])},
    }
    orders = [
        {"item": "a", "supplier": "mill", "quantity": 4, "due": 1, "release": 2},
        {"item": "a", "site": "big", "quantity": 5, "due": 2, "release": 1},
        {"item": "a", "site": "small", "quantity": 2, "due": 3, "release": 2},
    ]
    found = simlot.simulate(document, {"orders": orders}, runs=2)
    trace = found.trace()
    # The small order could be filled in period 2, but waits behind the big one until period 4.
    assert trace[trace.event == "dispatch"][["period", "quantity"]].values.tolist() == [
        [4, 5],
        [4, 2],
    ]
    assert found.plans[0].mean == 3 * 3 * 2 + 3 * 5 * 10 + 2 * 2 * 10


def arrivals(document, runs=400):
    found = simlot.simulate(document, lot_for_lot(document, 0), runs=runs, engine="fast")
    traces = (found.trace(run=run) for run in range(runs))
    return np.array([t[t.event == "arrival"].sort_values("quantity").period for t in traces])


def test_correlation_is_a_gaussian_copula_at_lag_one():
    document = one_item([1, 2, 3], {0: 0.5, 9: 0.5})
    document["suppliers"]["acme"]["correlation"] = 0.8
    found = np.corrcoef(arrivals(document).T)
    # Two normal scores at correlation r, each cut at its median, correlate at 2 asin(r) / pi.
    assert [found[0, 1], found[1, 2]] == pytest.approx([2 * np.arcsin(0.8) / np.pi] * 2, abs=0.1)
    assert found[0, 2] == pytest.approx(2 * np.arcsin(0.64) / np.pi, abs=0.1)


def test_without_overtaking_an_order_waits_for_those_before_it():
    document = one_item([1, 2, 3], {0: 0.5, 9: 0.5})
    free = arrivals(document, 40)
    document["suppliers"]["acme"]["overtaking"] = False
    assert (np.diff(free) < 0).any()
    assert (arrivals(document, 40) == np.maximum.accumulate(free, axis=1)).all()


def test_a_shipments_lines_share_their_quantile():
    document = one_item([1], {1: 0.5, 2: 0.5})
    document["items"]["bolt"] = document["items"]["part"]
    document["suppliers"]["acme"]["offers"] = {"part": {}, "bolt": {"lead_time": {3: 0.5, 7: 0.5}}}
    (order,) = lot_for_lot(document, 1)["orders"]
    found = simlot.simulate(document, {"orders": [order, order | {"item": "bolt"}]}, runs=50)
    assert set(found.plans[0].costs) == {5 * 2, 5 * (1 + 6)}


def test_demand_error_has_the_given_spread_and_no_bias():
    document = one_item([100], 0, holding=1, backlog=0)
    document["items"]["part"]["demand_cv"] = 0.2
    found = simlot.simulate(document, lot_for_lot(document, 0, 900), runs=50_000, engine="fast")
    demand = 1000 - found.plans[0].costs
    assert (demand.mean(), demand.std()) == pytest.approx((100, 20), abs=0.3)
    assert found.plans[0].expected_cost is None
