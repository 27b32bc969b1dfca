"""Against brute force, an independent checker and the simulation."""

import numpy as np
import pytest
from hypothesis import given, settings

import simlot
from simlot.planning import catalogue
from tests.cases import seeds
from tests.terms import cases, checker

METHODS = [
    *((simlot.lotsize, name) for name in ("auto", "lot-for-lot", "silver-meal")),
    *((simlot.optimize, name) for name in ("auto", "joint", "ga", "mean", "xmin", "xmax")),
]


@pytest.fixture(autouse=True, scope="module")
def short_searches():
    from simlot.lotsizing.parameters import TERMS
    from simlot.lotsizing.terms import solvers

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(catalogue, "FULL_EFFORT", 1.0)
        patch.setattr(solvers, "TERMS", TERMS._replace(seconds=0.1, most_lines=60))
        yield


def assert_optimal(document):
    periods = len(document["items"]["a"]["demand"])
    opens = (
        next(e for e in range(1, 30) if checker.takes_orders(document, name, e))
        for name in document["suppliers"]
    )
    releases, most = range(1, max(periods, *opens) + 1), 13 - 3 * (len(document["items"]) > 1)
    for solve, may_run_short in ((simlot.lotsize, False), (simlot.optimize, True)):
        result = solve(document, jobs=1)
        outside, cost = checker.optimum(document, releases, most, may_run_short)
        assert not checker.broken(document, (plan := result.to_dict())["orders"])
        # Where no plan keeps max_stock, `optimize` does not run short to come nearer to it.
        if not (outside and may_run_short and "max_stock" in document["items"]["a"]):
            assert checker.plan_outside(document, plan) == pytest.approx(outside)
            assert result.cost == pytest.approx(cost) and result.optimal


@pytest.mark.parametrize("term", cases.TERMS)
def test_each_term_alone_gives_the_optimum(term):
    for seed in range(4):
        assert_optimal(cases.tiny_case(seed, [term]))


@settings(max_examples=30)
@given(seeds)
def test_mixtures_give_the_optimum(seed):
    assert_optimal(cases.tiny_case(seed))


@pytest.mark.parametrize(("solve", "method"), METHODS, ids=lambda e: getattr(e, "__name__", e))
@settings(max_examples=6)
@given(seed=seeds)
def test_no_plan_breaks_a_term(solve, method, seed):
    document = cases.random_case(seed, periods=7)
    if method in ("lot-for-lot", "silver-meal"):
        for supplier in document["suppliers"].values():
            supplier.pop("capacity", None)
    result = solve(document, method, jobs=1)
    assert not result.failed and not checker.broken(document, result.to_dict()["orders"])
    is_outside = checker.plan_outside(document, result.to_dict()) > 1e-6
    assert is_outside == any("_stock of" in warning for warning in result.warnings)
    if is_outside:
        assert checker.plan_outside(document, simlot.lotsize(document).to_dict()) > 1e-6


@settings(max_examples=12)
@given(seeds)
def test_the_exact_cost_agrees_with_both_engines(seed):
    document = cases.random_case(seed)
    document["open_orders"] = [{"item": "a", "supplier": "x", "quantity": 9, "release": 0}]
    plan = simlot.lotsize(document, jobs=1)
    slow, fast = (
        simlot.simulate(document, plan, engine=engine, runs=runs, jobs=1).plans[0]
        for engine, runs in (("simpy", 25), ("fast", 20_000))
    )
    assert np.allclose(slow.costs, fast.costs[:25])
    assert abs(fast.mean - fast.expected_cost) <= 4.5 * fast.standard_error + 1e-6


def test_the_search_alone_comes_near_the_proven_optimum():
    for seed in range(4):
        document = cases.random_case(seed, periods=12, is_certain=True)
        best = simlot.lotsize(document, "mip", time_limit=20)
        assert best.lower_bound * (1 - 1e-9) <= simlot.lotsize(document).cost <= 1.02 * best.cost
