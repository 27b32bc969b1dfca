"""The search over shipment periods and suppliers: DEAP breeds schedules, each a local optimum."""

import heapq
from collections.abc import Iterable, Iterator

import numpy as np

from simlot.model.plan import Plan
from simlot.planning.evolve import Operators, evolve
from simlot.planning.live.moves import (
    NOWHERE,
    Lane,
    Move,
    gathered,
    lane_slots,
    lanes,
    moved,
    moves_around,
    other_suppliers,
)
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.starts import adopted, every_period, in_lots, sourcings
from simlot.runtime.effort import Effort

# Random lead times favour smaller lots than Wagner and Whitin's, and forecast error larger ones.
_ORDER_COST_WEIGHTS = (1.0, 0.5, 2.0)
# A gain must pass this share of an item's cost, which is about how well a search solve knows it.
_LEAST_GAIN = 1e-4
_STAGE = "Choosing shipments"


class ShipmentSearch:
    """Where the solver has pinned lines, no move touches what is released today."""

    def __init__(self, solver: QuantitySolver, effort: Effort) -> None:
        self.solver, self.problem, self.effort = solver, solver.problem, effort
        self.lanes, self.width = lanes(self.problem), len(self.problem.releases)
        today = range(0, self.problem.order_cost.size, self.width)
        is_pinned = len(solver.pinned) == len(self.problem.items)
        self._frozen = set(today if is_pinned and self.problem.orders_today else ())
        self._optimal: dict[bytes, Schedule] = {}

    def best(self, known: list[Plan], rng: np.random.Generator) -> Schedule:
        """The best schedule found, from these plans among other starts."""
        solver, effort = self.solver, self.effort
        if not self.lanes:
            flows = every_period(solver, [None] * len(self.problem.items))
            return solver.resolve(flows, PARAMETERS.search)
        starts = [adopted(solver, plan) for plan in known]
        for sourcing in sourcings(self.problem):
            flows = every_period(solver, sourcing)
            for weight in _ORDER_COST_WEIGHTS:
                starts.append(in_lots(solver, flows, weight))
                if effort.progress > 0.25:
                    break
            if effort.progress > 0.25:
                break
        starts = sorted({start.key: start for start in starts}.values(), key=_cost)
        found = [self.today_or_wait(self.improved(starts[0], effort.share(0.6)))]
        found += [self.improved(start, effort) for start in starts[1:] if effort.progress < 0.6]
        operators = Operators(self._cross, self._kick, self._evaluate)
        seeds = [(each.cost, each) for each in found]
        best = evolve(seeds, operators, PARAMETERS.breeding, rng, effort, _STAGE)[0].genome
        return best if best is found[0] else self.today_or_wait(best)

    def improved(
        self, schedule: Schedule, effort: Effort, around: Iterable[int] | None = None
    ) -> Schedule:
        """Local search from the earliest shipments on, or only around these release columns."""
        waiting = self._near(schedule, around, self.lanes)
        queued = set(waiting)
        heapq.heapify(waiting)
        while waiting and not effort.spent:
            queued.discard(entry := heapq.heappop(waiting))
            lane = self.lanes[entry[1]]
            for move in self._moves(schedule, lane, entry[0]):
                found = moved(self.solver, schedule, lane, move)
                if self._gains(found, schedule):
                    schedule, columns = found, self._columns(move)
                    tied = [e for e in self.lanes if lane.item is None or e.item == lane.item]
                    for near in set(self._near(schedule, columns, tied)) - queued:
                        queued.add(near)
                        heapq.heappush(waiting, near)
                    break
                if effort.spent:
                    break
        return schedule

    def today_or_wait(self, schedule: Schedule) -> Schedule:
        """For each lane, the other answer to whether it orders today, with the rest fitted to it.

        This is the one choice that a buyer acts on, so it is made whatever effort is left.
        """
        for lane in self.lanes if self.problem.orders_today else ():
            if self.effort.budget.expired:
                break
            today = lane.supplier * self.width
            moves = self._moves(schedule, lane, 0)
            flips = (e for e in moves if (today in dict(e)) != any(to == today for _, to in e))
            rival = min(
                (moved(self.solver, schedule, lane, e) for e in flips), key=_cost, default=None
            )
            if rival is None:
                continue
            if lane.item is None or len(self.problem.items) == 1:
                self._frozen.add(today)
                fitting = self.effort.renewed(0.25 / len(self.problem.suppliers))
                rival = self.improved(rival, fitting, around=[0])
                self._frozen.remove(today)
            schedule = min(schedule, rival, key=_cost)
        return schedule

    def _gains(self, found: Schedule, schedule: Schedule) -> bool:
        return found.cost < schedule.cost * (1 - _LEAST_GAIN / len(schedule.items))

    def _columns(self, move: Move) -> list[int]:
        return [slot % self.width for pair in move for slot in pair if slot != NOWHERE]

    def _near(
        self, schedule: Schedule, around: Iterable[int] | None, among: list[Lane]
    ) -> list[tuple[int, int]]:
        """(column, lane's number) for the shipments on either side of these columns, or for all."""
        found, wanted = [], set(among)
        for number, lane in enumerate(self.lanes):
            if lane in wanted:
                slots, used = lane_slots(self.problem, schedule, lane)
                columns = np.array([slots[position] % self.width for position in used] or [0])
                if around is not None:
                    places = np.add.outer(np.searchsorted(columns, list(around)), (-1, 0, 1))
                    columns = np.unique(columns.take(places, mode="clip"))
                found += [(column, number) for column in columns.tolist()]
        return found

    def _moves(self, schedule: Schedule, lane: Lane, column: int) -> Iterator[Move]:
        """Moves of the lane's first shipment from this column on, or else of its last."""
        slots, used = lane_slots(self.problem, schedule, lane)
        at = min(sum(slots[position] % self.width < column for position in used), len(used) - 1)
        moves = list(moves_around(slots, used, at))
        moves += other_suppliers(self.problem, lane, slots[used[at]]) if used else ()
        for move in dict.fromkeys(moves):
            if not any(slot in self._frozen for pair in move for slot in pair):
                yield move

    def _cross(self, first: Schedule, second: Schedule, rng: np.random.Generator) -> Schedule:
        """The first's shipments up to a period, and the second's from there on."""
        cut = int(rng.integers(self.width))
        early = np.arange(len(first.opened)) % self.width < cut
        items = []
        for item, one, other in zip(self.problem.items, first.items, second.items, strict=True):
            allowed = np.where(early[item.slot], one.allowed, other.allowed)
            quantity = np.where(early[item.slot], one.quantity, other.quantity)
            items.append(ItemPlan(gathered(quantity, allowed), allowed, 0.0))
        child = self.solver.schedule(np.where(early, first.opened, second.opened), items)
        if child.key in (first.key, second.key):
            return first
        return self.improved(self.solver.resolve(child, PARAMETERS.search), self.effort, [cut])

    def _kick(self, schedule: Schedule, rng: np.random.Generator) -> Schedule:
        """A few moves near one period, taken whatever they cost, and then local search there."""
        column, touched = int(rng.integers(self.width)), []
        for _ in range(rng.integers(1, 4)):
            lane = self.lanes[rng.integers(len(self.lanes))]
            added = ((NOWHERE, lane.supplier * self.width + column),)
            moves = [added, added, *self._moves(schedule, lane, column)]
            move = moves[rng.integers(len(moves))]
            schedule = moved(self.solver, schedule, lane, move)
            touched += self._columns(move)[:2]
        if schedule.key not in self._optimal:
            self._optimal[schedule.key] = self.improved(schedule, self.effort, touched)
        return self._optimal[schedule.key]

    def _evaluate(self, schedule: Schedule) -> tuple[float, Schedule]:
        return schedule.cost, schedule


def _cost(schedule: Schedule) -> float:
    return schedule.cost
