"""Cells that hold no value: a spreadsheet's errors, and formulas that were never calculated."""

import re
from typing import Any

# What the workbook reader puts in place of a formula with no result.
UNCALCULATED = "#UNCALCULATED!"
# #DIV/0! and #NAME? in any language, the spellings of #N/A, and LibreOffice's Err:502.
_ERROR = re.compile(
    r"#[¡¿]?[^\W_a-z][^\sa-z!?]+[!?]|#(?:N/[ABD]|NV|\u041d/\u0414|GETTING_DATA)|Err:\d{3}"
)


def is_error(cell: Any) -> bool:
    return (
        isinstance(cell, str)
        and ("#" in cell or "Err:" in cell)
        and bool(_ERROR.fullmatch(cell.strip()))
    )


def cause_of(error: str) -> str:
    if error == UNCALCULATED:
        return "the formula was never calculated; open the file, recalculate and save it"
    return f"{error.strip()!r} is an error, not a value; correct the formula, or type the value"
