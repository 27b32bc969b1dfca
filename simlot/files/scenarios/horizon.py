"""The periods that a scenario's tables cover."""

import datetime as dt
from collections.abc import Iterable
from functools import cache

from simlot.files.disk.documents import Document
from simlot.files.tables.by_time.periods import When
from simlot.files.tables.by_time.spans import Span, spacing_of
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


class Horizon:
    """Turns periods and dates into positions in a list. `periods` is None until demand is read."""

    def __init__(self, document: Document) -> None:
        self.first: int = document.get("first_period", 1)
        self.periods: int | None = None
        self._cells = 0
        self.position = cache(self._position)
        self.last_position = cache(self._last_position)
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

    def _last_position(self, span: Span) -> int:
        """That of the last period which has a share of these days."""
        assert self.calendar is not None
        return self._position(self.calendar.date_after(max(self.calendar.shares(*span))))

    def is_before(self, span: Span) -> bool:
        """Whether no period has a share of these days."""
        assert self.calendar is not None
        return max(self.calendar.shares(*span)) < 0

    def reserve(self, lists: int) -> int:
        """The horizon's length, once it is known that so many more lists fit in memory."""
        self._cells += lists * (self.periods or 0)
        if self._cells > MAX_CELLS:
            raise InputError(
                f"{lists:,} lists of {self.periods:,} periods is past the limit of "
                f"{MAX_CELLS:,} values; split the scenario"
            )
        return self.periods or 0
