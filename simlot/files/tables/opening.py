"""Sheets from a file or a data frame. A file's first bytes say what it is, not its name."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from simlot.files.source import read_bytes
from simlot.files.tables.delimited import delimited_sheets
from simlot.files.tables.table import Row, Sheet
from simlot.files.tables.workbook import SIGNATURES, workbook_sheets
from simlot.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
_BATCH = 10_000


def open_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    data = read_bytes(path)
    if not data:
        raise InputError("the file is empty; export or save it again")
    if data.startswith(SIGNATURES):
        return workbook_sheets(data)
    return delimited_sheets(data, str(path), encoding)


def frame_sheet(frame: "pd.DataFrame") -> Sheet:
    named_index = any(name is not None and name not in frame for name in frame.index.names)
    return Sheet("", partial(_frame_rows, frame.reset_index() if named_index else frame))


def _frame_rows(frame: "pd.DataFrame") -> Iterator[Row]:
    yield 0, [str(heading) for heading in frame.columns]
    for start in range(0, len(frame), _BATCH):
        part = frame.iloc[start : start + _BATCH]
        cells = part.astype(object).where(part.notna(), "")
        yield from enumerate(cells.to_numpy().tolist(), start + 1)
