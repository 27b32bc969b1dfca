"""What a scenario's fields must say of each other."""

from collections import Counter
from collections.abc import Iterator

from simlot.model.errors import InputError, check_known
from simlot.model.fields import (
    Record,
)
from simlot.model.limits import MAX_CELLS, MAX_NUMBER, MAX_PERIODS
from simlot.model.parties import Item
from simlot.model.scenario.horizon import PERIOD_FIELDS
from simlot.model.scenario.sourcing import Sourcing
from simlot.model.terms.checks import check_closed_time, check_currencies, check_order_values

_ONE_STOCK_POINT_FIELDS = (
    "dispersion",
    "level_cv",
    "customer_orders",
    "stocked",
    "replaced_by",
    "lost_sale_cost",
    "lost_sales",
)


def check_scenario(scenario: Sourcing) -> None:
    if not scenario.items:
        raise InputError("items: there is none; add an item with its demand and holding_cost")
    if not scenario.suppliers:
        raise InputError("suppliers: there is none; add a supplier with its lead_time")
    _check_demand(scenario)
    _check_size(scenario)
    _check_lengths(scenario)
    _check_names(scenario)
    _check_successors(scenario)
    _check_periods(scenario)
    _check_supply(scenario)
    _check_terms(scenario)


def check_reach(scenario: Sourcing, place: str, period: int) -> None:
    """Refuse a period so far from the horizon that costing it would fill the memory."""
    if not scenario.first_period - MAX_PERIODS <= period <= scenario.last_period + MAX_PERIODS:
        raise InputError(
            f"{place}: {period} is past the limit of {MAX_PERIODS:,} periods from the horizon "
            f"({scenario.first_period} to {scenario.last_period}); check the number"
        )


def _check_demand(scenario: Sourcing) -> None:
    if scenario.retailers and scenario.fill_rate is not None:
        raise InputError("fill_rate: does not fit retailers; give their items a backlog_cost")
    if scenario.retailers and scenario.lost_sales:
        raise InputError("lost_sales: does not fit retailers, whose demand waits; remove it")
    for name, item in scenario.items.items():
        if not scenario.retailers:
            if item.demand is None:
                raise InputError(f"items.{name}.demand: is missing; give one value a period")
            continue
        for key in ("demand", "backlog_cost", "fill_rate"):
            if getattr(item, key) is not None:
                raise InputError(
                    f"items.{name}.{key}: with retailers, items describes the warehouse, which "
                    "has no demand of its own; give each retailer's item a demand and backlog_cost"
                )
        for key in _ONE_STOCK_POINT_FIELDS:
            if getattr(item, key) != Item.model_fields[key].default:
                raise InputError(
                    f"items.{name}.{key}: cannot be planned with retailers; remove it, or plan "
                    "the warehouse alone, with the retailers' demand as its own"
                )
        if item.opening_stock < 0:
            raise InputError(
                f"items.{name}.opening_stock: {item.opening_stock:g} is a backlog, which a "
                "warehouse cannot have; add it to a retailer's first demand"
            )
    for name, retailer in scenario.retailers.items():
        if not retailer.items:
            raise InputError(f"retailers.{name}.items: there is none; add an item with its demand")


def _check_size(scenario: Sourcing) -> None:
    totals = {name: abs(item.opening_stock) for name, item in scenario.items.items()}
    for _, name, point in scenario.demand_points():
        if name in totals:
            totals[name] += sum(point.demand or ())
            if isinstance(point, Item):
                totals[name] += sum(point.customer_orders or ())
            if totals[name] > MAX_NUMBER:
                raise InputError(
                    f"items.{name}: its demand and stock add up past the limit of {MAX_NUMBER:g}; "
                    "use a larger unit"
                )
    offers = sum(len(supplier.offers or scenario.items) for supplier in scenario.suppliers.values())
    rows = max(offers, len(scenario.items))
    if rows * scenario.periods > MAX_CELLS:
        raise InputError(
            f"suppliers: {rows:,} offers over {scenario.periods:,} periods is past the limit of "
            f"{MAX_CELLS:,} offer-periods; list each supplier's offers, or split the scenario"
        )


def _records(scenario: Sourcing) -> Iterator[tuple[str, Record]]:
    yield from ((f"items.{name}", item) for name, item in scenario.items.items())
    for name, supplier in scenario.suppliers.items():
        yield f"suppliers.{name}", supplier
        yield from ((f"suppliers.{name}.offers.{k}", v) for k, v in supplier.offers.items())
    for name, retailer in scenario.retailers.items():
        yield f"retailers.{name}", retailer
        yield from ((f"retailers.{name}.items.{k}", v) for k, v in retailer.items.items())


def _check_lengths(scenario: Sourcing) -> None:
    periods = scenario.periods
    for place, record in _records(scenario):
        for key, value in vars(record).items():
            if isinstance(value, tuple) and len(value) != periods:
                raise InputError(
                    f"{place}.{key}: has {len(value)} values, but the horizon has {periods} "
                    "periods (the first demand list's length); give one for each period"
                )


def _check_names(scenario: Sourcing) -> None:
    named = [(f"suppliers.{n}.offers", list(s.offers)) for n, s in scenario.suppliers.items()]
    named += [(f"retailers.{n}.items", list(r.items)) for n, r in scenario.retailers.items()]
    for place, items in named:
        for item in items:
            check_known(place, "item", item, scenario.items)
    for position, order in enumerate(scenario.open_orders, 1):
        check_offer(scenario, f"open_orders[{position}]", order.supplier, order.item)


def _check_successors(scenario: Sourcing) -> None:
    for name, item in scenario.items.items():
        chain = [name]
        while item.replaced_by is not None:
            place = f"items.{chain[-1]}.replaced_by"
            check_known(place, "item", item.replaced_by, scenario.items)
            if item.replaced_by in chain:
                circle = " by ".join(map(repr, [*chain, item.replaced_by]))
                raise InputError(f"{place}: it goes in a circle ({circle}); leave the newest blank")
            chain.append(item.replaced_by)
            item = scenario.items[item.replaced_by]


def check_offer(scenario: Sourcing, place: str, supplier: str, item: str) -> None:
    check_known(place, "item", item, scenario.items)
    check_known(place, "supplier", supplier, scenario.suppliers)
    if scenario.suppliers[supplier].offer(item) is None:
        raise InputError(
            f"{place}: supplier {supplier!r} does not sell {item!r}; add it to their offers"
        )


def _check_periods(scenario: Sourcing) -> None:
    for key in PERIOD_FIELDS:
        if (period := getattr(scenario, key)) is not None:
            check_reach(scenario, key, period)
    for position, order in enumerate(scenario.open_orders, 1):
        check_reach(scenario, f"open_orders[{position}].release", order.release)
        if order.expected is not None:
            check_reach(scenario, place := f"open_orders[{position}].expected", order.expected)
            if order.expected < order.release:
                raise InputError(
                    f"{place}: {scenario.label(order.expected)} is before its release, "
                    f"{scenario.label(order.release)}; correct one of the two"
                )
    if scenario.carrying_rate is not None and scenario.calendar is None:
        raise InputError("carrying_rate: is for a year, so it needs a calendar; add one")
    if scenario.earliest_release is not None and scenario.safety_stock_from is not None:
        raise InputError(
            "safety_stock_from: has no meaning with earliest_release, where the plan's orders "
            "buy the safety stock; remove one of the two"
        )
    scenario.date_of(scenario.last_period)


def _check_terms(scenario: Sourcing) -> None:
    if scenario.retailers and (place := next(scenario.terms(), None)):
        raise InputError(
            f"{place}: cannot be planned with retailers; remove it, or plan the warehouse alone, "
            "with the retailers' demand as its own"
        )
    check_currencies(scenario.currency, scenario.exchange_rates, scenario.suppliers)
    check_order_values(scenario.suppliers)
    check_closed_time(
        scenario.calendar, scenario.first_period, scenario.holidays, scenario.suppliers
    )


def _check_supply(scenario: Sourcing) -> None:
    """At one stock point an item may run out for good. A warehouse must fill every order."""
    if not (
        scenario.retailers and all(supplier.offers for supplier in scenario.suppliers.values())
    ):
        return
    sold = {item for supplier in scenario.suppliers.values() for item in supplier.offers}
    demand: Counter[str] = Counter()
    for _, name, item in scenario.demand_points():
        if name not in sold:
            demand[name] += sum(item.demand or ())  # type: ignore[assignment]
    for name, needed in demand.items():
        if needed > scenario.items[name].opening_stock:
            raise InputError(
                f"items.{name}: no supplier sells it, and the retailers need {needed:g} against "
                f"a stock of {scenario.items[name].opening_stock:g}; add it to a supplier's "
                "offers, or cut their demand to the stock"
            )
