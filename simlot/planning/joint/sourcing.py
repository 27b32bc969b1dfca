"""A whole plan as the joint search sees it: each item's lots, their shipments, and their cost."""

import math
from bisect import bisect_right
from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simlot.costing.expected import peak_in_flight
from simlot.costing.lattice import INDEPENDENT, cdf_table
from simlot.costing.netting import net_requirement
from simlot.costing.order_terms import rounded_up, tidy
from simlot.costing.terms import offers_order_cost, purchase_cost
from simlot.costing.timeline import span
from simlot.model.lines import Line, Shipment, consolidated, lines_of
from simlot.model.plan import Order, Plan
from simlot.model.plan_checks import slack
from simlot.model.scenario import Scenario
from simlot.planning.parameters import JOINT
from simlot.planning.releases.analytic import ItemLattice
from simlot.runtime.effort import CALL, Meter


class Slot(NamedTuple):
    """A shipment that the plan orders; at a consolidating supplier, its part for one due period."""

    due: int
    supplier: str
    release: int

    @property
    def shipment(self) -> Shipment:
        return Shipment(self.supplier, None, self.due, self.release)


class Lot(NamedTuple):
    """A lot covers the item's running net requirement from `start` up to the next lot's."""

    start: float
    slot: Slot


class ItemPlan(NamedTuple):
    lots: tuple[Lot, ...]
    safety: float


Sourcing = tuple[ItemPlan, ...]


class Priced(NamedTuple):
    """An item plan's own cost, and the quantity that it puts in each shipment."""

    cost: float
    loads: dict[Slot, float]


class ItemModel:
    """One item: what it needs, who sells it, and what any lots of it cost."""

    def __init__(
        self, scenario: Scenario, item: str, backlog_cost: float | None, meter: Meter
    ) -> None:
        if backlog_cost is not None:
            priced = {"backlog_cost": backlog_cost, "fill_rate": None}
            items = {item: scenario.items[item].model_copy(update=priced)}
            scenario = scenario.model_copy(update={"items": items})
        self.scenario, self.name, self.meter = scenario.only([item]), item, meter
        scenario = self.scenario
        self.offers = scenario.offers(item)
        self.placed = lines_of(scenario, Plan(orders=()))
        self.laws = scenario.distinct_laws() + [line.law for line in self.placed]
        self._row = {id(law): row for row, law in enumerate(self.laws)}
        self._cdf = cdf_table(self.laws)[1]
        consolidating = filter(scenario.consolidates, scenario.suppliers)
        self._source = {name: -1 - number for number, name in enumerate(consolidating)}
        self.requirement = net_requirement(scenario, item).cumsum().tolist()
        self.total = self.requirement[-1]

        longest = max((law.longest for law in self.laws), default=0)
        today = scenario.earliest_release
        self.last_due = max(scenario.last_period, -math.inf if today is None else today + longest)
        self.first_release = scenario.first_period - longest
        arrivals = [line.shipment.release + line.law.longest for line in self.placed]
        periods = span(scenario, [self.first_release], [int(self.last_due) + longest, *arrivals])
        self._origin = int(periods[0])
        sizes = np.diff(self.requirement, prepend=0)
        window = np.arange(len(sizes))
        terms = [q for o in self.offers.values() for q in (o.min_quantity, o.multiple or 0)]
        sizes_and_terms = np.array([*sizes, *terms, *(line.quantity for line in self.placed)])
        peak = peak_in_flight(sizes, window, window + longest + 4) + max(terms, default=0)
        peak += sum(line.quantity for line in self.placed)
        self.lattice = ItemLattice(
            scenario, item, periods, sizes_and_terms, peak, JOINT.lattice_points
        )
        self.priced = lru_cache(maxsize=max(200, 100_000 // len(periods)))(self._priced)

    def before(self, due: int) -> float:
        """The net requirement of the periods before this one."""
        position = min(due - self.scenario.first_period, len(self.requirement))
        return self.requirement[position - 1] if position > 0 else 0.0

    def first_needed(self, start: float) -> int:
        """The period in which the requirement first passes `start`."""
        return self.scenario.first_period + bisect_right(self.requirement, start + slack(start))

    def loads(self, plan: ItemPlan) -> dict[Slot, float]:
        """Each lot's quantity, rounded up to its terms; what is over serves the following lots."""
        live = self.scenario.earliest_release is not None
        ends = [lot.start for lot in plan.lots[1:]] + [self.total]
        loads: dict[Slot, float] = defaultdict(float)
        bought = -plan.safety if live else 0.0
        for (_, slot), end in zip(plan.lots, ends, strict=False):
            if (quantity := end - bought) > slack(end):
                offer = self.offers[slot.supplier]
                quantity = rounded_up(quantity, offer.min_quantity, offer.multiple or 0.0)
                loads[slot] += quantity
                bought += quantity
        return dict(loads)

    def _priced(self, plan: ItemPlan) -> Priced:
        scenario, loads = self.scenario, self.loads(plan)
        lines, cost = list(self.placed), 0.0
        for slot, quantity in loads.items():
            due, supplier, release = slot
            if not (self.first_release <= release <= due <= self.last_due):
                return Priced(math.inf, loads)
            law = scenario.law(supplier, self.name, due)
            lines.append(Line(slot.shipment, self.name, quantity, law, due))
            cost += scenario.at(self.offers[supplier].order_cost, due)
        source = INDEPENDENT
        if self._source:
            cost = offers_order_cost(scenario, consolidated(scenario, lines))
            suppliers = (line.shipment.supplier or "" for line in lines)
            source = np.array([self._source.get(e, n) for n, e in enumerate(suppliers)], np.int64)
            self.meter.work += CALL * (1 + len(lines) / 4)
        holding, backlog, _ = self.lattice.measure(
            self.lattice.units(np.array([line.quantity for line in lines])),
            np.array([line.shipment.release - self._origin for line in lines], dtype=np.int64),
            np.array([self._row[id(line.law)] for line in lines], dtype=np.int64),
            source,
            self._cdf,
            plan.safety,
            self.meter,
        )
        self.meter.work += CALL * (2 + len(lines) / 4)
        return Priced(cost + purchase_cost(scenario, lines) + holding + backlog, loads)

    def adopt(self, orders: list[Order], safety: float) -> ItemPlan:
        """A plan's orders of this item as lots."""
        lots: list[Lot] = []
        bought = -safety if self.scenario.earliest_release is not None else 0.0
        for order in sorted(orders, key=lambda each: each.due):
            start = max(bought, 0.0) if lots else 0.0
            if start < self.total - slack(start):
                lots.append(Lot(start, Slot(order.due, order.supplier or "", order.release)))
            bought += order.quantity
        return ItemPlan(tuple(lots), safety)

    def orders(self, plan: ItemPlan) -> list[Order]:
        """The lots as orders, without their safety stock, which the timing search sets anew."""
        starts = {lot.slot: lot.start for lot in reversed(plan.lots)}
        today = self.scenario.earliest_release
        return [
            Order.unchecked(
                *(self.name, slot.supplier, tidy(float(quantity)), slot.due, slot.release),
                late=slot.release == today and slot.due > self.first_needed(starts[slot]),
            )
            for slot, quantity in self.loads(plan._replace(safety=0.0)).items()
        ]
