"""OpenDocument spreadsheets."""

import io
from itertools import product
from xml.etree.ElementTree import Element, iterparse

from simlot.files.tables.cells.currency import currency_named
from simlot.files.tables.cells.error_values import UNCALCULATED, is_error
from simlot.files.tables.workbook_reader.marks import Marks
from simlot.files.tables.workbook_reader.package import Package

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_VALUES = [f"{_OFFICE}{kind}value" for kind in ("", "date-", "time-", "boolean-", "string-")]


def inspect(package: Package) -> list[Marks]:
    content = package.read("content.xml")
    if not any(word in content for word in (b"-spanned", b":formula=", b"error", b":currency=")):
        return []
    sheets, marks, row = [], Marks(), 1
    for _, element in iterparse(io.BytesIO(content)):
        if element.tag == f"{_TABLE}table-row":
            rows = range(row, row := row + _count(element, "rows-repeated"))
            column = 0
            for cell in element:
                columns = range(column, column := column + _count(cell, "columns-repeated"))
                _mark(marks, cell, rows, columns)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets.append(marks)
            marks, row = Marks(), 1
    return sheets


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _mark(marks: Marks, cell: Element, rows: range, columns: range) -> None:
    if error := _error(cell):
        for row, column in product(rows, columns):
            marks.add_error(row, column, error)
    height, width = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
    if height * width > 1:
        marks.merged += [(r, c, r + height - 1, c + width - 1) for r, c in product(rows, columns)]
    if code := cell.get(f"{_OFFICE}currency"):
        for row, column in product(rows, columns):
            marks.add_currency(row, column, currency_named(code))


def _error(cell: Element) -> str | None:
    stated = "error" in (cell.get(f"{_CALC}value-type"), cell.get(f"{_OFFICE}value-type"))
    if not stated and f"{_TABLE}formula" not in cell.attrib:
        return None
    paragraph = cell.find("{*}p")
    # Some programs save an error as the number 0, and only show its text.
    if is_error(text := "" if paragraph is None else "".join(paragraph.itertext())):
        return text
    if stated:
        return "#ERROR!"
    has_result = paragraph is not None or any(key in cell.attrib for key in _VALUES)
    return None if has_result else UNCALCULATED
