"""The joint search's moves: merge, split and shift lots, and change their suppliers.

Each takes a shipment and some of its items, and returns the changed item plans. An empty change
means that the move does not apply there.
"""

import random
from collections.abc import Callable
from functools import partial

from simlot.planning.joint.sourcing import ItemPlan, Lot, Slot
from simlot.planning.joint.working_plan import Change, WorkingPlan
from simlot.planning.parameters import JOINT

Move = Callable[[WorkingPlan, Slot, list[int], random.Random], Change]


def merge(plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random) -> Change:
    """Let each item's previous lot cover this one too."""
    change = {}
    for item in items:
        lots, safety = plan.items[item]
        change[item] = ItemPlan(lots[:1] + _without(lots[1:], slot), safety)
    return change


def split(plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random) -> Change:
    """Leave the lots' later periods to a further shipment from the same supplier."""
    model, (lots, _) = plan.models[items[0]], plan.items[items[0]]
    end = next((lot.start for lot in lots if lot.slot.due > slot.due), model.total)
    last = min(model.first_needed(end), plan.scenario.last_period)
    if last <= slot.due:
        return {}
    due = rng.randint(slot.due + 1, last)
    return _inserted(plan, _like(plan, slot, slot.supplier, due, items, rng), items, None)


def shift(plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random) -> Change:
    """Move the boundary with the previous lots, and the due period with it."""
    due = slot.due + rng.choice((-2, -1, -1, 1, 1, 2))
    return _inserted(plan, _like(plan, slot, slot.supplier, due, items, rng), items, slot)


def redate(plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random) -> Change:
    """Keep the quantities but have them due at another time: prices and capacity vary by period."""
    due = slot.due + rng.choice((-2, -1, 1))
    return _moved(plan, slot, _like(plan, slot, slot.supplier, due, items, rng), items)


def join(
    plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random, anywhere: bool = False
) -> Change:
    """Put the lots on a nearby shipment of the same supplier or `anywhere`, or add lots to it."""
    shipments = plan.shipment_lines
    others = [e for e in shipments if e != slot and (anywhere or e.supplier == slot.supplier)]
    if not others:
        return {}
    others.sort(key=lambda other: (abs(other.due - slot.due), other))
    target = rng.choice(others[: JOINT.nearest_shipments])
    sold = [item for item in items if target.supplier in plan.models[item].offers]
    (kind,) = rng.choices(("as it is", "resized", "further"), JOINT.joining_weights)
    if kind == "as it is":
        return _moved(plan, slot, target, sold)
    return _inserted(plan, target, sold, slot if kind == "resized" else None)


def change_supplier(plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random) -> Change:
    supplier, sold = _other_supplier(plan, items, rng)
    if rng.random() < JOINT.redating_rate:
        due = slot.due + rng.choice((-1, 1))
        return _inserted(plan, _like(plan, slot, supplier, due, sold, rng), sold, slot)
    return to_supplier(plan, slot, supplier, sold, rng)


def to_supplier(
    plan: WorkingPlan, slot: Slot, supplier: str, items: list[int], rng: random.Random
) -> Change:
    """The same quantities from this supplier, for those of the items that it sells."""
    if not (sold := [item for item in items if supplier in plan.models[item].offers]):
        return {}
    due = min(_first_needed(plan, slot, item) for item in sold)
    return _moved(plan, slot, _like(plan, slot, supplier, due, sold, rng), sold)


def split_to_other(plan: WorkingPlan, slot: Slot, items: list[int], rng: random.Random) -> Change:
    supplier, sold = _other_supplier(plan, items, rng)
    due = slot.due + rng.randint(1, 4)
    return _inserted(plan, _like(plan, slot, supplier, due, sold, rng), sold, None)


LOT_MOVES: tuple[Move, ...] = (merge, split, shift, shift, redate, join)
SUPPLIER_MOVES = (change_supplier, change_supplier, split_to_other, partial(join, anywhere=True))


def _without(lots: tuple[Lot, ...], slot: Slot | None) -> tuple[Lot, ...]:
    return tuple(lot for lot in lots if lot.slot != slot)


def _other_supplier(
    plan: WorkingPlan, items: list[int], rng: random.Random
) -> tuple[str, list[int]]:
    supplier = rng.choice(list(plan.models[rng.choice(items)].offers))
    return supplier, [item for item in items if supplier in plan.models[item].offers]


def _first_needed(plan: WorkingPlan, slot: Slot, item: int) -> int:
    start = next(lot.start for lot in plan.items[item].lots if lot.slot == slot)
    return plan.models[item].first_needed(start)


def _like(
    plan: WorkingPlan, slot: Slot, supplier: str, due: int, items: list[int], rng: random.Random
) -> Slot:
    """A shipment with about this one's safety time. If it cannot be on time, it goes at once."""
    scenario, name = plan.scenario, plan.models[items[0]].name
    due = min(max(due, scenario.first_period), scenario.last_period)
    law, today = scenario.law(supplier, name, due), scenario.earliest_release
    if today is not None and due - law.nominal < today:
        return Slot(today + law.nominal, supplier, today)
    before = scenario.law(slot.supplier, name, slot.due).nominal
    safety_time = (slot.due - slot.release - before) * (rng.random() < JOINT.same_safety_time_rate)
    releases = plan.releases(supplier, due, items)
    return Slot(due, supplier, min(max(due - law.nominal - safety_time, releases[0]), releases[-1]))


def _moved(plan: WorkingPlan, slot: Slot, target: Slot, items: list[int]) -> Change:
    def is_in_time(item: int) -> bool:
        """A lot is due by its first need, unless nothing released today could be."""
        (due, supplier, release), scenario = target, plan.scenario
        nominal = scenario.law(supplier, plan.models[item].name, due).nominal
        at_once = release == scenario.earliest_release and due <= release + nominal
        return at_once or due <= _first_needed(plan, slot, item)

    return plan.moved(slot, target, filter(is_in_time, items))


def _inserted(plan: WorkingPlan, target: Slot, items: list[int], leaving: Slot | None) -> Change:
    """A lot on the target from its due period on, in place of the one on `leaving`."""
    change = {}
    for item in items:
        model, (lots, safety) = plan.models[item], plan.items[item]
        start = model.before(target.due)
        kept = [lot for lot in _without(_without(lots, leaving), target) if lot.start != start]
        if start < model.total:
            kept = sorted([*kept, Lot(start, target)])
        if kept and kept[0].start == 0:
            change[item] = ItemPlan(tuple(kept), safety)
    return change
