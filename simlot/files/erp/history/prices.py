"""A history's prices, with their currencies and discounts."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from simlot.files.erp.history.cells import Column, numbers_in
from simlot.files.tables.cells.currency import currency_in, split_money
from simlot.files.tables.cells.error_values import is_error
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.cells.spelling import Spelling
from simlot.files.tables.headings import currency_code_in
from simlot.files.tables.table import Table
from simlot.model.errors import InputError

# Business Central leaves the firm's own currency blank, and names only the others.
OWN_CURRENCY = ""


def without_signs(prices: Column) -> tuple[Column, Column]:
    """The cells as plain numbers, and the currency that each one shows."""
    parts = [split_money(cell) if isinstance(cell, str) else (cell, None) for cell in prices.cells]
    return (
        prices._replace(cells=[number for number, _ in parts]),
        prices._replace(cells=[sign for _, sign in parts]),
    )


def line_currencies(
    table: Table, price_at: int, rows: np.ndarray, signs: Column, named: Column | None
) -> np.ndarray:
    """Each line's code or sign, `OWN_CURRENCY`, or None where the export does not say.

    The price's heading says most, then a column of currencies, then a sign that is typed in the
    cell, and last its format.
    """
    heading = name_of(table.headings[price_at])
    if in_heading := currency_code_in(heading) or currency_in(heading):
        return np.full(len(rows), in_heading, object)
    currencies = np.full(len(rows), None, object)
    for (position, sign), formatted in table.sheet.currencies.items():
        if position == price_at:
            currencies[np.isin(rows, formatted)] = sign
    typed = np.array(signs.cells, object)[signs.codes]
    currencies = np.where(typed.astype(bool), typed, currencies)
    if named is None:
        return currencies
    texts = [OWN_CURRENCY if is_error(cell) else name_of(cell) for cell in named.cells]
    codes = np.array(texts, object)[named.codes]
    return codes if any(texts) else currencies


def discounts_in(
    column: Column, is_line: np.ndarray, heading: str, spelling: Spelling, is_workbook: bool
) -> tuple[np.ndarray, list[str]]:
    """Each line's discount as a share of its price, and a warning for any guess.

    A row that is no line, such as a total, says nothing of how the column is written.
    """
    figures = np.abs(numbers_in(column, spelling))
    has_sign = column.mapped(lambda cell: "%" in str(cell), bool)
    bare = figures[is_line & ~has_sign & (figures > 0)]
    if not bare.size:
        return figures, []
    fix = "if not, name the right column with --column history.discount=HEADING"
    if bare.max() > 100:
        raise InputError(
            f"{heading!r} holds {bare.max():g}, which is no percentage; if it is money off each "
            f"line, give --column 'history.discount_amount={heading}'"
        )
    says_percent = "%" in heading or "percent" in heading.casefold()
    # A spreadsheet keeps 40% as 0.4.
    is_share = bare.max() <= 1 and (is_workbook or not says_percent)
    shares = figures if is_share else np.where(has_sign, figures, figures / 100)
    if says_percent and bare.max() >= 1 and not is_share:
        return shares, []
    percent = bare.max() * (100 if is_share else 1)
    return shares, [
        f"{bare.max():g} under {heading!r} is taken as a discount of {percent:g}%; {fix}"
    ]


def net_prices(arrays: Mapping[str, Any]) -> np.ndarray:
    """For one unit, after any discount."""
    prices = arrays["price"]
    if "price_per" in arrays:
        prices = prices / np.where(arrays["price_per"] > 0, arrays["price_per"], 1)
    if "discount" in arrays:
        return prices * (1 - np.nan_to_num(arrays["discount"]))
    if "discount_amount" in arrays:
        return prices - np.nan_to_num(np.abs(arrays["discount_amount"]) / arrays["quantity"])
    return prices
