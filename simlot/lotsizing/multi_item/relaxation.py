"""The search with minimums, multiples and capacity set aside: a bound, and annealing near it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import BestLots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import report_progress


def shared_out(problem: Problem) -> tuple[Lots, float]:
    """Lots and a bound at once: each item alone, with an even share of each order cost."""
    sharers = np.bincount(problem.lane, minlength=len(problem.supplier))
    setup = problem.line_cost + (problem.order_cost / sharers[:, None])[problem.lane]
    apart = replace(problem, line_cost=setup, order_cost=np.zeros(problem.order_cost.shape))
    lots = wagner_whitin(problem, setup)
    return lots, apart.cost(lots)


def raise_bound(best: BestLots, effort: Effort) -> Lagrangian | None:
    """Improve `best`, whose problem has no limits. None if there was no time or need to start."""
    lagrangian = None
    for lagrangian in _lagrangians(best, effort.budget):
        for rounds in SEARCH.rounds:
            report_progress("bound", effort.progress)
            lagrangian.ascend(best.cost, rounds, effort.budget)
            best.prove(lagrangian.bound)
            best.offer(lagrangian.rounded())
            effort.spend(SEARCH.bound_arc_work * rounds * len(lagrangian.arcs.cost))
            if best.optimal or effort.spent:
                return lagrangian
            if lagrangian.settled:
                break
    return lagrangian


def _lagrangians(best: BestLots, budget: Budget) -> Iterator[Lagrangian]:
    """A Lagrangian on a few arcs; then on more, for as long as the cut holds its prices down."""
    problem = best.problem
    customers = int(np.count_nonzero(problem.demand))
    width = max(SEARCH.first_width, SEARCH.few_arcs // customers)
    widest = SEARCH.most_arcs // customers
    while widest and not best.stops(budget):
        width = min(width, widest)
        if (
            budget.remaining
            < SEARCH.seconds_an_arc * min(width, problem.price.size) * customers / 2
        ):
            return
        arcs = arcs_of(problem, width * customers, width)
        assert arcs is not None
        lagrangian, final = Lagrangian(problem, arcs), width == widest or arcs.complete
        best.prove(lagrangian.bound)
        if final or 3 * lagrangian.rank < width:
            yield lagrangian
            capped = (lagrangian.multipliers >= arcs.ceiling) & (arcs.ceiling < arcs.alone)
            if final or capped.mean() < SEARCH.capped_prices:
                return
        width *= 3
