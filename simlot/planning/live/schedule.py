"""Which shipments go and which lines they may hold, with the best quantities for that choice."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from simlot.planning.live import stock_cost
from simlot.planning.live.newton import minimise
from simlot.planning.live.parameters import PARAMETERS, Precision
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.stock_cost import LEAST, MOST, ROOM, STIFFNESS, Supply
from simlot.runtime.effort import CALL, Meter

_SHARING_ROUNDS = 30


class ItemPlan(NamedTuple):
    """`cost` leaves out shared order costs, and purchases at the lowest price."""

    quantity: np.ndarray
    allowed: np.ndarray
    cost: float


class Schedule(NamedTuple):
    """`opened` marks the slots that may be used. One with no shared order cost always may."""

    opened: np.ndarray
    items: tuple[ItemPlan, ...]
    cost: float

    @property
    def key(self) -> bytes:
        return b"".join([self.opened.tobytes(), *(item.allowed.tobytes() for item in self.items)])


class QuantitySolver:
    """Sets quantities for given shipments. `supplies` are the items' costs as it sees them.

    `pinned` has, for some items, the quantity that each line must keep, or NaN if it is free.
    """

    def __init__(self, problem: LiveProblem, supplies: list[Supply], meter: Meter) -> None:
        self.problem, self.supplies, self.meter = problem, supplies, meter
        self.pinned: dict[int, np.ndarray] = {}
        periods = len(problem.periods)
        self._cells = [e.supplier * periods + e.due - problem.origin for e in problem.items]

    def schedule(self, opened: np.ndarray, items: Iterable[ItemPlan]) -> Schedule:
        items = tuple(items)
        ordering = float(self.problem.order_cost.ravel() @ opened)
        return Schedule(opened, items, ordering + sum(item.cost for item in items))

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
        """One item's best quantities on the allowed lines, from `start`, which it overwrites.

        `room` is a hard limit, or with `stiffness` a soft one. `relaxed` ignores minimums.
        """
        item = self.problem.items[number]
        limits = np.zeros((4, len(start)))
        if stiffness:
            limits[ROOM], limits[STIFFNESS] = np.minimum(room, 1e300), stiffness
            room = np.inf
        elif self.problem.is_limited:
            allowed = allowed & (relaxed | ~item.is_choice | (room >= item.minimum * (1 - 1e-9)))
        np.copyto(limits[MOST], room, where=allowed)
        if not relaxed:
            np.copyto(limits[LEAST], item.minimum, where=allowed & item.is_choice)
        if (pinned := self.pinned.get(number)) is not None:
            np.copyto(limits[LEAST : MOST + 1], pinned, where=~np.isnan(pinned))
        cost = 0.0
        for window in _windows(limits, start):
            depth, smoothing = precision.depth, precision.smoothing * item.usual_demand
            supply = self.supplies[number]
            cost, work = minimise(supply, start, window, depth, smoothing, precision.tolerance)
            self.meter.work += work + 8 * CALL
        return ItemPlan(start, allowed, cost + float(item.line_cost @ allowed))

    def resolve(self, schedule: Schedule, precision: Precision, relaxed: bool = False) -> Schedule:
        """Every item's best quantities, with any capacity shared out."""
        items = list(schedule.items)
        if self.problem.is_limited and len(items) > 1:
            items = self._shared_out(items, precision, relaxed)
        loads = self.loads(items)
        for number, (quantity, allowed, _) in enumerate(items):
            room = self.room(number, quantity, loads)
            items[number] = self.solve(
                number, quantity.copy(), allowed, precision, room, 0, relaxed
            )
            self.book(loads, number, items[number].quantity - quantity)
        return self.schedule(schedule.opened, items)

    def loads(self, items: Iterable[ItemPlan]) -> np.ndarray:
        """The units due, by supplier and period; empty where no supplier has a capacity."""
        loads = np.zeros(self.problem.capacity.size * self.problem.is_limited)
        for number, item in enumerate(items if len(loads) else ()):
            self.book(loads, number, item.quantity)
        return loads

    def book(self, loads: np.ndarray, number: int, change: np.ndarray) -> None:
        if len(loads):
            loads += np.bincount(self._cells[number], change, len(loads))

    def room(self, number: int, quantity: np.ndarray, loads: np.ndarray) -> np.ndarray | float:
        """The most that each line can hold beside the other items' loads."""
        if not len(loads):
            return np.inf
        cells = self._cells[number]
        # Where laws vary by period, several of an item's lines can be due together.
        sharing = np.bincount(cells, self.problem.items[number].orderable)[cells]
        spare = self.problem.capacity.ravel()[cells] - loads[cells]
        return np.maximum(quantity + np.where(spare > 0, spare / np.maximum(sharing, 1), spare), 0)

    def _shared_out(
        self, items: list[ItemPlan], precision: Precision, relaxed: bool
    ) -> list[ItemPlan]:
        """An augmented Lagrangian: each full period gets a toll, until the items' loads fit."""
        capacity, loads = self.problem.capacity.ravel(), self.loads(items)
        rates = [supply.course[stock_cost.HOLDING, :-2].max() for supply in self.supplies]
        rates += [supply.course[stock_cost.BACKLOG, :-2].max() / 10 for supply in self.supplies]
        usual = sum(item.usual_demand for item in self.problem.items)
        stiffness, excess = 5 * float(np.median(rates)) / usual + 1e-12, np.zeros(len(loads))
        for _ in range(_SHARING_ROUNDS):
            for number, (quantity, allowed, _) in enumerate(items):
                room = quantity + (capacity - loads - excess)[self._cells[number]]
                found = self.solve(
                    number, quantity.copy(), allowed, precision, room, stiffness, relaxed
                )
                self.book(loads, number, found.quantity - quantity)
                items[number] = found
            # `excess` is the toll over the stiffness.
            before, excess = excess, np.maximum(excess + loads - capacity, 0.0)
            if np.abs(excess - before).max() < 1e-3 * usual:
                break
            stiffness, excess = 1.2 * stiffness, excess / 1.2
        fits = np.minimum(
            1.0,
            capacity / np.maximum(loads, 1e-300),
            where=loads > capacity,
            out=np.ones(len(loads)),
        )
        return [
            e._replace(quantity=e.quantity * fits[c])
            for e, c in zip(items, self._cells, strict=True)
        ]


def _windows(limits: np.ndarray, quantity: np.ndarray) -> Iterable[np.ndarray]:
    """The limits, or for many lines overlapping windows of them, with the others held."""
    most = PARAMETERS.most_lines
    if len(quantity) <= most or len(free := np.flatnonzero(limits[MOST])) <= most:
        yield limits
        return
    np.clip(quantity, limits[LEAST], limits[MOST], out=quantity)
    for first in range(0, len(free) - most // 2, most // 2):
        window, inside = limits.copy(), free[first : first + most]
        window[LEAST] = window[MOST] = quantity
        window[:, inside] = limits[:, inside]
        yield window
