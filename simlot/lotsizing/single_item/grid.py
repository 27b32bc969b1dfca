"""One item with any minimums, multiples and capacity, by dynamic programming on a grid.

Some optimal plan orders only whole numbers of a common step: the greatest that divides the
multiples or, where an offer has none, all the quantities given. The state is the total ordered:

    F(x) = min(F(x), min over allowed q of F(x - q) + setup + price * q),   for each offer in turn

The allowed q are evenly spaced within a window, so a monotone queue gives each minimum at once.
"""

from dataclasses import replace

import numpy as np

from simlot.costing.order_terms import ROUNDING, common_unit
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.runtime.kernel import kernel


def grid_lots(problem: Problem, states: int, most_stock: float = np.inf) -> Lots | None:
    """The optimal lots of a problem of one item, among those that never hold over `most_stock`.

    None if there are no such lots, or if the grid would have more than `states` points.
    """
    capacity = problem.capacity[problem.supplier[problem.lane]]
    # Anything more could lose its last multiple, or its last order.
    highest = problem.demand.sum() + max(problem.minimum.max(), problem.multiple.max())
    given = [problem.multiple]
    if not problem.multiple.all():
        given += [problem.minimum, problem.demand[0], capacity[capacity < highest]]
    step = common_unit(np.concatenate(given))
    if not step or highest / step > 2**30:
        return None
    needed = np.cumsum(problem.demand[0]) / step
    low = np.ceil(needed * (1 - ROUNDING)).astype(int)
    high = np.ceil(np.minimum(needed + most_stock / step, highest / step)).astype(int)
    offer, period = np.nonzero(np.isfinite(problem.price.T))[::-1]
    floor = np.concatenate([[0], low[:-1]])
    ends = np.cumsum(high[period] - floor[period] + 1)
    if not len(ends) or ends[-1] + high[-1] > states:
        return None
    largest = np.floor(np.minimum(capacity[offer, period], highest) / step * (1 + ROUNDING))
    least = np.maximum(problem.minimum, problem.multiple)
    steps = np.maximum(np.round([least[offer] / step, problem.multiple[offer] / step]), 1)
    unit = problem.price[offer, period] + np.cumsum(problem.holding[0, ::-1])[::-1][period]
    counts = _orders.for_size(int(ends[-1]))(
        np.column_stack([floor[period], high[period], *steps, largest]).astype(int),
        ends,
        (unit + problem.leftover[0]) * step,
        problem.setups()[offer, period],
        int(low[-1]),
        int(high[-1]),
    )
    lots = Lots(offer, period, counts * step).where(counts > 0)
    return lots if problem.allows(lots) else None


def coarsened(problem: Problem, size: float, *, looser: bool) -> Problem:
    """One item's problem on a grid with a step of about `size`, and no multiple off that grid.

    If `looser`, it allows all that the problem does, so its optimum bounds the problem's.
    Otherwise its demand, minimums and capacity are all rounded the safe way.
    """
    step = common_unit(problem.multiple) if problem.multiple.all() else None
    if step is None or step < size:
        power = 10.0 ** max(-6, np.floor(np.log10(size)))
        step = power * next(digit for digit in (1, 2, 5, 10) if digit * power >= size)
    down, up = (np.floor, np.ceil) if looser else (np.ceil, np.floor)

    def on_grid(values: np.ndarray, way: np.ufunc) -> np.ndarray:
        return way(np.round(values / step, 9))

    kept = on_grid(problem.multiple, up) == on_grid(problem.multiple, down)
    return replace(
        problem,
        demand=np.diff(on_grid(np.cumsum(problem.demand, axis=1), down), prepend=0.0) * step,
        minimum=on_grid(problem.minimum, down) * step,
        multiple=np.where(kept & (problem.multiple > 0), problem.multiple, step),
        capacity=on_grid(problem.capacity, up) * step,
    )


@kernel(small=10_000)
def _orders(
    stages: np.ndarray, ends: np.ndarray, unit: np.ndarray, setup: np.ndarray, goal: int, top: int
) -> np.ndarray:
    """Each stage's quantity. A stage's row: least and greatest total, then its q's terms."""
    cost, before = np.full(top + 1, np.inf), np.empty(top + 1)
    cost[0] = 0.0
    taken, queue = np.zeros(ends[-1], np.int32), np.empty(top + 1, np.int64)
    for k in range(len(stages)):
        low, high = stages[k, 0], stages[k, 1]
        least, spacing, most = stages[k, 2], stages[k, 3], stages[k, 4]
        for x in range(low, high + 1):
            before[x] = cost[x] - unit[k] * x
        for start in range(low, min(low + spacing, high + 1 - least)):
            head = tail = 0
            for y in range(start, high + 1 - least, spacing):
                while tail > head and before[queue[tail - 1]] > before[y]:
                    tail -= 1
                queue[tail] = y
                tail += 1
                x = y + least
                while head < tail and x - queue[head] > most:
                    head += 1
                if head < tail:
                    value = before[queue[head]] + unit[k] * x + setup[k]
                    if value <= cost[x] and value < np.inf:
                        cost[x], taken[ends[k] - 1 - high + x] = value, x - queue[head]
    total = goal
    for x in range(goal, top + 1):
        if cost[x] < cost[total]:
            total = x
    counts = np.zeros(len(stages))
    if cost[total] < np.inf:
        for k in range(len(stages) - 1, -1, -1):
            quantity = taken[ends[k] - 1 - stages[k, 1] + total] if total <= stages[k, 1] else 0
            counts[k] = quantity
            total -= quantity
    return counts
