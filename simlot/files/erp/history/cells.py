"""A history's columns of cells, read as dates, names and numbers."""

import re
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable
from contextlib import suppress
from itertools import count, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, day_of
from simlot.files.tables.cells.dates import without_time
from simlot.files.tables.cells.error_values import is_error
from simlot.files.tables.cells.names import folded, is_blank, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.cells.spelling import Spelling
from simlot.files.tables.table import Table
from simlot.model.errors import InputError

DATED = ("ordered", "received", "promised")
# A cell that holds no date, and is not blank either. Like `NO_DATE`, it comes after all days.
UNREADABLE = NO_DATE + 1

_NOT_YET = {"", "-", "--", "0", "na", "n/a", "nan", "nat", "none", "null", "open", "pending"}
_NOT_YET |= {"00.00.0000", "00/00/0000", "0000-00-00", "00000000", "00:00:00"}
_UNIT = re.compile(r"(?<=[\d)])\s*[^\W\d_]{1,8}\.?$")


class Column(NamedTuple):
    """The distinct cells, so that each is parsed once, and each row's index into them."""

    cells: list[Any]
    codes: np.ndarray

    def mapped(self, read: Callable[[Any], float], kind: type = np.int64) -> np.ndarray:
        return np.fromiter(map(read, self.cells), kind, len(self.cells))[self.codes]

    def text(self, row: int) -> str:
        return name_of(self.cells[self.codes[row]])


class Cells(NamedTuple):
    """By row: its number, whether it runs past the headings, and a hash of all its cells."""

    numbers: np.ndarray
    is_ragged: np.ndarray
    hashes: np.ndarray
    columns: dict[str, Column]


def read_columns(table: Table, positions: dict[str, int], with_hashes: bool) -> Cells:
    width, body = len(table.headings), table.body()
    numbers, hashes, ragged = array("q"), array("q"), []
    indexes: dict[str, dict[Any, int]] = {role: defaultdict(count().__next__) for role in positions}
    codes = {role: array("q") for role in positions}
    while batch := list(islice(body, 1 + 2000 // width)):
        rows = [cells for _, cells in batch]
        if set(map(len, rows)) != {width}:
            ragged += [n for n, cells in batch if not all(map(is_blank, cells[width:]))]
            rows = [[*cells, *[""] * (width - len(cells))] for cells in rows]
        numbers.extend(map(itemgetter(0), batch))
        if with_hashes:
            hashes.extend(map(hash, map(tuple, rows)))
        for role, position in positions.items():
            cells: Iterable[Any] = map(itemgetter(position), rows)
            if role in DATED:
                cells = map(without_time, cells)
            codes[role].extend(map(indexes[role].__getitem__, cells))
    if not numbers:
        raise InputError("there is no row under the headings; export the orders again")
    columns = {role: Column(list(indexes[role]), np.array(codes[role])) for role in positions}
    return Cells(np.array(numbers), np.isin(numbers, ragged), np.array(hashes), columns)


def days_in(column: Column, spelling: Spelling) -> np.ndarray:
    def day(cell: Any) -> int:
        if (date := spelling.date(cell)) is None:
            return NO_DATE if name_of(cell).lower() in _NOT_YET else UNREADABLE
        # ERPs write 1753-01-01, 1900-01-01 or 9999-12-31 for no date.
        return day_of(date) if 1950 < date.year < 2200 else NO_DATE

    return column.mapped(day)


def unit_in(cell: Any) -> str:
    """The EA of `5 EA`."""
    found = _UNIT.search(cell.strip()) if isinstance(cell, str) else None
    return found[0].strip() if found else ""


def numbers_in(column: Column, spelling: Spelling) -> np.ndarray:
    """NaN where there is none. `(5)` is negative, and `5 EA` is 5.

    Where nothing shows whether 1.500 is a fraction, it is -inf or inf: only its sign is known.
    """

    def number(cell: Any) -> float:
        if isinstance(cell, str):
            cell = re.sub(r"^\((.*)\)$", r"-\1", _UNIT.sub("", cell.strip()))
        with suppress(InputError):
            return spelling.number(cell)
        readings = number_readings(str(cell))
        return np.copysign(np.inf, readings["."]) if len(readings) > 1 else np.nan

    return column.mapped(number, float)


def names_in(column: Column) -> tuple[np.ndarray, list[str], list[str]]:
    """Each row's name as a number, -1 if blank; the names; and the spellings that were merged.

    Letter case and spacing make no new name.
    """
    spellings: dict[str, str] = {}
    codes: dict[str, int] = {"": -1}
    merged = []

    def code(cell: Any) -> int:
        name = "" if is_error(cell) else name_of(cell)
        if (key := folded(name)) and spellings.setdefault(key, name) != name:
            merged.append(f"{name!r} as {spellings[key]!r}")
        return codes.setdefault(key, len(codes) - 1)

    return column.mapped(code), list(spellings.values()), merged


def texts_in(column: Column) -> tuple[np.ndarray, list[Any]]:
    """Each row's cell as a number, -1 if blank, and the cells. It is quicker than `names_in`."""
    codes = defaultdict(count().__next__, {"": -1})

    def code(cell: Any) -> int:
        return -1 if is_error(cell) else codes[cell.strip() if isinstance(cell, str) else cell]

    return column.mapped(code), list(codes)[1:]
