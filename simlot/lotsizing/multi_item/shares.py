"""A bound that knows of minimums and multiples: share each order cost out among its items.

If a delivery's shares sum to no more than its order cost, the items' optima, each paying its own
share, sum to a lower bound. Each round moves the shares towards the items that chose to order.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import BestLots
from simlot.lotsizing.single_item.grid import coarsened, grid_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.effort import Effort


def share_out(best: BestLots, lagrangian: Lagrangian | None, effort: Effort) -> Lots | None:
    """Raise the incumbent's bound. Gives the items' lots in the best round, as a guide."""
    problem, guide, highest = best.problem, None, -np.inf
    items = [problem.only(np.array([i])) for i in range(problem.items)]
    weights = _shares(problem, np.ones(problem.price.shape))
    if lagrangian is not None:
        willing = np.maximum(lagrangian.surplus()[1] - problem.line_cost, 0.0)
        weights = 0.3 * weights + _shares(problem, willing)
    for turn in range(SEARCH.sharing_rounds if problem.items > 1 else 1):
        weights = _shares(problem, weights)
        setup = problem.line_cost + weights * problem.order_cost[problem.lane]
        bound, parts = 0.0, []
        for item, offers in items:
            if effort.budget.expired:
                return guide
            alone = replace(item, line_cost=setup[offers], order_cost=0 * item.order_cost)
            lots, states = _relaxed_optimum(alone)
            bound += alone.cost(lots)
            effort.spend(SEARCH.state_work * states)
            parts.append(lots._replace(offer=offers[lots.offer]))
        lots = Lots.joined(parts)
        if bound > highest:
            guide, highest = lots, bound
        best.prove(bound)
        if best.optimal or effort.spent:
            break
        weights[lots.offer, lots.period] *= 1 + 1.5 / (1 + turn / 2)
    return guide


def _shares(problem: Problem, weights: np.ndarray) -> np.ndarray:
    """The weights [offer, period], scaled to sum to 1 in each delivery that has any."""
    totals = np.zeros(problem.order_cost.shape)
    np.add.at(totals, problem.lane, weights)
    return weights / np.maximum(totals, 1e-300)[problem.lane]


def _relaxed_optimum(problem: Problem) -> tuple[Lots, float]:
    """Lots that cost no more than one item's optimum, though perhaps not allowed; and the work."""
    area = np.isfinite(problem.price).sum() * (problem.demand.sum() + problem.minimum.max())
    size = max(area / SEARCH.sharing_states, problem.demand.mean() / 25)
    if size < problem.minimum.max() / 2:
        coarse = coarsened(problem, size, looser=True)
        if lots := grid_lots(coarse, 2 * SEARCH.sharing_states):
            return lots, area / coarse.multiple.min() / 2
    return wagner_whitin(problem), problem.price.size
