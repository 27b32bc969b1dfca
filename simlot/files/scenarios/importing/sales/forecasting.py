"""The forecaster's part in an import. It works in the sales' periods, not the scenario's."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simlot.estimation.demand.forecast import forecast_demand
from simlot.estimation.demand.parameters import PARAMETERS
from simlot.estimation.demand.results import ItemForecast
from simlot.estimation.demand.sales import Sales
from simlot.files.erp.parameters import IMPORT
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import PERIODS_A_YEAR, Calendar
from simlot.model.fields import plain


class Learnt(NamedTuple):
    """By item: its sales with their forecast, and the scenario's fields for the error of that."""

    sales: dict[str, PastSales]
    errors: dict[str, dict[str, float | None]]
    warnings: list[str]


def learn_from_sales(
    history: Sales,
    calendar: Calendar,
    periods: int,
    lead_times: Mapping[str, float],
    given: Mapping[str, np.ndarray],
) -> Learnt:
    """Forecast past the horizon, so that an update with no new sales can extend it.

    Args:
        history: With the categories, successors and stock of all exports.
        calendar: The scenario's, in whose periods the other arguments count.
        periods: The horizon's length.
        lead_times: By item, the mean.
        given: By item, the user's own forecast. Only its error is learnt.
    """
    steps = history.calendar
    year = PERIODS_A_YEAR[steps.period]
    periods_a_step = PERIODS_A_YEAR[calendar.period] / year
    horizon = steps.periods_until(calendar.date_after(periods)) + 1
    history, given = _with_successions(history, given)
    forecasts = forecast_demand(
        history,
        max(year, horizon + round(IMPORT.spare_forecast_years * year)),
        {item: (lead_time + 1) / periods_a_step for item, lead_time in lead_times.items()},
        _on_steps(given, calendar, steps, horizon),
        hold_out=False,
    )

    kept = min(history.periods, IMPORT.kept_sales_years * year, IMPORT.most_kept_sales)
    first = Calendar(start=history.date_of(history.periods - kept), period=steps.period)
    recent = dict(zip(history.items, history.quantities[:, history.periods - kept :], strict=True))
    selling = _selling(history)
    selling |= {history.successors[item] for item in selling & history.successors.keys()}
    learnt = Learnt({}, {}, forecasts.warnings)
    for item, forecast in forecasts.items.items():
        mean = () if item in given else tuple(rounded_forecast(forecast.mean))
        sold = _listed(recent.get(item, np.zeros(kept)))
        learnt.sales[item] = PastSales(first, sold, forecast.pattern, forecast.notes, mean)
        if item in selling:
            learnt.errors[item] = _errors(forecast, periods_a_step)
    return learnt


def forecasts_on(
    sales: Mapping[str, PastSales], calendar: Calendar, periods: int
) -> dict[str, list[float]]:
    """The remembered forecasts by period of a horizon. Past their end, their last year repeats."""
    alike: dict[tuple[Calendar, int, int], list[str]] = defaultdict(list)
    for item, past in sales.items():
        alike[past.calendar, len(past.quantities), len(past.forecast)].append(item)
    demand = {item: [0.0] * periods for item in sales}
    for (first, past_periods, length), items in alike.items():
        if not length:
            continue
        steps = Calendar(start=first.date_after(past_periods), period=first.period)
        year = min(PERIODS_A_YEAR[steps.period], length)
        positions = np.arange(steps.periods_until(calendar.date_after(periods)) + 1)
        repeated = length - year + (positions - length) % year
        positions = np.where(positions < length, positions, repeated)
        means = {item: np.take(sales[item].forecast, positions) for item in items}
        spread = Flows.by_period(steps, means).between(calendar, 0, periods)
        demand.update(zip(items, map(rounded_forecast, spread), strict=True))
    return demand


def rounded_forecast(mean: np.ndarray) -> list[float]:
    """Three digits, or whole units if there are more, and at most four decimals."""
    decimals = np.clip(2 - np.floor(np.log10(np.maximum(mean, 1e-9))), 0, 4)
    rounded = np.round(mean * 10**decimals) / 10**decimals
    return [int(value) if value.is_integer() else value for value in rounded.tolist()]


def _listed(quantities: np.ndarray) -> tuple[float | None, ...]:
    return tuple(
        None if math.isnan(sold) else int(sold) if sold.is_integer() else sold
        for sold in quantities.round(3).tolist()
    )


def _selling(history: Sales) -> set[str]:
    return {history.items[row] for row in np.flatnonzero((history.quantities > 0).any(axis=1))}


def _with_successions(
    history: Sales, given: Mapping[str, np.ndarray]
) -> tuple[Sales, dict[str, np.ndarray]]:
    """The planner hands an old item's given forecast to its successor.

    A forecast of the successor from the old item's sales would count that demand twice. So a
    successor with sales of its own is forecast from those alone, and one with none only learns
    the error.
    """
    selling, successors = _selling(history), dict(history.successors)
    relevant = {*history.items, *successors.values()}
    means = {item: mean for item, mean in given.items() if item in relevant}
    for old, new in history.successors.items():
        if old not in given:
            continue
        if new in given or new not in selling:
            means[new] = means.get(new, 0) + given[old]
        else:
            del successors[old]
    return replace(history, successors=successors), means


def _on_steps(
    given: Mapping[str, np.ndarray], calendar: Calendar, steps: Calendar, horizon: int
) -> dict[str, np.ndarray]:
    """A step that the horizon covers in part is filled up at the same rate."""
    if not given:
        return {}
    flows = Flows.by_period(calendar, given)
    totals = flows.between(steps, 0, horizon)
    end = flows.spans[-1][1]
    covered = np.zeros(horizon)
    for step in range(horizon):
        first, after = steps.date_after(step), steps.date_after(step + 1)
        covered[step] = (min(after, end) - max(first, calendar.start)) / (after - first)
    return dict(zip(given, totals[:, covered > 0] / covered[covered > 0], strict=True))


def _errors(forecast: ItemForecast, periods_a_step: float) -> dict[str, float | None]:
    """The periods within a step err independently, so their variances add up to the step's.

    A dispersion is a variance over a mean, and the level's error is shared, so neither changes.
    """
    demand_cv = min(forecast.demand_cv * math.sqrt(periods_a_step), PARAMETERS.spread.largest_cv)
    errors = {
        "demand_cv": demand_cv,
        "dispersion": min(forecast.dispersion or 0, IMPORT.largest_dispersion),
        "level_cv": forecast.level_cv,
    }
    return {field: plain(round(value, 2)) or None for field, value in errors.items()}
