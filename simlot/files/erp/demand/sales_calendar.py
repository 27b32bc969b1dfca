"""The period and the first day of a forecast, where only the sales can tell them."""

import datetime as dt
from typing import NamedTuple

import numpy as np

from simlot.files.erp.demand.quantities import Quantities
from simlot.files.erp.parameters import IMPORT
from simlot.files.tables.by_time.spans import Span, spans_of
from simlot.model.calendar import Calendar, PeriodLength

# Lines by date count as daily sales if this share of the days has one. Holidays take the rest.
_DAILY_SHARE = 0.9
# Fewer days than this could all have a line by chance.
_LEAST_DAYS = 7


class SalesCalendar(NamedTuple):
    """With `to_end`, the forecast starts where the sales end, and not at the calendar's start."""

    calendar: Calendar
    to_end: bool
    warnings: list[str]


def sales_calendar(
    sales: Quantities, usual: Calendar, has_period: bool, has_today: bool
) -> SalesCalendar:
    """`usual` has the user's period and today, or else weeks and the computer's date."""
    times = sales.times()
    if all(isinstance(time, int) for time in times):
        guess = f"{sales.name}: its periods are numbered, and are taken as weeks; give --period"
        start = usual.start
        if not has_today and usual.period == "month":
            start = start.replace(day=1)
        calendar = Calendar(start=start, period=usual.period)
        return SalesCalendar(calendar, False, [] if has_period else [f"{guess} if they are not"])

    spans = spans_of(times, usual, past=True)
    past_times = {time for time, (first, _) in spans.items() if first < usual.start}
    last_day = max(end for _, end in spans.values())
    is_old = (usual.start - last_day).days > IMPORT.stale_sales_days
    to_end = not has_today and (is_old or not past_times)
    period = usual.period
    if not has_period:
        # A customer's order may be for any day, which must not hide how the past is spaced.
        period = _period_of(sorted(set(spans_of(past_times or times, usual, past=True).values())))
    return SalesCalendar(Calendar(start=usual.start, period=period), to_end, [])


def _period_of(spans: list[Span]) -> PeriodLength:
    longest = max((end - first).days for first, end in spans)
    if longest >= 28:
        return "month"
    if longest > 1 or len(spans) < _LEAST_DAYS:
        return "week"
    first, end = spans[0][0], spans[-1][1]
    if all(day.weekday() < 5 for day, _ in spans):
        return "workday" if len(spans) >= _DAILY_SHARE * np.busday_count(first, end) else "week"
    return "day" if dt.timedelta(len(spans)) >= _DAILY_SHARE * (end - first) else "week"
