"""A history's rows as arrays, with every row that is left out counted and explained."""

import datetime as dt
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from simlot.files.history.columns import choose_columns, choose_table
from simlot.files.history.options import Options
from simlot.files.tables.dates import without_time
from simlot.files.tables.error_values import UNCALCULATED, cause_of, is_error
from simlot.files.tables.names import folded, is_blank, name_of
from simlot.files.tables.spelling import Spelling
from simlot.files.tables.table import Sheet, Table
from simlot.model.errors import InputError, gathering, shown
from simlot.model.limits import MAX_LEAD_TIME

# In days; a workday's lead times are counted in workdays already.
PERIOD_LENGTHS = {"day": 1, "workday": 1, "week": 7, "month": 30}
STILL_OPEN, BACKWARDS = "not yet received", "received before ordered"

_EPOCH = dt.date(1970, 1, 1).toordinal()
_NO_DATE, _UNREADABLE = 10**6, 10**6 + 1
_NOT_YET = {"", "-", "--", "0", "na", "n/a", "nan", "nat", "none", "null", "open", "pending"}
_NOT_YET |= {"00.00.0000", "00/00/0000", "0000-00-00", "00000000", "00:00:00"}


class _Column(NamedTuple):
    """The distinct cells, so that each is parsed once, and each row's index into them."""

    cells: list[Any]
    codes: np.ndarray

    def mapped(self, read: Callable[[Any], int]) -> np.ndarray:
        return np.fromiter(map(read, self.cells), np.int64, len(self.cells))[self.codes]


@dataclass
class Purchases:
    """One entry for each row kept. Dates are days from 1970.

    An open order's `days` and `length` are its age. `length` is in workdays for that period, else
    in days. `item` is -1 where blank. Of lines received together, only one has `counts`.
    """

    columns: dict[str, str]
    rows: int
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    names: dict[str, list[str]] = field(default_factory=dict)
    skipped: dict[str, int] = field(default_factory=dict)
    examples: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def read_purchases(sheets: Sequence[Sheet], options: Options) -> Purchases:
    table = choose_table(sheets, options)
    positions = choose_columns(table, options)
    numbers, ragged, columns = _read_columns(table, positions)
    headings = {role: name_of(table.headings[p]) for role, p in positions.items()}
    purchases = Purchases(headings, len(numbers))
    if table.sheet.name:
        purchases.notes.append(f"read the sheet {table.sheet.name!r}")
    purchases.warnings += _error_cells(
        table, numbers, {positions[r]: c for r, c in columns.items()}
    )
    arrays = _dates(columns, options, purchases)
    for role in ("supplier", "item"):
        if role in columns:
            arrays[role] = _coded(columns[role], role, purchases)
    if "order_number" in columns:
        orders = defaultdict(count().__next__, {"": -1})
        arrays["order_number"] = columns["order_number"].mapped(
            lambda cell: -1 if is_error(cell) else orders[str(cell).strip()]
        )
    kept = np.ones(len(numbers), bool)

    def skip(reason: str, rows: np.ndarray, role: str) -> None:
        if (found := np.flatnonzero(rows & kept)).size:
            cell = name_of(columns[role].cells[columns[role].codes[found[0]]])
            purchases.skipped[reason] = found.size
            purchases.examples[reason] = f"row {numbers[found[0]]}, {headings[role]} {shown(cell)}"
            kept[found] = False

    skip("more cells than headings", ragged, "supplier")
    _screen(arrays, options, skip)
    if "order_number" in arrays:
        repeats = _repeats(arrays, kept, "supplier")
        arrays["counts"] = ~repeats
        lines = kept & ~_repeats(arrays, kept, "supplier", "item") if "item" in arrays else None
        skip("received together with another line of its order", repeats, "order_number")
        # A line of a shipment that is already counted still tells of its own item.
        kept = kept if lines is None else lines
    arrays.setdefault("counts", kept)
    purchases.arrays = {key: values[kept] for key, values in arrays.items()}
    return purchases


def _read_columns(
    table: Table, positions: dict[str, int]
) -> tuple[np.ndarray, np.ndarray, dict[str, _Column]]:
    """Rows' numbers, which rows run past the headings, and the columns wanted."""
    width, body = len(table.headings), table.body()
    numbers, ragged = array("q"), []
    indexes: dict[str, dict[Any, int]] = {role: defaultdict(count().__next__) for role in positions}
    codes = {role: array("q") for role in positions}
    while batch := list(islice(body, 1 + 2000 // width)):
        rows = [cells for _, cells in batch]
        if set(map(len, rows)) != {width}:
            ragged += [n for n, cells in batch if not all(map(is_blank, cells[width:]))]
            rows = [[*cells, *[""] * (width - len(cells))] for cells in rows]
        numbers.extend(map(itemgetter(0), batch))
        for role, position in positions.items():
            cells: Iterable[Any] = map(itemgetter(position), rows)
            if role in ("ordered", "received"):
                cells = map(without_time, cells)
            codes[role].extend(map(indexes[role].__getitem__, cells))
    if not numbers:
        raise InputError("there is no row under the headings; export the orders again")
    columns = {role: _Column(list(indexes[role]), np.array(codes[role])) for role in positions}
    return np.array(numbers), np.isin(numbers, ragged), columns


def _error_cells(table: Table, numbers: np.ndarray, columns: dict[int, _Column]) -> list[str]:
    """A warning for each column with errors; a stop for formulas that only need calculating."""
    warnings, sheet = [], f"{table.sheet.name}: " if table.sheet.name else ""
    with gathering() as faults:
        for position, column in columns.items():
            rows = np.flatnonzero(column.mapped(is_error))
            if not rows.size:
                continue
            cells = [column.cells[code] for code in column.codes[rows]]
            at = cells.index(UNCALCULATED) if UNCALCULATED in cells else 0
            more = f" (and {len(cells) - 1:,} more in the column)" if cells[1:] else ""
            fault = (
                f"{sheet}{table.place(numbers[rows[at]], position)}{more}: {cause_of(cells[at])}"
            )
            if cells[at] == UNCALCULATED:
                faults.add(fault)
            else:
                warnings.append(f"{fault}; until then such cells are not used")
    return warnings


def _dates(columns: dict[str, _Column], options: Options, purchases: Purchases) -> dict[str, Any]:
    roles = ("ordered", "received")
    spelling = Spelling(options.dialect, lambda: chain(*(columns[role].cells for role in roles)))

    def day(cell: Any) -> int:
        if (date := spelling.date(cell)) is None:
            return _NO_DATE if name_of(cell).lower() in _NOT_YET else _UNREADABLE
        # ERPs write 1753-01-01, 1900-01-01 or 9999-12-31 for no date.
        return date.toordinal() - _EPOCH if 1950 < date.year < 2200 else _NO_DATE

    days = {role: columns[role].mapped(day) for role in roles}
    if spelling.date_order:
        first = {"d": "day", "m": "month", "y": "year"}[spelling.date_order[0]]
        purchases.notes.append(f"read dates with the {first} first")
    return days


def _coded(column: _Column, role: str, purchases: Purchases) -> np.ndarray:
    """Each row's name as a number, -1 if blank. Letter case and spacing make no new name."""
    spellings: dict[str, str] = {}
    codes: dict[str, int] = {"": -1}
    merged = []

    def code(cell: Any) -> int:
        name = "" if is_error(cell) else name_of(cell)
        if (key := folded(name)) and spellings.setdefault(key, name) != name:
            merged.append(f"{name!r} as {spellings[key]!r}")
        return codes.setdefault(key, len(codes) - 1)

    coded = column.mapped(code)
    purchases.names[role] = list(spellings.values())
    if merged:
        more = f", and {len(merged) - 1:,} more such spellings" if merged[1:] else ""
        purchases.notes.append(f"counted the {role} {merged[0]}{more}")
    return coded


def _screen(arrays: dict[str, np.ndarray], options: Options, skip: Callable[..., None]) -> None:
    """Skip the rows that give no lead time, and add the others' `open`, `days` and `length`."""
    ordered, received = arrays["ordered"], arrays["received"]
    skip("no order date", ordered >= _NO_DATE, "ordered")
    skip("no supplier", arrays["supplier"] < 0, "supplier")
    skip("unreadable receipt date", received == _UNREADABLE, "received")
    skip(BACKWARDS, received < ordered, "received")
    if options.as_of is None:
        today = _NO_DATE - 1
        skip(STILL_OPEN, received == _NO_DATE, "received")
    else:
        today = options.as_of.toordinal() - _EPOCH
        skip("ordered after the as-of date", ordered > today, "ordered")
    end = np.minimum(received, today)
    length = days = end - ordered
    if options.period == "workday":
        length = np.busday_count(ordered.astype("M8[D]"), end.astype("M8[D]"))
    still_open = received > today
    too_long = length + still_open > MAX_LEAD_TIME * PERIOD_LENGTHS[options.period]
    skip(f"longer than the limit of {MAX_LEAD_TIME:,} periods", too_long, "ordered")
    arrays |= {"open": still_open, "days": days, "length": length}


def _repeats(arrays: dict[str, np.ndarray], kept: np.ndarray, *roles: str) -> np.ndarray:
    """The rows with the order number and the receipt of an earlier row."""
    rows = np.flatnonzero(kept & (arrays["order_number"] >= 0))
    # Most order numbers settle it alone, and sorting is the slow part.
    orders = arrays["order_number"][rows]
    rows = rows[np.bincount(orders)[orders] > 1]
    keys = np.array([arrays[key][rows] for key in (*roles, "order_number", "ordered", "received")])
    order = np.lexsort(keys)
    repeats = np.zeros(len(kept), bool)
    repeats[rows[order[1:]]] = (np.diff(keys[:, order]) == 0).all(axis=0)
    return repeats
