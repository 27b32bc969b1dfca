"""What a timing costs, and how to improve one: the part common to exact and simulated costs."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from simlot.planning.parameters import RELEASES
from simlot.planning.releases.lots import Lots, Timing
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort, Meter


class Measure(NamedTuple):
    """One item's expected holding and backlog cost, and its demand not met in its own period."""

    holding: float
    backlog: float
    unmet: float


class Scored(NamedTuple):
    cost: float
    timing: Timing


def cheapest(candidates: Iterable[Scored]) -> Scored:
    return min(candidates, key=lambda each: each.cost)


class Objective(ABC):
    """The costs that timing changes. A missed fill-rate target costs more than any stock could."""

    # The safety stock's grain, by item.
    step: np.ndarray
    # Whether the costs are the true ones, not rounded to a lattice or sampled.
    is_exact = False

    def __init__(self, lots: Lots, meter: Meter) -> None:
        self.lots, self.meter = lots, meter
        scenario = lots.scenario
        number = {name: n for n, name in enumerate(lots.items)}
        self.demand = np.zeros(len(number))
        for _, name, point in scenario.demand_points():
            self.demand[number[name]] += sum(point.demand or ())
        self.allowed_unmet = {
            number[name]: (1 - item.fill_rate + 1e-12) * self.demand[number[name]]
            for name, item in scenario.items.items()
            if item.fill_rate is not None and self.demand[number[name]] > 0
        }
        self._stock_scale = {
            item: (np.max(scenario.items[lots.items[item]].holding_cost) + 1e-9) * scenario.periods
            for item in self.allowed_unmet
        }

    @abstractmethod
    def measure(self, item: int, release: np.ndarray, safety: float) -> Measure: ...

    @abstractmethod
    def descend(
        self, timing: Timing, unmet_price: np.ndarray, effort: Effort, swaps: bool
    ) -> np.ndarray:
        """Releases that no small move improves at this safety stock, with unmet demand priced."""

    def item_cost(self, item: int, release: np.ndarray, safety: float) -> float:
        holding, backlog, unmet = self.measure(item, release, safety)
        cost = holding + backlog
        if buying := self.lots.safety_orders.get(item):
            cost += buying.cost(safety)
        if (excess := unmet - self.allowed_unmet.get(item, math.inf)) > 0:
            cost += self._stock_scale[item] * (1e3 * self.demand[item] + 1e7 * excess)
        return cost

    def cost(self, timing: Timing) -> float:
        items = (self.item_cost(i, timing.release, s) for i, s in enumerate(timing.safety))
        return self.lots.consolidation.ordering_cost(timing.release) + sum(items)

    def with_best_safety(self, timing: Timing, budget: Budget | None = None) -> Scored:
        """The same releases with each item's best safety stock, sought from its present one.

        Past the `budget`, an item keeps its own or, with none, takes the cover of those before it.
        """
        safety, total = timing.safety.copy(), self.lots.consolidation.ordering_cost(timing.release)
        largest, cover = self.lots.quantity.max(initial=0), None
        for item, step in enumerate(self.step):
            plenty = 100 * (self.demand[item] + largest)
            most = int(min(self.lots.most_safety(item), plenty) / step + 1e-9)
            may_hurry = item >= RELEASES.least_items_fitted and item not in self.allowed_unmet
            if may_hurry and budget and budget.expired:
                if cover is None:
                    cover = safety[:item].sum() / (self.demand[:item].sum() or 1)
                    cover *= not timing.safety.any()
                guess = step * min(round(cover * self.demand[item] / step), most)
                safety[item] = safety[item] or guess
                total += self.item_cost(item, timing.release, safety[item])
                continue
            steps, cost = convex_minimum(
                lambda x, i=item, s=step: self.item_cost(i, timing.release, x * s),  # type: ignore[misc]
                round(safety[item] / step),
                most,
            )
            safety[item], total = steps * step, total + cost
        return Scored(total, Timing(timing.release, safety))

    def unmet_prices(self, timing: Timing) -> np.ndarray:
        """For items with a target: the holding cost of meeting one more unit by safety stock."""
        prices = np.zeros(len(self.step))
        for item in self.allowed_unmet:
            safety = timing.safety[item]
            more = safety + max(
                self.step[item], 0.02 * self.demand[item] / self.lots.scenario.periods
            )
            now, then = (self.measure(item, timing.release, s) for s in (safety, more))
            missed = now.unmet > self.allowed_unmet[item]
            if missed or now.unmet <= then.unmet:
                prices[item] = self._stock_scale[item] * (1e3 if missed else 0.1)
            else:
                extra = max(then.holding - now.holding, 1e-9)
                prices[item] = min(extra / (now.unmet - then.unmet), 1e3 * self._stock_scale[item])
        return prices

    def improve(
        self, timing: Timing, effort: Effort, rng: np.random.Generator, swaps: bool = False
    ) -> Scored:
        """Improve the releases and the safety stock in turn, until neither gains."""
        best = self.with_best_safety(timing) if self.allowed_unmet else None
        while True:
            timing = best.timing if best else timing
            prices = self.unmet_prices(timing)
            if self.allowed_unmet:
                # The right price is known only roughly, and is lower where the target has slack.
                prices *= np.exp(rng.normal(0, 0.3, len(prices)))
                prices *= np.where(timing.safety > 0, 1, np.exp(-3 * rng.random(len(prices))))
            release = self.descend(timing, prices, effort, swaps)
            found = self.with_best_safety(Timing(release, timing.safety), effort.budget)
            if best and found.cost >= best.cost * (1 - 1e-12):
                return best
            settled = np.array_equal(found.timing.safety, timing.safety) and not self.allowed_unmet
            if settled or effort.spent:
                return found
            best = found


def convex_minimum(function: Callable[[int], float], start: int, most: int) -> tuple[int, float]:
    """The first x from 0 to `most` past which the function stops falling, and its value there.

    It gallops away from `start` and then bisects, so a good start needs only three values.
    """
    known: dict[int, float] = {}

    def value(x: int) -> float:
        return known[x] if x in known else known.setdefault(x, function(x))

    def falls_after(x: int) -> bool:
        return x < most and value(x + 1) < value(x) - 1e-13 * abs(value(x))

    # The answer lies above `low` and at or below `high`.
    low = high = min(max(start, 0), most)
    stride = 1
    if falls_after(low):
        while falls_after(high := min(low + stride, most)):
            low, stride = high, 3 * stride
    else:
        while (low := max(high - stride, -1)) >= 0 and not falls_after(low):
            high, stride = low, 3 * stride
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if falls_after(middle) else (low, middle)
    return high, value(high)
