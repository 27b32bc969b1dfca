"""A history's rows as arrays, with every row that is left out counted and explained."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, day_of
from simlot.estimation.lead_times.orders import PERIOD_LENGTHS, Orders, shares
from simlot.files.erp.history.cells import (
    UNREADABLE,
    Column,
    Status,
    days_in,
    names_in,
    numbers_in,
    read_columns,
    statuses_in,
    texts_in,
)
from simlot.files.erp.history.columns import choose_columns, choose_table
from simlot.files.erp.history.options import Options
from simlot.files.tables.cells.error_values import UNCALCULATED, cause_of, is_error
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.cells.spelling import Spelling
from simlot.files.tables.table import Sheet, Table
from simlot.model.errors import InputError, gathering, shown
from simlot.model.limits import MAX_LEAD_TIME

STILL_OPEN, BACKWARDS = "not yet received", "received before ordered"
TOGETHER = "received together with another line of its order"
# Without these there is no fit, so they alone can stop it.
_ESSENTIAL = ("supplier", "ordered", "received", "item", "order_number")
_MOST_MISTYPED = 3


@dataclass
class Purchases:
    """Arrays by role, with an entry for each row kept; `row` has its number in the file.

    Dates are days from 1970, and names are positions in `names`, or -1 where blank. Of an order's
    lines that were received together only one has `counts`, and of each item's, `item_counts`.
    """

    columns: dict[str, str]
    rows: int
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    names: dict[str, list[Any]] = field(default_factory=dict)
    skipped: dict[str, int] = field(default_factory=dict)
    examples: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def account(self) -> Iterator[str]:
        yield from account(self.columns, self.rows, self.skipped, self.examples)
        yield from self.notes

    def groups(self, role: str, rows: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The rows of each name, in alphabetical order."""
        codes = self.arrays[role]
        rows = np.arange(len(codes)) if rows is None else rows
        rows = rows[np.argsort(codes[rows], kind="stable")]
        found, starts = np.unique(codes[rows], return_index=True)
        groups = zip(found, np.split(rows, starts[1:]), strict=False)
        named = [(self.names[role][code], group) for code, group in groups if code >= 0]
        return dict(sorted(named, key=lambda pair: pair[0].casefold()))

    def orders(self, rows: np.ndarray, of_item: bool = False) -> Orders:
        share = self.arrays["item_share" if of_item else "share"]
        return Orders(self.arrays["ordered"][rows], self.arrays["received"][rows], share[rows])

    @property
    def last_day(self) -> int:
        """The latest date on which anything was ordered or received."""
        ordered, received = self.arrays["ordered"], self.arrays["received"]
        return int(max(ordered.max(), received[received < NO_DATE].max(initial=0)))


def account(
    columns: dict[str, str], rows: int, skipped: dict[str, int], examples: dict[str, str]
) -> Iterator[str]:
    """In words: the columns and rows used, and each reason for a skip."""
    named = ", ".join(f"{role} {heading!r}" for role, heading in columns.items())
    yield f"used {rows - sum(skipped.values()):,} of {rows:,} rows, with the columns: {named}"
    for reason, count in skipped.items():
        yield f"skipped {count:,}: {reason} (such as {examples[reason]})"


def read_purchases(
    sheets: Sequence[Sheet], options: Options, also: Collection[str] = (), with_open: bool = False
) -> Purchases:
    """The history. `also` lists more roles, whose columns are read where they are found.

    Open orders are kept if there is an as-of date. `with_open` makes the history's last day one.
    """
    table = choose_table(sheets, options)
    positions, doubts = choose_columns(table, options, also)
    numbers, ragged, columns = read_columns(table, positions)
    headings = {role: name_of(table.headings[p]) for role, p in positions.items()}
    purchases = Purchases(headings, len(numbers), warnings=doubts)
    if table.sheet.name:
        purchases.notes.append(f"read the sheet {table.sheet.name!r}")
    purchases.warnings += _error_cells(table, numbers, positions, columns)
    arrays = _dates(columns, options, purchases) | _others(table, columns, options, purchases)
    kept = np.ones(len(numbers), bool)

    def count(reason: str, rows: np.ndarray, role: str) -> None:
        if (found := np.flatnonzero(rows & kept)).size:
            cell = shown(columns[role].text(found[0]))
            purchases.examples.setdefault(
                reason, f"row {numbers[found[0]]}, {headings[role]} {cell}"
            )
            purchases.skipped[reason] = purchases.skipped.get(reason, 0) + found.size

    def skip(reason: str, rows: np.ndarray, role: str) -> None:
        count(reason, rows, role)
        kept[rows] = False

    skip("more cells than headings", ragged, "supplier")
    _skip_non_purchases(arrays, skip)
    today = day_of(options.as_of) if options.as_of else None
    if today is None and with_open:
        today = _export_day(arrays["ordered"][kept], arrays["received"][kept])
    _skip_undated(arrays, today, options.period, skip)
    arrays |= _weights(arrays, kept, options.fits_items)
    count(TOGETHER, ~arrays["counts"], "order_number")
    purchases.arrays = {key: values[kept] for key, values in (arrays | {"row": numbers}).items()}
    return purchases


def _error_cells(
    table: Table, numbers: np.ndarray, positions: dict[str, int], columns: dict[str, Column]
) -> list[str]:
    """A warning for each column with errors; a stop for formulas that only need calculating."""
    warnings, sheet = [], f"{table.sheet.name}: " if table.sheet.name else ""
    with gathering() as faults:
        for role, column in columns.items():
            rows = np.flatnonzero(column.mapped(is_error))
            if not rows.size:
                continue
            cells = [column.cells[code] for code in column.codes[rows]]
            at = cells.index(UNCALCULATED) if UNCALCULATED in cells else 0
            more = f" (and {len(cells) - 1:,} more in the column)" if cells[1:] else ""
            place = table.place(numbers[rows[at]], positions[role])
            fault = f"{sheet}{place}{more}: {cause_of(cells[at])}"
            if cells[at] == UNCALCULATED and role in _ESSENTIAL:
                faults.add(fault)
            else:
                warnings.append(f"{fault}; until then such cells are not used")
    return warnings


def _dates(columns: dict[str, Column], options: Options, purchases: Purchases) -> dict[str, Any]:
    roles = ("ordered", "received")
    spelling = Spelling(options.dialect, lambda: chain(*(columns[role].cells for role in roles)))
    days = {role: days_in(columns[role], spelling) for role in roles}
    if spelling.date_order:
        first = {"d": "day", "m": "month", "y": "year"}[spelling.date_order[0]]
        purchases.notes.append(f"read dates with the {first} first")
    if column := columns.get("promised"):
        dialect = replace(options.dialect, date_order=spelling.date_order or options.date_order)
        try:
            days["promised"] = days_in(column, Spelling(dialect, lambda: column.cells))
        except InputError as error:
            purchases.warnings.append(f"the promised dates are not used: {error}")
            del purchases.columns["promised"]
    return days


def _others(
    table: Table, columns: dict[str, Column], options: Options, purchases: Purchases
) -> dict[str, np.ndarray]:
    arrays: dict[str, np.ndarray] = {}
    for role in sorted(columns.keys() & {"supplier", "item"}, reverse=True):
        arrays[role], purchases.names[role], merged = names_in(columns[role])
        if merged:
            more = f", and {len(merged) - 1:,} more such spellings" if merged[1:] else ""
            purchases.notes.append(f"counted the {role} {merged[0]}{more}")
    for role in columns.keys() & {"order_number", "description", "currency"}:
        arrays[role], purchases.names[role] = texts_in(columns[role])
    amounts = {
        role: columns[role]
        for role in columns.keys() & {"quantity", "price", "open_quantity", "received_quantity"}
    }
    cells = [cell for column in amounts.values() for cell in column.cells]
    spelling = Spelling(options.dialect, lambda: cells, table.sheet.separator)
    arrays |= {role: numbers_in(column, spelling) for role, column in amounts.items()}
    if "status" in columns:
        arrays["status"] = statuses_in(columns["status"], purchases.columns["status"])
    return arrays


def _skip_non_purchases(arrays: dict[str, np.ndarray], skip: Callable[..., None]) -> None:
    if (status := arrays.get("status")) is not None:
        undated = arrays["received"] == NO_DATE
        skip("cancelled", status == Status.CANCELLED, "status")
        skip("a return", status == Status.RETURNED, "status")
        skip("not yet ordered", (status == Status.DRAFT) & undated, "status")
        skip("delivered, but with no date", (status == Status.DELIVERED) & undated, "status")
    if (quantity := arrays.get("quantity")) is not None:
        skip("a return", quantity < 0, "quantity")
        skip("a quantity of 0", quantity == 0, "quantity")


def _skip_undated(
    arrays: dict[str, np.ndarray], today: int | None, period: str, skip: Callable[..., None]
) -> None:
    """Skip the rows that give no lead time. A receipt after the as-of date is not known yet."""
    ordered, received = arrays["ordered"], arrays["received"]
    skip("no order date", ordered >= NO_DATE, "ordered")
    skip("no supplier", arrays["supplier"] < 0, "supplier")
    skip("unreadable receipt date", received == UNREADABLE, "received")
    skip(BACKWARDS, received < ordered, "received")
    if today is None:
        today = NO_DATE - 1
        skip(STILL_OPEN, received == NO_DATE, "received")
    skip("ordered after the as-of date", ordered > today, "ordered")
    received[received > today] = NO_DATE
    length = Orders(ordered, received, ordered).lengths(today, period)
    too_long = length + (received > today) > MAX_LEAD_TIME * PERIOD_LENGTHS[period]
    skip(f"longer than the limit of {MAX_LEAD_TIME:,} periods", too_long, "ordered")


def _export_day(ordered: np.ndarray, received: np.ndarray) -> int:
    """The latest date, unless a year with no event comes before it, as before a mistyped one."""
    days = np.unique(np.concatenate([ordered, received]))
    days = days[days < NO_DATE]
    lone = np.flatnonzero(np.diff(days[-_MOST_MISTYPED - 1 :]) > 365)
    return int(days[-_MOST_MISTYPED - 1 :][lone[0]] if lone.size else days.max(initial=0))


def _weights(
    arrays: dict[str, np.ndarray], kept: np.ndarray, by_item: bool
) -> dict[str, np.ndarray]:
    """Each line's share of its order, and whether it is the first of its receipt."""
    found: dict[str, np.ndarray] = {}
    for prefix, roles in (("", ["supplier"]), ("item_", ["supplier", "item"]))[: 1 + by_item]:
        share, counts = np.ones(len(kept)), np.ones(len(kept), bool)
        if "order_number" in arrays:
            rows = np.flatnonzero(kept & (arrays["order_number"] >= 0))
            # Most order numbers settle it alone, and sorting is the slow part.
            numbers = arrays["order_number"][rows]
            rows = rows[np.bincount(numbers)[numbers] > 1]
            keys = np.array([arrays[key][rows] for key in (*roles, "order_number", "ordered")])
            quantity = arrays.get("quantity", share)[rows]
            share[rows], counts[rows] = shares(keys, arrays["received"][rows], quantity)
        found |= {f"{prefix}share": share, f"{prefix}counts": counts}
    return found
