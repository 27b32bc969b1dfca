"""The costs that no lead time changes: purchase and ordering."""

from collections import defaultdict

from simlot.model.lines import Line, Shipment, purchases, unit_prices
from simlot.model.plan import Spend
from simlot.model.scenario import Scenario


def purchase_cost(scenario: Scenario, lines: list[Line]) -> float:
    """Prices and shipping, less the credit for what the plan's orders leave over."""
    spare = leftovers(scenario, lines).items()
    credit = sum(
        min(left, scenario.most_credited(e)) * scenario.lowest_price(e) for e, left in spare
    )
    return goods_cost(scenario, lines) - credit


def spend_on(scenario: Scenario, lines: list[Line]) -> Spend:
    now = [line for line in lines if line.shipment.release <= scenario.today]
    today, total = (goods_cost(scenario, e) + ordering_cost(scenario, e) for e in (now, lines))
    return Spend(today=today, total=total)


def goods_cost(scenario: Scenario, lines: list[Line]) -> float:
    prices = unit_prices(scenario, lines)
    return sum((line.quantity * price for line, price in zip(lines, prices, strict=True)), 0.0)


def withheld_credit(scenario: Scenario, lines: list[Line]) -> dict[str, float]:
    """By item: the leftovers that earn no credit, at the lowest price."""
    return {
        item: (quantity - most) * scenario.lowest_price(item)
        for item, quantity in leftovers(scenario, lines).items()
        if quantity > (most := scenario.most_credited(item))
    }


def leftovers(scenario: Scenario, lines: list[Line]) -> dict[str, float]:
    """By item: the units that the plan's own orders leave over at the end."""
    bought: dict[str, float] = defaultdict(float)
    left = {name: item.opening_stock for name, item in scenario.items.items()}
    for _, name, point in scenario.demand_points():
        left[name] -= sum(point.demand or ())
    for (supplier, _, _, _), item, quantity, _, due in lines:
        if supplier is not None:
            left[item] += quantity
            bought[item] += 0.0 if due is None else quantity
    return {item: min(left[item], bought[item]) for item in bought if left[item] > 0}


def ordering_cost(scenario: Scenario, lines: list[Line]) -> float:
    """One order cost for each shipment, and an offer's own for each item in it."""
    shipments = dict.fromkeys(line.shipment for line in lines)
    total = sum(shipment_cost(scenario, shipment) for shipment in shipments)
    return total + offers_order_cost(scenario, lines)


def offers_order_cost(scenario: Scenario, lines: list[Line]) -> float:
    total = 0.0
    for (shipment, item), (_, due) in purchases(lines).items():
        if offer := scenario.suppliers[shipment.supplier or ""].offer(item):
            total += scenario.at(offer.order_cost, due)
    return total


def shipment_cost(scenario: Scenario, shipment: Shipment) -> float:
    supplier, site, due, _ = shipment
    source = scenario.retailers[site] if site else scenario.suppliers[supplier or ""]
    return 0.0 if due is None else scenario.at(source.order_cost, due)
