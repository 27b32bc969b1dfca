"""Excel's XML workbooks. Sheets are searched as bytes, since parsing a million rows is slow."""

import re
from functools import cache

from simlot.files.tables.cells.error_values import UNCALCULATED
from simlot.files.tables.workbook_reader.marks import Marks, currency_of_format
from simlot.files.tables.workbook_reader.package import Package

_ROOT = re.compile(rb"<((?:[\w.-]+:)?)worksheet\b")
_TYPE = re.compile(rb"""\st=["'](\w+)["']""")
_ADDRESS = re.compile(rb"""\sr=["']([A-Z]+)(\d+)""")


def inspect(package: Package) -> tuple[bytes, list[Marks]]:
    """The workbook with its errors as text, as calamine refuses those that it does not know."""
    workbook = package.root("xl/workbook.xml")
    settings = workbook.find("{*}calcPr")
    stale = settings is not None and settings.get("fullCalcOnLoad") in ("1", "true")
    styles = _currency_styles(package)
    changed, marks = {}, {}
    for name in package.names:
        if name.endswith(".xml") and (root := _ROOT.search(xml := package.read(name), 0, 2000)):
            text = _errors_as_text(_uncalculated_as_errors(xml, root[1], stale), root[1])
            if text != xml:
                changed[name] = text
            marks[name] = _currencies(xml, root[1], styles)
    parts = package.related("workbook.xml")
    ids = [
        next((value for key, value in sheet.items() if key.endswith("}id")), None)
        for sheet in workbook.iterfind("{*}sheets/{*}sheet")
    ]
    return package.with_parts(changed), [marks.get(parts.get(key, ""), Marks()) for key in ids]


def _errors_as_text(xml: bytes, prefix: bytes) -> bytes:
    if b't="e"' not in xml and b"t='e'" not in xml:
        return xml
    return re.sub(rb"""(<%sc\b[^<>]*\st=)["']e["']""" % prefix, rb'\1"str"', xml)


def _uncalculated_as_errors(xml: bytes, prefix: bytes, stale: bool) -> bytes:
    """A program that cannot calculate saves no result, or else 0 and marks the workbook stale."""
    if b"</%sf>" % prefix not in xml:
        return xml
    pattern = (
        rb"<~c\b([^<>]*+)>\s*<~f\b[^<>]*+(?:(?<=/)>|>[^<]*+</~f>)\s*"
        rb"(<~v ?/>|<~v>%s</~v>)?\s*</~c>" % (rb"(?:0(?:\.0)?)?" if stale else b"")
    )
    error = b'<~c%s t="e"><~v>%s</~v></~c>'.replace(b"~", prefix)

    def replaced(cell: re.Match[bytes]) -> bytes:
        empty_text = cell[2] and not stale and _TYPE.findall(cell[1]) == [b"str"]
        return cell[0] if empty_text else error % (_TYPE.sub(b"", cell[1]), UNCALCULATED.encode())

    return re.sub(pattern.replace(b"~", prefix), replaced, xml)


def _currency_styles(package: Package) -> dict[bytes, str]:
    styles = package.root("xl/styles.xml")
    formats = {
        each.get("numFmtId"): currency_of_format(each.get("formatCode", ""))
        for each in styles.iterfind("{*}numFmts/{*}numFmt")
    }
    used = (formats.get(style.get("numFmtId")) for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % number: currency for number, currency in enumerate(used) if currency}


def _currencies(xml: bytes, prefix: bytes, styles: dict[bytes, str]) -> Marks:
    marks = Marks()
    pattern = rb"""<%sc\b[^<>]*\ss=["'](%s)["'][^<>]*+(?<!/)>""" % (prefix, b"|".join(styles))
    for cell in re.finditer(pattern, xml) if styles else ():
        if address := _ADDRESS.search(cell[0]):
            marks.add_currency(int(address[2]), _column_of(address[1]), styles[cell[1]])
    return marks


@cache
def _column_of(letters: bytes) -> int:
    return sum(26**n * (letter - 64) for n, letter in enumerate(reversed(letters))) - 1
