"""The scenario: everything that is given, whatever file it came from."""

import datetime as dt
import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Self, TypeVar

import numpy as np
from pydantic import PrivateAttr, ValidationError, ValidatorFunctionWrapHandler, model_validator

from simlot.model.calendar import PERIODS_A_YEAR, Calendar, as_period
from simlot.model.errors import InputError, check_known, one_error
from simlot.model.fields import (
    Checked,
    Format,
    Name,
    Period,
    Record,
    between,
    explanations,
    plain,
    whole,
)
from simlot.model.law import Law
from simlot.model.limits import FORMAT, MAX_CELLS, MAX_ITEMS, MAX_NUMBER, MAX_PERIODS
from simlot.model.parties import Item, Offer, OpenOrder, Retailer, RetailerItem, Supplier
from simlot.model.terms.checks import check_closed_time, check_currencies, check_order_values
from simlot.model.terms.days import ClosedTime, Spells
from simlot.model.terms.prices import Currency, Rate
from simlot.model.terms.working_time import ALWAYS_OPEN, WorkingTime, working_time

T = TypeVar("T")

# The top-level fields that hold a period, for which a date may stand.
PERIOD_FIELDS = ("earliest_release", "safety_stock_from", "holding_until")


_FEW_SUPPLIERS = 10


class _SellerIndex:
    """The suppliers that it was made for, and their places by item; under None if they sell all.

    It is no part of a scenario, so it neither counts in a comparison nor travels to a worker.
    """

    def __init__(self, suppliers: object = None, places: Mapping[str | None, Any] = {}) -> None:
        self.suppliers, self.places = suppliers, places

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SellerIndex)

    def __reduce__(self) -> tuple[Any, ...]:
        return _SellerIndex, ()


class Scenario(Checked):
    """Demand, costs and suppliers. `Scenario(**document)` takes what a scenario file holds.

    Parameters
    ----------
    items, suppliers, retailers : dict
        Each part's fields, by its name. docs/scenario.md lists them.
    open_orders : list, optional
        Orders that are placed, and not received before `first_period`.
    first_period, calendar : optional
        The number of the first period of demand; its date, with a period's length.
    earliest_release, safety_stock_from, holding_until : period or date, optional
        Today; the first period with safety stock; the last in which holding is charged.
    carrying_rate, fill_rate : float, optional
        For the items that give none: holding cost as a yearly share of the price; the target.
    currency, exchange_rates : optional
        The code that costs are in, and by code what one unit of each other currency costs in it.
    holidays : list, optional
        Dates, or [from, to] pairs, on which nothing is released or received.
    name, format : optional
        A title, and the version of the file format.
    """

    format: Format = FORMAT
    name: Name | None = None
    first_period: Period = 1
    calendar: Calendar | None = None
    earliest_release: Period | None = None
    safety_stock_from: Period | None = None
    holding_until: Period | None = None
    carrying_rate: Annotated[float, between(0, 10)] | None = None
    fill_rate: Annotated[float, between(0, 1)] | None = None
    currency: Currency | None = None
    exchange_rates: dict[Currency, Rate] = {}  # noqa: RUF012 (pydantic copies defaults)
    holidays: ClosedTime = Spells()
    items: dict[Name, Item]
    suppliers: dict[Name, Supplier]
    retailers: dict[Name, Retailer] = {}  # noqa: RUF012 (pydantic copies defaults)
    open_orders: tuple[OpenOrder, ...] = ()
    # By supplier: its own currency, once its money is converted; its time, where that repeats.
    _quoted_in: Mapping[str, str] = PrivateAttr(default={})
    _repeating: Mapping[str, WorkingTime] = PrivateAttr(default={})
    _index: _SellerIndex = PrivateAttr(default_factory=_SellerIndex)

    @model_validator(mode="wrap")
    @classmethod
    def _validate(cls, data: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        if isinstance(data, Mapping):
            if isinstance(items := data.get("items"), Mapping) and len(items) > MAX_ITEMS:
                raise InputError(
                    f"items: {len(items):,} is past the limit of {MAX_ITEMS:,} items; "
                    "split the scenario"
                )
            data = _with_dates_as_periods(data)
            check_scenario(scenario := handler(_with_placeholders(data)))
            _fill_in(scenario, data)
            return scenario
        check_scenario(scenario := handler(data))
        return scenario

    def to_dict(self) -> dict[str, Any]:
        """The scenario as a JSON file holds it; `Scenario(**that)` is equal to this one."""
        return {"format": FORMAT} | plain(self)

    # Time

    @property
    def periods(self) -> int:
        """The horizon's length."""
        return len(next(self.demand_points())[2].demand or ())

    @property
    def last_period(self) -> int:
        return self.first_period + self.periods - 1

    @property
    def today(self) -> int:
        return self.first_period if self.earliest_release is None else self.earliest_release

    @property
    def last_holding_period(self) -> int:
        return self.last_period if self.holding_until is None else self.holding_until

    @property
    def free_safety_stock_from(self) -> int | None:
        """When safety stock appears unbought; None in live planning, where orders buy it."""
        if self.earliest_release is not None:
            return None
        return self.first_period if self.safety_stock_from is None else self.safety_stock_from

    @property
    def plans_from_today(self) -> bool:
        """Whether it is live with one stock point, as the live planner and MRP's netting need."""
        return self.earliest_release is not None and not self.retailers

    def at(self, value: T | tuple[T, ...], period: int) -> T:
        """A per-period value in one period; outside the horizon, the nearest period's."""
        if not isinstance(value, tuple):
            return value
        return value[min(max(period - self.first_period, 0), len(value) - 1)]

    def over(
        self, value: float | tuple[float, ...], periods: np.ndarray | None = None
    ) -> np.ndarray:
        """A per-period value in each of the periods (default: the horizon's)."""
        if periods is None:
            periods = np.arange(self.first_period, self.last_period + 1)
        values = np.atleast_1d(np.asarray(value, dtype=float))
        return values.take(periods - self.first_period, mode="clip")

    def date_of(self, period: int) -> dt.date | None:
        return self.calendar.date_after(period - self.first_period) if self.calendar else None

    def label(self, period: int) -> str:
        """A period as a message shows it: with its date, where there is a calendar."""
        return f"period {period}" + (f" ({self.date_of(period)})" if self.calendar else "")

    def has_calendar(self, supplier: str) -> bool:
        """Whether there may be periods in which the supplier takes no orders."""
        own = self.suppliers[supplier]
        return bool(self.holidays.spells or own.closed.spells or own.order_days)

    def working_time(self, supplier: str) -> WorkingTime:
        if not self.has_calendar(supplier):
            return ALWAYS_OPEN
        own = self.suppliers[supplier]
        return self._repeating.get(supplier) or working_time(
            self.calendar, self.first_period, self.holidays, own.closed, own.order_days
        )

    def with_repeating_time(self) -> Self:
        """For a run past the horizon, in which closed time comes round with the forecast."""
        repeating, horizon = dict(self._repeating), (self.first_period, self.periods)
        for name in filter(self.has_calendar, self.suppliers.keys() - repeating):
            repeating[name] = self.working_time(name).repeated(*horizon)
        copy = self.model_copy()
        copy._repeating = repeating
        return copy

    # Money

    def rate(self, supplier: str) -> float:
        """What one unit of the money in the supplier's fields is worth in the scenario's."""
        return self.exchange_rates.get(self.suppliers[supplier].currency or "", 1.0)

    def in_one_currency(self) -> Self:
        """With every supplier's money converted. Solvers and costs take a scenario in this form."""
        foreign = {
            name: own.currency
            for name, own in self.suppliers.items()
            if own.currency and own.currency != self.currency
        }
        if not foreign:
            return self
        converted = {name: self.suppliers[name].converted(self.rate(name)) for name in foreign}
        copy = self.model_copy(update={"suppliers": self.suppliers | converted})
        copy._quoted_in = foreign
        return copy

    def quoted_in(self, supplier: str | None) -> tuple[str | None, float]:
        """After `in_one_currency`: the code on the supplier's purchase orders, and its rate."""
        code = self._quoted_in.get(supplier or "")
        return (code, self.exchange_rates[code]) if code else (self.currency, 1.0)

    def lowest_price(self, item: str) -> float:
        """From any supplier, in any period and at any quantity."""
        prices = (e.lowest_price * self.rate(name) for name, e in self.offers(item).items())
        return min(prices, default=0)

    def most_credited(self, item: str) -> float:
        """The most units left over that are credited, at the lowest price."""
        if any(offer.price_breaks for offer in self.offers(item).values()):
            return 0.0
        return sum(self.items[item].demand or ()) if self.plans_from_today else math.inf

    def terms(self) -> Iterator[str]:
        """The places of the terms that not every method can plan with, as a file names them."""
        yield from ["holidays"] * bool(self.holidays)
        for name, own in self.suppliers.items():
            keys = ("min_order_value", "order_days", "closed")
            yield from (f"suppliers.{name}.{key}" for key in keys if getattr(own, key))
            for item in (item for item, offer in own.offers.items() if offer.price_breaks):
                yield f"suppliers.{name}.offers.{item}.price_breaks"
        for name, terms in self.items.items():
            bounds = ("min_stock", "max_stock") if terms.is_bounded else ()
            yield from (f"items.{name}.{key}" for key in bounds if getattr(terms, key) is not None)

    @property
    def has_terms(self) -> bool:
        return any(self.terms())

    def without_terms(self) -> Self:
        loose = {"min_order_value": 0.0, "order_days": None, "closed": Spells()}
        suppliers = {}
        for name, own in self.suppliers.items():
            offers = {k: e.model_copy(update={"price_breaks": {}}) for k, e in own.offers.items()}
            suppliers[name] = own.model_copy(update=loose | {"offers": offers})
        unbounded = {"min_stock": None, "max_stock": None}
        items = {name: item.model_copy(update=unbounded) for name, item in self.items.items()}
        return self.model_copy(
            update={"items": items, "suppliers": suppliers, "holidays": Spells()}
        )

    # Who needs and who sells what

    def demand_points(self) -> Iterator[tuple[str | None, str, Item | RetailerItem]]:
        """Each (site, item's name, item) with a demand list; the site is None without retailers."""
        if not self.retailers:
            yield from ((None, name, item) for name, item in self.items.items())
        for site, retailer in self.retailers.items():
            yield from ((site, name, item) for name, item in retailer.items.items())

    def stakes(self) -> dict[str, float]:
        """By item: what it costs to hold all its demand for a period. Effort goes by this."""
        stakes = dict.fromkeys(self.items, 1e-12)
        for _, item, point in self.demand_points():
            stakes[item] += sum(point.demand or ()) * float(np.mean(point.holding_cost))
        return stakes

    def offers(self, item: str) -> dict[str, Offer]:
        """The item's offers, by supplier."""
        found = ((name, self.suppliers[name].offer(item)) for name in self._sellers([item]))
        return {name: offer for name, offer in found if offer is not None}

    def _sellers(self, items: Iterable[str]) -> Iterable[str]:
        """In order, the suppliers that may sell any of the items; not one by one, if many."""
        if len(self.suppliers) < _FEW_SUPPLIERS:
            return self.suppliers
        if self._index.suppliers is not self.suppliers:
            places: dict[str | None, list[tuple[int, str]]] = defaultdict(list)
            for place in enumerate(self.suppliers):
                for item in self.suppliers[place[1]].offers or [None]:
                    places[item].append(place)
            self._index = _SellerIndex(self.suppliers, dict(places))
        index = self._index.places
        return [name for _, name in sorted({e for k in (None, *items) for e in index.get(k, ())})]

    def is_sold(self, item: str) -> bool:
        return bool(self.offers(item))

    def runs_out(self, item: str) -> bool:
        """Whether nobody sells the item, and its stock falls short of its demand."""
        terms = self.items[item]
        return not self.is_sold(item) and (
            sum(terms.demand or ()) * (1 - 1e-12) > terms.opening_stock
        )

    def law(self, supplier: str, item: str, due: int) -> Law:
        return self.at(self.suppliers[supplier].lead_time_of(item), due)

    def arrival_law(self, supplier: str, item: str, due: int, release: int) -> Law:
        """The law of the periods from this release to the receipt, closed time included."""
        law = self.law(supplier, item, due)
        return self.working_time(supplier).law(law, release) if self.has_calendar(supplier) else law

    def steady_law(self, supplier: str | None, item: str) -> Law | None:
        """`arrival_law`, where it is the same for all of an offer's orders."""
        if supplier is None or self.has_calendar(supplier):
            return None
        laws = self.suppliers[supplier].lead_time_of(item)
        return laws if isinstance(laws, Law) else None

    def first_due(self, supplier: str, item: str, release: int) -> int:
        """The first period that an order can reach at that period's own nominal lead time."""
        laws = self.suppliers[supplier].lead_time_of(item)
        if isinstance(laws, Law):
            return release + self.arrival_law(supplier, item, release, release).nominal
        nominal = np.array([law.nominal for law in laws])
        arrival = self.working_time(supplier).arrival(release, nominal)
        periods = np.arange(release, arrival.max() + 1)
        reached = arrival.take(periods - self.first_period, mode="clip") <= periods
        return int(periods[reached.argmax()])

    def consolidates(self, supplier: str) -> bool:
        """Whether all that is released to the supplier in one period is one shipment."""
        chosen = self.suppliers[supplier].consolidate
        return self.earliest_release is not None if chosen is None else chosen

    def open_orders_by_item(self) -> dict[str, list[OpenOrder]]:
        grouped: dict[str, list[OpenOrder]] = {name: [] for name in self.items}
        for order in self.open_orders:
            grouped[order.item].append(order)
        return grouped

    def open_order_law(self, order: OpenOrder) -> Law:
        """The law from release, given that the order had not arrived before `first_period`."""
        law = self.law(order.supplier, order.item, order.release)
        if is_confirmed := order.expected is not None and not self.is_overdue(order):
            law = self.suppliers[order.supplier].delay.later((order.expected or 0) - order.release)
        if not self.has_calendar(order.supplier):
            return law.at_least(self.first_period - order.release)
        possible = self._receipts(order, law.periods, is_confirmed) >= self.first_period
        if not possible.any():
            now = self.working_time(order.supplier).next_receipt(self.first_period)
            return Law.certain(int(now) - order.release)
        law = law.at_least(law.periods[possible.argmax()])
        receipts = self._receipts(order, (*law.periods, law.nominal), is_confirmed)
        return law.moved(receipts - order.release)

    def _receipts(self, order: OpenOrder, waits: tuple[int, ...], is_confirmed: bool) -> np.ndarray:
        """A confirmed date allows for the supplier's own closed time already."""
        time = self.working_time(order.supplier)
        if is_confirmed:
            return time.next_receipt(order.release + np.array(waits))
        return time.arrival(order.release, np.array(waits))

    def is_overdue(self, order: OpenOrder) -> bool:
        """Whether it is past its confirmed date and any delay or, with none, any lead time."""
        if order.expected is None:
            wait = self.law(order.supplier, order.item, order.release).longest
        else:
            wait = order.expected - order.release + self.suppliers[order.supplier].delay.longest
        if not self.has_calendar(order.supplier):
            return order.release + wait < self.first_period
        (latest,) = self._receipts(order, (wait,), order.expected is not None)
        return bool(latest < self.first_period)

    @property
    def longest_wait(self) -> int:
        """The most periods from any order's release to its arrival."""
        placed = (
            self.open_order_law(order) for order in self.open_orders if order.expected is not None
        )
        longest = max((law.longest for law in self.laws()), default=0)
        return max([self.with_closed_time(longest), *(law.longest for law in placed)])

    def with_closed_time(self, lead_time: int) -> int:
        """The most periods that this lead time can take, for a release about the horizon."""
        if not (timed := list(filter(self.has_calendar, self.suppliers))):
            return lead_time
        releases = np.arange(min(self.today, self.first_period) - lead_time, self.last_period + 2)
        times = set(map(self.working_time, timed))
        return max(int((e.arrival(releases, lead_time) - releases).max()) for e in times)

    def laws(self) -> Iterator[Law]:
        """Every law that an order can meet."""
        sources = [retailer.lead_time for retailer in self.retailers.values()]
        for supplier in self.suppliers.values():
            sources += map(supplier.lead_time_of, supplier.offers or [""])
        for source in sources:
            yield from source if isinstance(source, tuple) else (source,)

    def distinct_laws(self) -> list[Law]:
        """The same, each once. By identity, since hashing a wide law is slow."""
        return list({id(law): law for law in self.laws()}.values())

    @property
    def has_random_lead_times(self) -> bool:
        delays = (
            self.suppliers[e.supplier].delay for e in self.open_orders if e.expected is not None
        )
        return not all(law.is_certain for laws in (self.laws(), delays) for law in laws)

    @property
    def has_order_costs(self) -> bool:
        costs = [own.order_cost for own in self.suppliers.values()]
        costs += [e.order_cost for own in self.suppliers.values() for e in own.offers.values()]
        return any(map(np.any, costs))

    @property
    def needs_simulation(self) -> str | None:
        """The field for which the scenario has no exact cost, or None where it has one."""
        if any(item.demand_cv for item in self.items.values()):
            return "demand_cv"
        if not all(supplier.overtaking for supplier in self.suppliers.values()):
            return "overtaking"
        if self.has_random_lead_times:
            if self.retailers:
                return "retailers"
            if any(supplier.correlation for supplier in self.suppliers.values()):
                return "correlation"
        return None

    def only(self, items: Iterable[str]) -> Self:
        """The part of the scenario that concerns these items."""
        kept = {name: self.items[name] for name in items}
        suppliers = {}
        for name in self._sellers(kept):
            supplier = self.suppliers[name]
            offers = {item: supplier.offers[item] for item in kept if item in supplier.offers}
            if offers or not supplier.offers:
                suppliers[name] = supplier.model_copy(update={"offers": offers})
        retailers = {}
        for name, retailer in self.retailers.items():
            if sold := {item: retailer.items[item] for item in kept if item in retailer.items}:
                retailers[name] = retailer.model_copy(update={"items": sold})
        open_orders = tuple(order for order in self.open_orders if order.item in kept)
        parts = {"items": kept, "suppliers": suppliers, "retailers": retailers}
        return self.model_copy(update={**parts, "open_orders": open_orders})


def _with_dates_as_periods(data: Mapping[str, Any]) -> Mapping[str, Any]:
    try:
        calendar = Calendar.model_validate(data["calendar"]) if data.get("calendar") else None
    except ValidationError as error:
        raise InputError(f"calendar: {one_error(explanations(error))}") from None
    try:
        first = whole(data.get("first_period", 1))
    except ValueError as error:
        raise InputError(f"first_period: {error}") from None
    changed = dict(data)
    for key in data.keys() & PERIOD_FIELDS:
        changed[key] = as_period(data[key], key, calendar, first)
    if isinstance(orders := data.get("open_orders"), list | tuple):
        changed["open_orders"] = dated_entries(orders, "open_orders", calendar, first)
    return changed


def _lacking(entry: Any, key: str) -> bool:
    return isinstance(entry, Mapping) and entry.get(key) is None


def _with_placeholders(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """For the required fields that `_fill_in` can work out, once the rest is known to be right."""
    changed = dict(data)
    if data.get("carrying_rate") is not None and isinstance(items := data.get("items"), Mapping):
        changed["items"] = {
            name: {**item, "holding_cost": 0} if _lacking(item, "holding_cost") else item
            for name, item in items.items()
        }
    if isinstance(orders := data.get("open_orders"), list):
        changed["open_orders"] = [
            e | {"release": e["expected"]} if _lacking(e, "release") and "expected" in e else e
            for e in orders
        ]
    return changed


def _fill_in(scenario: Scenario, data: Mapping[str, Any]) -> None:
    """In place, since pydantic hands the very same object to whoever called `Scenario(...)`."""
    for name, item in scenario.items.items():
        implied = {}
        if _lacking(data["items"][name], "holding_cost"):
            implied["holding_cost"] = _carrying_cost(scenario, name)
        if scenario.fill_rate is not None and item.backlog_cost is None and item.fill_rate is None:
            implied["fill_rate"] = scenario.fill_rate
        if implied:
            scenario.items[name] = item.model_copy(update=implied)
    orders = list(scenario.open_orders)
    # Before today, so that it shares no draw with a new order.
    latest = min(scenario.first_period, scenario.today) - 1
    for position, (order, given) in enumerate(
        zip(orders, data.get("open_orders", ()), strict=False)
    ):
        if _lacking(given, "release"):
            usual = order.release - scenario.law(order.supplier, order.item, order.release).nominal
            orders[position] = order.model_copy(update={"release": min(usual, latest)})
    vars(scenario)["open_orders"] = tuple(orders)


def _carrying_cost(scenario: Scenario, item: str) -> float:
    assert scenario.calendar is not None and scenario.carrying_rate is not None
    if scenario.is_sold(item) and not scenario.lowest_price(item):
        raise InputError(
            f"items.{item}.holding_cost: is missing, and carrying_rate gives none for a price of "
            "0; give the item a holding_cost, or each of its offers a price"
        )
    yearly = scenario.carrying_rate * scenario.lowest_price(item)
    return yearly / PERIODS_A_YEAR[scenario.calendar.period]


def dated_entries(
    entries: Iterable[Any], place: str, calendar: Calendar | None, first_period: int
) -> list[Any]:
    """Orders as a file holds them, with each of their dates turned into its period."""
    changed = []
    for position, entry in enumerate(entries, 1):
        if isinstance(entry, Mapping):
            entry = dict(entry)
            for key in entry.keys() & {"due", "release", "expected"}:
                where = f"{place}[{position}].{key}"
                entry[key] = as_period(entry[key], where, calendar, first_period)
        changed.append(entry)
    return changed


# What the fields must say of each other


def check_scenario(scenario: Scenario) -> None:
    if not scenario.items:
        raise InputError("items: there is none; add an item with its demand and holding_cost")
    if not scenario.suppliers:
        raise InputError("suppliers: there is none; add a supplier with its lead_time")
    _check_demand(scenario)
    _check_size(scenario)
    _check_lengths(scenario)
    _check_names(scenario)
    _check_periods(scenario)
    _check_supply(scenario)
    _check_terms(scenario)


def check_reach(scenario: Scenario, place: str, period: int) -> None:
    """Refuse a period so far from the horizon that costing it would fill the memory."""
    if not scenario.first_period - MAX_PERIODS <= period <= scenario.last_period + MAX_PERIODS:
        raise InputError(
            f"{place}: {period} is past the limit of {MAX_PERIODS:,} periods from the horizon "
            f"({scenario.first_period} to {scenario.last_period}); check the number"
        )


def _check_demand(scenario: Scenario) -> None:
    if scenario.retailers and scenario.fill_rate is not None:
        raise InputError("fill_rate: does not fit retailers; give their items a backlog_cost")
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
        if item.opening_stock < 0:
            raise InputError(
                f"items.{name}.opening_stock: {item.opening_stock:g} is a backlog, which a "
                "warehouse cannot have; add it to a retailer's first demand"
            )
    for name, retailer in scenario.retailers.items():
        if not retailer.items:
            raise InputError(f"retailers.{name}.items: there is none; add an item with its demand")


def _check_size(scenario: Scenario) -> None:
    totals = {name: abs(item.opening_stock) for name, item in scenario.items.items()}
    for _, name, point in scenario.demand_points():
        if name in totals:
            totals[name] += sum(point.demand or ())
            if totals[name] > MAX_NUMBER:
                raise InputError(
                    f"items.{name}: its demand and stock add up past the limit of {MAX_NUMBER:g}; "
                    "use a larger unit"
                )
    offers = sum(len(each.offers or scenario.items) for each in scenario.suppliers.values())
    rows = max(offers, len(scenario.items))
    if rows * scenario.periods > MAX_CELLS:
        raise InputError(
            f"suppliers: {rows:,} offers over {scenario.periods:,} periods is past the limit of "
            f"{MAX_CELLS:,} offer-periods; list each supplier's offers, or split the scenario"
        )


def _records(scenario: Scenario) -> Iterator[tuple[str, Record]]:
    yield from ((f"items.{name}", item) for name, item in scenario.items.items())
    for name, supplier in scenario.suppliers.items():
        yield f"suppliers.{name}", supplier
        yield from ((f"suppliers.{name}.offers.{k}", v) for k, v in supplier.offers.items())
    for name, retailer in scenario.retailers.items():
        yield f"retailers.{name}", retailer
        yield from ((f"retailers.{name}.items.{k}", v) for k, v in retailer.items.items())


def _check_lengths(scenario: Scenario) -> None:
    periods = scenario.periods
    for place, record in _records(scenario):
        for key, value in vars(record).items():
            if isinstance(value, tuple) and len(value) != periods:
                raise InputError(
                    f"{place}.{key}: has {len(value)} values, but the horizon has {periods} "
                    "periods (the first demand list's length); give one for each period"
                )


def _check_names(scenario: Scenario) -> None:
    named = [(f"suppliers.{n}.offers", list(s.offers)) for n, s in scenario.suppliers.items()]
    named += [(f"retailers.{n}.items", list(r.items)) for n, r in scenario.retailers.items()]
    for place, items in named:
        for item in items:
            check_known(place, "item", item, scenario.items)
    for position, order in enumerate(scenario.open_orders, 1):
        check_offer(scenario, f"open_orders[{position}]", order.supplier, order.item)


def check_offer(scenario: Scenario, place: str, supplier: str, item: str) -> None:
    check_known(place, "item", item, scenario.items)
    check_known(place, "supplier", supplier, scenario.suppliers)
    if scenario.suppliers[supplier].offer(item) is None:
        raise InputError(
            f"{place}: supplier {supplier!r} does not sell {item!r}; add it to their offers"
        )


def _check_periods(scenario: Scenario) -> None:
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


def _check_terms(scenario: Scenario) -> None:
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


def _check_supply(scenario: Scenario) -> None:
    """At one stock point an item may run out for good. A warehouse must fill every order."""
    if not (scenario.retailers and all(each.offers for each in scenario.suppliers.values())):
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
