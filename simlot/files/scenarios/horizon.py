"""The periods that a scenario's tables cover."""

import datetime as dt
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import pairwise

from simlot.files.scenarios.layout import Document
from simlot.files.tables.dates import Month
from simlot.files.tables.periods import When
from simlot.model.calendar import Calendar, as_period
from simlot.model.errors import InputError
from simlot.model.limits import MAX_CELLS, MAX_PERIODS


def inferred_calendar(times: Iterable[When]) -> Document | None:
    """The calendar whose consecutive periods the dates are; None if there are no dates."""
    dates = sorted({time for time in times if isinstance(time, dt.date)})
    if not dates:
        return None
    for period in ("day", "workday", "week", "month"):
        calendar = Calendar(start=dates[0], period=period)
        if len(dates) > 1 and all(calendar.date_after(n) == d for n, d in enumerate(dates)):
            return dict(calendar)
    if spacing_of(dates) == "month":
        # Month ends.
        return {"start": dates[0].replace(day=1), "period": "month"}
    raise InputError(
        "the dates are not evenly spaced; set calendar_start and calendar_period in settings"
    )


def spacing_of(dates: Sequence[dt.date]) -> str | None:
    """`week` or `month`, if each of the sorted dates is one after the last."""
    gaps = {(b - a).days for a, b in pairwise(dates)}
    if gaps == {7}:
        return "week"
    return "month" if gaps and gaps <= {28, 29, 30, 31} else None


def months_among(times: Iterable[When], calendar: Calendar) -> dict[When, tuple[dt.date, dt.date]]:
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


def month_of(date: dt.date) -> tuple[dt.date, dt.date]:
    months = Calendar(start=dt.date(date.year, date.month, 1), period="month")
    return months.start, months.date_after(1)


class Horizon:
    """Turns periods and dates into positions in a list. `periods` is None until demand is read."""

    def __init__(self, document: Document) -> None:
        self.first: int = document.get("first_period", 1)
        self.periods: int | None = None
        self._cells = 0
        self.position = cache(self._position)
        self.calendar = Calendar(**document["calendar"]) if "calendar" in document else None

    def _position(self, when: When) -> int:
        position = as_period(when, "period", self.calendar, self.first) - self.first
        start = "calendar_start" if isinstance(when, dt.date) else "first_period"
        if position < 0:
            raise InputError(f"{when} is before the first period; remove it, or set {start}")
        if position >= MAX_PERIODS:
            raise InputError(
                f"{when} is past the limit of {MAX_PERIODS:,} periods from the first; "
                f"correct it, or set {start}"
            )
        if self.periods is not None and position >= self.periods:
            raise InputError(f"{when} is after the last period of demand; remove it")
        return position

    def reserve(self, lists: int) -> int:
        """The horizon's length, once it is known that so many more lists fit in memory."""
        self._cells += lists * (self.periods or 0)
        if self._cells > MAX_CELLS:
            raise InputError(
                f"{lists:,} lists of {self.periods:,} periods is past the limit of "
                f"{MAX_CELLS:,} values; split the scenario"
            )
        return self.periods or 0
