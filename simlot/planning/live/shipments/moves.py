"""The search's moves: shipments shifted, dropped, added, or sent to another supplier."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.problem.rearranging import rearranged
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver, Schedule

NOWHERE = -1
# Pairs of slots, from and to. From NOWHERE adds a shipment, and to NOWHERE drops one.
Move = tuple[tuple[int, int], ...]


class Lane(NamedTuple):
    """What pays a fixed cost to order: a supplier's shipments, or one `item`'s lines in them."""

    supplier: int
    item: int | None = None

    def slots(self, problem: LiveProblem, schedule: Schedule) -> tuple[list[int], list[int]]:
        """The slots that the lane may use, and the positions among them of those that it does."""
        width = len(problem.releases)
        slots = np.arange(self.supplier * width, (self.supplier + 1) * width)
        slots = slots[problem.can_release[self.supplier]]
        used = schedule.opened[slots]
        if self.item is not None:
            slots = slots[used]
            used = schedule.items[self.item].allowed[problem.items[self.item].line_of[slots]]
        return slots.tolist(), np.flatnonzero(used).tolist()

    def moves(self, problem: LiveProblem, schedule: Schedule, column: int) -> Iterable[Move]:
        """Moves of the lane's first shipment from this column on, or else of its last."""
        (slots, used), width = self.slots(problem, schedule), len(problem.releases)
        at = min(sum(slots[position] % width < column for position in used), len(used) - 1)
        rerouted = _other_suppliers(problem, self, slots[used[at]]) if used else ()
        return dict.fromkeys([*_moves_around(slots, used, at), *rerouted])


def lanes(problem: LiveProblem) -> list[Lane]:
    shared = [Lane(supplier) for supplier, chosen in enumerate(problem.is_chosen) if chosen.any()]
    return shared + [
        Lane(supplier, number)
        for number, item in enumerate(problem.items)
        for supplier in np.unique(item.supplier[item.is_choice]).tolist()
    ]


def _moves_around(slots: list[int], used: list[int], at: int) -> Iterator[Move]:
    """Moves of the lane's shipment number `at`, alone or with its neighbours or all later ones."""
    for positions in rearranged(used, at, len(slots)) if used else [[0][: len(slots)]]:
        kept = {position for position in positions if 0 <= position < len(slots)}
        gone, new = sorted(set(used) - kept), sorted(kept - set(used))
        if len(positions) == len(used):
            pairs = [(a, b if b in kept else NOWHERE) for a, b in zip(used, positions, strict=True)]
        else:
            pairs = [(a, min(new, key=lambda b, a=a: abs(b - a), default=NOWHERE)) for a in gone]  # type: ignore[misc]
            pairs += [(NOWHERE, b) for b in new if all(b != to for _, to in pairs)]
        if gone or new:
            named = [*slots, NOWHERE]
            yield tuple((named[a], named[b]) for a, b in pairs if a != b)


def _other_suppliers(problem: LiveProblem, lane: Lane, slot: int) -> Iterator[Move]:
    """The shipment from another supplier, released so as to be due at the same time."""
    width = len(problem.releases)
    numbers = problem.items_of[lane.supplier] if lane.item is None else [lane.item]
    for supplier, sold in enumerate(problem.items_of):
        shared = next((number for number in numbers if number in sold), None)
        if supplier != lane.supplier and shared is not None:
            item = problem.items[shared]
            other = supplier * width + problem.open_column(supplier, slot % width)
            sooner = item.due[item.line_of[slot]] - item.due[item.line_of[other]]
            yield (
                (
                    slot,
                    supplier * width + problem.open_column(supplier, other % width + int(sooner)),
                ),
            )


def moved(solver: QuantitySolver, schedule: Schedule, lane: Lane, move: Move) -> Schedule:
    """The schedule after the move, with the quantities of the items that it touches set anew."""
    problem, opened = solver.problem, schedule.opened
    if not all(b == NOWHERE or problem.can_release.flat[b] for _, b in move):
        return schedule
    if lane.item is None:
        opened, paid = opened.copy(), problem.is_chosen.ravel()
        opened[[a for a, _ in move if a != NOWHERE and paid[a]]] = False
        opened[[b for _, b in move if b != NOWHERE]] = True
        suppliers = {slot // len(problem.releases) for pair in move for slot in pair} - {NOWHERE}
        numbers = sorted({number for each in suppliers for number in problem.items_of[each]})
    elif all(b == NOWHERE or opened[b] for _, b in move):
        numbers = [lane.item]
    else:
        return schedule
    items = list(schedule.items)
    for number, old, room in solver.in_turn(items, numbers):
        item = problem.items[number]
        own = [_carried(item, old, opened, move, True)]
        if lane.item is None and item.is_choice.any():
            own.append(_carried(item, old, opened, move, False))
        options = {allowed.tobytes(): (quantity, allowed) for quantity, allowed in own}
        found = [
            old
            if key == old.allowed.tobytes()
            else solver.solve(number, *start, PARAMETERS.search, room)
            for key, start in options.items()
        ]
        items[number] = min(found, key=lambda each: each.cost)
    return solver.schedule(opened, items)


def _carried(
    item: LiveItem, plan: ItemPlan, opened: np.ndarray, move: Move, follows: bool
) -> tuple[np.ndarray, np.ndarray]:
    """An item's quantities and allowed lines after a move.

    A line that is a choice either `follows` the move in all, or stays out of added shipments and
    leaves a dropped one for the supplier's shipment before it.
    """
    pairs = [tuple(NOWHERE if s == NOWHERE else item.line_of[s] for s in pair) for pair in move]
    quantity, allowed, *_ = plan
    new_quantity, new_allowed = quantity.copy(), allowed.copy()
    for line, _ in pairs:
        if line != NOWHERE:
            new_quantity[line] = 0.0
            new_allowed[line] = opened[item.slot[line]] and not item.is_choice[line]
    for line, to in pairs:
        if to == NOWHERE and line != NOWHERE and not follows:
            same = item.orderable & opened[item.slot] & (item.supplier == item.supplier[line])
            to = np.flatnonzero(same[:line]).max(initial=NOWHERE)
        if to != NOWHERE:
            wanted = follows if line == NOWHERE else allowed[line]
            new_allowed[to] |= wanted or not item.is_choice[to]
            new_quantity[to] += 0.0 if line == NOWHERE else quantity[line]
        elif line != NOWHERE:
            new_quantity[line] += quantity[line]
    return gathered(new_quantity, new_allowed), new_allowed


def gathered(quantity: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Each quantity on the last allowed line up to its own, or else on the first."""
    lines = np.flatnonzero(allowed)
    if not len(lines):
        return np.zeros(len(quantity))
    return np.bincount(lines[np.maximum(allowed.cumsum() - 1, 0)], quantity, len(quantity))
