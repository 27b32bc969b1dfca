"""A plan as things in transit: its orders and the open ones, each with its shipment and law."""

from collections.abc import Sequence
from typing import NamedTuple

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


def lines_of(scenario: Scenario, plan: Plan) -> list[Line]:
    """The lines in the order in which they are served: by release, then due period, then site."""
    lines: dict[tuple[Shipment, str, Law | None], Line] = {}

    def add(shipment: Shipment, item: str, quantity: float, law: Law) -> None:
        if quantity > 0:
            key = shipment, item, law if shipment.due is None else None
            earlier = lines[key].quantity if key in lines else 0.0
            lines[key] = Line(shipment, item, earlier + quantity, law, shipment.due)

    for placed in scenario.open_orders:
        shipment = Shipment(placed.supplier, None, None, placed.release)
        add(shipment, placed.item, placed.quantity, scenario.open_order_law(placed))
    for order in plan.orders:
        shipment = Shipment(order.supplier, order.site, order.due, order.release)
        add(shipment, order.item, order.quantity, order.law(scenario))

    sites = {site: rank for rank, site in enumerate([None, *scenario.retailers])}

    def turn(line: Line) -> tuple[int, float, int]:
        _, site, due, release = line.shipment
        return release, float("-inf") if due is None else due, sites[site]

    return consolidated(scenario, sorted(lines.values(), key=turn))


def shipment_key(scenario: Scenario, shipment: Shipment) -> Shipment:
    """What the lines of one shipment share: source, release and, unless consolidated, due."""
    supplier, site, _, release = shipment
    joins = supplier is not None and scenario.consolidates(supplier)
    return Shipment(supplier, site, None, release) if joins else shipment


def consolidated(scenario: Scenario, lines: list[Line]) -> list[Line]:
    """The lines, with all that a consolidating supplier is sent in one period as one shipment."""
    if not any(map(scenario.consolidates, scenario.suppliers)):
        return lines
    keys = [shipment_key(scenario, line.shipment) for line in lines]
    joined: dict[Shipment, Shipment] = {}
    for key, line in zip(keys, lines, strict=True):
        first, due = joined.setdefault(key, line.shipment).due, line.shipment.due
        if due is not None and (first is None or due < first):
            joined[key] = line.shipment
    return [
        line if joined[key] == line.shipment else line._replace(shipment=joined[key])
        for key, line in zip(keys, lines, strict=True)
    ]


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
        Line(
            shipment_key(scenario, Shipment(e.supplier, e.site, e.due, e.release)),
            *(e.item, e.quantity, e.law(scenario), e.due),
        )
        for e in orders
    ]
    return unit_prices(scenario, lines)
