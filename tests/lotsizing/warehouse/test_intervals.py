import pytest
from hypothesis import given
from hypothesis import strategies as st

from simlot.model.errors import MethodError
from simlot.model.scenario import Scenario
from tests.lotsizing.warehouse.cases import drawn, solve

SEEDS = st.integers(0, 10**6)
ONE_ITEM = ("speculation", "dear warehouse", "leads", "suppliers", "line costs", "today")


def steady(periods, order_cost=100, shop_cost=20, holding=(1, 2), **offer):
    part = {"demand": [10] * periods, "holding_cost": holding[1]}
    return Scenario(
        items={"part": {"holding_cost": holding[0]}},
        suppliers={"plant": {"order_cost": order_cost, "offers": {"part": {"price": 5, **offer}}}},
        retailers={"shop": {"order_cost": shop_cost, "items": {"part": part}}},
    )


@given(
    SEEDS, st.sets(st.sampled_from(ONE_ITEM)), st.integers(1, 5), st.integers(0, 3), st.booleans()
)
def test_lemma_1_and_the_bounds(seed, features, step, overlap, several):
    features = features & {"leads", "today"} if several else features
    scenario = drawn(seed, features, items=3 if several else 1, periods=12)
    bound = "lagrangian" if seed % 2 else "sharing"
    result = solve(scenario, "partition", interval=step + overlap, overlap=overlap, bound=bound)
    details, least = result.details, solve(scenario).cost
    assert details["sum_of_intervals"] == pytest.approx(details["cost_before_reoptimising"])
    assert result.lower_bound - 1e-6 <= least <= result.cost + 1e-6
    assert result.cost <= details["sum_of_intervals"] + 1e-6
    if details["worst_case_gap"] is not None:
        assert not overlap
        assert details["sum_of_intervals"] <= least * (1 + details["worst_case_gap"]) + 1e-6


def test_the_dummy_period_adds_to_the_last_orders():
    # Period 1 costs 120 + 50. Period 2 adds 10 units at 5 and holds them at the shop for 20.
    result = solve(steady(2, shop_cost=20), "partition", interval=1)
    assert result.details["interval_costs"] == pytest.approx([170, 70])
    assert result.details["intervals"] == [[1, 1], [2, 2]]
    assert [(order.due, order.quantity) for order in result.orders] == [(1, 20), (1, 20)]


def test_one_interval_is_exact():
    scenario = drawn(5, ["speculation"], periods=9)
    result = solve(scenario, "partition", interval=9)
    assert result.optimal
    assert result.details["worst_case_gap"] == 0
    assert result.cost == pytest.approx(solve(scenario, "mip").cost)


def test_overlap_and_step_4_each_recover_some_of_the_loss():
    scenarios = [drawn(seed, periods=16) for seed in range(10)]
    plain = [solve(scenario, "partition", interval=2) for scenario in scenarios]
    ahead = [solve(scenario, "partition", interval=5, overlap=3) for scenario in scenarios]
    before = sum(result.details["sum_of_intervals"] for result in plain)
    assert sum(result.cost for result in ahead) < sum(result.cost for result in plain) < before


@pytest.mark.parametrize(
    "costs", [(100, 20, (1, 2)), (1, 1, (5, 9)), (400, 5, (3, 1)), (5, 300, (1, 4))]
)
def test_gamma_is_just_below_the_least_cost_of_a_period(costs):
    scenario = steady(60, *costs)
    gamma = solve(scenario, "partition").details["gamma"]
    assert 0.94 <= gamma * 60 / solve(scenario).cost <= 1 + 1e-9


@pytest.mark.parametrize("gap", [0.02, 0.1, 5.0])
def test_corollary_2_chooses_the_interval_for_a_gap(gap):
    scenario = steady(64)
    result = solve(scenario, "partition", gap=gap)
    details = result.details
    assert details["rho"] == 120
    needed = details["rho"] / (gap * details["gamma"])
    assert details["interval"] == pytest.approx(min(max(needed + 0.5, 6), 64), abs=0.5)
    assert result.cost / solve(scenario).cost - 1 <= details["worst_case_gap"] + 1e-9 <= gap


def test_no_guarantee_where_speculation_is_free():
    scenario = steady(12, holding=(0, 1), price=[1, 9] * 6)
    assert solve(scenario, "partition", interval=3).details["worst_case_gap"] is None
    with pytest.raises(MethodError, match=r"gap: can be guaranteed only if holding_cost"):
        solve(scenario, "partition", gap=0.1)
