"""In live planning safety stock is bought: as MRP nets it, it is added to an item's first order."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simlot.costing.terms import leftovers
from simlot.model.lines import Line
from simlot.model.parties import Offer
from simlot.model.scenario import Scenario


class SafetyStockOrder(NamedTuple):
    """The line that buys an item's safety stock, and on what terms.

    `room` is its share of the spare capacity, and `premium` its price above the leftovers' credit.
    """

    line: int
    multiple: float | None
    room: float
    premium: float


def carriers(scenario: Scenario, lines: list[Line]) -> dict[int, SafetyStockOrder]:
    """By item number: the first of its lines that has room for more."""
    loads: dict[tuple[object, ...], list[float]] = defaultdict(list)
    for line in lines:
        loads[line.shipment.supplier, line.due].append(line.quantity)
    found: dict[int, SafetyStockOrder] = {}
    for position, item, offer, due in _purchases(scenario, lines):
        shipment, name, *_ = lines[position]
        capacity, room = scenario.suppliers[shipment.supplier or ""].capacity, math.inf
        if capacity is not None:
            load = loads[shipment.supplier, due]
            room = (scenario.at(capacity, due) - sum(load)) / len(load)
        if item not in found and room >= (offer.multiple or 1e-6):
            premium = scenario.at(offer.price, due) - scenario.lowest_price(name)
            found[item] = SafetyStockOrder(position, offer.multiple, room, premium)
    return found


def without_safety(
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
        if offer.multiple:
            amount = offer.multiple * math.floor(amount / offer.multiple + 1e-9)
        if 0 < amount < line.quantity:
            lines[position], taken[item] = line._replace(quantity=line.quantity - amount), amount
    return lines, taken


def _purchases(scenario: Scenario, lines: list[Line]) -> Iterator[tuple[int, int, Offer, int]]:
    number = {item: position for position, item in enumerate(scenario.items)}
    for position, ((supplier, _, _, _), item, _, _, due) in enumerate(lines):
        if supplier and due is not None and (offer := scenario.suppliers[supplier].offer(item)):
            yield position, number[item], offer, due
