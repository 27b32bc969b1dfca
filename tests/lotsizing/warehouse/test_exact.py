"""The exact methods, against each other and against a programme that shares no code with them."""

import csv
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.warehouse import auto
from simlot.model.errors import InfeasibleError
from simlot.model.scenario import Scenario
from tests.lotsizing.warehouse.cases import FEATURES, drawn, solve
from tests.lotsizing.warehouse.oracle import least_cost

SEEDS = st.integers(0, 10**6)
PAPER = ("speculation", "dear warehouse", "leads", "suppliers", "line costs", "fractions")


def assert_optimal(result, least):
    assert result.cost == pytest.approx(least, abs=1e-3)
    assert result.optimal
    assert result.lower_bound == result.cost
    assert result.fill_rate == pytest.approx(1)


def assert_all_exact_methods_agree(scenario):
    least = least_cost(scenario)
    for method in ("auto", "mip"):
        assert_optimal(solve(scenario, method), least)
    for bound in ("sharing", "lagrangian"):
        result = solve(scenario, "branch-and-bound", bound=bound)
        assert_optimal(result, least)
        assert result.details.get("root_bound", 0) <= least + 1e-3


@pytest.mark.parametrize("case", ["50x15-1", "50x15-2", "50x15-3", "50x60-1"])
@pytest.mark.parametrize("method", ["auto", "branch-and-bound"])
def test_known_optima(shared, case, method):
    name = f"warehouse-{case}.json"
    with (shared / "cases" / "expected.csv").open() as file:
        least = next(float(row["cost"]) for row in csv.DictReader(file) if row["file"] == name)
    scenario = Scenario(**json.loads((shared / "cases" / name).read_text()))
    assert_optimal(solve(scenario, method), least)


@settings(max_examples=25)
@given(SEEDS, st.sets(st.sampled_from(PAPER)))
def test_one_item_with_any_costs(seed, features):
    assert_all_exact_methods_agree(drawn(seed, features))


def test_a_retailer_whose_later_shipment_would_have_had_to_leave_before_today():
    sold = {"part": {"demand": [0, 5, 0], "holding_cost": 1}}
    scenario = Scenario(
        earliest_release=1,
        items={"part": {"holding_cost": 1}},
        suppliers={"plant": {"order_cost": 9, "offers": {"part": {}}}},
        retailers={"shop": {"lead_time": [0, 2, 0], "items": sold}},
    )
    assert_all_exact_methods_agree(scenario)


@pytest.mark.parametrize("seed", range(6))
def test_a_warehouse_dearer_to_hold_in_than_its_retailers(seed):
    assert_all_exact_methods_agree(drawn(seed, ["dear warehouse"], items=1 + seed % 2))


@settings(max_examples=15)
@given(SEEDS, st.sets(st.sampled_from(["leads", "fractions"])))
def test_several_items_without_a_speculative_motive(seed, features):
    scenario = drawn(seed, features, items=3)
    assert solve(scenario, "branch-and-bound").method == "branch-and-bound"
    assert_all_exact_methods_agree(scenario)


@settings(max_examples=50)
@given(SEEDS, st.sets(st.sampled_from(FEATURES)), st.integers(1, 2))
def test_fields_in_combination(seed, features, items):
    scenario = drawn(seed, features, items=items, retailers=2, periods=4)
    least = least_cost(scenario)
    try:
        results = [solve(scenario, method) for method in ("auto", "mip")]
    except InfeasibleError:
        assert least is None
        return
    assert results[0].cost == pytest.approx(results[1].cost)
    for result in results:
        assert any(order.late for order in result.orders) == (least is None)
        if least is not None:
            assert_optimal(result, least)


@pytest.mark.parametrize("feature", FEATURES)
def test_the_default_search_and_bound_hold_without_highs(feature, monkeypatch):
    scenario = drawn(11, [feature, "stock", "leads"], items=2, periods=8)
    least = solve(scenario, "mip").cost
    monkeypatch.setattr(auto, "WAREHOUSE", WAREHOUSE._replace(highs_columns=0))
    result, hurried = solve(scenario), solve(scenario, seconds=0)
    assert 0.85 * least <= result.lower_bound <= least + 1e-6 <= result.cost + 2e-6 <= 1.1 * least
    assert hurried.lower_bound <= least + 1e-6 <= hurried.cost + 2e-6


@pytest.mark.parametrize(
    "features", [("speculation", "dear warehouse"), ("stock", "leads"), ("stock", "leads", "today")]
)
def test_the_default_proves_a_small_gap_where_highs_would_be_too_slow(features, monkeypatch):
    monkeypatch.setattr(auto, "WAREHOUSE", WAREHOUSE._replace(highs_columns=0))
    result = solve(drawn(1, features, items=3, retailers=10, periods=24))
    assert result.lower_bound <= result.cost <= 1.01 * result.lower_bound


@pytest.mark.parametrize("scale", [1e-7, 1e9])
@pytest.mark.parametrize("features", [(), ("stock",)])
def test_the_unit_of_money_changes_nothing(scale, features):
    def scaled(value, key=""):
        if isinstance(value, dict):
            return {name: scaled(entry, name) for name, entry in value.items()}
        if isinstance(value, list):
            return [scaled(entry, key) for entry in value]
        return value * scale if key.endswith(("cost", "price")) else value

    scenario = drawn(3, features, items=2)
    for method in ("auto", "mip"):
        result = solve(Scenario(**scaled(scenario.to_dict())), method)
        assert result.cost / scale == pytest.approx(least_cost(scenario))
        assert result.optimal
