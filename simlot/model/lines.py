"""A plan as things in transit: its orders and the open ones, each with its shipment and law."""

from typing import NamedTuple

from simlot.model.law import Law
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario


class Shipment(NamedTuple):
    """What shares one order cost and one random draw. Open orders have no `due` period."""

    supplier: str | None
    site: str | None
    due: int | None
    release: int


class Line(NamedTuple):
    """All of one item in one shipment. The law counts periods from the shipment's departure."""

    shipment: Shipment
    item: str
    quantity: float
    law: Law


def lines_of(scenario: Scenario, plan: Plan) -> list[Line]:
    """The lines in the order in which they are served: by release, then due period, then site."""
    lines: dict[tuple[Shipment, str], Line] = {}

    def add(shipment: Shipment, item: str, quantity: float, law: Law) -> None:
        if quantity > 0:
            earlier = lines[shipment, item].quantity if (shipment, item) in lines else 0.0
            lines[shipment, item] = Line(shipment, item, earlier + quantity, law)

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

    return sorted(lines.values(), key=turn)
