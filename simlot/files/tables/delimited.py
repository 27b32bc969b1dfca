"""Rows of a text file with commas, semicolons, tabs or bars between its cells."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial

from simlot.files.disk.encoding import find_encoding
from simlot.files.tables.table import Row, Sheet
from simlot.model.errors import InputError

MAX_ROWS = 10_000_000
MAX_LINE = 2_000_000
_SEPARATORS = ",;\t|"


def delimited_sheets(data: bytes, name: str, encoding: str | None) -> list[Sheet]:
    if max(data.count(b"\n"), data.count(b"\r")) > MAX_ROWS:
        raise InputError(f"is past the limit of {MAX_ROWS:,} rows; split it")
    encoding = find_encoding(data, name, encoding)
    start = data[:20_000].decode(encoding, "ignore")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise InputError("is a web page or XML; open it in a spreadsheet and save it as .xlsx")
    # Excel's own hint.
    stated = re.match(r'"?sep=([^\w\s"]|\t)', start)
    separators = stated[1] if stated else [mark for mark in _SEPARATORS if mark in start] or ","
    return [Sheet("", partial(_rows, data, encoding, mark), mark) for mark in separators]


def _rows(data: bytes, encoding: str, separator: str) -> Iterator[Row]:
    stream = io.TextIOWrapper(io.BytesIO(data), encoding, newline="")
    read = partial(csv.reader, delimiter=separator, skipinitialspace=True)
    record: list[str] = []

    def lines() -> Iterator[str]:
        while line := stream.readline(MAX_LINE):
            if len(line) == MAX_LINE:
                raise InputError(f"a line is past the limit of {MAX_LINE:,} letters; split it")
            record.append(line)
            yield line

    number = 1
    try:
        for cells in read(lines()):
            if len(record) > 1:
                # A stray quotation mark would silently swallow the rows after it.
                next(read(record, strict=True))
            record.clear()
            if (text := "".join(cells).strip()) and not text.startswith("```"):
                yield number, cells
            number += 1
    except csv.Error:
        raise InputError(
            f"row {number}: a quotation mark is not closed, or a cell is too long; "
            f"check the row that starts {record[0][:40]!r}"
        ) from None
    except UnicodeError:
        raise InputError(f"is not in the encoding {encoding}; save it as UTF-8") from None
