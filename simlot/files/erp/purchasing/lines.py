"""A history read for an import, where every line may be an order that is still to come."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, date_of, day_of
from simlot.files.disk.source import naming
from simlot.files.erp.history.arrays import AMOUNTS
from simlot.files.erp.history.cells import Column, unit_in
from simlot.files.erp.history.columns import choose_table, columns_for_import
from simlot.files.erp.history.fit import with_receipts
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.purchases import Purchases
from simlot.files.erp.history.rows import (
    HistoryRows,
)
from simlot.files.erp.history.statuses import Status
from simlot.files.erp.item_names import codes_and_descriptions
from simlot.files.erp.outline import Outline, stray_date, stray_date_objection
from simlot.files.erp.purchasing.doubts import later_date_warnings, line_warnings
from simlot.files.erp.purchasing.repeats import repeated_rows
from simlot.files.tables.cells.names import Names, name_of
from simlot.files.tables.opening import open_sheets
from simlot.model.errors import InputError


class OrderLines(NamedTuple):
    """`withdrawn` has the lines that are over without a receipt, such as cancelled ones.

    `longest_pause` is the most days in the last year with neither an order nor a receipt.
    """

    purchases: Purchases
    withdrawn: Purchases
    outline: Outline
    longest_pause: int


def read_order_lines(path: Path, options: Options, known: Names) -> OrderLines:
    """`known` has the scenario's items. The options' `as_of` is today."""
    assert options.as_of is not None
    today = day_of(options.as_of)
    with naming(path):
        table = choose_table(open_sheets(path, options.encoding), options)
        rows = HistoryRows(*columns_for_import(table, options), options, with_hashes=True)
        _split_item_codes(rows.cells.columns, known)
        _split_units(rows)
        rows.read_arrays()
        _reopen_unreceived(rows.arrays)
        rows.skip_non_purchases()
        withdrawn = _withdrawn(rows)
        _check_amounts(rows)
        _skip_repeats(rows)
        # These come before the rows that are dated after today are skipped.
        objections = [f"{path.name}: {objection}" for objection in _stray_dates(rows, today)]
        rows.purchases.warnings += later_date_warnings(rows, today)
        days = _eventful_days(rows.arrays, today)
        purchases = with_receipts(rows.purchases_kept())
    purchases.warnings += line_warnings(rows)
    outline = Outline(tuple(purchases.columns), date_of(days[-1]), objections)
    pauses = np.diff(days)[days[1:] > days[-1] - 365]
    return OrderLines(purchases, withdrawn, outline, int(pauses.max(initial=0)))


def _split_item_codes(columns: dict[str, Column], known: Names) -> None:
    items = columns["item"]
    names = list(map(name_of, items.cells))
    if coded := codes_and_descriptions(names, known):
        codes, descriptions = zip(*(coded.get(name, (name, "")) for name in names), strict=True)
        columns["item"] = items._replace(cells=list(codes))
        columns.setdefault("description", items._replace(cells=list(descriptions)))


def _split_units(rows: HistoryRows) -> None:
    """Some reports write the unit into the quantity's cell, as `5 BOX`."""
    columns, headings = rows.cells.columns, rows.purchases.columns
    units = list(map(unit_in, columns["quantity"].cells))
    if any(units) and "unit" not in columns:
        columns["unit"] = columns["quantity"]._replace(cells=units)
        headings["unit"], rows.positions["unit"] = headings["quantity"], rows.positions["quantity"]


def _reopen_unreceived(arrays: dict[str, np.ndarray]) -> None:
    """Odoo dates a whole order's arrival by its first receipt, also on lines that had none."""
    if "received_quantity" in arrays and (arrays["received_quantity"] > 0).any():
        is_unreceived = (arrays["received_quantity"] == 0) & (arrays["received"] < NO_DATE)
        arrays["received"][is_unreceived] = NO_DATE


def _withdrawn(rows: HistoryRows) -> Purchases:
    is_withdrawn = ~rows.kept & ~rows.cells.is_ragged & (rows.arrays["ordered"] < NO_DATE)
    arrays = {role: values[is_withdrawn] for role, values in rows.arrays.items()}
    return Purchases(rows.purchases.columns, int(is_withdrawn.sum()), arrays, rows.purchases.names)


def _check_amounts(rows: HistoryRows) -> None:
    for role in (role for role in (*AMOUNTS, "discount") if role in rows.arrays):
        if (doubtful := np.isinf(rows.arrays[role]) & rows.kept).any():
            place = rows.table.place(rows.cells.numbers[doubtful.argmax()], rows.positions[role])
            raise InputError(
                f"{place}: nothing shows whether its mark is for decimals or thousands; export "
                "numbers with no thousands separator"
            )


def _skip_repeats(rows: HistoryRows) -> None:
    """Only an order's number shows that two equal rows are not two equal orders."""
    arrays = rows.arrays
    is_repeat = repeated_rows(arrays, rows.cells.hashes, rows.kept) & (arrays["item"] >= 0)
    is_numbered = np.broadcast_to(arrays.get("order_number", -1), is_repeat.shape) >= 0
    if "received_quantity" in arrays:
        # Two equal receipts of one day are two halves of their line.
        is_repeat &= arrays["received"] == NO_DATE
    rows.skip("repeats an earlier row", is_repeat & is_numbered, "item")
    is_open_repeat = is_repeat & (arrays["received"] == NO_DATE)
    for numbered, verdict in (
        (True, "count once; if they are separate lines, export what tells them apart"),
        (False, "count each time, since they have no order number; remove any that are copies"),
    ):
        if (lines := np.flatnonzero(is_open_repeat & (is_numbered == numbered))).size:
            rows.purchases.warnings.append(
                f"open lines that repeat an earlier row ({lines.size:,}, such as row "
                f"{arrays['row'][lines[0]]}) {verdict}"
            )


def _stray_dates(rows: HistoryRows, today: int) -> Iterator[str]:
    is_undated = rows.arrays["received"] == NO_DATE
    dated = {"ordered": rows.kept, "received": rows.kept, "promised": rows.kept & is_undated}
    for role in (role for role in dated if role in rows.arrays):
        days = np.where(dated[role], rows.arrays[role], NO_DATE)
        ahead = np.unique(days[(days > today) & (days < NO_DATE)])
        if stray := stray_date(map(date_of, ahead), date_of(today)):
            number = rows.cells.numbers[np.argmax(days == day_of(stray[0]))]
            yield stray_date_objection(rows.table.place(number, rows.positions[role]), *stray)


def _eventful_days(arrays: dict[str, np.ndarray], today: int) -> np.ndarray:
    """A cancelled line counts too, so that cancelling an order does not shorten the history."""
    is_placed = arrays.get("status", np.zeros(len(arrays["row"]))) != Status.DRAFT
    days = np.unique(np.concatenate([arrays["ordered"][is_placed], arrays["received"]]))
    return days[days <= today]
