"""Which shipments to send: the best cycle for each lane, then a local search from there."""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.parameters import TERMS
from simlot.lotsizing.problem.rearranging import rearranged
from simlot.lotsizing.terms.arrays import OrderProblem, Quantities
from simlot.lotsizing.terms.item import Found, best_quantities, limits_of
from simlot.lotsizing.terms.values import TopUpEstimate, needless, topped_up
from simlot.runtime.effort import CALL, Effort
from simlot.runtime.progress import report_progress


class _Schedule(NamedTuple):
    opened: np.ndarray
    items: list[Found]
    cost: float

    @property
    def quantities(self) -> Quantities:
        return [each.quantity for each in self.items]


_cost = attrgetter("cost")


class ShipmentChoice:
    """An item decides by itself on the shipments that are free, or that no other item shares."""

    def __init__(self, problem: OrderProblem, effort: Effort) -> None:
        self.problem, self.effort, self._estimate = problem, effort, TopUpEstimate(problem)
        self._chosen = problem.is_shared & ((problem.fee > 0) | (problem.least_value > 0))
        lanes = np.unique(problem.lane[self._chosen]).tolist()
        self._lanes = [np.flatnonzero(self._chosen & (problem.lane == lane)) for lane in lanes]

    def best(self, known: list[Quantities]) -> Quantities:
        """From the `known` quantities' shipments among other starts."""
        problem = self.problem
        every = self._planned(np.ones(len(problem.fee), bool))
        starts = [self._planned(problem.used(each) | ~self._chosen) for each in known]
        schedule = self._improved(min([self._in_cycles(every), *starts], key=_cost))
        found = min([self.kept_to_values(schedule.opened), *known], key=problem.rank)
        if not problem.allows(found):
            found = min(found, self.kept_to_values(every.opened), key=problem.rank)
        return found

    def kept_to_values(self, opened: np.ndarray) -> Quantities:
        """Quantities on these shipments, less any that earlier top-ups make needless."""
        schedule = self._planned(opened)
        spare = needless(self.problem, schedule.quantities)
        if not spare.any():
            return self._topped_up(schedule)
        kept = self.problem.used(schedule.quantities) | ~self._chosen
        joined = self._topped_up(self._planned(opened & kept & ~spare))
        # A search that was cut short leaves many small shipments. Topping up all of those takes
        # several times as long as the rest of the solve, and seldom pays.
        if self.effort.budget.expired and self.problem.allows(joined):
            return joined
        return min(self._topped_up(schedule), joined, key=self.problem.rank)

    def _topped_up(self, schedule: _Schedule) -> Quantities:
        """A shipment that cannot be brought to its least value is dropped."""
        problem, opened = self.problem, schedule.opened.copy()
        limits = [limits_of(np.full(len(item.arrival), np.inf)) for item in problem.items]
        while True:
            found = topped_up(problem, schedule.quantities, limits, self.effort.meter)
            if not (small := problem.too_small(found) & opened).any():
                return found
            opened[small] = False
            schedule = self._planned(opened)

    def _planned(self, opened: np.ndarray, before: _Schedule | None = None) -> _Schedule:
        """Only the items that a change concerns are planned again."""
        problem = self.problem
        if before is None:
            items = [Found(np.zeros(len(item.arrival)), 0.0, 0) for item in problem.items]
            # Where capacity is short, an item with few lines chooses first.
            numbers = np.argsort([len(item.arrival) for item in problem.items], kind="stable")
        else:
            items, closed = list(before.items), before.opened & ~opened
            gains = problem.aboard[:, opened & ~before.opened].any(axis=1)
            pairs = zip(problem.items, items, strict=True)
            loses = [found.quantity[closed[item.shipment]].any() for item, found in pairs]
            numbers = np.flatnonzero(np.logical_or(gains, loses))
        loads = problem.loads([each.quantity for each in items])
        for number in numbers.tolist():
            item, old = problem.items[number], items[number].quantity
            room = old + (problem.capacity - loads)[item.cell]
            items[number] = found = self._item(number, np.where(opened[item.shipment], room, 0.0))
            if problem.is_limited:
                loads += np.bincount(item.cell, found.quantity - old, len(loads))
        quantities = [each.quantity for each in items]
        cost = sum(each.cost for each in items) + float(problem.fee @ problem.used(quantities))
        if self._estimate:
            cost += self._estimate.cost(problem.values(quantities))
        self.effort.spend(CALL * len(items))
        return _Schedule(opened, items, cost)

    def _item(self, number: int, most: np.ndarray) -> Found:
        problem, item = self.problem, self.problem.items[number]
        limits = limits_of(np.maximum(most, 0))
        limits.lacking[:] = (problem.least_value * ~problem.is_shared)[item.shipment]
        limits.fine[:] = np.inf
        found = best_quantities(item, limits)
        self.effort.spend(found.work + 2 * CALL)
        return found

    def _in_cycles(self, schedule: _Schedule) -> _Schedule:
        """Each lane in turn with every nth shipment, from the first that it uses; or with none."""
        for lane in self._lanes * min(len(self._lanes), 2):
            first = int(self.problem.used(schedule.quantities)[lane].argmax())
            best, worse, cycle = self._with(schedule, lane, []), 0, 1
            last = np.inf
            while worse < 2 and cycle <= len(lane) and not self.effort.budget.expired:
                found = self._with(schedule, lane, list(range(first, len(lane), cycle)))
                best, worse = min(best, found, key=_cost), (found.cost >= last) * (worse + 1)
                last, cycle = found.cost, cycle + 1 + cycle // 4
            schedule = min(schedule, best, key=_cost)
        return schedule

    def _with(self, schedule: _Schedule, lane: np.ndarray, positions: list[int]) -> _Schedule:
        opened = schedule.opened.copy()
        opened[lane] = False
        opened[lane[[position for position in positions if 0 <= position < len(lane)]]] = True
        return self._planned(opened, schedule)

    def _improved(self, schedule: _Schedule) -> _Schedule:
        before = None
        while schedule is not before:
            before = schedule
            for lane in self._lanes:
                at = 0
                while at <= schedule.opened[lane].sum() - 1 + (not at) and not self.effort.spent:
                    report_progress("search", self.effort.progress)
                    trials = self._neighbours(schedule, lane, at)
                    better = (e for e in trials if e.cost < schedule.cost - self._trifle(schedule))
                    schedule, at = next(better, schedule), at + 1
        return schedule

    def _trifle(self, schedule: _Schedule) -> float:
        return 1e-12 * schedule.cost + TERMS.least_gain * float(self.problem.fee.max())

    def _neighbours(self, schedule: _Schedule, lane: np.ndarray, at: int) -> Iterator[_Schedule]:
        used = np.flatnonzero(schedule.opened[lane]).tolist()
        moves = (
            rearranged(used, at, len(lane)) if at < len(used) else ([e] for e in range(len(lane)))
        )
        for positions in moves:
            if not self.effort.spent:
                yield self._with(schedule, lane, positions)
