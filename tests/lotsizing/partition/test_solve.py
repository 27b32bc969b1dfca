import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simlot.model.errors import InfeasibleError, MethodError
from simlot.model.scenario import Scenario
from tests.lotsizing.warehouse.cases import solve


def drawn(seed, joint, capacity, suppliers=1, periods=8):
    rng, names = random.Random(seed), ["a", "b", "c"]

    def series(low, high):
        return [rng.randint(low, high) for _ in range(periods)]

    def supplier(sold):
        offers = {n: {"price": series(2, 4), "order_cost": series(0, 20 * joint)} for n in sold}
        return {
            "order_cost": series(10, 60),
            "lead_time": rng.randint(0, 1),
            "capacity": [40, *series(3, 30)[1:]] if capacity else None,
            "offers": offers,
        }

    def item():
        demand = [max(0, 0.7 * quantity) for quantity in series(-3, 12)]
        return {"demand": demand, "holding_cost": series(0, 2), "opening_stock": rng.randint(0, 6)}

    return Scenario(
        earliest_release=rng.choice([None, 1]),
        items={name: item() for name in names},
        suppliers={f"s{k}": supplier(names[k:]) for k in range(suppliers)},
    )


def two_items(first, second, **supplier):
    items = {"a": {"demand": first, "holding_cost": 1}, "b": {"demand": second, "holding_cost": 1}}
    return Scenario(items=items, suppliers={"plant": {"order_cost": 50, **supplier}})


@settings(max_examples=30)
@given(
    st.integers(0, 10**6),
    st.booleans(),
    st.booleans(),
    st.integers(1, 2),
    st.integers(1, 4),
    st.integers(0, 2),
)
def test_lemma_1_for_both_models(seed, joint, capacity, suppliers, step, overlap):
    scenario, options = (
        drawn(seed, joint, capacity, suppliers),
        {"interval": step + overlap, "overlap": overlap},
    )
    try:
        least = solve(scenario, "mip").cost
    except InfeasibleError:
        with pytest.raises(InfeasibleError):
            solve(scenario, "partition", **options)
        return
    result = solve(scenario, "partition", **options)
    total = result.details["sum_of_intervals"]
    assert total == pytest.approx(result.details["cost_before_reoptimising"])
    assert least - 1e-6 <= result.cost <= total + 1e-6
    assert result.optimal == (len(result.details["intervals"]) == 1)


@pytest.mark.parametrize("capacity", [False, True])
def test_one_interval_is_exact(capacity):
    scenario = drawn(4, True, capacity)
    result = solve(scenario, "partition", interval=20)
    assert result.optimal
    assert result.cost == pytest.approx(solve(scenario, "mip").cost)


def test_an_item_joins_the_last_delivery_for_its_own_order_cost_alone():
    offers = {"a": {"order_cost": 5}, "b": {"order_cost": 7}}
    result = solve(two_items([4, 3], [0, 2], offers=offers), "partition", interval=1)
    assert result.details["interval_costs"] == pytest.approx([50 + 5, 3 + 7 + 2])
    assert {(o.item, o.quantity, o.due) for o in result.orders} == {("a", 7, 1), ("b", 2, 1)}


def test_a_dummy_period_has_only_the_capacity_that_is_left():
    result = solve(two_items([6, 2, 2], [0, 1, 1], capacity=10), "partition", interval=1)
    assert result.details["interval_costs"] == pytest.approx([50, 3, 50])


def test_no_interval_starts_too_late_to_build_up_for_a_peak():
    scenario = two_items([5, 5, 5, 25, 5, 5], [0] * 6, capacity=12)
    result = solve(scenario, "partition", interval=2)
    assert result.details["intervals"] == [[1, 1], [2, 4], [5, 6]]
    assert result.fill_rate == 1


def test_with_no_time_there_is_still_a_plan():
    result = solve(drawn(4, True, True), "partition", seconds=0, interval=3)
    assert not result.optimal
    assert "stopped before" in result.warnings[-1]


def test_too_little_capacity_names_the_first_period():
    with pytest.raises(InfeasibleError, match="period 3 is the first"):
        solve(two_items([5, 5, 20, 0], [0, 0, 5, 0], capacity=10), "partition")


@pytest.mark.parametrize(
    ("offer", "options", "named"),
    [
        ({"multiple": 2}, {}, "min_quantity or multiple"),
        ({}, {"gap": 0.1}, "gap"),
        ({}, {"bound": "sharing"}, "bound"),
    ],
)
def test_refusals(offer, options, named):
    with pytest.raises(MethodError, match=named):
        solve(two_items([1], [1], offers={"a": offer, "b": {}}), "partition", **options)
