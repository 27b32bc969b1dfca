"""A scenario's fields, and the periods that they cover."""

import datetime as dt
from collections.abc import Iterator
from typing import Annotated, TypeVar

import numpy as np

from simlot.model.calendar import Calendar
from simlot.model.fields import (
    Checked,
    Flag,
    Format,
    Name,
    Period,
    between,
)
from simlot.model.limits import FORMAT
from simlot.model.parties import Item, OpenOrder, Retailer, RetailerItem, Supplier
from simlot.model.terms.days import ClosedTime, Spells
from simlot.model.terms.prices import Currency, Rate

T = TypeVar("T")

# The top-level fields that hold a period, for which a date may stand.
PERIOD_FIELDS = ("earliest_release", "safety_stock_from", "holding_until")


class Horizon(Checked):
    """The fields, with all that follows from them about periods, dates and demand."""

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
    lost_sales: Flag = False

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

    def demand_points(self) -> Iterator[tuple[str | None, str, Item | RetailerItem]]:
        """Each (site, item's name, item) with a demand list; the site is None without retailers."""
        if not self.retailers:
            yield from ((None, name, item) for name, item in self.items.items())
        for site, retailer in self.retailers.items():
            yield from ((site, name, item) for name, item in retailer.items.items())

    @property
    def has_uncertain_demand(self) -> bool:
        return any(item.error_field for item in self.items.values())

    @property
    def lost_sales_place(self) -> str | None:
        """The first field by which demand is lost, as a file names it; or None."""
        places = (
            f"items.{name}.{item.lost_sales_field}"
            for name, item in self.items.items()
            if item.lost_sales_field
        )
        return next(places, None)

    def stakes(self) -> dict[str, float]:
        """By item: what it costs to hold all its demand for a period. Effort goes by this."""
        stakes = dict.fromkeys(self.items, 1e-12)
        for _, item, point in self.demand_points():
            stakes[item] += sum(point.demand or ()) * float(np.mean(point.holding_cost))
        return stakes

    def open_orders_by_item(self) -> dict[str, list[OpenOrder]]:
        grouped: dict[str, list[OpenOrder]] = {name: [] for name in self.items}
        for order in self.open_orders:
            grouped[order.item].append(order)
        return grouped
