"""A plan, and the result that every solver returns."""

import datetime as dt
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from pydantic import Field, model_validator

from simlot.model.calendar import Date
from simlot.model.errors import InputError
from simlot.model.fields import Amount, Checked, Flag, Format, Name, Period, Record, plain
from simlot.model.law import Law
from simlot.model.limits import FORMAT
from simlot.model.scenario import Scenario
from simlot.model.scenario.defaults import dated_entries

if TYPE_CHECKING:
    import pandas as pd


class Order(Record):
    """One line of a plan: from a `supplier`, or from the warehouse to the retailer `site`.

    `late` marks demand that nothing released today can reach in time. The dates and the
    description only repeat the scenario, for people to read.
    """

    item: Name
    supplier: Name | None = None
    site: Name | None = None
    quantity: Amount
    due: Period
    release: Period
    late: Flag = False
    due_date: Date | None = None
    release_date: Date | None = None
    description: Name | None = None

    @model_validator(mode="after")
    def _one_source(self) -> "Order":
        if (self.supplier is None) == (self.site is None):
            raise ValueError("give either a supplier or, for a retailer's order, a site")
        return self

    @staticmethod
    def unchecked(
        item: str,
        supplier: str | None,
        quantity: float,
        due: int,
        release: int,
        late: bool = False,
        site: str | None = None,
        due_date: dt.date | None = None,
        release_date: dt.date | None = None,
        description: str | None = None,
    ) -> "Order":
        """For a solver's own values: a catalogue's plans hold a million orders."""
        order, put = object.__new__(Order), object.__setattr__
        fields: dict[str, Any] = {
            "item": item,
            "supplier": supplier,
            "site": site,
            "quantity": quantity,
        }
        fields |= {"due": due, "release": release, "late": late, "due_date": due_date}
        put(order, "__dict__", fields | {"release_date": release_date, "description": description})
        put(order, "__pydantic_fields_set__", _ORDER_FIELDS)
        put(order, "__pydantic_extra__", None)
        put(order, "__pydantic_private__", None)
        return order

    def released(self, release: int) -> "Order":
        own = self.item, self.supplier, self.quantity, self.due, int(release), self.late, self.site
        return Order.unchecked(*own, description=self.description)

    def __reduce__(self) -> tuple[Any, ...]:
        """A fifth of the size of pydantic's own, on the way from a worker."""
        own = self.item, self.supplier, self.quantity, self.due, self.release, self.late, self.site
        return Order.unchecked, (*own, self.due_date, self.release_date, self.description)

    @property
    def planned_lead_time(self) -> int:
        return self.due - self.release

    def price(self, scenario: Scenario) -> float:
        """For a unit, if it is the item's only line in its shipment; to a retailer, shipping."""
        if self.supplier is None:
            terms = scenario.retailers[self.site or ""].items[self.item]
            return scenario.at(terms.shipping_cost, self.due)
        offer = scenario.suppliers[self.supplier].offer(self.item)
        price = offer.unit_price(scenario.at(offer.price, self.due), self.quantity) if offer else 0
        return price * scenario.rate(self.supplier)

    def law(self, scenario: Scenario) -> Law:
        if self.supplier is not None:
            return scenario.arrival_law(self.supplier, self.item, self.due, self.release)
        return scenario.at(scenario.retailers[self.site or ""].lead_time, self.due)


_ORDER_FIELDS = set(Order.model_fields)


class Plan(Checked):
    """Orders and safety stock. `Plan(**document)` takes what a plan file holds.

    Parameters
    ----------
    orders : list
        Each with `item`, `supplier` or `site`, `quantity`, `due` and `release`.
    safety_stock : dict, optional
        By item; at the warehouse, where there are retailers.
    format : int, optional
        The version of the file format.
    """

    format: Format = FORMAT
    safety_stock: dict[Name, Amount] = Field(default_factory=dict)
    orders: tuple[Order, ...] = Field(repr=False)

    @staticmethod
    def unchecked(orders: Iterable[Order], safety_stock: Mapping[str, float] = {}) -> "Plan":
        """For a solver's own values."""
        return Plan.model_construct(orders=tuple(orders), safety_stock=dict(safety_stock))

    def to_dict(self) -> dict[str, Any]:
        """The plan as its JSON file holds it."""
        document = {key: plain(value) for key, value in self if key != "orders"}
        return document | {"orders": list(map(_plain_order, self.orders))}

    def to_frame(self) -> "pd.DataFrame":
        """One row for each order, with its planned lead time."""
        import pandas as pd

        rows = [dict(order, planned_lead_time=order.planned_lead_time) for order in self.orders]
        frame = pd.DataFrame(rows, columns=[*Order.model_fields, "planned_lead_time"])
        optional = ("site", "late", "due_date", "release_date", "description")
        return frame.drop(columns=[key for key in optional if not any(row[key] for row in rows)])


def _plain_order(order: Order) -> dict[str, Any]:
    """As `plain`, which is slow for many."""
    found = {key: e for key, e in vars(order).items() if e is not None and e is not False}
    for key in found.keys() & {"quantity", "due_date", "release_date"}:
        found[key] = plain(found[key])
    return found


class Costs(Record):
    """A cost's parts. Shipping to retailers counts as purchase."""

    purchase: float
    ordering: float
    holding: float
    backlog: float

    @property
    def total(self) -> float:
        return self.purchase + self.ordering + self.holding + self.backlog


class Spend(Record):
    """Goods and order costs, with no credit for leftovers: released by today, and in all."""

    today: float
    total: float


class Result(Plan):
    """A `Plan` with its cost.

    Attributes
    ----------
    cost, costs, fill_rate
        The cost, its parts, and the share of demand that is met on time.
    spend
        What the orders will be invoiced at: `today`'s, and the `total`.
    exact, standard_error, error_bound
        Whether the cost is exact; if not, how far a simulated or a computed one may be out.
    optimal, lower_bound
        Set only with a proof.
    missed_targets, failed : dict
        By item: the fill rate reached, where it is below the target; why there is no plan.
    method, seed, seconds, warnings, details
        How the plan was found. `details` holds what only some methods report.
    """

    method: str
    seed: int = 0
    seconds: float = 0.0
    cost: float
    exact: bool = True
    standard_error: float | None = None
    error_bound: float | None = None
    lower_bound: float | None = None
    optimal: bool = False
    fill_rate: float
    costs: Costs
    spend: Spend | None = None
    details: dict[str, Any] = Field(default_factory=dict, repr=False)
    warnings: tuple[str, ...] = ()
    failed: dict[str, str] = Field(default_factory=dict)
    missed_targets: dict[str, float] = Field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        document = super().to_dict()
        return document | {key: document.pop(key) for key in ("safety_stock", "orders")}


def plan_from_document(document: Any, scenario: Scenario) -> Plan:
    """The plan in a plan or result file; its dates are read on the scenario's calendar."""
    if not isinstance(document, Mapping):
        raise InputError('a plan is a table with "orders"; this is not a table')
    # A result's figures are recomputed, never trusted, so any of them may be absent or stale.
    figures = Result.model_fields.keys() - Plan.model_fields.keys()
    kept = {key: value for key, value in document.items() if key not in figures}
    if "orders" not in kept and "items" in kept:
        raise InputError("this is a scenario, not a plan; make a plan with simlot optimize")
    if isinstance(orders := kept.get("orders"), list | tuple):
        kept["orders"] = dated_entries(orders, "orders", scenario.calendar, scenario.first_period)
    return Plan.model_validate(kept)


def dated(scenario: Scenario, orders: tuple[Order, ...]) -> tuple[Order, ...]:
    """The orders with their dates and descriptions, where the scenario has them."""
    if scenario.calendar is None and not any(e.description for e in scenario.items.values()):
        return orders
    periods = {period for order in orders for period in (order.due, order.release)}
    dates = {period: scenario.date_of(period) for period in periods}
    return tuple(
        Order.unchecked(
            *(e.item, e.supplier, e.quantity, e.due, e.release, e.late, e.site),
            *(dates[e.due], dates[e.release], scenario.items[e.item].description),
        )
        for e in orders
    )
