"""A plan as things in transit: its orders and the open ones, each with its shipment and law."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from typing import Any, NamedTuple

from simlot.model.law import Law
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario


class Shipment(NamedTuple):
    """What shares one order cost and one random draw.

    `due` is the earliest due period of its lines, and None if they are all open orders.
    """

    supplier: str | None
    site: str | None
    due: int | None
    release: int


class Line(NamedTuple):
    """All of one item that a shipment has for one due period. Open orders have none.

    The law counts periods from the shipment's departure. Open orders with different laws, from
    their confirmed dates, are different lines.
    """

    shipment: Shipment
    item: str
    quantity: float
    law: Law
    due: int | None = None

    @property
    def supplier(self) -> str | None:
        return self.shipment.supplier


# A shipment's quantity and law, by item; for open orders, by item and law.
_Aboard = dict[tuple[str, Law | None], list[Any]]


def lines_of(scenario: Scenario, plan: Plan) -> list[Line]:
    """The lines in the order in which they are served: by release, then due period, then site."""
    shipments: dict[tuple[str | None, str | None, int | None, int], _Aboard] = defaultdict(dict)
    for placed in scenario.open_orders:
        law, aboard = (
            scenario.open_order_law(placed),
            shipments[placed.supplier, None, None, placed.release],
        )
        if placed.quantity > 0:
            aboard.setdefault((placed.item, law), [0.0, law])[0] += placed.quantity
    steady_law = cache(scenario.steady_law)
    for order in plan.orders:
        if order.quantity > 0:
            law = steady_law(order.supplier, order.item) or order.law(scenario)
            aboard = shipments[order.supplier, order.site, order.due, order.release]
            aboard.setdefault((order.item, None), [0.0, law])[0] += order.quantity
    sites = {site: rank for rank, site in enumerate([None, *scenario.retailers])}

    def turn(shipment: Shipment) -> tuple[int, float, int]:
        _, site, due, release = shipment
        return release, float("-inf") if due is None else due, sites[site]

    own = sorted((Shipment(*key) for key, aboard in shipments.items() if aboard), key=turn)
    joined = _joined(scenario, own)
    return [
        Line(joined[shipment], item, quantity, law, shipment.due)
        for shipment in own
        for (item, _), (quantity, law) in shipments[shipment].items()
    ]


def shipment_key(scenario: Scenario, shipment: Shipment) -> Shipment:
    """What the lines of one shipment share: source, release and, unless consolidated, due."""
    supplier, site, _, release = shipment
    joins = supplier is not None and scenario.consolidates(supplier)
    return Shipment(supplier, site, None, release) if joins else shipment


def shipment_of(scenario: Scenario, order: Order) -> Shipment:
    """The key of the shipment that the order travels in."""
    return shipment_key(scenario, Shipment(order.supplier, order.site, order.due, order.release))


def consolidated(scenario: Scenario, lines: list[Line]) -> list[Line]:
    """The lines, with all that a consolidating supplier is sent in one period as one shipment."""
    if not any(map(scenario.consolidates, scenario.suppliers)):
        return lines
    joined = _joined(scenario, dict.fromkeys(line.shipment for line in lines))
    return [
        line
        if joined[line.shipment] == line.shipment
        else line._replace(shipment=joined[line.shipment])
        for line in lines
    ]


def _joined(scenario: Scenario, shipments: Collection[Shipment]) -> dict[Shipment, Shipment]:
    """For each, the one that it travels as: of those with its key, the one that is due first."""
    first: dict[Shipment, Shipment] = {}
    for shipment in shipments:
        known = first.setdefault(key := shipment_key(scenario, shipment), shipment).due
        if shipment.due is not None and (known is None or shipment.due < known):
            first[key] = shipment
    return {shipment: first[shipment_key(scenario, shipment)] for shipment in shipments}


def purchases(lines: list[Line]) -> dict[tuple[Shipment, str], tuple[float, int]]:
    """By shipment and item: the whole quantity ordered from a supplier, and its first due period.

    An offer's minimum, multiple and own order cost apply to these.
    """
    found: dict[tuple[Shipment, str], tuple[float, int]] = {}
    for shipment, item, quantity, _, due in lines:
        if shipment.supplier is not None and due is not None:
            earlier, first = found.get((shipment, item), (0.0, due))
            found[shipment, item] = earlier + quantity, min(first, due)
    return found


def unit_prices(scenario: Scenario, lines: list[Line]) -> list[float]:
    """What a unit of each line costs. Breaks go by the item's whole quantity in the shipment."""
    bought, prices = None, []
    for shipment, item, _, _, due in lines:
        if due is None:
            price = 0.0
        elif shipment.supplier is None:
            sold = scenario.retailers[shipment.site or ""].items[item]
            price = scenario.at(sold.shipping_cost, due)
        elif offer := scenario.suppliers[shipment.supplier].offer(item):
            price = scenario.at(offer.price, due)
            if offer.price_breaks:
                bought = bought or purchases(lines)
                price = offer.unit_price(price, bought[shipment, item][0])
        prices.append(price)
    return prices


def shipment_values(scenario: Scenario, lines: list[Line]) -> dict[Shipment, float]:
    """What each shipment's new goods cost."""
    values: dict[Shipment, float] = {}
    for line, price in zip(lines, unit_prices(scenario, lines), strict=True):
        if line.due is not None:
            values[line.shipment] = values.get(line.shipment, 0.0) + price * line.quantity
    return values


def order_prices(scenario: Scenario, orders: Sequence[Order]) -> list[float]:
    """As `unit_prices`, for orders in the sequence given."""
    lines = [
        Line(shipment_of(scenario, e), e.item, e.quantity, e.law(scenario), e.due) for e in orders
    ]
    return unit_prices(scenario, lines)
