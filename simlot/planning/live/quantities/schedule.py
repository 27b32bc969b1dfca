"""Which shipments go and which lines they may hold, with the best quantities for that choice."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.terms.item import Limits
from simlot.lotsizing.terms.values import TopUpEstimate
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS, Precision
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.newton import Bounds, minimise
from simlot.planning.live.quantities.terms import ItemTerms, order_problem
from simlot.planning.live.stock_cost import Supply
from simlot.runtime.effort import CALL, Meter


class ItemPlan(NamedTuple):
    """`cost` leaves out shared order costs, and purchases at the lowest price.

    It includes the `penalty` for any stock outside its bounds.
    """

    quantity: np.ndarray
    allowed: np.ndarray
    cost: float
    penalty: float = 0.0


class Schedule(NamedTuple):
    """`opened` marks the slots that may be used. One with no shared order cost always may."""

    opened: np.ndarray
    items: tuple[ItemPlan, ...]
    cost: float

    @property
    def penalty(self) -> float:
        return sum(item.penalty for item in self.items)

    @property
    def key(self) -> bytes:
        return b"".join([self.opened.tobytes(), *(item.allowed.tobytes() for item in self.items)])


class QuantitySolver:
    """Sets quantities for given shipments. `supplies` are the items' costs as it sees them.

    `pinned` has, for some items, the quantity that each line must keep, or NaN if it is free.
    """

    def __init__(self, problem: LiveProblem, supplies: list[Supply], meter: Meter) -> None:
        self.problem, self.supplies, self.meter = problem, supplies, meter
        # How many times each item counts, where the items are a sample of more.
        self.weights = [1.0] * len(supplies)
        self.pinned: dict[int, np.ndarray] = {}
        periods = len(problem.periods)
        self._cells = [e.supplier * periods + e.due - problem.origin for e in problem.items]
        self.terms = (
            list(map(partial(ItemTerms, problem), problem.items))
            if problem.scenario.has_terms
            else []
        )
        self.orders = order_problem(problem, [each.lines for each in self.terms])
        self._top_ups = TopUpEstimate(self.orders) if self.terms else None

    def schedule(self, opened: np.ndarray, items: Iterable[ItemPlan]) -> Schedule:
        items = tuple(items)
        ordering = float(self.problem.order_cost.ravel() @ opened)
        if self._top_ups:
            self.meter.work += CALL * len(items)
            pairs = zip(self.terms, items, strict=True)
            ordering += float(np.mean(self.weights)) * self._top_ups.cost(
                self.orders.values([e.quantity[t.order] for t, e in pairs])
            )
        own = sum(item.cost * weight for item, weight in zip(items, self.weights, strict=True))
        return Schedule(opened, items, ordering + own)

    def pin_today(self, schedule: Schedule) -> None:
        """Hold today's lines at the schedule's quantities, and leave all later ones free."""
        self.pinned = {
            number: np.where(self.problem.is_today(item), plan.quantity, np.nan)
            for number, (item, plan) in enumerate(
                zip(self.problem.items, schedule.items, strict=True)
            )
        }

    def special(self, number: int) -> ItemTerms | None:
        """The item's terms, if it has price breaks or stock bounds."""
        terms = self.terms[number] if self.terms else None
        return terms if terms and (terms.has_breaks or terms.is_bounded) else None

    def solve(
        self,
        number: int,
        start: np.ndarray,
        allowed: np.ndarray,
        precision: Precision,
        room: np.ndarray | float = np.inf,
        stiffness: float = 0.0,
        relaxed: bool = False,
    ) -> ItemPlan:
        """One item's best quantities on the allowed lines, sought from `start`.

        `room` is a hard limit, or with `stiffness` a soft one. `relaxed` ignores minimums and
        price breaks.
        """
        item = self.problem.items[number]
        found = self._by_newton(number, item, start, allowed, precision, room, stiffness, relaxed)
        if stiffness or not (terms := self.special(number)):
            return found
        limits = terms.limits(np.where(allowed, room, 0.0), self.pinned.get(number))
        plans = [(found, item)]
        if terms.has_breaks and not relaxed:
            lots = terms.fitted(self.supplies[number], found.quantity, limits, self.meter)
            if (tiered := terms.at_tiers(lots)).minimum.sum() > item.minimum.sum():
                plans.append(
                    (self._by_newton(number, tiered, lots, lots > 0, precision, room), tiered)
                )
        priced = (self._within_bounds(number, *each, limits, precision) for each in plans)
        return min(priced, key=lambda each: each.cost)._replace(allowed=found.allowed)

    def _within_bounds(
        self,
        number: int,
        plan: ItemPlan,
        item: LiveItem,
        limits: Limits,
        precision: Precision,
    ) -> ItemPlan:
        """A plan that was solved at this item's prices: within its bounds, at its true cost."""
        terms, quantity, cost = self.terms[number], plan.quantity, plan.cost
        cost -= float(item.line_cost @ plan.allowed)
        if terms.units_outside(quantity):
            quantity = terms.fitted(self.supplies[number], quantity, limits, self.meter)
            held = Bounds.between(quantity.copy(), quantity.copy())
            cost = self._minimised(number, item, quantity, held, precision)
        self.meter.work += 5 * CALL
        penalty = terms.lines.penalty * terms.units_outside(quantity)
        cost += terms.premium(quantity) - float(item.supply.price @ quantity)
        cost += float(terms.item.line_cost @ (quantity > 0))
        return ItemPlan(quantity, plan.allowed, cost + penalty, penalty)

    def _by_newton(
        self,
        number: int,
        item: LiveItem,
        start: np.ndarray,
        allowed: np.ndarray,
        precision: Precision,
        room: np.ndarray | float,
        stiffness: float = 0.0,
        relaxed: bool = False,
    ) -> ItemPlan:
        start = start.copy()
        limits = Bounds(*np.zeros((4, len(start))))
        if stiffness:
            limits.room[:], limits.stiffness[:] = np.minimum(room, 1e300), stiffness
            room = np.inf
        elif self.problem.is_limited:
            allowed = allowed & (relaxed | ~item.is_choice | (room >= item.minimum * (1 - 1e-9)))
        np.copyto(limits.most, room, where=allowed)
        if not relaxed:
            np.copyto(limits.least, item.minimum, where=allowed & item.is_choice)
        if (pinned := self.pinned.get(number)) is not None:
            is_pinned = ~np.isnan(pinned)
            limits.least[is_pinned] = limits.most[is_pinned] = pinned[is_pinned]
        cost = self._minimised(number, item, start, limits, precision)
        return ItemPlan(start, allowed, cost + float(item.line_cost @ allowed))

    def _minimised(
        self,
        number: int,
        item: LiveItem,
        quantity: np.ndarray,
        limits: Bounds,
        precision: Precision,
    ) -> float:
        """Improve the quantities in place, at this item's prices."""
        cost, supply = 0.0, self.supplies[number]
        if item.supply.price is not supply.price:
            supply = supply._replace(price=item.supply.price)
        depth, smoothing = precision.depth, precision.smoothing * item.usual_demand
        for window in _windows(limits, quantity):
            cost, work = minimise(supply, quantity, window, depth, smoothing, precision.tolerance)
            self.meter.work += work + 8 * CALL
        return cost

    def resolve(self, schedule: Schedule, precision: Precision, relaxed: bool = False) -> Schedule:
        """Every item's best quantities, with any capacity shared out."""
        items = list(schedule.items)
        if self.problem.is_limited and len(items) > 1:
            items = self._shared_out(items, precision, relaxed)
        for number, (quantity, allowed, *_), room in self.in_turn(items):
            items[number] = self.solve(number, quantity, allowed, precision, room, relaxed=relaxed)
        return self.schedule(schedule.opened, items)

    def in_turn(
        self, items: list[ItemPlan], numbers: list[int] | None = None
    ) -> Iterator[tuple[int, ItemPlan, np.ndarray | float]]:
        """These items, or all, each with the most that its lines can hold beside the others' loads.

        The caller may replace an item's plan in `items` before it takes the next.
        """
        loads = self._loads(items) if self.problem.is_limited else None
        for number in range(len(items)) if numbers is None else numbers:
            old, cells = items[number], self._cells[number]
            if loads is None:
                yield number, old, np.inf
                continue
            # Where laws vary by period, several of an item's lines can be due together.
            sharing = np.bincount(cells, self.problem.items[number].orderable)[cells]
            spare = self.problem.capacity.ravel()[cells] - loads[cells]
            share = np.where(spare > 0, spare / np.maximum(sharing, 1), spare)
            yield number, old, np.maximum(old.quantity + share, 0)
            loads += np.bincount(cells, items[number].quantity - old.quantity, len(loads))

    def _loads(self, items: list[ItemPlan]) -> np.ndarray:
        """The units due, by supplier and period."""
        quantities = np.concatenate([item.quantity for item in items])
        return np.bincount(np.concatenate(self._cells), quantities, self.problem.capacity.size)

    def _shared_out(
        self, items: list[ItemPlan], precision: Precision, relaxed: bool
    ) -> list[ItemPlan]:
        """An augmented Lagrangian: each full period gets a multiplier, until the loads fit."""
        capacity, loads = self.problem.capacity.ravel(), self._loads(items)
        rates = [supply.holding[:-2].max() for supply in self.supplies]
        rates += [supply.backlog[:-2].max() / 10 for supply in self.supplies]
        usual = sum(item.usual_demand for item in self.problem.items)
        stiffness, excess = 5 * float(np.median(rates)) / usual + 1e-12, np.zeros(len(loads))
        for _ in range(PARAMETERS.sharing_rounds):
            for number, (quantity, allowed, *_) in enumerate(items):
                cells = self._cells[number]
                room = quantity + (capacity - loads - excess)[cells]
                found = self.solve(number, quantity, allowed, precision, room, stiffness, relaxed)
                loads += np.bincount(cells, found.quantity - quantity, len(loads))
                items[number] = found
            # `excess` is the multiplier over the stiffness.
            before, excess = excess, np.maximum(excess + loads - capacity, 0.0)
            if np.abs(excess - before).max() < 1e-3 * usual:
                break
            stiffness, excess = PARAMETERS.stiffening * stiffness, excess / PARAMETERS.stiffening
        fits = np.divide(capacity, loads, where=loads > capacity, out=np.ones(len(loads)))
        pairs = zip(items, self._cells, strict=True)
        return [item._replace(quantity=item.quantity * fits[cells]) for item, cells in pairs]


def _windows(limits: Bounds, quantity: np.ndarray) -> Iterable[Bounds]:
    """The limits, or for many lines overlapping windows of them, with the others held."""
    most = PARAMETERS.most_lines
    if len(quantity) <= most or len(free := np.flatnonzero(limits.most)) <= most:
        yield limits
        return
    np.clip(quantity, limits.least, limits.most, out=quantity)
    for first in range(0, len(free) - most // 2, most // 2):
        least, highest, inside = quantity.copy(), quantity.copy(), free[first : first + most]
        least[inside], highest[inside] = limits.least[inside], limits.most[inside]
        yield limits._replace(least=least, most=highest)
