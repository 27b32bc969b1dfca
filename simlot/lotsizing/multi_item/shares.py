"""A bound that knows of minimums and multiples: share each order cost out among its items.

If a delivery's shares sum to no more than its order cost, the items' optima, each paying its own
share, sum to a lower bound. Each round moves the shares towards the items that chose to order.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.incumbent import Incumbent
from simlot.lotsizing.single_item.grid import coarsened, grid_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget

_ROUNDS = 40
# Grid points for one item in one round, and for all the rounds together.
_STATES, _ALL_STATES = 2_000_000, 1e9


def share_out(
    best: Incumbent, lagrangian: Lagrangian | None, budget: Budget, effort: float
) -> Lots | None:
    """Raise the incumbent's bound. Gives the items' lots in the best round, as a lead."""
    problem, lead, highest, work = best.problem, None, -np.inf, 0.0
    items = [problem.only(np.array([i])) for i in range(problem.items)]
    weights = _shares(problem, np.ones(problem.price.shape))
    if lagrangian is not None:
        weights = 0.3 * weights + _shares(problem, _willing(lagrangian))
    for turn in range(_ROUNDS if problem.items > 1 else 1):
        weights = _shares(problem, weights)
        setup = problem.line_cost + weights * problem.order_cost[problem.lane]
        bound, parts = 0.0, []
        for item, offers in items:
            if budget.expired:
                return lead
            alone = replace(item, line_cost=setup[offers], order_cost=0 * item.order_cost)
            lots, states = _relaxed_optimum(alone)
            bound, work = bound + alone.cost(lots), work + states
            parts.append(lots._replace(offer=offers[lots.offer]))
        lots = Lots.joined(parts)
        if bound > highest:
            lead, highest = lots, bound
        best.prove(bound)
        if best.optimal or work > _ALL_STATES * effort:
            break
        weights[lots.offer, lots.period] *= 1 + 1.5 / (1 + turn / 2)
    return lead


def _shares(problem: Problem, weights: np.ndarray) -> np.ndarray:
    """The weights [offer, period], scaled to sum to 1 in each delivery that has any."""
    totals = np.zeros(problem.order_cost.shape)
    np.add.at(totals, problem.lane, weights)
    return weights / np.maximum(totals, 1e-300)[problem.lane]


def _willing(lagrangian: Lagrangian) -> np.ndarray:
    """[offer, period]: what its customers would pay towards the delivery, at the bound's prices."""
    problem, arcs = lagrangian.problem, lagrangian.arcs
    surplus = np.maximum(lagrangian.prices[arcs.customer] - arcs.cost, 0.0)
    total = np.bincount(arcs.cell, surplus, problem.price.size).reshape(problem.price.shape)
    return np.maximum(total - problem.line_cost, 0.0)


def _relaxed_optimum(problem: Problem) -> tuple[Lots, float]:
    """Lots that cost no more than one item's optimum, though perhaps not allowed; and the work."""
    area = np.isfinite(problem.price).sum() * (problem.demand.sum() + problem.minimum.max())
    size = max(area / _STATES, problem.demand.mean() / 25)
    if size < problem.minimum.max() / 2:
        coarse = coarsened(problem, size, looser=True)
        if lots := grid_lots(coarse, 2 * _STATES):
            return lots, area / coarse.multiple.min() / 2
    return wagner_whitin(problem), problem.price.size
