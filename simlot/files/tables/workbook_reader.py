"""A script: a workbook on stdin; on stdout, each sheet's rows or else what is wrong, marshalled.

It ends with an error status when the workbook is too large. It imports nothing from simlot, so
that it starts quickly.
"""

import gc
import io
import marshal
import re
import sys
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Any

MAX_MEMORY = 1_600_000_000
MAX_UNPACKED = 800_000_000
MAX_CELLS = 40_000_000
# Real sheets unpack to some ten or twenty times their size.
MAX_RATIO = 200

# Dates go as ISO text, which is several times quicker to pass on.
_PLAIN = frozenset((str, float, int, bool))
_as_text = lru_cache(maxsize=65536)(str)
_ERROR = re.compile(rb'(<c [^<>]*\bt=")e"')
_UNCALCULATED = re.compile(
    rb'<c (r="\w+")(?![^<>]*t="str")[^<>]*><f[^<>]*+(?:(?<=/)>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def limit_memory() -> None:
    # Windows has no such limits, and a lower one may be set already.
    with suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))


def with_faults_as_text(data: bytes) -> bytes:
    """Calamine reads #N/A and a formula with no saved value as blank, which would pass for 0."""
    with zipfile.ZipFile(io.BytesIO(data)) as book:
        unpacked = sum(part.file_size for part in book.infolist())
        if unpacked > min(MAX_UNPACKED, 20_000_000 + MAX_RATIO * len(data)):
            raise MemoryError
        changed = {}
        for name in book.namelist():
            xml = text = book.read(name)
            if b't="e"' in xml:
                text = _ERROR.sub(rb'\1str"', text)
            if b"</f>" in xml:
                text = _UNCALCULATED.sub(rb'<c \1 t="str"><v>#UNCALCULATED!</v></c>', text)
            if text != xml:
                changed[name] = text
        if not changed:
            return data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as target:
            for name in book.namelist():
                target.writestr(name, changed.get(name) or book.read(name))
        return copy.getvalue()


def read_sheets(data: bytes) -> dict[str, list[bytes]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    if data.startswith(b"PK"):
        data = with_faults_as_text(data)
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets: dict[str, list[bytes]] = {}
    area = 0
    for about in book.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(about.name)
        if (area := area + sheet.height * sheet.width) > MAX_CELLS:
            raise MemoryError
        sheets[about.name] = list(batches(sheet.iter_rows(), sheet.width)) if sheet.height else []
    return sheets


def batches(rows: Iterable[list[Any]], width: int) -> Iterator[bytes]:
    """Rows' numbers and their columns. They stay marshalled until read, which saves memory."""
    filled = (row for row in enumerate(rows, 1) if row[1].count("") < len(row[1]))
    while batch := list(islice(filled, 8 + 2000 // width)):
        numbers, cells = zip(*batch, strict=True)
        yield marshal.dumps((numbers, list(map(plain, zip(*cells, strict=True)))), 2)


def plain(column: Sequence[Any]) -> Sequence[Any]:
    if _PLAIN.issuperset(map(type, column)):
        return column
    return [cell if type(cell) in _PLAIN else _as_text(cell) for cell in column]


def main() -> None:
    limit_memory()
    gc.disable()
    answer: dict[str, list[bytes]] | str
    try:
        answer = read_sheets(sys.stdin.buffer.read())
    except MemoryError:
        raise
    except BaseException as error:  # Rust's panics are not Exceptions.
        answer = str(error)[:200] or type(error).__name__
    marshal.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    main()
