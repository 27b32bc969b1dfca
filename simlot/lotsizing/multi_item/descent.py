"""Improve a plan within the deliveries that it pays for: item by item, or all at once."""

from dataclasses import replace

import numpy as np

from simlot.costing.netting import net_of
from simlot.lotsizing.mip.fill import fill
from simlot.lotsizing.mip.flows import Flows
from simlot.lotsizing.multi_item.parts import Part, part_of
from simlot.lotsizing.problem.arrays import Lots, Problem, closes
from simlot.lotsizing.single_item.grid import coarsened, grid_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget

_STATES = 500_000
_MOST_ORDERS = 100_000
# Items that one descent may plan: every item a few times, unless they are very many.
_PASSES, _MOST_VISITS = 4, 1_500


def descend(problem: Problem, lots: Lots, budget: Budget, effort: float = 1.0) -> Lots:
    """Plan each item again in turn, in the deliveries and capacity that the others leave it."""
    unchanged = 0
    for visit in range(min(_PASSES * problem.items, 1 + int(_MOST_VISITS * effort))):
        if budget.expired or unchanged == problem.items:
            break
        part = part_of(problem, lots, np.array([visit % problem.items]), 0, problem.periods)
        found = _response(part)
        if found is None or closes(part.problem.cost(part.lots), part.problem.cost(found)):
            unchanged += 1
        else:
            lots, unchanged = part.whole(found), 1
    return lots


def _response(part: Part) -> Lots | None:
    problem = part.problem
    wished = wagner_whitin(problem)
    if not problem.has_limits:
        return wished
    # The grid stays small if stock stays modest and, with many offers, few deliveries are tried.
    most = 1.5 * max(part.lots.quantity.max(), wished.quantity.max()) + problem.minimum.max()
    narrow = problem
    if len(problem.item) > 3:
        tried = (problem.order_cost == 0) | problem.deliveries(Lots.joined([part.lots, wished]))
        narrow = replace(problem, price=np.where(tried[problem.lane], problem.price, np.inf))
    if lots := grid_lots(narrow, _STATES, most):
        return lots
    step = 2 * most * np.isfinite(narrow.price).sum() / _STATES
    rough = grid_lots(coarsened(narrow, max(step, most / 500), looser=False), _STATES, most)
    return fill(problem, rough or wished)


def reallocate(problem: Problem, lots: Lots, budget: Budget) -> Lots | None:
    """Share capacity out afresh among the orders that are paid for: a linear programme.

    Items one at a time cannot trade it. Lots with a minimum or a multiple stay as they are.
    """
    paid = problem.deliveries(lots) | (problem.order_cost == 0)
    free = paid[problem.lane] & (problem.line_cost == 0)
    free[lots.offer, lots.period] = True
    free[problem.minimum > 0] = False
    if not 0 < free.sum() <= _MOST_ORDERS:
        return None
    kept = lots.where(problem.minimum[lots.offer] > 0)
    linear = replace(
        problem,
        demand=net_of(problem.demand, problem.receipts(kept)),
        price=np.where(free, problem.price, np.inf),
        line_cost=np.zeros(free.shape),
        order_cost=np.zeros(paid.shape),
        capacity=np.maximum(problem.capacity - problem.loads(kept), 0.0),
    )
    if not linear.demand.any():
        return None
    found, _ = Flows(linear, room=0).solve(budget, None)
    return None if found is None else Lots.joined([kept, found])
