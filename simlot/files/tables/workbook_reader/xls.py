"""Excel 97's workbooks. Records are numbered as in the specification [MS-XLS].

xlrd would find the errors, but it does not tell a formula with no result from a blank.
"""

import io
from collections.abc import Iterator
from struct import unpack_from

import olefile

from simlot.files.tables.cells.error_values import UNCALCULATED
from simlot.files.tables.workbook_reader.marks import Marks, currency_of_format, error_with_code

_FORMULA, _END, _SHEET, _NUMBER_RUN, _STYLE = 0x06, 0x0A, 0x85, 0xBD, 0xE0
_CALCULATED_BY, _NUMBER, _FLAG_OR_ERROR, _SHORT_NUMBER, _FORMAT = 0x1C1, 0x203, 0x205, 0x27E, 0x41E
# The first byte of a formula's result, where that is no number.
_ERROR, _EMPTY = 2, 3


def inspect(data: bytes) -> list[Marks]:
    with olefile.OleFileIO(io.BytesIO(data)) as file:
        stream = file.openstream("Workbook" if file.exists("Workbook") else "Book").read()
    starts, formats, styles, calculated = [], {}, [], False
    for kind, body in _records(stream, 0):
        if kind == _SHEET:
            starts.append(unpack_from("<I", body)[0])
        elif kind == _FORMAT:
            text = body[5:].decode("utf-16-le" if body[4:5] == b"\1" else "latin-1", "replace")
            formats[body[:2]] = currency_of_format(text)
        elif kind == _STYLE:
            styles.append(formats.get(body[2:4]))
        elif kind == _CALCULATED_BY:
            calculated = True
    sheets = [_Sheet(stream, start, dict(enumerate(styles))) for start in starts]
    # A program that cannot calculate gives every formula an empty result.
    if not calculated and not any(sheet.has_results for sheet in sheets):
        for sheet in sheets:
            for row, column in sheet.empty_formulas:
                sheet.marks.add_error(row, column, UNCALCULATED)
    return [sheet.marks for sheet in sheets]


class _Sheet:
    def __init__(self, stream: bytes, start: int, styles: dict[int, str | None]) -> None:
        self.marks, self.has_results = Marks(), False
        self.empty_formulas: list[tuple[int, int]] = []
        for kind, body in _records(stream, start):
            if kind not in (_FORMULA, _FLAG_OR_ERROR, _NUMBER, _SHORT_NUMBER, _NUMBER_RUN):
                continue
            row, column = unpack_from("<2H", body)
            if kind == _FORMULA:
                self._add_result(row + 1, column, body[6:14])
            elif kind == _FLAG_OR_ERROR and body[7]:
                self.marks.add_error(row + 1, column, error_with_code(body[6]))
            for n in range(len(body) // 6 - 1 if kind == _NUMBER_RUN else 1):
                (style,) = unpack_from("<H", body, 4 + 6 * n)
                self.marks.add_currency(row + 1, column + n, styles.get(style))

    def _add_result(self, row: int, column: int, result: bytes) -> None:
        kind = result[0] if result.endswith(b"\xff\xff") else None
        if kind == _EMPTY:
            self.empty_formulas.append((row, column))
            return
        self.has_results = True
        if kind == _ERROR:
            self.marks.add_error(row, column, error_with_code(result[2]))


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    while at + 4 <= len(stream):
        kind, size = unpack_from("<2H", stream, at)
        if kind == _END:
            return
        yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size
