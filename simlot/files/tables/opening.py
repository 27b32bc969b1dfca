"""Sheets from a file or a data frame. A file's first bytes say what it is, not its name."""

import marshal
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from simlot.files.source import read_bytes, reason
from simlot.files.tables.delimited import delimited_sheets
from simlot.files.tables.table import Row, Sheet
from simlot.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)
_BATCH = 10_000

_WORKBOOK_SIGNATURES = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_READER = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from simlot.files.tables.workbook_reader.main import main; main()"
)
_TOO_LARGE = (
    "the workbook is past the limit of what can be read; delete any stray cell far from the "
    "table (Ctrl+End finds it), or save the table as CSV"
)


def open_sheets(path: Path, encoding: str | None = None) -> list[Sheet]:
    data = read_bytes(path)
    if not data:
        raise InputError("the file is empty; export or save it again")
    if data.startswith(_WORKBOOK_SIGNATURES):
        return _workbook_sheets(data)
    return delimited_sheets(data, str(path), encoding)


def table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {reason(error)}; check the path") from None
    return list(filter(is_table_file, files))


def is_table_file(file: Path) -> bool:
    # Those that start with a dot or a tilde are other programs' drafts and locks.
    return file.suffix.lower() in TABLE_SUFFIXES and file.name[0] not in ".~#"


def frame_sheet(frame: "pd.DataFrame") -> Sheet:
    named_index = any(name is not None and name not in frame for name in frame.index.names)
    return Sheet("", partial(_frame_rows, frame.reset_index() if named_index else frame))


def _frame_rows(frame: "pd.DataFrame") -> Iterator[Row]:
    yield 0, [str(heading) for heading in frame.columns]
    for start in range(0, len(frame), _BATCH):
        part = frame.iloc[start : start + _BATCH]
        cells = part.astype(object).where(part.notna(), "")
        yield from enumerate(cells.to_numpy().tolist(), start + 1)


def _workbook_sheets(data: bytes) -> list[Sheet]:
    """A few bytes can describe a sheet of billions of cells, and calamine may then abort the
    process that called it. So `workbook_reader` runs apart, with a cap on its memory.
    """
    words = [sys.executable, "-P", "-c", _READER, *sys.path]
    done = subprocess.run(words, input=data, capture_output=True)
    if done.returncode:
        raise InputError(_TOO_LARGE)
    answer = marshal.loads(done.stdout)
    if isinstance(answer, str):
        if "limit exceeded" in answer:
            raise InputError(_TOO_LARGE)
        raise InputError(f"cannot be read as a workbook ({answer}); save it again as .xlsx")
    return [
        Sheet(name, partial(_workbook_rows, batches), merged=merged, currencies=currencies)
        for name, (batches, merged, currencies) in answer.items()
    ]


def _workbook_rows(batches: list[bytes]) -> Iterator[Row]:
    for batch in batches:
        numbers, columns = marshal.loads(batch)
        yield from zip(numbers, zip(*columns, strict=True), strict=True)
