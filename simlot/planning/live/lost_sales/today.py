"""Today's order for an item that loses its unmet demand, by a rollout.

Each quantity is tried on the same sampled futures, in which later orders follow a capped base-stock
rule: order up to a level, but never much more than the usual. That rule is nearly optimal by
itself (Xin, 2021), so the best first order before it is nearer still. It sees the stock that will
be left when it arrives, and not the stock position, of which a part will never be sold.
"""

import itertools
import math
from collections.abc import Callable
from functools import cache

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.lost_sales.futures import Rule, blurred, outcome_of
from simlot.planning.live.lost_sales.need import futures_of
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.stock_cost import Supply


def first_order(
    item: LiveItem, supply: Supply, lines: np.ndarray, first: int, guess: float, room: float
) -> float:
    """The quantity for the first of these lines, which are those that may be ordered.

    The horizon starts at the supply's period `first`.
    """
    rollout = _Rollout(item, supply, lines, first)
    step, least = item.step[lines[0]], item.minimum[lines[0]]
    # A line with a fixed cost is known to be worth ordering; any other may stay empty.
    fewest = round(least / step) - (not item.is_choice[lines[0]])
    most = math.floor(min(room, 1e15) / step + 1e-9)

    def quantity(steps: int) -> float:
        return steps * step if steps * step >= least * (1 - 1e-9) else 0.0

    start = min(max(round(guess / step), fewest), max(most, fewest))
    later = rollout.best_rule(quantity(start))
    stride = max(1, round(rollout.spread[0] / step / 4))
    best = _least(lambda steps: rollout.cost(quantity(steps), *later), start, stride, fewest, most)
    return float(quantity(best))


def _least(cost: Callable[[int], float], start: int, stride: int, low: int, high: int) -> int:
    """Where a cost with one valley is least, between two bounds."""
    cost, best = cache(cost), start
    while stride:
        for candidate in (best - stride, best + stride):
            candidate = min(max(candidate, low), high)
            if candidate >= low and cost(candidate) < cost(best) * (1 - 1e-12):
                best, stride = candidate, 2 * stride
                break
        else:
            stride //= 4 if stride > 3 else 2
    return best


class _Rollout:
    """A later line's level is `mean` plus some `spread`: those of demand until the next arrives."""

    def __init__(self, item: LiveItem, supply: Supply, lines: np.ndarray, first: int) -> None:
        demand, last = item.problem.demand, first + item.problem.scenario.periods
        laws = [item.laws[line] for line in lines]
        release = supply.release[lines]
        # The futures go on until today's order no longer shows in them.
        count = min(PARAMETERS.lost_sales_later_orders, len(lines) - 1)
        end = release[count] + laws[0].quantile(0.95) + 2 * laws[0].nominal + 1
        end = min(end if count < len(lines) - 1 else len(supply.need), len(supply.need) - 2)

        arrival = release + np.array([law.nominal for law in laws])
        next_arrival = np.append(arrival[1:], last)
        booked = demand.booked(release - first, next_arrival - first)
        mean, variance = demand.moments(release - first, next_arrival - first)
        # What a line's own order serves: the demand from its arrival until the next.
        served, served_variance = demand.moments(arrival - first, next_arrival - first)
        served = served + demand.booked(arrival - first, next_arrival - first)
        late = (mean + booked) / np.maximum(next_arrival - release, 1)
        variance = variance + late**2 * np.array([law.variance for law in laws])

        self.lines = np.union1d(lines[release < end], np.flatnonzero(supply.placed))
        self.ordered = np.searchsorted(self.lines, lines[release < end])
        kept = len(self.ordered)
        self.mean, self.spread = (mean + booked)[:kept], np.sqrt(variance)[:kept]
        self.served = served[:kept]
        self.served_spread = np.sqrt(served_variance + late**2 * laws[0].variance)[:kept]
        self.step = item.step[self.lines]
        self.futures = futures_of(item, supply, self.lines, first, end, PARAMETERS.lost_sales_runs)
        if (deviation := np.sqrt(supply.added_variance[:end])).any():
            self.futures = self.futures._replace(demand=blurred(self.futures.demand, deviation))

    def cost(self, today: float, safety: float, cap: float, runs: int | None = None) -> float:
        """With the later levels and caps that many standard deviations above their means."""
        level, least, most = np.zeros((3, len(self.lines)))
        level[self.ordered] = self.mean + safety * self.spread
        step = self.step[self.ordered]
        most[self.ordered] = step * np.ceil((self.served + cap * self.served_spread) / step - 0.5)
        most[self.ordered] = np.maximum(most[self.ordered], step)
        least[self.ordered[0]] = most[self.ordered[0]] = today
        runs = min(runs or len(self.futures.demand), len(self.futures.demand))
        return outcome_of(self.futures, Rule(level, least, most, self.step), runs).cost

    def best_rule(self, today: float) -> tuple[float, float]:
        """The later orders' safety and cap: first roughly on a grid, then around the best."""

        def rough_cost(rule: tuple[float, float]) -> float:
            return self.cost(today, *rule, PARAMETERS.lost_sales_rough_runs)

        caps = PARAMETERS.lost_sales_caps
        safety, _ = min(((z, caps[-1]) for z in np.arange(-1.0, 4.0, 0.75)), key=rough_cost)
        return min(itertools.product(safety + np.arange(-0.25, 0.6, 0.25), caps), key=rough_cost)
