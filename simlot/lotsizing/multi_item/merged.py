"""All the items as one, for a capacity that they share.

Where deliveries must be nearly full, the hard choice is which to make, and no item sees that by
itself. Added up, the items are one item with a capacity, which the grid programme solves. At the
items' least costs its optimum is a bound; at their mean costs it suggests the deliveries.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.fill import fill
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import NO_LOTS, Lots, Problem
from simlot.lotsizing.single_item.grid import coarsened, grid_lots


def merged_bound(problem: Problem) -> float:
    """No plan costs less than this."""
    premium, base = _premiums(problem)
    price = np.full(problem.order_cost.shape, np.inf)
    np.minimum.at(price, problem.lane, premium)
    merged = _as_one(problem, price, problem.holding.min(axis=0), np.zeros(price.shape))
    merged, lots = _solved(merged, looser=True)
    return -np.inf if lots is None else base + merged.cost(lots)


def merged_lots(problem: Problem) -> Lots | None:
    """A plan within the deliveries that the merged item chooses, if the items fit in them."""
    premium, sizes = _premiums(problem)[0], problem.demand.sum(axis=1)
    weights = np.where(premium < np.inf, sizes[problem.item, None], 0.0)
    paid, sold, line_cost = np.zeros((3, *problem.order_cost.shape))
    np.add.at(paid, problem.lane, weights * np.where(weights > 0, premium, 0.0))
    np.add.at(sold, problem.lane, weights)
    np.add.at(line_cost, problem.lane, problem.line_cost)
    price = np.divide(paid, sold, out=np.full(sold.shape, np.inf), where=sold > 0)
    holding = np.average(problem.holding, axis=0, weights=sizes)
    merged, lots = _solved(_as_one(problem, price, holding, line_cost), looser=False)
    if lots is None:
        return None
    within = problem.with_deliveries(merged.deliveries(lots))
    return fill(replace(within, line_cost=np.zeros(problem.price.shape)), NO_LOTS)


def _premiums(problem: Problem) -> tuple[np.ndarray, float]:
    """[offer, period]: the price beyond the item's lowest; and all the demand at those lowest."""
    lowest = problem.lowest_prices
    return problem.price - lowest[problem.item, None], float(lowest @ problem.demand.sum(axis=1))


def _as_one(
    problem: Problem, price: np.ndarray, holding: np.ndarray, line_cost: np.ndarray
) -> Problem:
    """One item with an offer in each lane, and no minimums."""
    lanes = len(problem.supplier)
    return replace(
        problem,
        demand=problem.demand.sum(axis=0, keepdims=True),
        holding=holding[None],
        leftover=np.zeros(1),
        item=np.zeros(lanes, int),
        lane=np.arange(lanes),
        price=price,
        line_cost=line_cost,
        minimum=np.zeros(lanes),
        multiple=np.zeros(lanes),
    )


def _solved(merged: Problem, *, looser: bool) -> tuple[Problem, Lots | None]:
    """The optimal lots, and the problem that they solve: a coarser one, if need be."""
    if lots := grid_lots(merged, SEARCH.merged_states):
        return merged, lots
    size = (np.isfinite(merged.price).sum() + 1) * merged.demand.sum() / SEARCH.merged_states
    coarse = coarsened(merged, size, looser=looser)
    return coarse, grid_lots(coarse, 2 * SEARCH.merged_states)
