"""A table whose columns are fields, as one dictionary for each row."""

import datetime as dt
import logging
import math
import re
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

from simlot.files.tables.dates import period_start
from simlot.files.tables.names import heading_key, is_blank, is_total, name_of
from simlot.files.tables.numbers import number_readings
from simlot.files.tables.spelling import Dialect, Spelling
from simlot.files.tables.table import Sheet, find_table
from simlot.model.errors import InputError, shown, suggest
from simlot.model.limits import MAX_CELLS, MAX_PERIODS

log = logging.getLogger("simlot")

NAME_FIELDS = ("supplier", "retailer", "site", "item")
_OTHER_HEADINGS = {
    "item": "sku product material part article itemcode itemno itemnumber itemname "
    "partno partnumber materialno materialnumber productcode",
    "supplier": "vendor vendorname suppliername",
    "retailer": "site",
    "site": "retailer",
    "quantity": "qty openqty openquantity",
    "demand": "quantity qty forecast",
    "period": "date day week month",
    "opening_stock": "stock onhand stockonhand",
    "min_quantity": "moq minimum",
    "multiple": "packsize",
    "price": "unitprice",
    "release": "orderdate podate released",
    "setting": "key field",
}
_FLAGS = dict.fromkeys(("true", "yes", "1", "wahr", "vrai"), True)
_FLAGS |= dict.fromkeys(("false", "no", "0", "falsch", "faux"), False)
_NUMBERED = re.compile(r"(?:p|t|w|wk|m|period|week|month|day)[ _]?(\d{1,9})", re.IGNORECASE)

Reader = Callable[[Any], Any]


class Records:
    """`columns` has each field's position; `others` lists the columns with other headings."""

    def __init__(
        self, name: str, sheets: Iterable[Sheet], fields: Collection[str], dialect: Dialect
    ) -> None:
        known = {key: field for field in fields for key in _OTHER_HEADINGS.get(field, "").split()}
        known |= {heading_key(field): field for field in fields}
        table = find_table(sheets, known)
        self.name, self.fields, self.separator = name, fields, table.sheet.separator
        self.heading_row = table.heading_row
        self.rows = self._body(table.body())
        width = max(len(cells) for _, cells in [(0, table.headings), *self.rows])
        self.headings = [*table.headings, *[""] * (width - len(table.headings))]
        self.columns: dict[str, int] = {}
        self.others: list[int] = []
        for position, heading in enumerate(self.headings):
            self._place_column(position, known.get(heading_key(heading)), name_of(heading))
        self.spelling = Spelling(dialect, self.values, self.separator)
        self._drop_total()

    @staticmethod
    def _body(rows: Iterable[tuple[int, Sequence[Any]]]) -> list[tuple[int, Sequence[Any]]]:
        kept, size = [], 0
        for row in rows:
            if (size := size + len(row[1])) > MAX_CELLS:
                raise InputError(f"is past the limit of {MAX_CELLS:,} cells; split it")
            if not all(map(is_blank, row[1])):
                kept.append(row)
        return kept

    def _place_column(self, position: int, field: str | None, heading: str) -> None:
        if heading.startswith("#"):
            return
        if field is None:
            self.others.append(position)
        elif self.columns.setdefault(field, position) != position:
            raise InputError(
                f"the columns {shown(self.headings[self.columns[field]])} and {heading!r} both "
                f"give {field}; keep one, or start the other's heading with #"
            )

    def _drop_total(self) -> None:
        """A last row is a total if it says so and adds up; Total is also a company's name."""
        if len(self.rows) < 2 or not any(map(is_total, self.rows[-1][1])):
            return
        for position in range(len(self.headings)):
            *parts, (_, total) = [(n, self._amount(c, position)) for n, c in self.rows]
            if total and math.isclose(sum(part for _, part in parts), total, rel_tol=1e-3):
                log.warning(f"{self.name}: left out row {self.rows.pop()[0]}, a total")
                return

    def _amount(self, cells: Sequence[Any], position: int) -> float:
        try:
            return self.spelling.number(cells[position])
        except (InputError, IndexError):
            return 0

    def values(self) -> Iterator[Any]:
        """The cells that may show how numbers and dates are written: all but names and notes."""
        kept = {p for field, p in self.columns.items() if field not in NAME_FIELDS}
        if "period" in self.columns and "item" not in self.columns:
            kept.update(self.others)
        else:
            kept.update(periods := self.period_columns())
            yield from (self.headings[position] for position in periods)
        titled = self.columns.get("setting")
        for _, cells in self.rows:
            if titled is None or "name" not in map(heading_key, cells[titled : titled + 1]):
                yield from (cell for position, cell in enumerate(cells) if position in kept)

    def period_columns(self) -> list[int]:
        """Those of the other columns whose headings could be periods or dates."""
        return [p for p in self.others if any(map(str.isdigit, str(self.headings[p])))]

    def column(self, position: int) -> Iterator[tuple[int, Any]]:
        """The cells that are not blank, with their rows' numbers."""
        for number, cells in self.rows:
            if position < len(cells) and not is_blank(cells[position]):
                yield number, cells[position]

    def fault(self, number: int, problem: object, position: int | None = None) -> InputError:
        column = "" if position is None else f", column {shown(name_of(self.headings[position]))}"
        return InputError(f"row {number}{column}: {problem}")

    def leave_out(self, positions: Iterable[int]) -> None:
        """A column of words is a note. One of numbers, or with a misspelt heading, is an error."""
        keys = {heading_key(field): field for field in self.fields}
        for position in positions:
            heading, cells = name_of(self.headings[position]), list(self.column(position))
            if not cells:
                continue
            if not heading:
                number, cell = cells[0]
                raise self.fault(
                    number, f"{shown(cell)} is under no heading; look for a stray separator"
                )
            near = get_close_matches(heading_key(heading), keys, 1, 0.8)
            if near or all(number_readings(str(cell)) for _, cell in cells[:20]):
                fix = suggest(keys[near[0]] if near else heading, self.fields)
                if near == ["leadtime"]:
                    fix += " It counts the scenario's periods, which may not be days"
                raise InputError(
                    f"unknown column {shown(heading)}; {fix} (to keep a column of your own, "
                    "start its heading with #)"
                )
            log.warning(f"{self.name}: the column {shown(heading)} is not used")

    def require(self, *fields: str) -> None:
        for field in fields:
            if field not in self.columns:
                found = shown([name_of(cell) for cell in self.headings])
                raise InputError(f"there is no column {field!r} among {found}; add or rename one")

    def read(
        self, readers: Mapping[str, Reader], required: Sequence[str] = ()
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number and fields; a field without a reader is a name or a number."""
        self.require(*required)
        name = lru_cache(maxsize=4096, typed=True)(name_of)
        plan = [
            (field, position, readers.get(field, name if field in NAME_FIELDS else None))
            for field, position in self.columns.items()
        ]
        for number, cells in self.rows:
            record = {
                field: self.cell(number, position, cells[position], read or self.spelling.number)
                for field, position, read in plan
                if position < len(cells) and not is_blank(cells[position])
            }
            for field in required:
                if field not in record:
                    raise self.fault(number, "is blank; fill it in", self.columns[field])
            yield number, record

    def cell(self, number: int, position: int, cell: Any, read: Reader) -> Any:
        try:
            return read(cell)
        except InputError as error:
            raise self.fault(number, error, position) from None

    def when(self, cell: Any, first_period: int) -> int | dt.date:
        """A period's number, or a date."""
        if isinstance(cell, str) and (found := _NUMBERED.fullmatch(cell.strip())):
            return int(found[1])
        number = number_readings(str(cell)).get(".")
        # Far from any period, a number is a spreadsheet's count of days, or 20270131.
        near = number is not None and abs(number - first_period) <= 3 * MAX_PERIODS
        if not near and (date := self.spelling.date(cell) or period_start(str(cell))):
            return date
        if number is None or not (period := float(self.spelling.number(cell))).is_integer():
            raise InputError(
                f"{shown(cell)} is neither a period nor a date; write it as 12 or 2027-01-31"
            )
        return int(period)


def flag(cell: Any) -> bool:
    if (word := name_of(cell).lower()) not in _FLAGS:
        raise InputError(f"{shown(cell)} is neither true nor false; write one of them")
    return _FLAGS[word]


def keyword(cell: Any) -> str:
    return name_of(cell).lower()
