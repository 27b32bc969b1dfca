from dataclasses import replace

import numpy as np
import pytest

import simlot
from simlot.simulation.tally import tail_mean
from tests.cases import lot_for_lot, one_item

SCENARIO = simlot.Scenario(**one_item([9, 4, 0, 12, 7, 8], {1: 0.3, 2: 0.4, 4: 0.2, 6: 0.1}))
EARLY, LATE = (lot_for_lot(SCENARIO.to_dict(), x, 3) for x in (3, 2))


def replay(*plans, **options):
    return simlot.simulate(SCENARIO, *plans, engine="fast", **options)


def test_the_interval_covers_the_exact_cost_95_times_in_100():
    exact = simlot.evaluate(SCENARIO, EARLY).cost
    intervals = [replay(EARLY, runs=1000, seed=seed).plans[0].interval for seed in range(600)]
    assert 0.925 <= np.mean([low <= exact <= high for low, high in intervals]) <= 0.975


def test_plans_meet_the_same_luck_whatever_they_are_compared_with():
    both = replay(EARLY, LATE, runs=4000)
    assert (both.plans[1].costs == replay(LATE, runs=4000).plans[0].costs).all()
    (difference,) = both.differences
    low, high = difference["interval"]
    assert low <= both.plans[1].expected_cost - both.plans[0].expected_cost <= high
    assert difference["standard_error"] < 0.7 * np.hypot(*(p.standard_error for p in both.plans))


def test_the_result_does_not_depend_on_jobs():
    one, two = (replay(EARLY, runs=50_000, jobs=jobs).to_dict() | {"seconds": 0} for jobs in (1, 2))
    assert one == two


def test_a_target_precision_is_reached_without_waste():
    (plan,) = replay(LATE, precision=0.005).plans
    assert 0.004 < (plan.interval[1] - plan.mean) / plan.mean <= 0.005


def test_tail_figures_of_a_two_point_cost():
    document = one_item([1], {0: 0.98, 10: 0.02}, backlog=1)
    (plan,) = simlot.simulate(document, lot_for_lot(document, 0), runs=200_000, engine="fast").plans
    assert plan.p95 == 0
    assert plan.cvar95 == pytest.approx(10 * 0.02 / 0.05, rel=0.05)
    assert tail_mean(np.arange(30.0)) == pytest.approx((29 + 0.5 * 28) / 1.5)


def test_stock_bands_and_shortage_chances():
    document = one_item([5, 0], {0: 0.8, 1: 0.2})
    stock = simlot.simulate(document, lot_for_lot(document, 0, 2), runs=3000).stock()
    first = stock[stock.period == 1].iloc[0]
    assert (first.stock_p05, first.stock_p50, first.stock_p95) == (-3, 2, 2)
    assert stock.shortage_chance.tolist() == pytest.approx([0.2, 0], abs=0.025)


def test_a_time_limit_gives_the_runs_so_far():
    found = replay(EARLY, runs=40_000_000, time_limit=0)
    assert 2 <= found.runs < 40_000_000 and "stopped after" in found.warnings[0]


@pytest.mark.parametrize("options", [{"runs": 1}, {"runs": 9, "precision": 0.1}, {"precision": 2}])
def test_senseless_run_counts_are_refused(options):
    with pytest.raises(simlot.InputError, match=r"runs|precision"):
        replay(EARLY, **options)


def test_runs_that_never_met_a_rare_delay_do_not_dispute_the_exact_cost():
    document = one_item([100], {2: 0.99999, 6: 0.00001})
    (plan,) = simlot.simulate(document, lot_for_lot(document, 2), runs=50).plans
    assert (plan.mean, plan.agrees) == (0, None) and plan.expected_cost > 0
    wrong = replace(replay(EARLY, runs=500).plans[0], expected_cost=1.0)
    assert wrong.agrees is False
