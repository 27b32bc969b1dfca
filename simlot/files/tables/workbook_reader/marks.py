"""What a sheet shows besides its values. Rows count from 1 and columns from 0."""

import re

from simlot.files.tables.cells.currency import (
    code_in_locale,
    currency_in,
    currency_named,
    is_currency,
)

# A merged range's top row, left column, bottom row and right column.
Range = tuple[int, int, int, int]

# Only a macro can show a sheet that is very hidden.
VISIBLE, HIDDEN, VERY_HIDDEN = "visible", "hidden", "very hidden"

_ERROR_CODES = {
    0x00: "#NULL!",
    0x07: "#DIV/0!",
    0x0F: "#VALUE!",
    0x17: "#REF!",
    0x1D: "#NAME?",
    0x24: "#NUM!",
    0x2A: "#N/A",
    0x2B: "#GETTING_DATA",
}


class Marks:
    """`errors` is by row and then column. `currencies` has rows, by column and currency."""

    def __init__(self) -> None:
        self.errors: dict[int, dict[int, str]] = {}
        self.merged: list[Range] = []
        self.currencies: dict[tuple[int, str], list[int]] = {}

    def add_error(self, row: int, column: int, text: str) -> None:
        self.errors.setdefault(row, {})[column] = text

    def add_currency(self, row: int, column: int, currency: str | None) -> None:
        if currency:
            self.currencies.setdefault((column, currency), []).append(row)


def error_with_code(code: int) -> str:
    """The binary formats' errors."""
    return _ERROR_CODES.get(code, "#ERROR!")


def currency_of_format(number_format: str) -> str | None:
    """In [$€-407] the sign comes before the locale, and [$-407] is a locale alone."""
    if stated := re.search(r"\[\$([^-\]]+)(?:-([0-9A-Fa-f]+)\])?", number_format):
        # Several countries write kr. A $ is left as it is, since it is many programs' default.
        is_local = stated[2] and not currency_in(stated[1])
        code = code_in_locale(stated[1], int(stated[2], 16)) if is_local else None
        return code or currency_named(stated[1])
    if in_quotes := re.search(r'"\s*([A-Z]{3})\s*"', number_format):
        return currency_named(in_quotes[1])
    # After _ or *, a sign only sets the width of some padding.
    shown = re.sub(r"\[[^\]]*\]|[_*].", "", number_format)
    # A local format has its sign in quotes, as in 0.00 "kr". So has a unit, as in 0 "pcs".
    quoted = re.search(r'"\s*([^\s"-]{1,5})\s*"', shown)
    if quoted and "0" in shown and is_currency(quoted[1]):
        return currency_named(quoted[1])
    return currency_in(shown)
