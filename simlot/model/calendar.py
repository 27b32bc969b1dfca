"""Periods as dates, and dates as periods."""

import datetime as dt
from calendar import monthrange
from collections import Counter
from fractions import Fraction
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import PlainValidator

from simlot.model.errors import InputError, shown
from simlot.model.fields import Record


def read_date(value: Any) -> dt.date:
    if isinstance(value, dt.datetime):
        return value.date()
    if isinstance(value, dt.date):
        return value
    try:
        return dt.datetime.fromisoformat(value).date()
    except (TypeError, ValueError):
        raise ValueError(f"{shown(value)} is not a date; write it as 2027-01-31") from None


Date = Annotated[dt.date, PlainValidator(read_date)]
PeriodLength = Literal["day", "workday", "week", "month"]
# A period's length in calendar days and in workdays.
DAYS = {
    "day": (Fraction(1), Fraction(5, 7)),
    "workday": (Fraction(7, 5), Fraction(1)),
    "week": (Fraction(7), Fraction(5)),
    "month": (Fraction(30), Fraction(43, 2)),
}
PERIODS_A_YEAR = {"day": 365, "workday": 260, "week": 52, "month": 12}


class Calendar(Record):
    """The date on which `first_period` starts, and a period's length.

    Workdays are Monday to Friday; a weekend's date counts as the Monday after it.
    """

    start: Date
    period: PeriodLength

    def date_after(self, periods: int) -> dt.date:
        """The first day of the period that many after the first."""
        try:
            match self.period:
                case "month":
                    year, month = divmod(self.start.year * 12 + self.start.month - 1 + periods, 12)
                    day = min(self.start.day, monthrange(year, month + 1)[1])
                    return dt.date(year, month + 1, day)
                case "workday":
                    found = np.busday_offset(self.start, periods, roll="forward")
                    days = int((found - np.datetime64(self.start)).astype(int))
                case _:
                    days = int(periods) * (7 if self.period == "week" else 1)
            return self.start + dt.timedelta(days=days)
        except (OverflowError, ValueError):
            raise InputError(
                f"calendar.start: {periods:,} periods from {self.start} is outside the years "
                "1 to 9999; check the date"
            ) from None

    def shares(self, first: dt.date, end: dt.date) -> dict[int, float]:
        """By period from the first: its share of the days from `first` until before `end`.

        For `workday`, only working days count, if there are any.
        """
        days = [first + dt.timedelta(n) for n in range((end - first).days)]
        if self.period == "workday":
            days = [day for day in days if day.weekday() < 5] or days
        counts = Counter(map(self.periods_until, days))
        return {period: count / len(days) for period, count in counts.items()}

    def periods_until(self, date: dt.date) -> int:
        """How many periods after the first the date's period comes; negative for earlier ones."""
        match self.period:
            case "month":
                months = (date.year - self.start.year) * 12 + date.month - self.start.month
                return months - (date < self.date_after(months))
            case "workday":
                start, end = np.busday_offset([self.start, date], 0, roll="forward")
                return int(np.busday_count(start, end))
            case _:
                return (date - self.start).days // (7 if self.period == "week" else 1)


def as_period(value: Any, place: str, calendar: Calendar | None, first_period: int) -> Any:
    """A date as its period; any other value as it is, for its field to judge."""
    dated = isinstance(value, dt.date) or (isinstance(value, str) and "-" in value[1:])
    if not dated:
        return value
    try:
        date = read_date(value)
    except ValueError as error:
        raise InputError(f"{place}: {error}") from None
    if calendar is None:
        raise InputError(
            f"{place}: {date} is a date, but the scenario has no calendar; "
            "add calendar = {start, period}, or give a period's number"
        )
    return first_period + calendar.periods_until(date)
