"""What `forecast` found: each item's sales beside its forecast, largest first."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from simlot.costing.cautions import listed
from simlot.estimation.demand.results import Forecasts, HeldOutError, ItemForecast, Note
from simlot.estimation.demand.sales import Sales
from simlot.model.calendar import Calendar
from simlot.model.parties import Item
from simlot.model.scenario.planned_demand import with_orders_as_demand
from simlot.report.forecast.ranges import DemandRange, demand_range


class ItemOutcome(NamedTuple):
    """`sold` is by past period, with NaN where it is unknown."""

    description: str | None
    sold: np.ndarray
    learnt: ItemForecast
    demand: DemandRange


@dataclass(frozen=True, repr=False)
class Outcome:
    """The calendar starts with the first of the `periods`. `held_out` is over all the sales."""

    calendar: Calendar
    periods: int
    past_periods: int
    items: dict[str, ItemOutcome]
    held_out: HeldOutError | None
    knows_stock_outs: bool
    warnings: list[str]

    @property
    def dates(self) -> list[dt.date]:
        """The first day of each period of the forecast."""
        return [self.calendar.date_after(period) for period in range(self.periods)]

    @property
    def notes(self) -> list[Note]:
        return [note for item in self.items.values() for note in item.learnt.notes]


def item_outcomes(
    sales: Sales,
    forecasts: Forecasts,
    customer_orders: Mapping[str, np.ndarray],
    descriptions: Mapping[str, str],
) -> dict[str, ItemOutcome]:
    """Largest forecast first. `customer_orders` are by period, of any length."""
    sold = dict(zip(sales.items, sales.quantities, strict=True))
    unknown = np.full(sales.periods, np.nan)
    outcomes = {
        name: ItemOutcome(
            descriptions.get(name),
            sold.get(name, unknown),
            learnt,
            demand_range(_as_planned(learnt, customer_orders.get(name))),
        )
        for name, learnt in forecasts.items.items()
    }
    return dict(sorted(outcomes.items(), key=lambda entry: -entry[1].demand.total))


def orders_past_the_end(customer_orders: Mapping[str, np.ndarray], periods: int) -> list[str]:
    """A warning of any customer orders that the forecast is too short to show."""
    late = [name for name, ordered in customer_orders.items() if ordered[periods:].any()]
    if not late:
        return []
    needed = max(len(np.trim_zeros(customer_orders[name], "b")) for name in late)
    return [
        f"there are customer orders for {listed(late)} after the forecast's end; "
        f"give --periods {needed} to see them"
    ]


def _as_planned(learnt: ItemForecast, customer_orders: np.ndarray | None) -> Item:
    """The item as a plan would take it, so that its ranges are those that a plan rests on."""
    item = Item.model_construct(
        demand=tuple(learnt.mean.tolist()),
        holding_cost=0.0,
        dispersion=learnt.dispersion,
        demand_cv=learnt.demand_cv,
        level_cv=learnt.level_cv,
    )
    if customer_orders is None:
        return item
    periods = len(learnt.mean)
    booked = np.maximum(np.pad(customer_orders, (0, periods))[:periods], 0)
    return with_orders_as_demand(
        item.model_copy(update={"customer_orders": tuple(booked.tolist())})
    )
