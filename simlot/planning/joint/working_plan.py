"""A whole plan under change, which prices a change by the items that it touches."""

import math
from collections import defaultdict
from collections.abc import Iterable

from simlot.model.lines import Shipment, shipment_key
from simlot.model.plan import Plan
from simlot.model.plan_checks import slack
from simlot.model.scenario import Scenario
from simlot.planning.joint.sourcing import ItemModel, ItemPlan, Slot, Sourcing
from simlot.planning.releases.objective import convex_minimum
from simlot.runtime.effort import CALL, Meter

Change = dict[int, ItemPlan]


class WorkingPlan:
    """`shipment_lines` has each shipment's quantities by item. Past a capacity, cost is inf."""

    def __init__(self, scenario: Scenario, models: list[ItemModel], meter: Meter) -> None:
        self.scenario, self.models, self.meter = scenario, models, meter
        self.items = [ItemPlan((), 0.0)] * len(models)
        self.shipment_lines: dict[Slot, dict[int, float]] = {}
        self._loads: list[dict[Slot, float]] = [{} for _ in models]
        self._costs = [0.0] * len(models)
        self._ordering = 0.0
        self._dues: dict[Shipment, set[int]] = defaultdict(set)
        self._booked: dict[tuple[str, int], float] = defaultdict(float)
        self._overbooked: set[tuple[str, int]] = set()
        self._started = False

    @property
    def cost(self) -> float:
        return math.inf if self._overbooked else sum(self._costs) + self._ordering

    @property
    def sourcing(self) -> Sourcing:
        return tuple(self.items)

    def become(self, sourcing: Sourcing) -> None:
        pairs = enumerate(zip(self.items, sourcing, strict=True))
        self.apply({item: new for item, (old, new) in pairs if old != new or not self._started})
        self._started = True

    def apply(self, change: Change) -> Change:
        """Make the change, and return the one that undoes it."""
        undo = {item: self.items[item] for item in change}
        for item, plan in change.items():
            self._costs[item], loads = self.models[item].priced(plan)
            old = self._loads[item]
            for slot in old.keys() | loads.keys():
                if old.get(slot) != loads.get(slot):
                    self._load(slot, item, loads.get(slot, 0.0))
            self.items[item], self._loads[item] = plan, loads
            self.meter.work += CALL * (1 + len(loads) / 10)
        return undo

    def _load(self, slot: Slot, item: int, quantity: float) -> None:
        supplier = self.scenario.suppliers[slot.supplier]
        if slot not in self.shipment_lines:
            self.shipment_lines[slot] = {}
            self._count_order_cost(slot, True)
        shipment_lines = self.shipment_lines[slot]
        if supplier.capacity is not None:
            place, most = (slot.supplier, slot.due), self.scenario.at(supplier.capacity, slot.due)
            self._booked[place] += quantity - shipment_lines.get(item, 0.0)
            over = self._booked[place] > most + 0.1 * slack(most + 1)
            (self._overbooked.add if over else self._overbooked.discard)(place)
        shipment_lines[item] = quantity
        if not quantity:
            del shipment_lines[item]
        if not shipment_lines:
            del self.shipment_lines[slot]
            self._count_order_cost(slot, False)

    def _count_order_cost(self, slot: Slot, used: bool) -> None:
        """Count a slot in or out. A shipment pays the order cost of its earliest due period."""
        scenario, fee = self.scenario, self.scenario.suppliers[slot.supplier].order_cost
        dues = self._dues[shipment_key(scenario, slot.shipment)]
        self._ordering -= scenario.at(fee, min(dues)) if dues else 0.0
        (dues.add if used else dues.remove)(slot.due)
        self._ordering += scenario.at(fee, min(dues)) if dues else 0.0

    def attempt(self, change: Change, below: float | None = None) -> bool:
        """Keep the change if it brings the cost `below` this, by default the present cost."""
        before = self.cost if below is None else below
        undo = self.apply(change)
        if self.cost < before - 1e-10 * abs(self.cost):
            return True
        self.apply(undo)
        return False

    def releases(self, supplier: str, due: int, items: Iterable[int]) -> range:
        """The releases open to a shipment of these items."""
        laws = [self.scenario.law(supplier, self.models[item].name, due) for item in items]
        first, last = due - max(e.longest for e in laws), due - min(e.shortest for e in laws)
        today = self.scenario.earliest_release
        return range(first, last + 1) if today is None else range(max(first, today), last + 1)

    def moved(self, slot: Slot, target: Slot, items: Iterable[int]) -> Change:
        """These items' lots in another shipment, with their quantities as they are."""
        change = {}
        for item in items:
            lots, safety = self.items[item]
            lots = tuple(lot._replace(slot=target) if lot.slot == slot else lot for lot in lots)
            change[item] = ItemPlan(lots, safety)
        return change

    def retime(self, slot: Slot) -> None:
        """Step the shipment's release earlier or later while that pays."""
        if slot not in self.shipment_lines:
            return
        releases = self.releases(slot.supplier, slot.due, self.shipment_lines[slot])
        for direction in (-1, 1):
            start = slot
            while slot in self.shipment_lines and slot.release + direction in releases:
                target = slot._replace(release=slot.release + direction)
                if not self.attempt(self.moved(slot, target, self.shipment_lines[slot])):
                    break
                slot = target
            if slot != start:
                return

    def fit_safety(self, item: int) -> None:
        model, (lots, safety) = self.models[item], self.items[item]
        if not lots and self.scenario.earliest_release is not None:
            return
        step = model.lattice.unit
        if lots and self.scenario.earliest_release is not None:
            # Within one multiple the quantities, and so the cost, do not change.
            step = max(step, model.offers[lots[0].slot.supplier].multiple or 0.0)
        steps, _ = convex_minimum(
            lambda x: model.priced(ItemPlan(lots, x * step)).cost,
            round(safety / step),
            int(10 * (model.total + 1) / step),
        )
        self.attempt({item: ItemPlan(lots, steps * step)})

    def plan(self, sourcing: Sourcing) -> Plan:
        pairs = zip(self.models, sourcing, strict=True)
        return Plan.unchecked(order for model, own in pairs for order in model.orders(own))
