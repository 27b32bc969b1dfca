"""`auto` for what no exact programme solves. Each stage is skipped once the plan is proven.

1. A first plan, and a first bound from sharing out the order costs evenly.
2. With quantities free: the Lagrangian bound, and annealing over the deliveries that it favours.
3. With minimums, capacity or offers' own order costs: bounds that know of them, plans fitted to
   them, and improvement an item at a time and a window at a time.
4. HiGHS on what the bound leaves open, if that is small enough.

Each stops by counted work, so a time limit is only a cap, and only it can make two runs differ.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.mip.facility import solve_facility
from simlot.lotsizing.mip.feasibility import first_plan
from simlot.lotsizing.mip.fill import fill
from simlot.lotsizing.mip.flows import FlowModel, ShipmentFlowModel
from simlot.lotsizing.multi_item.annealing import anneal
from simlot.lotsizing.multi_item.descent import descend, reallocate
from simlot.lotsizing.multi_item.lagrangian import CapacityLagrangian, Lagrangian
from simlot.lotsizing.multi_item.merged import merged_bound, merged_lots
from simlot.lotsizing.multi_item.relaxation import raise_bound, shared_out
from simlot.lotsizing.multi_item.shares import share_out
from simlot.lotsizing.multi_item.windows import Windows, hardness
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import MIP, SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.solution import BestLots, Solution, cheapest
from simlot.runtime.effort import WORK_A_SECOND

# An arc makes three entries, and a possible order brings a few arcs at least.
_ENTRIES_AN_ARC, _ENTRIES_AN_ORDER = 3, 18


def search(problem: Problem, run: Run) -> Solution[Lots] | None:
    """The best lots found and a proven bound; None with a proof that there are no lots."""
    if (start := first_plan(problem, run.budget)) is None:
        return None
    rng, (wished, bound) = np.random.default_rng(abs(run.seed)), shared_out(problem)
    best = free = BestLots(problem, start, bound)
    if problem.has_limits:
        none, unlimited = np.zeros(len(problem.item)), np.full(problem.capacity.shape, np.inf)
        relaxed = replace(problem, minimum=none, multiple=none, capacity=unlimited)
        free = BestLots(relaxed, wished, bound)
    free.offer(wished)
    lagrangian = raise_bound(free, run.share(SEARCH.bound_time[problem.has_limits]).stage())
    best.prove(free.bound)

    plain = not (problem.has_limits or problem.has_line_costs)
    if lagrangian and problem.price.size > SEARCH.small_group * run.effort:
        share = 1.0 if plain else SEARCH.annealing_share[problem.has_limits]
        anneal(free, lagrangian, rng, run.share(share, share).stage())
    if not (plain or best.stops(run.budget)):
        _fit(best, free.plan, lagrangian, run)
        Windows(best, rng).run(run.stage())
    if not best.stops(run.budget) and (exact := _close_gap(best, lagrangian, run)):
        best.offer(exact.plan)
        best.prove(exact.least(problem))
    return best.solution()


def _fit(best: BestLots, wished: Lots, lagrangian: Lagrangian | None, run: Run) -> None:
    """Stage 3's bounds, each with the plan that it suggests."""
    problem, budget, guides = best.problem, run.budget, [wished]
    if problem.has_capacity and lagrangian:
        priced, (least, most) = CapacityLagrangian(problem, lagrangian), SEARCH.capacity_rounds
        arcs = run.stage().seconds * WORK_A_SECOND / SEARCH.bound_arc_work
        rounds = min(most, least + arcs / 2 / len(priced.arcs.cost))
        priced.ascend(best.cost, int(rounds), budget.share(SEARCH.capacity_bound_time))
        best.prove(priced.bound)
        guides.insert(0, priced.rounded())
    fitted = [fill(problem, lots) if problem.has_limits else lots for lots in guides]
    if problem.has_capacity and problem.items > 1 and not budget.expired:
        best.prove(merged_bound(problem))
        fitted.append(merged_lots(problem))
    best.offer(descend(problem, cheapest(problem, *fitted, best.plan), run))
    if problem.has_capacity and problem.items > 1 and not best.stops(budget):
        best.offer(reallocate(problem, best.plan, budget.share(SEARCH.reallocation_time)))
    if problem.has_minimums and not best.stops(budget):
        guide = share_out(best, lagrangian, run.share(SEARCH.sharing_time).stage())
        if guide and (lots := fill(problem, guide)):
            best.offer(descend(problem, lots, run))


def _close_gap(best: BestLots, lagrangian: Lagrangian | None, run: Run) -> Solution[Lots] | None:
    """Hand the problem to HiGHS, less the arcs that the bound rules out."""
    problem, most = best.problem, _most_entries(run)
    if problem.has_limits:
        return finish_by_flows(problem, best.plan, run)
    if lagrangian and (arcs := arcs_of(problem, room=7 * most)):
        prices = Lagrangian(problem, arcs, lagrangian.multipliers)
        arcs = arcs.where(prices.penalties() <= best.cost * (1 + 1e-9) - prices.bound)
        if (entries := _ENTRIES_AN_ARC * len(arcs.cost)) <= most:
            return solve_facility(problem, arcs, best.plan, run.budget, _steps(entries, run))
    return None


def finish_by_flows(
    problem: Problem, start: Lots, run: Run, shipments: Shipments | None = None
) -> Solution[Lots] | None:
    """The better of `start` and what HiGHS finds, if the programme is worth starting on."""
    most = _most_entries(run)
    if _ENTRIES_AN_ORDER * hardness(problem) * np.isfinite(problem.price).sum() > most:
        return None
    flows = ShipmentFlowModel(shipments, most) if shipments else FlowModel(problem, most)
    if (entries := flows.model.entry_count) > most / MIP.limits_slowdown:
        return None
    return flows.improved(start, run.budget, _steps(entries, run))


def _steps(entries: int, run: Run) -> float:
    return MIP.least_steps + run.effort * MIP.work / max(entries, 1) ** 1.5


def _most_entries(run: Run) -> int:
    return int(MIP.entries_a_second * min(run.budget.remaining, run.stage().seconds))
