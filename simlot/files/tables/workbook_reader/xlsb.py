"""Excel's binary workbooks. Records are numbered as in the specification [MS-XLSB]."""

from collections.abc import Container, Iterator
from struct import unpack_from

from simlot.files.tables.workbook_reader.marks import Marks, currency_of_format, error_with_code
from simlot.files.tables.workbook_reader.package import Package

_ROW, _FORMAT, _STYLE, _SHEET, _MERGE, _CELL_STYLES = 0, 44, 47, 156, 176, 617
_ERRORS, _NUMBERS = (3, 11), (2, 5, 9)


def inspect(package: Package) -> list[Marks]:
    parts, styles = package.related("workbook.bin"), _currency_styles(package)
    sheets = _records(package.read("xl/workbook.bin"), {_SHEET})
    return [_marks(package.read(parts.get(_text(body, 8), "")), styles) for _, body in sheets]


def _marks(sheet: bytes, styles: dict[int, str]) -> Marks:
    marks, row = Marks(), 0
    for kind, body in _records(sheet, {_ROW, _MERGE, *_ERRORS, *(_NUMBERS if styles else ())}):
        first, second = unpack_from("<2I", body)
        if kind == _ROW:
            row = first + 1
        elif kind == _MERGE:
            left, right = unpack_from("<2I", body, 8)
            marks.merged.append((first + 1, left, second + 1, right))
        elif kind in _ERRORS:
            marks.add_error(row, first, error_with_code(body[8]))
        else:
            marks.add_currency(row, first, styles.get(second & 0xFFFFFF))
    return marks


def _currency_styles(package: Package) -> dict[int, str]:
    formats: dict[bytes, str | None] = {}
    used: list[str | None] = []
    for kind, body in _records(package.read("xl/styles.bin"), {_FORMAT, _CELL_STYLES, _STYLE}):
        if kind == _FORMAT:
            formats[body[:2]] = currency_of_format(_text(body, 2))
        elif kind == _CELL_STYLES:
            # Those before are named styles, which no cell refers to.
            used.clear()
        else:
            used.append(formats.get(body[2:4]))
    return {number: currency for number, currency in enumerate(used) if currency}


def _text(body: bytes, start: int) -> str:
    (letters,) = unpack_from("<I", body, start)
    return body[start + 4 : start + 4 + 2 * letters].decode("utf-16-le", "replace")


def _records(part: bytes, wanted: Container[int]) -> Iterator[tuple[int, bytes]]:
    at, end = 0, len(part) - 1
    while at < end:
        kind, size = part[at], part[at + 1]
        if kind < 128 and size < 128:
            at += 2
        else:
            kind, at = _long_number(part, at)
            size, at = _long_number(part, at)
        if kind in wanted:
            yield kind, part[at : at + size]
        at += size


def _long_number(part: bytes, at: int) -> tuple[int, int]:
    """Seven bits a byte, while the eighth is set; and where the number ends."""
    number = 0
    for length, byte in enumerate(part[at : at + 4], 1):
        number |= (byte & 127) << 7 * (length - 1)
        if byte < 128:
            return number, at + length
    raise ValueError("a record is cut short")
