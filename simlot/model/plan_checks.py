"""Whether a plan can be carried out in a scenario."""

from collections import defaultdict

from simlot.model.errors import InputError, check_known, suggest
from simlot.model.lines import Line, lines_of, purchases
from simlot.model.parties import Offer
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario, check_offer, check_reach


def slack(quantity: float) -> float:
    """How far sums of quantities of this size may differ through rounding alone."""
    return 1e-9 * abs(quantity) + 1e-12


def check_plan(scenario: Scenario, plan: Plan) -> None:
    """Raise an InputError for the first rule of the scenario that the plan breaks."""
    for item in plan.safety_stock:
        check_known("safety_stock", "item", item, scenario.items)
    for position, order in enumerate(plan.orders, 1):
        _check_order(scenario, f"orders[{position}]", order)
    lines = lines_of(scenario, plan)
    _check_terms(scenario, lines)
    _check_capacity(scenario, lines)
    _check_cover(scenario, lines)


def _check_order(scenario: Scenario, place: str, order: Order) -> None:
    if order.supplier is not None:
        check_offer(scenario, place, order.supplier, order.item)
    else:
        check_known(place, "retailer", order.site, scenario.retailers)
        if order.item not in (sold := scenario.retailers[order.site or ""].items):
            fix = suggest(order.item, sold)
            raise InputError(f"{place}: {order.site!r} has no item {order.item!r}; {fix}")
    check_reach(scenario, f"{place}.due", order.due)
    check_reach(scenario, f"{place}.release", order.release)
    today = scenario.earliest_release
    if today is not None and order.release < today:
        raise InputError(
            f"{place}.release: {scenario.label(order.release)} is before earliest_release, "
            f"{scenario.label(today)}; release it then, or list it under open_orders"
        )
    for key, date in (("due", order.due_date), ("release", order.release_date)):
        period = getattr(order, key)
        if date and scenario.calendar and date != scenario.date_of(period):
            raise InputError(
                f"{place}.{key}_date: {date} is not the start of {scenario.label(period)}; "
                f"put the date that you want in {key}, and remove {key}_date"
            )


def broken_term(offer: Offer, quantity: float) -> str | None:
    """How a quantity fails the offer's minimum or multiple, if it does."""
    if quantity < offer.min_quantity - slack(quantity):
        return f"is below the min_quantity of {offer.min_quantity:g}"
    if offer.multiple:
        nearest = round(quantity / offer.multiple) * offer.multiple
        if abs(quantity - nearest) > slack(quantity):
            return f"is not a multiple of {offer.multiple:g}"
    return None


def _check_terms(scenario: Scenario, lines: list[Line]) -> None:
    for (shipment, item), (quantity, due) in purchases(lines).items():
        name = shipment.supplier or ""
        offer = scenario.suppliers[name].offer(item)
        assert offer is not None
        if problem := broken_term(offer, quantity):
            raise InputError(
                f"orders: {quantity:g} of {item!r} from {name!r}, due in {scenario.label(due)}, "
                f"{problem}; round it up"
            )


def _check_capacity(scenario: Scenario, lines: list[Line]) -> None:
    loads: dict[tuple[str, int], float] = defaultdict(float)
    for line in lines:
        if line.shipment.supplier is not None and line.due is not None:
            loads[line.shipment.supplier, line.due] += line.quantity
    for (name, due), load in loads.items():
        capacity = scenario.suppliers[name].capacity
        if capacity is not None and load > (most := scenario.at(capacity, due)) + slack(load):
            raise InputError(
                f"orders: {load:g} units from {name!r} are due in {scenario.label(due)}, past "
                f"its capacity of {most:g}; move some to another period or supplier"
            )


def _check_cover(scenario: Scenario, lines: list[Line]) -> None:
    """Backlog is charged until it clears, so it must clear, unless nobody sells the item."""
    supply: dict[tuple[str | None, str], float] = defaultdict(float)
    needed: dict[tuple[str | None, str], float] = defaultdict(float)
    for name, item in scenario.items.items():
        supply[None, name] += max(item.opening_stock, 0)
        needed[None, name] += max(-item.opening_stock, 0)
    for site, name, point in scenario.demand_points():
        needed[site, name] += sum(point.demand or ())
    for line in lines:
        supply[line.shipment.site, line.item] += line.quantity
        if line.shipment.site is not None:
            needed[None, line.item] += line.quantity
    for (site, name), quantity in needed.items():
        missing = quantity - supply[site, name]
        if missing > slack(quantity) and (scenario.retailers or scenario.is_sold(name)):
            where = f" at {site!r}" if site else " at the warehouse" if scenario.retailers else ""
            raise InputError(
                f"orders: {name!r}{where} needs {quantity:.10g} but gets {supply[site, name]:.10g},"
                f" so its backlog would never clear; order {missing:.10g} more"
            )
