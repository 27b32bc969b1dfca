"""A level forecast and its error, from simple exponential smoothing of past sales."""

import datetime as dt
import math
from typing import NamedTuple, Protocol

import numpy as np

from simlot.model.calendar import DAYS, Calendar

_MONTH_DAYS, _MOST_CV = 365.25 / 12, 10
# The least periods of sales for a forecast, and the smoothing weights that are tried.
_LEAST_SALES = 6
_WEIGHTS = (0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 0.9)


class Sales(Protocol):
    """Quantities sold in `spans` of days: each a first day, and the day after the last."""

    @property
    def spans(self) -> list[tuple[dt.date, dt.date]]: ...

    def on(self, calendar: Calendar) -> dict[str, np.ndarray]:
        """Each item's sales by period of the calendar."""


class Smoothed(NamedTuple):
    """Both are for one period of the scenario."""

    level: float
    cv: float


def smoothed_sales(sales: Sales, calendar: Calendar) -> dict[str, Smoothed]:
    """For the items with enough periods of sales before today.

    Sales are smoothed by month or week where they come so, and else by the scenario's period.
    The errors of a month's weeks are taken to be independent, as `demand_cv` has them.
    """
    period_days = _MONTH_DAYS if calendar.period == "month" else float(DAYS[calendar.period][0])
    longest = max((end - first).days for first, end in sales.spans)
    first, end = sales.spans[0][0], min(sales.spans[-1][1], calendar.start)
    if longest >= 28:
        steps, days = Calendar(start=first, period="month"), _MONTH_DAYS
    elif longest == 7 and calendar.period != "month":
        steps, days = Calendar(start=first, period="week"), 7.0
    else:
        # Whole periods up to the last day, so that none at either end is only a part.
        last = Calendar(start=end, period=calendar.period)
        start = last.date_after(last.periods_until(first - dt.timedelta(1)) + 1)
        steps, days = Calendar(start=start, period=calendar.period), period_days
    whole, found = max(steps.periods_until(end), 0), {}
    for item, series in sales.on(steps).items():
        # An item has no history before its first sale.
        series = np.trim_zeros(np.maximum(series[:whole], 0), "f")
        if len(series) >= _LEAST_SALES:
            level, cv = _smoothed(series)
            cv = min(cv * math.sqrt(days / period_days), _MOST_CV)
            found[item] = Smoothed(level * period_days / days, round(cv, 3))
    return found


def _smoothed(series: np.ndarray) -> Smoothed:
    """With the weight that forecasts best. `cv` is the root mean square error over the mean."""
    weights, start = np.array(_WEIGHTS), min(len(series) // 2, _LEAST_SALES)
    levels, squares = np.full(len(weights), series[:start].mean()), np.zeros(len(weights))
    for sold in series[start:]:
        squares += (sold - levels) ** 2
        levels += weights * (sold - levels)
    best = int(squares.argmin())
    error = math.sqrt(squares[best] / (len(series) - start))
    return Smoothed(float(levels[best]), error / float(series[start:].mean() or series.mean()))
