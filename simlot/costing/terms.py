"""The costs that no lead time changes: purchase and ordering."""

from collections import defaultdict
from collections.abc import Iterable

from simlot.model.lines import Line, Shipment, purchases, unit_prices
from simlot.model.plan import Order, Spend
from simlot.model.scenario import Scenario


def purchase_cost(scenario: Scenario, lines: list[Line]) -> float:
    """Prices and shipping, less the credit for what the plan's orders leave over."""
    return goods_cost(scenario, lines) - credit(scenario, lines)


def credit(scenario: Scenario, lines: list[Line]) -> float:
    spare = leftovers(scenario, lines).items()
    credited = sum(
        min(left, scenario.most_credited(e)) * scenario.lowest_price(e) for e, left in spare
    )
    return credited - unbought_cost(scenario, lines)


def unbought_cost(scenario: Scenario, lines: Iterable[Line]) -> float:
    """The demand that a plan does not even buy, at the lowest price: sales that are lost, and what
    a fill rate lets it leave for the next plan.

    A lost sale saves no purchase. A unit that is bought and then loses its sale is left over, and
    the two cancel; so only this part shows, whatever the lead times turn out to be.
    """
    unbought = {
        name: sum(item.demand or ()) - item.opening_stock
        for name, item in scenario.items.items()
        if item.lost_sales_field or scenario.most_left_short(name)
    }
    if not unbought:
        return 0.0
    supply = [(order.item, order.quantity) for order in scenario.open_orders]
    supply += [(line.item, line.quantity) for line in lines if line.due is not None]
    for item, quantity in supply:
        if item in unbought:
            unbought[item] -= quantity
    return sum(max(units, 0.0) * scenario.lowest_price(name) for name, units in unbought.items())


def spend_on(scenario: Scenario, lines: list[Line], total: float | None = None) -> Spend:
    """`total` spares working that out again."""
    today = scenario.today
    now = [line for line in lines if line.shipment.release <= today]
    if total is None:
        total = goods_cost(scenario, lines) + ordering_cost(scenario, lines)
    return Spend(today=goods_cost(scenario, now) + ordering_cost(scenario, now), total=total)


def goods_cost(scenario: Scenario, lines: list[Line]) -> float:
    prices = unit_prices(scenario, lines)
    return sum((line.quantity * price for line, price in zip(lines, prices, strict=True)), 0.0)


def withheld_credit(scenario: Scenario, orders: Iterable[Order]) -> dict[str, float]:
    """By item: the leftovers that earn no credit, at the lowest price."""
    return {
        item: (quantity - most) * scenario.lowest_price(item)
        for item, quantity in leftovers(scenario, orders).items()
        if quantity > (most := scenario.most_credited(item))
    }


def leftovers(scenario: Scenario, lines: Iterable[Line | Order]) -> dict[str, float]:
    """By item: the units that a plan's own lines, or orders, leave over at the end."""
    bought: dict[str, float] = defaultdict(float)
    for line in lines:
        if line.due is not None and line.supplier is not None:
            bought[line.item] += line.quantity
    left = {name: item.opening_stock for name, item in scenario.items.items()}
    for _, name, point in scenario.demand_points():
        left[name] -= sum(point.demand or ())
    for order in scenario.open_orders:
        left[order.item] += order.quantity
    spare = ((item, min(left[item] + units, units)) for item, units in bought.items())
    return {item: units for item, units in spare if units > 0}


def ordering_cost(scenario: Scenario, lines: list[Line]) -> float:
    """One order cost for each shipment, and an offer's own for each item in it."""
    shipments = dict.fromkeys(line.shipment for line in lines)
    total = sum(shipment_cost(scenario, shipment) for shipment in shipments)
    return total + offers_order_cost(scenario, lines)


def offers_order_cost(scenario: Scenario, lines: list[Line]) -> float:
    total, offers = 0.0, (e for own in scenario.suppliers.values() for e in own.offers.values())
    if not any(offer.order_cost for offer in offers):
        return total
    for (shipment, item), (_, due) in purchases(lines).items():
        if offer := scenario.suppliers[shipment.supplier or ""].offer(item):
            total += scenario.at(offer.order_cost, due)
    return total


def shipment_cost(scenario: Scenario, shipment: Shipment) -> float:
    supplier, site, due, _ = shipment
    source = scenario.retailers[site] if site else scenario.suppliers[supplier or ""]
    return 0.0 if due is None else scenario.at(source.order_cost, due)
