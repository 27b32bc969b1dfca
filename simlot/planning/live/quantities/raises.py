"""Ways to raise an item's quantities for a fill rate, and how far they may go."""

import numpy as np

from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.quantities.rounding import covers
from simlot.planning.live.quantities.schedule import QuantitySolver


def most_to_buy(solver: QuantitySolver, number: int, start: np.ndarray) -> float:
    """The most units in all that a target may raise these quantities to, in whole packs.

    A plan as it stands never learns the true demand or sees an order arrive. It could need several
    times the demand for the last point of service, which a buyer who plans again gets for less.
    """
    item = solver.problem.items[number]
    ample = max(item.uncovered, 0) + PARAMETERS.most_left_for_a_target * item.demand.sum()
    pack = float(item.step.max())
    most = max(float(start.sum()), pack * np.ceil(ample / pack), float(item.minimum.max()))
    return most * (1 + 1e-9)


def cut_back(start: np.ndarray, raised: np.ndarray, most: float) -> np.ndarray:
    if raised.sum() <= most:
        return raised
    return start + (most - start.sum()) / (raised.sum() - start.sum()) * (raised - start)


def without_last_lines(
    solver: QuantitySolver, number: int, quantity: np.ndarray, most: float
) -> np.ndarray:
    """Without the orders that go beyond the most to buy. The latest are of least use."""
    item = solver.problem.items[number]
    for line in np.flatnonzero((quantity > 0) & ~solver.problem.is_today(item))[::-1]:
        fewer = np.where(np.arange(len(quantity)) == line, 0.0, quantity)
        if quantity.sum() <= most or not covers(item, fewer):
            break
        quantity = fewer
    return quantity


def brought_forward(
    solver: QuantitySolver, number: int, quantity: np.ndarray, allowed: np.ndarray
) -> np.ndarray:
    """With the first free order on the earliest line allowed."""
    is_free = _is_free(solver, number, quantity)
    used = np.flatnonzero(is_free & (quantity > 0))[:1]
    earliest = np.flatnonzero(is_free & allowed)[:1]
    sooner = quantity.copy()
    if used.size and earliest.size and earliest[0] < used[0]:
        sooner[earliest], sooner[used] = quantity[used], 0.0
    return sooner


def padded(solver: QuantitySolver, number: int, quantity: np.ndarray) -> np.ndarray:
    """With half a step more on the first free line, so that running totals are rounded up."""
    is_free = _is_free(solver, number, quantity)
    first = np.flatnonzero(is_free & (quantity > 0))[:1]
    padded = quantity.copy()
    padded[first] += 0.49 * solver.problem.items[number].step[first]
    return padded


def _is_free(solver: QuantitySolver, number: int, quantity: np.ndarray) -> np.ndarray:
    """By line, whether its quantity is not pinned."""
    return np.isnan(solver.pinned.get(number, quantity * np.nan))
