"""The HiGHS wrapper, in this process and in one of its own."""

from itertools import combinations

import numpy as np
import pytest

from simlot.lotsizing import highs
from simlot.runtime.budget import Budget


@pytest.fixture(params=["here", "apart"])
def where(request, monkeypatch):
    monkeypatch.setattr(highs, "_LARGE", 0 if request.param == "apart" else 10**9)


def facilities(count, scale=1.0):
    rng = np.random.default_rng(0)
    fees, costs = (
        scale * rng.uniform(1000, 2000, count),
        scale * rng.uniform(1000, 2000, (40, count)),
    )
    model = highs.Model()
    opened, served = model.columns(fees, integer=True), model.columns(costs)
    model.entries(model.rows((40, 1), 1, 1), served, 1)
    model.at_most(served, opened)
    return model, opened, fees, costs


@pytest.mark.parametrize("scale", [1, 1e-10])
def test_optimum_is_exact_and_silent(where, scale, capfd):
    model, _, fees, costs = facilities(8, scale)
    sets = (list(chosen) for size in range(1, 9) for chosen in combinations(range(8), size))
    best = min(fees[chosen].sum() + costs[:, chosen].min(axis=1).sum() for chosen in sets)
    answer = highs.minimise(model, Budget())
    assert answer.optimal and answer.bound == answer.objective == pytest.approx(
        best, rel=1e-9, abs=0
    )
    assert capfd.readouterr() == ("", "")


def test_a_search_cut_short_keeps_its_start_and_claims_no_proof(where):
    model, opened, fees, costs = facilities(25)
    answer = highs.minimise(model, Budget(), start=(opened, 1), steps=1)
    assert not answer.optimal
    assert answer.bound < answer.objective <= fees.sum() + costs.min(axis=1).sum() + 1e-6


def test_infeasible(where):
    model = highs.Model()
    model.entries(model.rows(1, 1, 1), model.columns([1.0], integer=True), 2)
    assert highs.minimise(model, Budget()).infeasible


def test_no_time_proves_nothing():
    assert highs.minimise(facilities(8)[0], Budget(0)) == highs.Answer()
