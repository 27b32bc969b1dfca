"""What can be learned with minimums, multiples and capacity set aside: a bound, and good plans."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.arcs import Arcs, arcs_of
from simlot.lotsizing.multi_item.annealing import Annealing
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.incumbent import Incumbent
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget

# Arcs kept for each customer at first, and in all; memory is about 100 bytes an arc.
_WIDTH, _FEW_ARCS, MOST_ARCS = 32, 300_000, 8_000_000
# A stage that cannot be interrupted is skipped unless there is this much time for each arc.
SECONDS_AN_ARC = 1e-7
# A delivery is worth trying if its reduced cost is below this share of its order cost.
_PROMISING = 0.2


def relaxed(problem: Problem) -> Problem:
    """The problem in which any quantity can be ordered."""
    if not problem.has_limits:
        return problem
    none, unlimited = np.zeros(len(problem.item)), np.full(problem.capacity.shape, np.inf)
    return replace(problem, minimum=none, multiple=none, capacity=unlimited)


def shared_out(problem: Problem) -> tuple[Lots, float]:
    """Lots and a bound at once: each item alone, with an even share of each order cost."""
    sharers = np.bincount(problem.lane, minlength=len(problem.supplier))
    setup = problem.line_cost + (problem.order_cost / sharers[:, None])[problem.lane]
    apart = replace(problem, line_cost=setup, order_cost=np.zeros(problem.order_cost.shape))
    lots = wagner_whitin(problem, setup)
    return lots, apart.cost(lots)


def lagrangians(best: Incumbent, budget: Budget) -> Iterator[Lagrangian]:
    """A Lagrangian on a few arcs; then on more, for as long as the cut holds its prices down."""
    problem = best.problem
    customers = int(np.count_nonzero(problem.demand))
    width, widest = max(_WIDTH, _FEW_ARCS // customers), MOST_ARCS // customers
    while widest and not best.stops(budget):
        width = min(width, widest)
        if budget.remaining < SECONDS_AN_ARC * min(width, problem.price.size) * customers / 2:
            return
        arcs = arcs_of(problem, width * customers, width)
        assert arcs is not None
        lagrangian, final = Lagrangian(problem, arcs), width == widest or arcs.complete
        best.prove(lagrangian.bound)
        if final or 3 * lagrangian.rank < width:
            yield lagrangian
            capped = (lagrangian.prices >= arcs.ceiling) & (arcs.ceiling < arcs.alone)
            if final or capped.mean() < 0.002:
                return
        width *= 3


def rounded(problem: Problem, lagrangian: Lagrangian) -> Lots:
    """The lots that take as paid the deliveries which the bound mostly opens."""
    paid = lagrangian.openness.reshape(problem.order_cost.shape) > 0.4
    return wagner_whitin(problem, problem.setups(paid))


def annealing_of(best: Incumbent, lagrangian: Lagrangian) -> Annealing:
    """The search among the deliveries that the bound finds promising."""
    problem, arcs = best.problem, lagrangian.arcs
    reduced = lagrangian.reduced_costs().reshape(problem.order_cost.shape)
    promising = reduced <= _PROMISING * problem.order_cost
    if problem.has_line_costs:
        arcs = _with_line_costs(lagrangian)
    return Annealing(problem, arcs, promising, problem.deliveries(best.lots))


def _with_line_costs(lagrangian: Lagrangian) -> Arcs:
    """Arcs that each bear a part of their line's cost, as the Lagrangian's prices divide it."""
    arcs, customer = lagrangian.arcs, lagrangian.arcs.customer
    surplus = np.maximum(lagrangian.prices[customer] - arcs.cost, 0.0)
    total = np.bincount(arcs.cell, surplus)[arcs.cell]
    share = np.where(total > 0, surplus / np.maximum(total, 1e-300), 1.0)
    cost = arcs.cost + share * lagrangian.problem.line_cost.take(arcs.cell)
    order = np.lexsort((cost, customer))
    sorted_arcs = arcs._replace(
        cell=arcs.cell[order], delivery=arcs.delivery[order], cost=cost[order]
    )
    return sorted_arcs.where(sorted_arcs.cost <= arcs.alone[customer])
