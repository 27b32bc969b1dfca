"""A history's columns as arrays of dates, names and amounts, with an entry for every row."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE
from simlot.files.erp.history.cells import Cells, Column, days_in, names_in, numbers_in, texts_in
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.prices import discounts_in, line_currencies, without_signs
from simlot.files.erp.history.purchases import Purchases
from simlot.files.tables.cells.error_values import UNCALCULATED, cause_of, is_error
from simlot.files.tables.cells.spelling import Spelling
from simlot.files.tables.table import Table
from simlot.model.errors import InputError, gathering

# Without these there is no fit, so they alone can stop it.
_ESSENTIAL = ("supplier", "ordered", "received", "item", "order_number")
_TEXTS = ("order_number", "line", "description", "unit", "stock_unit", "price_unit")
AMOUNTS = (
    *("quantity", "open_quantity", "open_base_quantity", "received_quantity", "base_quantity"),
    *("factor", "divisor", "pack_contents", "price", "price_per", "discount_amount"),
)


def arrays_of(
    table: Table, cells: Cells, positions: dict[str, int], options: Options, purchases: Purchases
) -> dict[str, np.ndarray]:
    """By role. The names, and any notes and warnings, go to `purchases`."""
    purchases.warnings += _error_cells(table, cells.numbers, positions, cells.columns)
    arrays = _dates(cells.columns, options, purchases) | _names(cells.columns, purchases)
    is_line = arrays["ordered"] < NO_DATE
    return arrays | _amounts(table, cells, positions, is_line, options, purchases)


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


def _names(columns: dict[str, Column], purchases: Purchases) -> dict[str, np.ndarray]:
    arrays: dict[str, np.ndarray] = {}
    for role in sorted(columns.keys() & {"supplier", "item"}, reverse=True):
        arrays[role], purchases.names[role], merged = names_in(columns[role])
        if merged:
            more = f", and {len(merged) - 1:,} more such spellings" if merged[1:] else ""
            purchases.notes.append(f"counted the {role} {merged[0]}{more}")
    for role in columns.keys() & _TEXTS:
        arrays[role], purchases.names[role] = texts_in(columns[role])
    return arrays


def _amounts(
    table: Table,
    cells: Cells,
    positions: dict[str, int],
    is_line: np.ndarray,
    options: Options,
    purchases: Purchases,
) -> dict[str, np.ndarray]:
    columns, arrays = cells.columns, {}
    amounts = {role: columns[role] for role in AMOUNTS if role in columns}
    if "price" in amounts:
        amounts["price"], signs = without_signs(amounts["price"])
        arrays["currency"] = line_currencies(
            table, positions["price"], cells.numbers, signs, columns.get("currency")
        )
    figures = [cell for column in amounts.values() for cell in column.cells]
    spelling = Spelling(options.dialect, lambda: figures, table.sheet.separator)
    arrays |= {role: numbers_in(column, spelling) for role, column in amounts.items()}
    if "discount" in columns:
        heading, is_workbook = purchases.columns["discount"], bool(table.sheet.name)
        arrays["discount"], guesses = discounts_in(
            columns["discount"], is_line, heading, spelling, is_workbook
        )
        purchases.warnings += guesses
    return arrays
