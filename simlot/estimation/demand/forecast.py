"""Forecast each item's demand, and the error of that forecast, from past sales."""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simlot.estimation.demand.arrays import Origins, ratio
from simlot.estimation.demand.history import History, demand_history, last_successors
from simlot.estimation.demand.level import Levels, smoothed_levels
from simlot.estimation.demand.parameters import BY_PERIOD, PARAMETERS, ForecastParameters
from simlot.estimation.demand.patterns import has_stopped, idle_periods, patterns
from simlot.estimation.demand.results import Forecasts, HeldOutError, ItemForecast
from simlot.estimation.demand.sales import Sales
from simlot.estimation.demand.season import Season, seasonal_indices
from simlot.estimation.demand.spread import Spread, forecast_spread
from simlot.model.calendar import PERIODS_A_YEAR


class _Fit(NamedTuple):
    history: History
    season: Season
    origins: Origins
    levels: Levels
    mean: np.ndarray


def forecast_demand(
    sales: Sales,
    periods: int,
    lead_times: Mapping[str, float] | None = None,
    given: Mapping[str, np.ndarray] | None = None,
    *,
    hold_out: bool = True,
    parameters: ForecastParameters = PARAMETERS,
) -> Forecasts:
    """Forecast every item of the sales, every successor, and every item of `given`.

    Args:
        sales: The history.
        periods: How many periods to forecast, from the calendar's start.
        lead_times: By item, the periods that today's order must cover: about the mean lead time
            plus one. The error is made right for that stretch.
        given: By item, the user's own forecast by period. It stays the mean, as it is.
        hold_out: Whether to measure the error on held-out periods, which takes a second fit.
        parameters: The tuning constants.
    """
    given = given or {}
    successors = sales.successors
    items = [*sales.items]
    items += sorted({*successors, *successors.values(), *given} - {*items})
    if not items:
        return Forecasts({}, [], {}, None)
    pace = BY_PERIOD[sales.calendar.period].pace
    covered = _covered_periods(sales, items, lead_times or {}, periods)
    lead_time = round(float(np.median(covered.sum(axis=1))))

    history, season, origins, levels, mean = _fit(
        sales, items, covered.shape[1], lead_time, parameters
    )
    spread = forecast_spread(
        history.demand, history.whole_units, season, levels, origins, covered, pace, parameters
    )
    item_patterns = patterns(history, season, levels, pace, parameters)
    overall_error = None
    item_errors: list[HeldOutError | None] = [None] * len(items)
    if hold_out:
        overall_error, item_errors = _held_out_errors(sales, history, lead_time, parameters)

    forecasts = {}
    for row, item in enumerate(items):
        item_mean, level_cv = mean[row, :periods], float(spread.level_cv[row])
        pattern = item_patterns[row]
        if item in successors:
            pattern = "replaced"
        if item in given:
            item_mean, pattern = np.array(given[item], dtype=float), "given"
            item_errors[row] = None
            level_cv = _given_level_cv(item_mean, mean[row], covered[row], level_cv, parameters)
        forecasts[item] = ItemForecast(
            mean=item_mean,
            dispersion=float(spread.dispersion[row]) or None,
            demand_cv=float(spread.demand_cv[row]),
            level_cv=level_cv,
            pattern=pattern,
            notes=tuple(history.notes[row]),
            held_out=item_errors[row],
        )
    warnings = history.warnings + _warnings(sales, forecasts, parameters)
    settings = _settings(levels, spread, origins, pace, parameters)
    return Forecasts(forecasts, warnings, settings, overall_error)


def _covered_periods(
    sales: Sales, items: list[str], lead_times: Mapping[str, float], periods: int
) -> np.ndarray:
    """By item and period to come: the share of the period that lies within the lead time."""
    usual = BY_PERIOD[sales.calendar.period].usual_lead_time
    lengths = np.array([lead_times.get(item, usual) for item in items], dtype=float)
    longest = 2 * PERIODS_A_YEAR[sales.calendar.period]
    lengths = np.clip(np.nan_to_num(lengths, nan=usual), 1, longest)
    return np.clip(lengths[:, None] - np.arange(max(periods, math.ceil(lengths.max()))), 0, 1)


def _fit(
    sales: Sales, items: list[str], horizon: int, lead_time: int, parameters: ForecastParameters
) -> _Fit:
    """The mean demand of the `horizon` periods to come, and the steps that lead to it."""
    year = PERIODS_A_YEAR[sales.calendar.period]
    history = demand_history(sales, items, parameters.cleaning)
    demand = history.demand
    periods = demand.shape[1]

    categories = {
        new: sales.categories.get(old) for old, new in last_successors(sales.successors).items()
    }
    categories |= sales.categories
    item_categories = [categories.get(item) for item in items]
    season = seasonal_indices(demand, sales.calendar, horizon, item_categories, parameters.season)

    lead_time = max(min(lead_time, periods // 3), 1)
    count = max(round(parameters.origin_years * year), parameters.fewest_origins)
    end = periods - lead_time + 1
    origins = Origins(np.arange(max(end - count, 0), end), lead_time)
    # A season that was fitted to the very periods that it is judged on would look too good.
    unaided = origins.totals(season.years_seen[None, :] > 0)[0] == lead_time
    if unaided.sum() >= 3 * lead_time:
        origins = Origins(origins.periods[unaided], lead_time)
    pace = BY_PERIOD[sales.calendar.period].pace
    levels = smoothed_levels(demand, season, origins, pace, parameters)

    mean = levels.ahead(horizon) * season.factors[:, periods:]
    long_idle = idle_periods(demand).sum(axis=1) >= parameters.pattern.dead_years * year
    mean[long_idle & has_stopped(demand, season, parameters.pattern)] = 0
    return _Fit(history, season, origins, levels, mean)


def _held_out_errors(
    sales: Sales, history: History, lead_time: int, parameters: ForecastParameters
) -> tuple[HeldOutError | None, list[HeldOutError | None]]:
    """The error, overall and by item, of a forecast that was made without the last periods."""
    periods = min(BY_PERIOD[sales.calendar.period].held_out, sales.periods // 4)
    if periods == 0:
        return None, [None] * len(history.items)
    earlier = _fit(
        sales.until(sales.periods - periods), history.items, periods, lead_time, parameters
    )
    # An item that had not sold yet had no forecast to be wrong.
    had_sold = (earlier.history.demand > 0).any(axis=1, keepdims=True)
    actual = np.where(had_sold, history.demand[:, -periods:], np.nan)
    misses = earlier.mean - actual
    totals = np.nansum([actual, np.abs(misses), misses], axis=2)

    def relative(sold: float, error: float, bias: float) -> HeldOutError | None:
        if sold <= 0:
            return None
        return HeldOutError(periods, error / sold, bias / sold)

    return relative(*totals.sum(axis=1).tolist()), [relative(*row) for row in totals.T.tolist()]


def _given_level_cv(
    given: np.ndarray,
    from_sales: np.ndarray,
    covered: np.ndarray,
    level_cv: float,
    parameters: ForecastParameters,
) -> float:
    """The error of a given forecast's level, which is larger where the sales disagree with it."""
    periods = min(len(given), len(covered))
    given_total = given[:periods] @ covered[:periods]
    sales_total = from_sales[:periods] @ covered[:periods]
    gap = float(ratio(abs(given_total - sales_total), max(given_total, sales_total)))
    return min(
        math.hypot(level_cv, parameters.spread.given_gap_share * gap), parameters.spread.largest_cv
    )


def _warnings(
    sales: Sales, forecasts: dict[str, ItemForecast], parameters: ForecastParameters
) -> list[str]:
    unit = sales.calendar.period
    known_periods = int((~np.isnan(sales.quantities)).any(axis=0).sum())
    warnings = []
    if known_periods == 0:
        warnings.append(f"The sales cover no whole {unit}, so no demand is forecast from them.")
    elif known_periods <= parameters.pattern.new_periods / BY_PERIOD[unit].pace:
        length = f"{known_periods} {unit}s" if known_periods > 1 else f"1 {unit}"
        warnings.append(
            f"The sales cover only {length}, which is too short to learn much from. "
            "The forecasts are near the average so far, with a wide range."
        )
    unsold = [item for item, forecast in forecasts.items() if forecast.pattern == "unsold"]
    if unsold and known_periods:
        names = ", ".join(unsold[:5])
        if len(unsold) > 5:
            names += f" and {len(unsold) - 5:,} more"
        warnings.append(f"No demand is forecast for {names}: there are no sales to learn from.")
    return warnings


def _settings(
    levels: Levels, spread: Spread, origins: Origins, pace: float, parameters: ForecastParameters
) -> dict[str, float]:
    level_weights, trend_weights = np.array(parameters.level.smoothers).T
    return {
        "lead_time": origins.lead_time,
        "smoothing_weight": float(levels.shares @ level_weights * pace),
        "trend_share": float(levels.shares @ (trend_weights > 0)),
        **spread.scales._asdict(),
    }
