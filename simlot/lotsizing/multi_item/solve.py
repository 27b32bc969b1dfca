"""`auto` for what no exact programme solves. Each stage is skipped once the plan is proven.

1. A first plan, and a first bound from sharing out the order costs evenly.
2. With quantities free: the Lagrangian bound, and annealing over the deliveries that it favours.
3. With minimums, capacity or offers' own order costs: bounds that know of them, plans fitted to
   them, and improvement an item at a time and a window at a time.
4. HiGHS on what the bound leaves open, if that is small enough.

Each stops by counted work, so a time limit is only a cap, and only it can make two runs differ.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.mip.facility import solve_facility
from simlot.lotsizing.mip.feasibility import first_plan
from simlot.lotsizing.mip.fill import fill
from simlot.lotsizing.mip.flows import Flows
from simlot.lotsizing.mip.solve import solve_flows
from simlot.lotsizing.multi_item.descent import descend, reallocate
from simlot.lotsizing.multi_item.free import FreeSearch
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.multi_item.merged import merged_bound, merged_lots
from simlot.lotsizing.multi_item.relaxation import relaxed, rounded, shared_out
from simlot.lotsizing.multi_item.shares import share_out
from simlot.lotsizing.multi_item.tolls import CapacityLagrangian
from simlot.lotsizing.multi_item.windows import Windows, hardness
from simlot.lotsizing.problem.arrays import Problem, Solution
from simlot.lotsizing.problem.incumbent import Incumbent
from simlot.runtime.budget import Budget

# The work of each stage at full effort; each is worth about ten seconds at most.
_BOUND_ARCS, _ANNEALING_ARCS, _WINDOW_CELLS = 3e9, 1.5e9, 8_000
# A step of HiGHS takes time as the model's entries to the power 1.5; this is some fifteen seconds.
_HIGHS_WORK = 3.5e8
# HiGHS is worth starting on this many entries for each second that it has, up to so many seconds.
_ENTRIES_A_SECOND, _HIGHS_SECONDS = 4_500, 12
# An arc makes three entries, and a possible order brings a few arcs at least.
_ENTRIES_AN_ARC, _ENTRIES_AN_ORDER = 3, 18
# A small group has at most this many possible orders.
_SMALL = 300

F = TypeVar("F", bound=Flows)


def search(problem: Problem, budget: Budget, seed: int, effort: float = 1.0) -> Solution | None:
    """The best lots found and a proven bound; None with a proof that there are no lots."""
    if (start := first_plan(problem, budget)) is None:
        return None
    rng, (wished, bound) = np.random.default_rng(abs(seed)), shared_out(problem)
    best = Incumbent(problem, start, bound)
    best.offer(None if problem.has_limits else wished)
    free = FreeSearch(
        Incumbent(relaxed(problem), wished, bound) if problem.has_limits else best, rng
    )
    free.bound(budget.share(0.25 if problem.has_limits else 0.6), _BOUND_ARCS * effort)
    best.prove(free.best.bound)

    # HiGHS is done with a small group before annealing could be compiled.
    annealing = _ANNEALING_ARCS * effort if problem.price.size > _SMALL * effort else 0.0
    if not (problem.has_limits or problem.has_line_costs):
        free.anneal(budget, annealing)
        _close_gap(best, free.lagrangian, budget, effort)
        return best.solution()

    fraction = 0.05 if problem.has_limits else 0.4
    free.anneal(budget.share(fraction), fraction * annealing)
    _fit(best, free, budget, effort)
    Windows(best, rng).run(budget, _WINDOW_CELLS * effort)
    _close_gap(best, free.lagrangian, budget, effort)
    return best.solution()


def _fit(best: Incumbent, free: FreeSearch, budget: Budget, effort: float) -> None:
    """Stage 3's bounds, each with the plan that it suggests."""
    problem = best.problem
    if best.stops(budget):
        return
    leads = [free.best.lots]
    if problem.has_capacity and free.lagrangian:
        tolled = CapacityLagrangian(problem, free.lagrangian)
        rounds = min(1000, 50 + _BOUND_ARCS * effort / 2 / len(tolled.arcs.cost))
        tolled.ascend(best.cost, int(rounds), budget.share(0.3))
        best.prove(tolled.bound)
        leads.insert(0, rounded(tolled.priced(), tolled))
    fitted = [fill(problem, lots) if problem.has_limits else lots for lots in leads]
    if problem.has_capacity and problem.items > 1 and not budget.expired:
        best.prove(merged_bound(problem))
        fitted.append(merged_lots(problem))
    best.offer(descend(problem, problem.cheapest(*fitted, best.lots), budget, effort))
    if problem.has_capacity and problem.items > 1 and not best.stops(budget):
        best.offer(reallocate(problem, best.lots, budget.share(0.6)))
    if problem.has_minimums and not best.stops(budget):
        lead = share_out(best, free.lagrangian, budget.share(0.4), effort)
        if lead and (lots := fill(problem, lead)):
            best.offer(descend(problem, lots, budget, effort))


def _close_gap(
    best: Incumbent, lagrangian: Lagrangian | None, budget: Budget, effort: float
) -> None:
    """Hand the problem to HiGHS, less the arcs that the bound rules out."""
    problem = best.problem
    if best.stops(budget):
        return
    most = _most_entries(budget, effort)
    if problem.has_limits:
        if flows := small_flows(problem, partial(Flows, problem), budget, effort):
            steps = highs_steps(flows.model.entry_count, effort)
            best.take(solve_flows(flows, best.lots, budget, steps))
    elif lagrangian and (arcs := arcs_of(problem, room=7 * most)):
        prices = Lagrangian(problem, arcs, lagrangian.prices)
        arcs = arcs.where(prices.penalties() <= best.cost * (1 + 1e-9) - prices.bound)
        if (entries := _ENTRIES_AN_ARC * len(arcs.cost)) <= most:
            best.take(
                solve_facility(problem, arcs, best.lots, budget, highs_steps(entries, effort))
            )


def small_flows(
    problem: Problem, build: Callable[[int], F], budget: Budget, effort: float
) -> F | None:
    """The programme that `build` makes with the room given, if HiGHS is worth starting on it."""
    most = _most_entries(budget, effort)
    if _ENTRIES_AN_ORDER * hardness(problem) * np.isfinite(problem.price).sum() > most:
        return None
    flows = build(most)
    # This programme is several times as slow before its first branch, which no step counts.
    return flows if flows.model.entry_count <= most / 3 else None


def highs_steps(entries: int, effort: float) -> float:
    return 30 + effort * _HIGHS_WORK / max(entries, 1) ** 1.5


def _most_entries(budget: Budget, effort: float) -> int:
    return int(_ENTRIES_A_SECOND * min(budget.remaining, _HIGHS_SECONDS * effort))
