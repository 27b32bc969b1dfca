"""Whether a plan can be carried out in a scenario."""

from collections import defaultdict
from collections.abc import Iterator

from simlot.model.errors import InputError, check_known, one_error, suggest
from simlot.model.lines import Line, lines_of, purchases, shipment_values
from simlot.model.parties import Offer
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.model.scenario.checks import check_offer, check_reach
from simlot.model.terms.stock_bounds import breaches

_MOST_CAUTIONS = 3


def slack(quantity: float) -> float:
    """How far sums of quantities of this size may differ through rounding alone."""
    return 1e-9 * abs(quantity) + 1e-12


def check_plan(scenario: Scenario, plan: Plan) -> None:
    """Raise an InputError that names each term for which a supplier would refuse the plan.

    A stock bound is the buyer's own, and may be out of reach. So it is no ground by itself.
    """
    for item in plan.safety_stock:
        check_known("safety_stock", "item", item, scenario.items)
    for position, order in enumerate(plan.orders, 1):
        _check_order(scenario, f"orders[{position}]", order)
    lines = lines_of(scenario, plan)
    if faults := list(broken_terms(scenario, lines)):
        raise one_error([*faults, *(e.in_words(scenario) for e in breaches(scenario, plan))])
    _check_cover(scenario, lines)


def is_allowed(scenario: Scenario, plan: Plan) -> bool:
    try:
        check_plan(scenario, plan)
    except InputError:
        return False
    return True


def broken_terms(scenario: Scenario, lines: list[Line]) -> Iterator[str]:
    for broken in (_quantities, _capacities, _order_values, _releases):
        yield from broken(scenario, lines)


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


def _quantities(scenario: Scenario, lines: list[Line]) -> Iterator[str]:
    for (shipment, item), (quantity, due) in purchases(lines).items():
        name = shipment.supplier or ""
        offer = scenario.suppliers[name].offer(item)
        assert offer is not None
        if problem := broken_term(offer, quantity):
            yield (
                f"orders: {quantity:g} of {item!r} from {name!r}, due in {scenario.label(due)}, "
                f"{problem}; round it up"
            )


def _capacities(scenario: Scenario, lines: list[Line]) -> Iterator[str]:
    loads: dict[tuple[str, int], float] = defaultdict(float)
    for line in lines:
        if line.shipment.supplier is not None and line.due is not None:
            loads[line.shipment.supplier, line.due] += line.quantity
    for (name, due), load in loads.items():
        capacity = scenario.suppliers[name].capacity
        if capacity is not None and load > (most := scenario.at(capacity, due)) + slack(load):
            yield (
                f"orders: {load:g} units from {name!r} are due in {scenario.label(due)}, past "
                f"its capacity of {most:g}; move some to another period or supplier"
            )


def capacity_cautions(scenario: Scenario, plan: Plan) -> list[str]:
    """For goods that keep to a capacity only by the due periods that their lines name.

    A capacity goes by due period. Yet goods come when their lead time ends, whenever they are due.
    """
    loads: dict[tuple[str, int], dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for line in lines_of(scenario, plan):
        if line.supplier is not None and line.due is not None:
            arrival = line.shipment.release + line.law.nominal
            loads[line.supplier, arrival][line.due] += line.quantity
    cautions = []
    for (name, arrival), by_due in loads.items():
        capacity, load = scenario.suppliers[name].capacity, sum(by_due.values())
        if capacity is None:
            continue
        most = max(scenario.at(capacity, period) for period in (arrival, *by_due))
        if load > most + slack(load):
            cautions.append(
                f"at mean lead times, {load:g} units from {name!r} arrive together in "
                f"{scenario.label(arrival)}, past its capacity of {most:g}, though their lines "
                "name different due periods; release some in another period"
            )
    if len(cautions) > _MOST_CAUTIONS:
        more = len(cautions) - _MOST_CAUTIONS
        cautions[_MOST_CAUTIONS:] = [f"arrivals pass a capacity in {more:,} more cases"]
    return cautions


def _order_values(scenario: Scenario, lines: list[Line]) -> Iterator[str]:
    if not any(supplier.min_order_value for supplier in scenario.suppliers.values()):
        return
    for (name, _, _, release), value in shipment_values(scenario, lines).items():
        if value < (least := scenario.suppliers[name or ""].min_order_value) - slack(value):
            code, rate = scenario.quoted_in(name)
            yield (
                f"orders: the goods from {name!r} released in {scenario.label(release)} come to "
                f"{value / rate:,.2f}, below its min_order_value of {least / rate:,.2f}"
                f"{f' {code}' if code else ''}; add to them, or join them to another shipment"
            )


def _releases(scenario: Scenario, lines: list[Line]) -> Iterator[str]:
    sent = {(e.shipment.supplier or "", e.shipment.release) for e in lines if e.due is not None}
    today = scenario.earliest_release
    for name, release in sorted(sent) if not scenario.retailers else ():
        if scenario.has_calendar(name) and not scenario.working_time(name).takes_orders(release):
            earlier = scenario.working_time(name).latest_release(release, 0)
            later = int(scenario.working_time(name).next_release(release))
            others = [each for each in (earlier, later) if today is None or each >= today]
            yield (
                f"orders: {name!r} takes no order in {scenario.label(release)}, as "
                f"{_why_not(scenario, name, release)}; release it in "
                f"{' or '.join(map(scenario.label, others))}"
            )


def _why_not(scenario: Scenario, supplier: str, period: int) -> str:
    flags = scenario.working_time(supplier).flags(period)
    days = scenario.suppliers[supplier].order_days
    if flags.holiday or flags.stopped:
        return "that is among the holidays" if flags.holiday else "it is closed"
    if days is None:
        return "each day is among the holidays or closed"
    return f"it keeps to its order_days ({', '.join(days.to_plain())})"


def _check_cover(scenario: Scenario, lines: list[Line]) -> None:
    """Backlog is charged until it clears, so it must clear, unless nobody sells the item.

    A live plan may also leave for the next one what an item's fill rate spares.
    """
    supply: dict[tuple[str | None, str], float] = defaultdict(float)
    needed: dict[tuple[str | None, str], float] = defaultdict(float)
    for name, item in scenario.items.items():
        supply[None, name] += max(item.opening_stock, 0)
        needed[None, name] += max(-item.opening_stock, 0)
    for site, name, point in scenario.demand_points():
        # Demand that is lost leaves no backlog to clear.
        if not scenario.items[name].lost_sales_field:
            needed[site, name] += sum(point.demand or ())
    for line in lines:
        supply[line.shipment.site, line.item] += line.quantity
        if line.shipment.site is not None:
            needed[None, line.item] += line.quantity
    for (site, name), quantity in needed.items():
        missing = quantity - supply[site, name]
        if missing <= slack(quantity) or missing <= scenario.most_left_short(name) + slack(
            quantity
        ):
            continue
        if scenario.retailers or scenario.is_sold(name):
            where = f" at {site!r}" if site else " at the warehouse" if scenario.retailers else ""
            raise InputError(
                f"orders: {name!r}{where} needs {quantity:.10g} but gets {supply[site, name]:.10g},"
                f" so its backlog would never clear; order {missing:.10g} more"
            )
