"""Demand's moments, distribution and draws, against SciPy and against each other."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simlot
from simlot.model.parties import ERROR_FIELDS, Item
from simlot.problem.counts import count_masses, count_quantiles
from simlot.problem.demand import Demand
from simlot.problem.demand_errors import PERIOD_ERRORS
from simlot.simulation.rolling.environment import Drawn
from tests.cases import one_item

MEAN = (4.0, 0.3, 12.0, 7.5)
KINDS = [
    {"demand_cv": 0.4},
    {"dispersion": 1},
    {"dispersion": 3.5},
    {"level_cv": 0.3},
    {"demand_cv": 0.3, "dispersion": 2, "level_cv": 0.25},
    {"dispersion": 2, "level_cv": 0.2, "customer_orders": (1, 0, 12, 0)},
]


def item(**fields):
    return Item(demand=MEAN, holding_cost=1, **fields)


def draws(items, runs=200_000):
    """By run, item and period."""
    generator = np.random.default_rng(0)

    def scores(stream, steps):
        return generator.normal(size=(runs, len(items), len(steps)))

    return Demand.of_all(items).draw(scores, range(len(MEAN)))


def scipy_counts(mean, dispersion):
    if dispersion == 1:
        return stats.poisson(mean)
    return stats.nbinom(mean / (dispersion - 1), 1 / dispersion)


def test_the_model_and_the_seam_name_the_same_errors():
    assert set(ERROR_FIELDS) == {*PERIOD_ERRORS, "level_cv"}


@pytest.mark.parametrize("fields", KINDS, ids=str)
def test_draws_have_the_moments_that_planners_take(fields):
    demand, drawn = Demand.of(item(**fields)), draws([item(**fields)])[:, 0]
    assert drawn.mean(axis=0) == pytest.approx(MEAN, rel=0.02)
    for first, end in [(0, 1), (1, 3), (0, 4)]:
        total = drawn[:, first:end].sum(axis=1)
        mean, variance = demand.moments(first, end)
        assert mean + demand.booked(first, end) == pytest.approx(sum(MEAN[first:end]))
        assert total.var() == pytest.approx(variance, rel=0.03)
    likely = demand.quantile(0, 4, 0.95)
    assert (drawn.sum(axis=1) <= likely).mean() == pytest.approx(0.953, abs=0.01)


@pytest.mark.parametrize("fields", KINDS[:3], ids=str)
def test_a_periods_third_moment_is_that_of_its_draws(fields):
    drawn = draws([item(**fields)])[:, 0, 2]
    assert stats.moment(drawn, 3) == pytest.approx(Demand.of(item(**fields)).third_moment[2], 0.06)


def test_each_item_keeps_its_own_kind_beside_others():
    known, counted, booked = np.moveaxis(
        draws([item(), item(dispersion=2), item(dispersion=2, customer_orders=MEAN)], 500), 1, 0
    )
    assert (known == MEAN).all() and (booked == MEAN).all()
    assert (counted % 1 == 0).all() and counted.std() > 1


@given(st.floats(0.01, 150), st.sampled_from([1, 1.01, 2, 6, 40]), st.floats(-4, 4))
def test_counts_are_scipys(mean, dispersion, score):
    expected = scipy_counts(mean, dispersion)
    masses = count_masses(np.array(mean), np.array(dispersion), 50)
    assert masses == pytest.approx(expected.pmf(np.arange(50)), abs=1e-7)
    count = count_quantiles(np.array([mean]), dispersion, np.array([score]))[0]
    assert expected.cdf(count - 1) - 1e-7 <= stats.norm.cdf(score) <= expected.cdf(count) + 1e-7


@pytest.mark.parametrize(("mean", "dispersion"), [(300, 1), (5e4, 30), (3e3, 400), (1e12, 1e9)])
def test_large_counts_are_within_a_hundredth_of_a_standard_deviation(mean, dispersion):
    scores = np.array([-2.5, -1, 0, 1.3, 3])
    exact = scipy_counts(mean, dispersion).ppf(stats.norm.cdf(scores))
    allowed = 1 + 0.01 * np.sqrt(mean * dispersion)
    assert count_quantiles(np.array(mean), dispersion, scores) == pytest.approx(exact, abs=allowed)


def test_a_long_run_has_a_new_level_in_each_horizon_whatever_its_stretches():
    document = one_item([10] * 4, 1)
    document["items"]["part"]["level_cv"] = 0.3
    scenario, environment = simlot.load(document), Drawn(0, "replay", 0)
    (whole,) = environment.demand(scenario, range(4_000))
    laps = whole.reshape(-1, 4)
    assert not np.ptp(laps, axis=1).any() and laps[:, 0].std() == pytest.approx(3, rel=0.1)
    assert environment.demand(scenario, range(6, 15))[0].tolist() == whole[6:15].tolist()
