"""The search's own stages, which HiGHS would otherwise cover for on small cases."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.mip.solve import solve_mip
from simlot.lotsizing.multi_item.annealing import anneal
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.multi_item.merged import merged_bound, merged_lots
from simlot.lotsizing.multi_item.parts import part_of
from simlot.lotsizing.multi_item.relaxation import shared_out
from simlot.lotsizing.multi_item.search import search
from simlot.lotsizing.options import Run
from simlot.lotsizing.problem.layout import net
from simlot.lotsizing.problem.solution import BestLots
from simlot.lotsizing.published.suppliers.instances import draw_scenario
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import listening
from tests.lotsizing.cases import COSTS, LIMITS, random_scenario, solved

SEEDS = st.integers(0, 10**6)
FEATURES = st.sets(st.sampled_from(COSTS + LIMITS))


def drawn(seed, features):
    problem = net(random_scenario(seed, features, items=4)).problem
    problem = problem.only(np.flatnonzero(problem.demand.any(axis=1)))[0]
    return problem, solve_mip(problem, Budget()) if problem.items else None


@settings(max_examples=30)
@given(SEEDS, FEATURES)
def test_bounds_hold_without_highs(seed, features):
    problem, best = drawn(seed, features)
    if best is not None:
        # So little effort leaves no room for windows or the whole programme.
        found, least = search(problem, Run(Budget(), seed, effort=1e-3)), problem.cost(best.plan)
        assert problem.allows(found.plan)
        assert merged_bound(problem) <= least + 1e-5
        assert found.bound - 1e-5 <= least <= problem.cost(found.plan) + 1e-5


@settings(max_examples=20)
@given(SEEDS, st.sets(st.sampled_from((*COSTS, "lines"))), st.integers(1, 3))
def test_the_bound_holds_with_arcs_cut_short(seed, features, width):
    problem, best = drawn(seed, features)
    if best is not None:
        lagrangian = Lagrangian(problem, arcs_of(problem, 1000, width))
        lagrangian.ascend(1e9, 200, Budget())
        assert lagrangian.bound <= problem.cost(best.plan) + 1e-6


@settings(max_examples=20)
@given(SEEDS, FEATURES)
def test_a_part_of_an_optimal_plan_cannot_be_improved(seed, features):
    problem, best = drawn(seed, features)
    if best is not None:
        start = seed % problem.periods
        part = part_of(problem, best.plan, np.array([0]), start, min(start + 2, problem.periods))
        lots = part.whole(solve_mip(part.problem, Budget(), start=part.lots).plan)
        assert problem.allows(lots)
        assert problem.cost(lots) == pytest.approx(problem.cost(best.plan), abs=1e-5)


def test_annealing_reaches_the_optimum_and_repeats_itself():
    problem = net(draw_scenario(np.random.default_rng(5), 8, 8, 15)).problem

    def annealed(limit):
        best = BestLots(problem, *shared_out(problem))
        lagrangian = Lagrangian(problem, arcs_of(problem, 10**5))
        lagrangian.ascend(best.cost, 300, Budget())
        anneal(best, lagrangian, np.random.default_rng(7), Effort(0.1, Budget(limit)))
        return best.plan

    # A time limit that is never reached changes nothing.
    first, second = annealed(None), annealed(600)
    least = problem.cost(solve_mip(problem, Budget()).plan)
    assert problem.cost(first) == least < 0.99 * problem.cost(shared_out(problem)[0])
    assert all(map(np.array_equal, first, second))


def test_the_search_owes_its_plan_to_annealing_where_highs_is_left_out(monkeypatch):
    problem, stages = net(draw_scenario(np.random.default_rng(5), 10, 10, 30)).problem, []
    with listening(lambda stage, _: stages.append(stage)):
        found = search(problem, Run(Budget(), 7, effort=0.005))
    monkeypatch.setattr("simlot.lotsizing.multi_item.search.anneal", lambda *_: None)
    without = search(problem, Run(Budget(), 7, effort=0.005))
    assert problem.cost(found.plan) < problem.cost(without.plan)
    assert {"bound", "search"} == set(stages)


@pytest.mark.parametrize("unit", [1, 1 / 3])
def test_items_that_differ_only_in_demand_are_solved_as_one(unit):
    demand = unit * np.random.default_rng(0).integers(0, 100, (4, 12))
    items = {f"i{i}": {"demand": row, "holding_cost": 0.3} for i, row in enumerate(demand)}
    supplier = {"order_cost": 200, "capacity": 350 * unit}
    problem = net(Scenario(items=items, suppliers={"plant": supplier})).problem
    least, lots = problem.cost(solve_mip(problem, Budget()).plan), merged_lots(problem)
    assert problem.allows(lots) and problem.cost(lots) == pytest.approx(least)
    assert least * (1 - 1e-3) <= merged_bound(problem) <= least + 1e-6


@pytest.mark.parametrize("method", ["auto", "mip", "h1", "h2", "echelon-heuristic"])
def test_no_time_still_gives_a_plan(method):
    scenario = draw_scenario(np.random.default_rng(0), 10, 10, 30)
    result = solved(scenario, method, seconds=0)
    assert not result.optimal and result.fill_rate == 1
    assert method != "auto" or 0 < result.lower_bound < solved(scenario, "h1").cost
