"""Improve a plan within the deliveries that it pays for: item by item, or all at once."""

from dataclasses import replace

import numpy as np

from simlot.costing.netting import net_of
from simlot.lotsizing.mip.fill import fill
from simlot.lotsizing.mip.flows import FlowModel
from simlot.lotsizing.multi_item.parts import Part, part_of
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import closes
from simlot.lotsizing.single_item.grid import coarsened, grid_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget


def descend(problem: Problem, lots: Lots, run: Run) -> Lots:
    """Plan each item again in turn, in the deliveries and capacity that the others leave it."""
    unchanged, visits = 0, 1 + int(SEARCH.descent_visits * run.effort)
    for visit in range(min(SEARCH.descent_passes * problem.items, visits)):
        if run.budget.expired or unchanged == problem.items:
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
    narrow, states = problem, SEARCH.descent_states
    if len(problem.item) > 3:
        tried = (problem.order_cost == 0) | problem.deliveries(Lots.joined([part.lots, wished]))
        narrow = replace(problem, price=np.where(tried[problem.lane], problem.price, np.inf))
    if lots := grid_lots(narrow, states, most):
        return lots
    step = 2 * most * np.isfinite(narrow.price).sum() / states
    rough = grid_lots(coarsened(narrow, max(step, most / 500), looser=False), states, most)
    return fill(problem, rough or wished)


def reallocate(problem: Problem, lots: Lots, budget: Budget) -> Lots | None:
    """Share capacity out afresh among the orders that are paid for: a linear programme.

    Items one at a time cannot trade it. Lots with a minimum or a multiple stay as they are.
    """
    paid = problem.deliveries(lots) | (problem.order_cost == 0)
    free = paid[problem.lane] & (problem.line_cost == 0)
    free[lots.offer, lots.period] = True
    free[problem.minimum > 0] = False
    if not 0 < free.sum() <= SEARCH.reallocated_orders:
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
    found, _ = FlowModel(linear, room=0).solve(budget, None)
    return None if found is None else Lots.joined([kept, found])
