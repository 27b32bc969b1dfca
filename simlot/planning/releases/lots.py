"""Given lots, and what is left to decide: each shipment's release and each item's safety stock."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import rounded_down, tidy
from simlot.costing.terms import leftovers
from simlot.costing.timeline import span
from simlot.model.limits import MAX_LEAD_TIME
from simlot.model.lines import Line, lines_of
from simlot.model.parties import Offer
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.planning.releases.consolidation import Consolidation, by_due_period


class Timing(NamedTuple):
    """Release periods by shipment, and safety stock by item."""

    release: np.ndarray
    safety: np.ndarray

    @property
    def key(self) -> bytes:
        return self.release.tobytes() + self.safety.tobytes()


class SafetyStockOrder(NamedTuple):
    """In live planning safety stock is bought: as MRP nets it, with the item's first `line`.

    `room` is its share of the spare capacity, and `premium` its price above the leftovers' credit.
    Past `credited` units, that `credit` is withheld.
    """

    line: int
    multiple: float | None
    room: float
    premium: float
    credited: float
    credit: float

    def cost(self, safety: float, about: float | None = None) -> float:
        """With `about`, along the tangent at that level."""
        is_past = (safety if about is None else about) > self.credited
        return self.premium * safety + (self.credit * (safety - self.credited) if is_past else 0.0)


class Lots:
    """A plan's shipments in order of due period, each with the releases open to it.

    This is the array form of its `lines`, which every method of timing works on.
    As in Ben-Ammar et al. (2019), a planned lead time stays within its law's range. Open orders
    cannot move, and orders that are already late go today. A consolidating supplier's lines
    are listed by due period here, and `consolidation` joins those that a timing releases together.
    """

    def __init__(self, scenario: Scenario, plan: Plan) -> None:
        self.scenario = scenario
        self.items = list(scenario.items)
        self.lines = sorted(by_due_period(scenario, lines_of(scenario, plan)), key=_due)
        self.shipments = list(dict.fromkeys(line.shipment for line in self.lines))
        shipment_number = {shipment: n for n, shipment in enumerate(self.shipments)}
        item_number = {item: n for n, item in enumerate(self.items)}
        self.shipment_of = integers([shipment_number[line.shipment] for line in self.lines])
        self.item_of = integers([item_number[line.item] for line in self.lines])
        live = scenario.earliest_release is not None
        self.given_safety = np.array([plan.safety_stock.get(item, 0.0) for item in self.items])
        if live and self.given_safety.any():
            self.lines, self.given_safety = _without_safety(scenario, self.lines, self.given_safety)
        self.quantity = np.array([line.quantity for line in self.lines])
        self.shipment_lines: list[list[Line]] = [[] for _ in self.shipments]
        for line, shipment in zip(self.lines, self.shipment_of, strict=True):
            self.shipment_lines[shipment].append(line)

        self.given = integers([shipment.release for shipment in self.shipments])
        self.due = integers([s.release if s.due is None else s.due for s in self.shipments])
        self.shortest = integers([min(e.law.shortest for e in own) for own in self.shipment_lines])
        self.longest = integers([max(e.law.longest for e in own) for own in self.shipment_lines])
        self.nominal = integers([max(e.law.nominal for e in own) for own in self.shipment_lines])
        self._late = {(o.supplier, o.site, o.due, o.release, o.item) for o in plan.orders if o.late}
        late = {line.shipment for line in self.lines if self._is_late(line)}
        self.fixed = np.array([s.due is None or s in late for s in self.shipments], dtype=bool)
        if live:
            self.given[[each in late for each in self.shipments]] = scenario.earliest_release

        self.consolidation = Consolidation(scenario, self.shipments, self.lines)
        self.safety_orders = _safety_orders(scenario, self.lines) if live else {}
        self.least_lead, self.most_lead = self._lead_time_range()
        self.earliest, self.latest = self.released(self.most_lead), self.released(self.least_lead)
        for buying in self.safety_orders.values():
            # Safety stock also guards the periods that today's stock and open orders should cover.
            shipment = self.shipment_of[buying.line]
            sooner = max(0, self.due[shipment] - scenario.first_period)
            self.earliest[shipment] = self.released(self.most_lead + sooner)[shipment]

    def released(self, planned_lead_times: np.ndarray) -> np.ndarray:
        """The releases for these planned lead times, but none before today."""
        release = self.due - planned_lead_times
        if self.scenario.earliest_release is not None:
            release = np.maximum(release, self.scenario.earliest_release)
        return np.where(self.fixed, self.given, release)

    def clipped(self, release: np.ndarray) -> np.ndarray:
        return np.minimum(np.maximum(release, self.earliest), self.latest)

    def periods(self) -> np.ndarray:
        """Every period that a timing can touch, also one with the same lead time for all."""
        first = np.minimum(self.earliest, self.released(self.most_lead.max(initial=0)))
        last = self.released(self.least_lead.min(initial=MAX_LEAD_TIME))
        return span(self.scenario, first.tolist(), (last + self.longest).tolist())

    def quantities(self, safety: np.ndarray) -> np.ndarray:
        quantity = self.quantity.copy()
        for item, buying in self.safety_orders.items():
            quantity[buying.line] += safety[item]
        return quantity

    def most_safety(self, item: int) -> float:
        if self.scenario.earliest_release is None:
            return 0.0 if self.scenario.runs_out(self.items[item]) else math.inf
        return self.safety_orders[item].room if item in self.safety_orders else 0.0

    def in_packs(self, item: int, safety: float) -> float | None:
        """The nearest whole packs, at least one, where the item's safety stock comes in packs."""
        multiple = self.safety_orders[item].multiple if item in self.safety_orders else None
        return multiple and multiple * max(1, round(safety / multiple))

    @property
    def may_merge(self) -> bool:
        """Whether two shipments due in one period could become one, unseen by the objectives."""
        seen = self.consolidation.suppliers
        planned = [e[:3] for e in self.shipments if e.due is not None and e.supplier not in seen]
        return len(set(planned)) < len(planned)

    def plan(self, timing: Timing) -> Plan:
        orders = [
            Order.unchecked(
                *(line.item, line.shipment.supplier, tidy(quantity), line.due, release),
                *(bool(self._late) and self._is_late(line), line.shipment.site),
            )
            for line, quantity, release in zip(
                self.lines,
                self.quantities(timing.safety).tolist(),
                timing.release[self.shipment_of].tolist(),
                strict=True,
            )
            if line.due is not None
        ]
        safety = map(tidy, timing.safety.tolist())
        return Plan.unchecked(orders, dict(zip(self.items, safety, strict=True)))

    def _is_late(self, line: Line) -> bool:
        supplier, site, _, release = line.shipment
        return (supplier, site, line.due, release, line.item) in self._late

    def _lead_time_range(self) -> tuple[np.ndarray, np.ndarray]:
        most, least = self.longest.copy(), self.shortest.copy()
        outbound = np.array([shipment.site is not None for shipment in self.shipments], dtype=bool)
        if outbound.any():
            # The warehouse's needs move with the retailers' releases.
            most[~outbound] += (self.longest - self.nominal)[outbound].max()
            onward = (self.nominal - self.shortest)[outbound].max()
            least[~outbound] = np.maximum(least[~outbound] - onward, 0)
        return least, most


def _safety_orders(scenario: Scenario, lines: list[Line]) -> dict[int, SafetyStockOrder]:
    """By item number: the first of its lines that has room for more."""
    loads: dict[tuple[object, ...], list[float]] = defaultdict(list)
    for line in lines:
        loads[line.shipment.supplier, line.due].append(line.quantity)
    found: dict[int, SafetyStockOrder] = {}
    spare = leftovers(scenario, lines)
    for position, item, offer, due in _purchases(scenario, lines):
        shipment, name, *_ = lines[position]
        capacity, room = scenario.suppliers[shipment.supplier or ""].capacity, math.inf
        if capacity is not None:
            load = loads[shipment.supplier, due]
            room = (scenario.at(capacity, due) - sum(load)) / len(load)
        if item not in found and room >= (offer.multiple or 1e-6):
            lowest, credited = scenario.lowest_price(name), scenario.most_credited(name)
            money = (
                scenario.at(offer.price, due) - lowest,
                max(credited - spare.get(name, 0), 0),
                lowest,
            )
            found[item] = SafetyStockOrder(position, offer.multiple, room, *money)
    return found


def _without_safety(
    scenario: Scenario, lines: list[Line], safety: np.ndarray
) -> tuple[list[Line], np.ndarray]:
    """The lines less the safety stock that they bought, as far as terms allow, and how much."""
    spare, lines, taken = leftovers(scenario, lines), list(lines), np.zeros(len(safety))
    seen = set()
    for position, item, offer, _ in _purchases(scenario, lines):
        line = lines[position]
        if item in seen:
            continue
        seen.add(item)
        amount = min(safety[item], spare.get(line.item, 0.0), line.quantity - offer.min_quantity)
        amount = rounded_down(amount, 0.0, offer.multiple or 0.0)
        if 0 < amount < line.quantity:
            lines[position], taken[item] = line._replace(quantity=line.quantity - amount), amount
    return lines, taken


def _purchases(scenario: Scenario, lines: list[Line]) -> Iterator[tuple[int, int, Offer, int]]:
    number = {item: position for position, item in enumerate(scenario.items)}
    for position, ((supplier, _, _, _), item, _, _, due) in enumerate(lines):
        if supplier and due is not None and (offer := scenario.suppliers[supplier].offer(item)):
            yield position, number[item], offer, due


def _due(line: Line) -> float:
    return -math.inf if line.shipment.due is None else line.shipment.due


def integers(values: list[int]) -> np.ndarray:
    return np.array(values, dtype=np.int64)
