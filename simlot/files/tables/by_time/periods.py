"""Periods as people write them: 3, W3, a date, Jan-27, 2027-W05, 202705."""

import datetime as dt
import re
from collections.abc import Iterable
from functools import cached_property
from typing import Any

from simlot.files.tables.cells.dates import Month, period_start, year_and_number
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.cells.spelling import FileWideError
from simlot.files.tables.records import Records
from simlot.model.errors import InputError, log, shown
from simlot.model.limits import MAX_PERIODS

When = int | dt.date

# A number this far after any other period's is more likely a year, or a year and a week.
FAR = 1000
NUMBERED = re.compile(r"(?:p|t|w|wk|cw|kw|m|period|week|month|day)[ _]?(\d{1,9})", re.IGNORECASE)


class Periods:
    """Reads cells as periods' numbers or as dates. Together they show what 2027-05 or 2705 is.

    `unit` is the calendar's period, if there is one.
    """

    def __init__(self, table: Records, cells: Iterable[Any], first: int, unit: str | None) -> None:
        self._table, self._first, self._unit = table, first, unit
        self._texts = list(map(name_of, dict.fromkeys(cells)))
        self._read: dict[str, When] = {}

    def __call__(self, cell: Any) -> When:
        if (key := repr(cell)) not in self._read:
            self._read[key] = self._in_year(name_of(cell)) or self._number_or_date(cell)
        return self._read[key]

    def _number_or_date(self, cell: Any) -> When:
        if isinstance(cell, str) and (found := NUMBERED.fullmatch(cell.strip())):
            return int(found[1])
        spelling, number = self._table.spelling, number_readings(str(cell)).get(".")
        # Far from any period, a number is a spreadsheet's count of days, or 20270131.
        near = number is not None and abs(number - self._first) <= 3 * MAX_PERIODS
        if not near and (date := spelling.date(cell) or period_start(str(cell))):
            return date
        if number is None or not (period := float(spelling.number(cell))).is_integer():
            raise InputError(
                f"{shown(cell)} is neither a period nor a date; write it as 12, 2027-01-31 or "
                "2027-W05 (if it is a total, remove it or start its heading with #)"
            )
        return int(period)

    @cached_property
    def _in_years(self) -> dict[str, tuple[int, int]]:
        """The cells that give a year, and a week or a month in it."""
        found = {text: pair for text in self._texts if (pair := year_and_number(text))}
        plain = [int(text) for text in self._texts if text.isdecimal() and len(text) < 10]
        # Where periods are counted up to them, 2701 and 202701 are numbers like any other.
        if any(abs(number - self._first) <= FAR for number in plain):
            return {text: pair for text, pair in found.items() if not text.isdecimal()}
        return found

    @cached_property
    def _by_weeks(self) -> bool:
        """No year has a month 13."""
        week = next((text for text, (_, number) in self._in_years.items() if number > 12), None)
        if week:
            log.info(f"{self._table.name}: read periods such as {week!r} as ISO weeks of a year")
        return bool(week)

    def _in_year(self, text: str) -> dt.date | None:
        if text not in self._in_years:
            return None
        year, number = self._in_years[text]
        if self._by_weeks:
            if date := period_start(f"{year}-W{number}"):
                return date
            raise InputError(f"{year} has no ISO week {number}; give each week's first day")
        if text.isdecimal() and self._unit != "month":
            raise FileWideError(
                f"{text!r} could be a week or a month of {year}; write each period as "
                f"{year}-W{number:02} or as {year}-{number:02}, or as a date",
                "period",
            )
        return Month(year, number, 1)


def periods_in(table: Records, fields: Iterable[str], first: int, unit: str | None) -> Periods:
    """The reader for the columns of these fields."""
    positions = [table.columns[field] for field in fields if field in table.columns]
    return Periods(table, (cell for p in positions for _, cell in table.column(p)), first, unit)
