"""A workbook on stdin; on stdout, each sheet's contents or else what is wrong, marshalled.

The process ends with an error status when the workbook is too large.
"""

import gc
import io
import marshal
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import chain, islice, repeat
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from simlot.files.tables.workbook_reader import ods, xlsb, xlsx
from simlot.files.tables.workbook_reader.marks import HIDDEN, VERY_HIDDEN, VISIBLE, Marks, Range
from simlot.files.tables.workbook_reader.package import Package

MAX_MEMORY = 1_600_000_000
MAX_CELLS = 40_000_000

# Dates go as ISO text, which is several times quicker to pass on.
_PLAIN = frozenset((str, float, int, bool))
_as_text = lru_cache(maxsize=65536)(str)

Contents = tuple[list[bytes], list[Range], dict[tuple[int, str], list[int]], str]


def limit_memory() -> None:
    # Windows has no such limits, and a lower one may be set already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))


def opened(data: bytes) -> tuple[CalamineWorkbook, list[Marks]]:
    """The workbook, and its sheets' marks in their order."""
    if not data.startswith(b"PK"):
        from simlot.files.tables.workbook_reader import xls

        return CalamineWorkbook.from_filelike(io.BytesIO(data)), xls.inspect(data)
    package = Package(data)
    if "content.xml" in package.names:
        return CalamineWorkbook.from_filelike(io.BytesIO(data)), ods.inspect(package)
    if "xl/workbook.bin" in package.names:
        return CalamineWorkbook.from_filelike(io.BytesIO(data)), xlsb.inspect(package)
    data, marks = xlsx.inspect(package)
    return CalamineWorkbook.from_filelike(io.BytesIO(data)), marks


def read_sheets(data: bytes, with_dates: bool) -> dict[str, Contents]:
    book, marked = opened(data)
    sheets, area = {}, 0
    for about, marks in zip(book.sheets_metadata, chain(marked, repeat(Marks())), strict=False):
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        width = 1 + max([sheet.end[1] if sheet.end else 0, *map(max, marks.errors.values())])
        if (area := area + max(sheet.height, len(marks.errors)) * width) > MAX_CELLS:
            raise MemoryError
        merged = marks.merged or [
            (top + 1, left, bottom + 1, right)
            for (top, left), (bottom, right) in sheet.merged_cell_ranges or ()
        ]
        rows = numbered_rows(sheet, width, marks.errors)
        packed = list(batches(rows, width, with_dates))
        sheets[about.name] = packed, sorted(merged), marks.currencies, visibility(about.visible)
    return sheets


def visibility(state: SheetVisibleEnum) -> str:
    if state == SheetVisibleEnum.Visible:
        return VISIBLE
    return HIDDEN if state == SheetVisibleEnum.Hidden else VERY_HIDDEN


def numbered_rows(
    sheet: CalamineSheet, width: int, errors: dict[int, dict[int, str]]
) -> Iterator[tuple[int, list[Any]]]:
    """Rows from column A on. Calamine's start at the first value, and may end before an error."""
    rows = enumerate(sheet.iter_rows() if sheet.height else (), 1)
    if sheet.width == width and not errors:
        yield from rows
        return
    before = [""] * (sheet.start[1] if sheet.start else 0)
    last = sheet.end[0] + 1 if sheet.end else 0
    for number, values in chain(rows, ((n, []) for n in sorted(errors) if n > last)):
        cells = [*before, *values, *[""] * (width - len(before) - len(values))]
        for column, error in errors.get(number, {}).items():
            cells[column] = error
        yield number, cells


def batches(rows: Iterable[tuple[int, list[Any]]], width: int, with_dates: bool) -> Iterator[bytes]:
    """Rows' numbers and their columns. They stay marshalled until read, which saves memory."""
    filled = (row for row in rows if row[1].count("") < len(row[1]))
    while batch := list(islice(filled, 8 + 2000 // width)):
        numbers, cells = zip(*batch, strict=True)
        columns = [plain(column, with_dates) for column in zip(*cells, strict=True)]
        yield marshal.dumps((numbers, columns), 2)


def plain(column: Sequence[Any], with_dates: bool) -> Sequence[Any]:
    if _PLAIN.issuperset(map(type, column)):
        return column
    passed_on = typed_time if with_dates else _as_text
    return [cell if type(cell) in _PLAIN else passed_on(cell) for cell in column]


def typed_time(cell: Any) -> tuple[str, str | float]:
    """The name of its type in `datetime`, with its ISO text or its seconds."""
    is_duration = hasattr(cell, "total_seconds")
    return type(cell).__name__, cell.total_seconds() if is_duration else cell.isoformat()


def main(with_dates: bool) -> None:
    limit_memory()
    gc.disable()
    answer: dict[str, Contents] | str
    try:
        answer = read_sheets(sys.stdin.buffer.read(), with_dates)
    except MemoryError:
        raise
    except BaseException as error:  # Rust's panics are not Exceptions.
        answer = str(error)[:200] or type(error).__name__
    marshal.dump(answer, sys.stdout.buffer)
