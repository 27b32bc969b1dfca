"""Warnings for the lines of a history that an import had to guess at, or to leave out."""

from collections.abc import Iterator

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, date_of
from simlot.files.erp.history.arrays import AMOUNTS
from simlot.files.erp.history.rows import (
    NO_ORDER_DATE,
    NO_SUPPLIER,
    RAGGED,
    UNREADABLE_RECEIPT,
    HistoryRows,
)
from simlot.files.erp.history.statuses import Status, unknown_status_warnings
from simlot.files.erp.parameters import IMPORT
from simlot.model.errors import shown


def later_date_warnings(rows: HistoryRows, today: int) -> Iterator[str]:
    """Call this before the rows are cut off at today."""
    for role, effect in (("ordered", "are left out"), ("received", "count as still open")):
        days = rows.arrays[role]
        if (lines := rows.arrays["row"][rows.kept & (days > today) & (days < NO_DATE)]).size:
            yield (
                f"lines that are {role} after today ({lines.size:,}, such as row {lines[0]}) "
                f"{effect}; check their year, and that today is {date_of(today)}"
            )


def line_warnings(rows: HistoryRows) -> Iterator[str]:
    """Call this once all the rows that give no lead time are skipped."""
    is_open = rows.kept & (rows.arrays["received"] == NO_DATE)
    headings = rows.purchases.columns
    is_unsettled = is_open & (rows.arrays.get("status", Status.OPEN) == Status.OPEN)
    yield from unknown_status_warnings(rows.statuses, rows.cells.columns, headings, is_unsettled)
    yield from _unreadable_amount_warnings(rows)
    yield from _unreadable_line_warnings(rows, is_open)
    yield from _partial_receipt_warnings(rows, is_open)
    yield from _long_wait_warnings(rows, is_open)
    yield from _factor_warnings(rows)


def _partial_receipt_warnings(rows: HistoryRows, is_open: np.ndarray) -> Iterator[str]:
    arrays = rows.arrays
    if "status" not in arrays or arrays.keys() & {
        "open_quantity",
        "open_base_quantity",
        "received_quantity",
    }:
        return
    is_partial = rows.kept & ~is_open & (arrays["status"] == Status.AWAITED)
    if "order_number" in arrays:
        is_partial &= ~np.isin(arrays["order_number"], arrays["order_number"][is_open])
    if (lines := arrays["row"][is_partial]).size:
        yield (
            f"lines that are only partly received ({lines.size:,}, such as row {lines[0]}) count "
            "as closed, since no column says how much is left; export the open quantity too"
        )


def _long_wait_warnings(rows: HistoryRows, is_open: np.ndarray) -> Iterator[str]:
    """One wrong year can be most of a supplier's mean lead time."""
    is_received = rows.kept & ~is_open
    waits = (rows.arrays["received"] - rows.arrays["ordered"])[is_received]
    days, times = IMPORT.mistyped_lead_time
    usual = np.quantile(waits, 0.9, method="lower")
    if (long := np.flatnonzero(waits > max(days, times * usual))).size:
        longest = long[waits[long].argmax()]
        yield (
            f"lines that took far longer than the rest ({long.size:,}) lengthen the lead times; "
            f"row {rows.arrays['row'][is_received][longest]} took {waits[longest]:,} days, so "
            "check its year"
        )


def _factor_warnings(rows: HistoryRows) -> Iterator[str]:
    arrays, headings = rows.arrays, rows.purchases.columns
    if arrays.keys() >= {"factor", "base_quantity"} and "divisor" not in arrays:
        by_factor = arrays["quantity"] * arrays["factor"]
        differs = np.abs(by_factor - arrays["base_quantity"]) > 0.01 * by_factor
        if (lines := arrays["row"][rows.kept & differs & (by_factor > 0)]).size:
            yield (
                f"{headings['base_quantity']!r} and {headings['factor']!r} disagree "
                f"({lines.size:,} times, as in row {lines[0]}), and the first is used; check both"
            )


def _unreadable_amount_warnings(rows: HistoryRows) -> Iterator[str]:
    """Such a cell counts as blank, which for a factor or a discount is a guess."""
    for role in (role for role in (*AMOUNTS, "discount") if role in rows.arrays):
        column = rows.cells.columns[role]
        has_digits = column.mapped(lambda cell: any(map(str.isdigit, str(cell))), bool)
        if (lines := np.flatnonzero(rows.kept & has_digits & np.isnan(rows.arrays[role]))).size:
            place = rows.table.place(rows.cells.numbers[lines[0]], rows.positions[role])
            more = f", as do {lines.size - 1:,} more in the column" if lines.size > 1 else ""
            cell = shown(column.text(lines[0]))
            yield f"{place}: {cell} is not a number, and counts as blank{more}"


def _unreadable_line_warnings(rows: HistoryRows, is_open: np.ndarray) -> Iterator[str]:
    """A row that is skipped only thins a fit, but here it may be an order that is on its way."""
    purchases, arrays = rows.purchases, rows.arrays
    is_undated_line = ~rows.kept & (arrays["item"] >= 0) & (arrays["received"] >= NO_DATE)
    is_undated_line &= (arrays["quantity"] > 0) & (arrays.get("status", 0) <= Status.AWAITED)
    for reason, is_faulty in (
        (RAGGED, rows.cells.is_ragged),
        (NO_ORDER_DATE, arrays["ordered"] >= NO_DATE),
        (NO_SUPPLIER, arrays["supplier"] < 0),
        (UNREADABLE_RECEIPT, arrays["received"] > NO_DATE),
    ):
        if (
            reason in purchases.skipped
            and (lines := arrays["row"][is_undated_line & is_faulty]).size
        ):
            yield (
                f"lines that may be open ({lines.size:,}, such as row {lines[0]}) do not count as "
                f"on order: {reason}; correct them if they are still to come"
            )
    if (lines := arrays["row"][is_open & (arrays["item"] < 0)]).size:
        yield f"open lines with no item ({lines.size:,}, such as row {lines[0]}) are left out"
