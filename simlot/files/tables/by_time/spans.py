"""The days that a period's number, a date, a week or a month stands for."""

import datetime as dt
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median

from simlot.files.tables.by_time.periods import When
from simlot.files.tables.cells.dates import Month
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError

# A first day, and the day after the last.
Span = tuple[dt.date, dt.date]


def spans_of(times: set[When], calendar: Calendar, past: bool) -> dict[When, Span]:
    """The days of each time in an export, which has no calendar of its own.

    A date stands for a month or a week if the dates are so spaced, and else for its own day.
    Numbered periods count from the calendar's first or, for the `past`, up to it.
    """
    numbers = [time for time in times if isinstance(time, int)]
    first = max(numbers, default=0) + 1 if past else 1
    if not past and min(numbers, default=1) > 1:
        raise InputError(
            f"the periods start at {min(numbers)}, which says nothing of their dates; write them "
            "as dates, months (2027-01) or weeks (2027-W01), or number them from 1 for today"
        )
    spans: dict[When, Span] = {
        n: (calendar.date_after(n - first), calendar.date_after(n - first + 1)) for n in numbers
    }
    spans |= months_among(times, calendar)
    dates = sorted(time for time in times if isinstance(time, dt.date) and time not in spans)
    gaps = [(later - date).days for date, later in pairwise(dates)]
    if spacing_of(dates) == "month" and len({date.day for date in dates}) == 1:
        return spans | {date: month_of(date) for date in dates}
    weekly = bool(gaps) and median(gaps) == 7 and not any(gap % 7 for gap in gaps)
    return spans | {date: (date, date + dt.timedelta(7 if weekly else 1)) for date in dates}


def spacing_of(dates: Sequence[dt.date]) -> str | None:
    """`week` or `month`, if each of the sorted dates is one after the last."""
    gaps = {(b - a).days for a, b in pairwise(dates)}
    if gaps == {7}:
        return "week"
    return "month" if gaps and gaps <= {28, 29, 30, 31} else None


def months_among(times: Iterable[When], calendar: Calendar) -> dict[When, Span]:
    """The times that stand for months, each with its first day and the next month's.

    A spreadsheet saves Jan-27 as a date, so dates that all start or end their months count too,
    unless they are too few to tell or could be the calendar's own weeks.
    """
    dates = sorted({time for time in times if isinstance(time, dt.date)})
    at_edges = len(dates) > 1 and any(
        all((date + dt.timedelta(days)).day == 1 for date in dates) for days in (0, 1)
    )
    if calendar.period == "week":
        at_edges &= any((date - calendar.start).days % 7 for date in dates)
    else:
        at_edges &= len(dates) > 2 and spacing_of(dates) == "month"
    return {date: month_of(date) for date in dates if at_edges or isinstance(date, Month)}


def month_of(date: dt.date) -> Span:
    months = Calendar(start=dt.date(date.year, date.month, 1), period="month")
    return months.start, months.date_after(1)
