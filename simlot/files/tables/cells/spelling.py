"""A file's decimal mark and order of day and month, decided from all its cells together."""

import datetime as dt
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simlot.files.tables.cells.currency import split_money
from simlot.files.tables.cells.dates import DATE_ORDERS, date_readings, year_comes_first
from simlot.files.tables.cells.numbers import number_readings
from simlot.model.errors import InputError, shown, suggest

_DATE_FIX = "give --date-order dmy, mdy or ymd to fit or convert, or write dates as 2027-01-31"


class FileWideError(InputError):
    """The fault of a whole file, which many of its cells show. `about` tells one from another."""

    def __init__(self, message: str, about: str = "") -> None:
        super().__init__(message)
        self.about = about


@dataclass(frozen=True)
class Dialect:
    """What the user says of a file; whatever is None is found from the file."""

    encoding: str | None = None
    decimal: str | None = None
    date_order: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"decimal: {shown(self.decimal)} is not a decimal mark; use . or ,")
        if self.date_order not in (None, *DATE_ORDERS):
            fix = suggest("", DATE_ORDERS)
            raise InputError(f"date_order: {shown(self.date_order)} is unknown; {fix}")


class Spelling:
    """Reads numbers and dates. A cell with two readings follows the cells that have only one."""

    def __init__(
        self, dialect: Dialect, cells: Callable[[], Iterable[Any]], separator: str = ""
    ) -> None:
        self._dialect, self._cells, self._separator = dialect, cells, separator
        # Set once a date has needed it.
        self.date_order: str | None = None
        # Texts such as 1.500, where the mark might have stood for thousands.
        self.taken_as_fractions: set[str] = set()

    def number(self, cell: Any) -> float:
        """The number, as an int if it is whole."""
        if isinstance(cell, str):
            value = self._written_number(cell)
        else:
            value = cell if type(cell) in (int, float) else None
        if value is None or not math.isfinite(value):
            text = cell if isinstance(cell, str) else str(cell)
            raise InputError(f"{shown(text)} is not a number; write one without words or units")
        return int(value) if value == int(value) and abs(value) < 1e15 else value

    def money(self, cell: Any) -> float:
        """As `number`, with any currency's sign or code beside it."""
        return self.number(split_money(cell)[0] if isinstance(cell, str) else cell)

    def _written_number(self, text: str) -> float | None:
        readings = number_readings(text)
        if self._dialect.decimal:
            return readings.get(self._dialect.decimal)
        if len(readings) < 2 or readings["."] == readings[","]:
            return next(iter(readings.values()), None)
        if self._decimal_mark is None:
            raise FileWideError(
                f"{shown(text)} could be {readings['.']:g} or {readings[',']:g}; write it without "
                "a thousands separator or with a fourth decimal, or give --decimal to convert",
                "decimal mark",
            )
        if self._decimal_mark in text:
            self.taken_as_fractions.add(text)
        return readings[self._decimal_mark]

    @cached_property
    def _decimal_mark(self) -> str | None:
        texts = {cell for cell in self._cells() if isinstance(cell, str)}
        marks = {next(iter(found)) for found in map(number_readings, texts) if len(found) == 1}
        if not marks and self._separator == ",":
            # Where the comma is the decimal mark, programs separate cells with something else.
            return "."
        return marks.pop() if len(marks) == 1 else None

    def date(self, cell: Any) -> dt.date | None:
        """The date, or None where the cell holds none."""
        readings = date_readings(cell)
        if len(set(readings.values())) == 1 and len(readings) == len(DATE_ORDERS):
            return readings["ymd"]
        if not readings:
            return None
        order = self._dialect.date_order or self._shown_order
        if order is None and readings.get("dmy") != readings.get("mdy"):
            raise FileWideError(
                f"{shown(cell)} could be {readings['dmy']} or {readings['mdy']}, and no other "
                f"date shows whether the day or the month comes first; {_DATE_FIX}",
                "date order",
            )
        self.date_order = order
        return readings.get(order or "dmy")

    @property
    def _shown_order(self) -> str | None:
        if isinstance(order := self._order_or_fault, InputError):
            raise FileWideError(str(order), "date order")
        return order

    @cached_property
    def _order_or_fault(self) -> str | InputError | None:
        """A fault is kept too, since finding it takes every cell."""
        cells = list(dict.fromkeys(self._cells()))
        shown_by = {}
        for cell in cells:
            if len(orders := date_readings(cell).keys() - {"ymd"}) == 1:
                shown_by[orders.pop()] = cell
        if len(shown_by) > 1:
            return InputError(
                f"{shown(shown_by['dmy'])} has the day first, but {shown(shown_by['mdy'])} has "
                f"the month first; {_DATE_FIX}"
            )
        order = next(iter(shown_by), None)
        year_first = year_comes_first(cells, order or "dmy")
        if year_first is None:
            return InputError(
                f"the dates have two-digit years, which could come first or last; {_DATE_FIX}"
            )
        return "ymd" if year_first else order
