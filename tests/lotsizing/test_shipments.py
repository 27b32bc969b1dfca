"""A consolidating supplier whose offers have different lead times: one order cost a release."""

import pytest
from hypothesis import given, reject, settings
from hypothesis import strategies as st

from simlot.lotsizing.methods import METHODS
from simlot.lotsizing.multi_item import consolidating
from simlot.model.errors import InfeasibleError, MethodError
from simlot.model.scenario import Scenario
from tests.cases import seeds
from tests.lotsizing.cases import COSTS, LIMITS, optimum, random_scenario, solved
from tests.lotsizing.warehouse import cases as warehouse
from tests.lotsizing.warehouse.oracle import least_cost

STEADY = [feature for feature in COSTS + LIMITS if feature != "varying"]


def two_lead_times(first_need_of_b, **supplier):
    items = {
        "a": {"demand": [0] * 8 + [5], "holding_cost": 1},
        "b": {"demand": [5 * (t == first_need_of_b) for t in range(1, 10)], "holding_cost": 0.01},
    }
    offers = {"a": {"price": 1, "lead_time": 7}, "b": {"price": 1, "lead_time": 4}}
    suppliers = {"s": {"order_cost": 100, "offers": offers, **supplier}}
    return Scenario(earliest_release=1, items=items, suppliers=suppliers)


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_an_order_comes_early_to_share_a_shipment(method):
    result = solved(two_lead_times(9), method)
    assert (result.cost, result.optimal) == (pytest.approx(110 + 3 * 5 * 0.01), True)
    assert {(o.item, o.release, o.due) for o in result.orders} == {("a", 2, 9), ("b", 2, 6)}
    assert solved(two_lead_times(6), method).cost == 110
    assert solved(two_lead_times(6, consolidate=False), method).cost == 210


@settings(max_examples=30)
@given(seeds, st.sets(st.sampled_from(STEADY)), st.sampled_from(["auto", "mip"]))
def test_the_optimum_is_found_and_proven(seed, features, method):
    scenario = random_scenario(seed, {"shipments", *features}, periods=4)
    if (best := optimum(scenario)) is None:
        reject()
    result = solved(scenario, method)
    assert result.optimal and result.cost == pytest.approx(best, abs=1e-4)


@settings(max_examples=25)
@given(seeds, st.sets(st.sampled_from(COSTS + LIMITS)))
def test_no_method_claims_more_than_is_true(seed, features):
    scenario = random_scenario(seed, {"shipments", *features}, periods=4)
    if (known := optimum(scenario)) is None:
        reject()
    results = []
    for method in METHODS:
        try:
            results.append(solved(scenario, method))
        except MethodError:
            assert method not in ("auto", "mip")
    least = min(known, *(result.cost for result in results))
    assert all((result.lower_bound or 0) <= least + 1e-4 for result in results)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_and_its_bound_hold_without_highs(seed, monkeypatch):
    scenario = random_scenario(seed, ["shipments"], items=6, suppliers=2, periods=12)
    least = solved(scenario, "mip").cost
    monkeypatch.setattr(consolidating, "finish_by_flows", lambda *_: None)
    result = solved(scenario)
    assert 0.8 * least <= result.lower_bound <= least + 1e-6 <= result.cost + 2e-6 <= 1.02 * least


@settings(max_examples=25)
@given(seeds, st.sets(st.sampled_from(warehouse.FEATURES)), st.integers(1, 2))
def test_no_warehouse_method_claims_more_than_is_true(seed, features, items):
    features |= {"shipments", "suppliers", "changing leads"}
    scenario = warehouse.drawn(seed, features, items=items, retailers=2, periods=4)
    # The oracle charges a shipment the order cost of its first possible due period.
    steady = {
        name: e.model_copy(update={"order_cost": 60.0}) for name, e in scenario.suppliers.items()
    }
    scenario = scenario.model_copy(update={"suppliers": steady})
    if (known := least_cost(scenario)) is None:
        reject()
    for method in ("auto", "mip", "branch-and-bound", "partition"):
        try:
            result = warehouse.solve(scenario, method)
        except (MethodError, InfeasibleError):
            assert method not in ("auto", "mip")
            continue
        assert (result.lower_bound or 0) <= min(known, result.cost) + 1e-3
        assert result.lower_bound is not None or method not in ("auto", "mip")
