"""The search over shipment periods and suppliers: DEAP breeds schedules, each a local optimum."""

import heapq
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from simlot.model.plan import Plan
from simlot.planning.evolve import Log, Operators, crossed, evolve
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.shipments.moves import NOWHERE, Lane, Move, gathered, lanes, moved
from simlot.planning.live.shipments.starts import adopted, every_period, gathered_flows
from simlot.planning.variation import crossover, random
from simlot.runtime.effort import Effort

_cost = attrgetter("cost")


class _Genome(NamedTuple):
    """A schedule, and the release columns around which it may no longer be a local optimum."""

    schedule: Schedule
    changed: tuple[int, ...] = ()


class ShipmentSearch:
    """Where the solver has pinned lines, no move touches what is released today."""

    def __init__(self, solver: QuantitySolver, effort: Effort) -> None:
        self.solver, self.problem, self.effort = solver, solver.problem, effort
        self.lanes, self.width = lanes(self.problem), len(self.problem.releases)
        today = range(0, self.problem.order_cost.size, self.width)
        is_pinned = len(solver.pinned) == len(self.problem.items)
        self._frozen = set(today if is_pinned and self.problem.orders_today else ())
        self._optimal: dict[bytes, Schedule] = {}

    def best(self, known: list[Plan], seed: int, log: Log) -> Schedule:
        """The best schedule found, from these plans among other starts."""
        solver, effort = self.solver, self.effort
        if not self.lanes:
            flows = every_period(solver, [None] * len(self.problem.items))
            return solver.resolve(flows, PARAMETERS.search)
        starts = [adopted(solver, plan) for plan in known]
        if self.problem.scenario.has_terms and self.problem.scenario.has_random_lead_times:
            starts += [adopted(solver, plan, PARAMETERS.early_level) for plan in known]
        for start in gathered_flows(solver):
            starts.append(start)
            if effort.progress > PARAMETERS.starts_share:
                break
        starts = sorted({start.key: start for start in starts}.values(), key=_cost)
        share = PARAMETERS.seeds_share
        found = [self.today_or_wait(self.improved(starts[0], effort.share(share)))]
        found += [self.improved(start, effort) for start in starts[1:] if effort.progress < share]
        operators = Operators(self._mate, self._mutate, self._evaluate, lambda e: e.schedule.key)
        seeds, rng = [(e.cost, _Genome(e)) for e in found], np.random.default_rng(seed % 2**64)
        best = evolve(seeds, operators, PARAMETERS.breeding, rng, effort, log)[0][1].schedule
        return best if best is found[0] else self.today_or_wait(best)

    def settled(self, schedule: Schedule, known: list[Plan]) -> Schedule:
        """For shipments that were found on a sample: what only the whole group can tell.

        That is whether some item cannot wait, and each item's own choice among the shipments.
        """
        schedule = min([schedule, *(adopted(self.solver, plan) for plan in known)], key=_cost)
        for lane in (lane for lane in self.lanes if lane.item is None):
            slots, used = lane.slots(self.problem, schedule)
            if used[:1] != [0] and not self.effort.budget.expired:
                sooner = [((NOWHERE, slots[0]),), *(((slots[e], slots[e - 1]),) for e in used[:1])]
                rivals = (moved(self.solver, schedule, lane, move) for move in sooner)
                schedule = min([schedule, *rivals], key=_cost)
        self.lanes = [lane for lane in self.lanes if lane.item is not None]
        seconds = PARAMETERS.seconds_a_lane * len(self.lanes)
        return self.improved(schedule, self.effort.at_least(seconds))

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
                fitting = self.effort.renewed(PARAMETERS.today_share / len(self.problem.suppliers))
                rival = self.improved(rival, fitting, around=[0])
                self._frozen.remove(today)
            schedule = min(schedule, rival, key=_cost)
        return schedule

    def _gains(self, found: Schedule, schedule: Schedule) -> bool:
        share = PARAMETERS.least_gain / len(schedule.items)
        return found.cost < schedule.cost * (1 - share) + schedule.penalty * (share - 1e-12)

    def _columns(self, move: Move) -> list[int]:
        return [slot % self.width for pair in move for slot in pair if slot != NOWHERE]

    def _near(
        self, schedule: Schedule, around: Iterable[int] | None, among: list[Lane]
    ) -> list[tuple[int, int]]:
        """(column, lane's number) for the shipments on either side of these columns, or for all."""
        found, wanted = [], set(among)
        for number, lane in enumerate(self.lanes):
            if lane in wanted:
                slots, used = lane.slots(self.problem, schedule)
                columns = np.array([slots[position] % self.width for position in used] or [0])
                if around is not None:
                    places = np.add.outer(np.searchsorted(columns, list(around)), (-1, 0, 1))
                    columns = np.unique(columns.take(places, mode="clip"))
                found += [(column, number) for column in columns.tolist()]
        return found

    def _moves(self, schedule: Schedule, lane: Lane, column: int) -> Iterator[Move]:
        for move in lane.moves(self.problem, schedule, column):
            if not any(slot in self._frozen for pair in move for slot in pair):
                yield move

    def _mate(self, first: _Genome, second: _Genome) -> Iterator[_Genome]:
        """One parent's shipments up to a period, and the other's from there on."""
        own, _ = crossed(crossover.cxOnePoint, [True] * self.width, [False] * self.width)
        early = np.tile(own, len(self.problem.suppliers))
        for (head, _), (tail, _) in ((first, second), (second, first)):
            items = []
            for item, one, other in zip(self.problem.items, head.items, tail.items, strict=True):
                allowed = np.where(early[item.slot], one.allowed, other.allowed)
                quantity = np.where(early[item.slot], one.quantity, other.quantity)
                items.append(ItemPlan(gathered(quantity, allowed), allowed, 0.0))
            child = self.solver.schedule(np.where(early, head.opened, tail.opened), items)
            if child.key in (head.key, tail.key) or self.effort.spent:
                yield _Genome(head)
            else:
                yield _Genome(self.solver.resolve(child, PARAMETERS.search), (sum(own),))

    def _mutate(self, genome: _Genome) -> _Genome:
        """A few moves near one period, taken whatever they cost."""
        (schedule, changed), column = genome, random.randrange(self.width)
        for _ in range(0 if self.effort.spent else random.randint(1, PARAMETERS.mutation_moves)):
            lane = random.choice(self.lanes)
            added = ((NOWHERE, lane.supplier * self.width + column),)
            move = random.choice([added, added, *self._moves(schedule, lane, column)])
            schedule = moved(self.solver, schedule, lane, move)
            changed += tuple(self._columns(move)[:2])
        return _Genome(schedule, changed)

    def _evaluate(self, genome: _Genome) -> tuple[float, _Genome]:
        if (key := genome.schedule.key) not in self._optimal:
            self._optimal[key] = self.improved(genome.schedule, self.effort, genome.changed)
        return self._optimal[key].cost, _Genome(self._optimal[key])
