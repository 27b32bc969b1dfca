"""A sales history as a backtest needs it: what was sold, and what was forecast beforehand."""

import datetime as dt
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from simlot.costing.cautions import listed
from simlot.estimation.demand.forecast import forecast_demand
from simlot.estimation.demand.results import ItemForecast
from simlot.estimation.demand.sales import Sales
from simlot.model.errors import InputError, suggest
from simlot.model.parties import Item
from simlot.model.scenario import Scenario
from simlot.model.scenario.planned_demand import last_successor
from simlot.planning.live.service import main_supplier
from simlot.runtime.progress import report_progress
from simlot.studies.erp.rules import usual_law
from simlot.studies.parameters import SALES


@dataclass(frozen=True)
class RealSales:
    """Periods count from the history's first."""

    history: Sales

    @classmethod
    def of(cls, scenario: Scenario, history: Sales) -> "RealSales":
        """With the scenario's successors. An error says so if none of its items is there."""
        if not scenario.items.keys() & set(history.items):
            first = next(iter(scenario.items))
            raise InputError(
                f"sales: no row is for {listed(list(scenario.items))}; name the scenario's items "
                f"as the sales do ({suggest(first, history.items)})"
            )
        successors = {
            name: last_successor(scenario, name)
            for name, item in scenario.items.items()
            if item.replaced_by
        }
        # Today's stock says nothing of the dates that are tested.
        return cls(replace(history, successors=successors, without_stock=frozenset()))

    @property
    def period(self) -> str:
        return self.history.calendar.period

    @cached_property
    def sold(self) -> dict[str, np.ndarray]:
        """By item and period, without returns. A successor has its predecessors' sales too."""
        quantities = np.maximum(np.nan_to_num(self.history.quantities), 0.0)
        sold: dict[str, np.ndarray] = {}
        for name, row in zip(self.history.items, quantities, strict=True):
            item = self.history.successors.get(name, name)
            sold[item] = sold.get(item, 0.0) + row
        return sold

    @property
    def testable(self) -> range:
        """The periods that have enough sales before them for a first forecast."""
        periods = self.history.periods
        return range(min(SALES.first_periods, (periods + 1) // 2), periods)

    def period_of(self, date: dt.date) -> int:
        return self.history.periods + self.history.calendar.periods_until(date)

    def forecasts(self, known: list[Scenario], periods: range) -> list[dict[str, Item]]:
        """For each of the periods: the items of the scenario `known` then, with their forecast.

        A forecast is made from the sales before its period alone. A backtest's values by period go
        round with the horizon, so each is turned to start at its own period's place.
        """
        forecasts = []
        for step, (scenario, period) in enumerate(zip(known, periods, strict=True)):
            report_progress("Forecasting", step / len(periods))
            forecasts.append(self.forecast(scenario, period, step % scenario.periods))
        return forecasts

    def forecast(self, scenario: Scenario, period: int, place: int = 0) -> dict[str, Item]:
        lead_times = {
            item: usual_law(scenario, main_supplier(scenario, item), item).mean + 1
            for item in scenario.items
        }
        earlier = self.history.until(period)
        forecasts = forecast_demand(earlier, scenario.periods, lead_times, hold_out=False).items
        return {
            name: _with_forecast(item, forecasts[name], place)
            for name, item in scenario.items.items()
        }


def _with_forecast(item: Item, forecast: ItemForecast, place: int) -> Item:
    """The history does not say when customers ordered, so nothing is booked ahead."""
    if not item.stocked:
        return item.model_copy(
            update={"demand": (0.0,) * len(forecast.mean), "customer_orders": None}
        )
    return item.model_copy(
        update={
            "demand": tuple(np.roll(forecast.mean, place).tolist()),
            "customer_orders": None,
            "dispersion": forecast.dispersion,
            "demand_cv": forecast.demand_cv,
            "level_cv": forecast.level_cv,
        }
    )
