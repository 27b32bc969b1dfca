"""Sheets from a file. Its first bytes say what it is, not its name."""

import datetime as dt
import marshal
import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from simlot.files.disk.source import read_bytes, reason
from simlot.files.tables.delimited import delimited_sheets
from simlot.files.tables.table import Row, Sheet
from simlot.model.errors import InputError

WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
TABLE_SUFFIXES = (*TEXT_SUFFIXES, *WORKBOOK_SUFFIXES)

_WORKBOOK_SIGNATURES = (b"PK\3\4", b"\xd0\xcf\x11\xe0")
_READER = (
    "import sys; sys.path[:] = sys.argv[1:]; "
    "from simlot.files.tables.workbook_reader.main import main; main({with_dates})"
)
_TOO_LARGE = (
    "the workbook is past the limit of what can be read; delete any stray cell far from the "
    "table (Ctrl+End finds it), or save the table as CSV"
)


def open_sheets(path: Path, encoding: str | None = None, with_dates: bool = False) -> list[Sheet]:
    """A workbook's dates and times come as text, unless they are asked for `with_dates`."""
    data = read_bytes(path)
    if not data:
        raise InputError("the file is empty; export or save it again")
    if data.startswith(_WORKBOOK_SIGNATURES):
        return _workbook_sheets(data, with_dates)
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


def _workbook_sheets(data: bytes, with_dates: bool) -> list[Sheet]:
    """A few bytes can describe a sheet of billions of cells, and calamine may then abort the
    process that called it. So `workbook_reader` runs apart, with a cap on its memory.
    """
    words = [sys.executable, "-P", "-c", _READER.format(with_dates=with_dates), *sys.path]
    done = subprocess.run(words, input=data, capture_output=True)
    if done.returncode:
        raise InputError(_TOO_LARGE)
    answer = marshal.loads(done.stdout)
    if isinstance(answer, str):
        if "limit exceeded" in answer:
            raise InputError(_TOO_LARGE)
        raise InputError(f"cannot be read as a workbook ({answer}); save it again as .xlsx")
    return [
        Sheet(name, partial(_workbook_rows, batches, with_dates), "", *marks)
        for name, (batches, *marks) in answer.items()
    ]


def _workbook_rows(batches: list[bytes], with_dates: bool) -> Iterator[Row]:
    for batch in batches:
        numbers, columns = marshal.loads(batch)
        if with_dates:
            columns = [list(map(_with_its_type, column)) for column in columns]
        yield from zip(numbers, zip(*columns, strict=True), strict=True)


def _with_its_type(cell: Any) -> Any:
    if not isinstance(cell, tuple):
        return cell
    kind, value = cell
    return (
        dt.timedelta(seconds=value)
        if kind == "timedelta"
        else getattr(dt, kind).fromisoformat(value)
    )
