"""One offer with a minimum or a multiple, where ordering early never pays.

Then an order is due only when stock runs out, and is the least quantity that can be ordered to
last until some period: anything more could wait for the next order at no extra cost. That makes a
shortest path whose states are the totals ordered so far, and it takes any fractions in its stride.
"""

import heapq
from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from simlot.costing.order_terms import ROUNDING, rounded_up
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem


def rounded_lots(problem: Problem) -> Lots | None:
    """The optimal lots of a problem of one item, or None if it is not of this kind."""
    if len(problem.item) != 1 or problem.has_capacity:
        return None
    start = int(np.argmax(problem.demand[0] > 0))
    setup = problem.setups()[0]
    # A unit's price and its holding to the very end: with that, cost is linear in the orders.
    unit = problem.price[0] + np.cumsum(problem.holding[0, ::-1])[::-1] + problem.leftover[0]
    if not (_never_rises(unit, start) and _never_rises(setup, start)):
        return None
    return _Paths(problem, unit.tolist(), setup.tolist()).shortest()


def _never_rises(values: np.ndarray, start: int) -> bool:
    """From `start` on; and no earlier period is cheaper than that one."""
    falling = (values[start + 1 :] <= values[start:-1]).all() and values[start] < np.inf
    return bool(falling and (values[:start] >= values[start]).all())


class _Paths:
    def __init__(self, problem: Problem, unit: list[float], setup: list[float]) -> None:
        self.needed: list[float] = np.cumsum(problem.demand[0]).tolist()
        self.minimum, self.multiple = float(problem.minimum[0]), float(problem.multiple[0])
        self.unit, self.setup = unit, setup

    def runs_out(self, total: float) -> int:
        return bisect_right(self.needed, total * (1 + 2 * ROUNDING))

    def shortest(self) -> Lots | None:
        # For each total: its least cost, and the total, period and quantity of the order before.
        best = {0.0: (0.0, 0.0, 0, 0.0)}
        waiting, ends, steps = [0.0], [], 0
        while waiting:
            total = heapq.heappop(waiting)
            period = self.runs_out(total)
            if period == len(self.needed):
                ends.append(total)
                continue
            paid = best[total][0] + self.setup[period]
            for quantity, reached in self.orders(total, period):
                cost = paid + quantity * self.unit[period]
                if reached not in best:
                    heapq.heappush(waiting, reached)
                # Totals come in rising order, so a tie goes to the later order.
                if reached not in best or cost <= best[reached][0] * (1 + 1e-14):
                    best[reached] = cost, total, period, quantity
                steps += 1
            if steps > LIMITS.path_steps:
                return None
        total, periods, quantities = min(ends, key=lambda end: best[end][0]), [], []
        while total:
            _, total, period, quantity = best[total]
            periods.append(period)
            quantities.append(quantity)
        return Lots(np.zeros(len(periods), int), np.array(periods, int), np.array(quantities))

    def orders(self, total: float, period: int) -> Iterator[tuple[float, float]]:
        """Each quantity worth ordering, and the total that it makes."""
        # A quantity past `most` is no better than two orders: one of those tried, and the rest.
        last, most = period, float("inf")
        while last < len(self.needed):
            wanted = self.needed[last] * (1 - ROUNDING) - total
            quantity = rounded_up(wanted, self.minimum, self.multiple)
            reached = total + quantity
            if quantity == wanted:
                quantity, reached = self.needed[last] - total, self.needed[last]
            if quantity > most:
                return
            yield quantity, reached
            last = max(last + 1, self.runs_out(reached))
            if last < len(self.needed):
                saving, setup = self.unit[period] - self.unit[last], self.setup[last]
                if saving > 0 or not setup:
                    rest = max(self.minimum, setup / saving if setup else 0.0)
                    most = min(most, quantity + rest)
