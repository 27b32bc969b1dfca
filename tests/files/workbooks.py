"""Workbooks in each format, saved by other libraries than the one that simlot reads them with."""

import csv
import io
import re
import zipfile
from struct import pack
from typing import NamedTuple

import xlsxwriter
import xlwt
from odf import opendocument, table, text
from openpyxl.utils import range_boundaries

from tests.files.helpers import repacked

ERRORS = {"#NULL!": 0, "#DIV/0!": 7, "#VALUE!": 15, "#REF!": 23, "#NAME?": 29, "#NUM!": 36}
ERRORS["#N/A"] = 42
_CODES = {"$": "USD", "€": "EUR", "¥": "JPY"}


class Money(NamedTuple):
    """A number whose format shows a currency."""

    sign: str
    amount: float

    @property
    def format(self):
        return '"$"#,##0.000' if self.sign == "$" else f"[${self.sign}-411]#,##0.00"


def grid(lines):
    """CSV text as cells. `=1+1` is never calculated, and `$:8` has a currency's format."""

    def cell(written):
        if found := re.fullmatch(r"(.):(\d+)", written):
            return Money(found[1], float(found[2]))
        return float(written) if re.fullmatch(r"-?[\d.]+", written) else written

    return [list(map(cell, row)) for row in csv.reader(lines.splitlines())]


def saved(path, form, merged=None, **sheets):
    """Each sheet is CSV text; `merged` has ranges such as `A1:B2 C1:D1` for some of them."""
    contents = {
        name: (grid(lines), [_range(each) for each in (merged or {}).get(name, "").split()])
        for name, lines in sheets.items()
    }
    path = path.with_suffix("." + form.removeprefix("prefixed "))
    path.write_bytes(FORMS[form](contents))
    return path


def _range(address):
    left, top, right, bottom = range_boundaries(address)
    return top - 1, bottom - 1, left - 1, right - 1


def _cells(rows):
    return ((r, c, cell) for r, row in enumerate(rows) for c, cell in enumerate(row) if cell != "")


def _xlsx(contents):
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        for name, (rows, merged) in contents.items():
            sheet = book.add_worksheet(name)
            for top, bottom, left, right in merged:
                sheet.merge_range(top, left, bottom, right, "")
            for r, c, cell in _cells(rows):
                if cell in ERRORS:
                    sheet.write_formula(r, c, "=NA()", None, cell)
                elif isinstance(cell, Money):
                    sheet.write(r, c, cell.amount, book.add_format({"num_format": cell.format}))
                else:
                    sheet.write(r, c, cell)
    return data.getvalue()


def _prefixed_xlsx(contents):
    def prefixed(name, xml):
        if "worksheets/" not in name:
            return xml
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", xml).replace(b"xmlns=", b"xmlns:x=")

    return repacked(_xlsx(contents), prefixed)


def _xls(contents):
    book, data = xlwt.Workbook(), io.BytesIO()
    for name, (rows, merged) in contents.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for each in merged:
            sheet.merge(*each)
        for r, c, cell in _cells(rows):
            if cell in ERRORS:
                sheet.row(r).set_cell_error(c, ERRORS[cell])
            elif isinstance(cell, Money):
                sheet.write(r, c, cell.amount, xlwt.easyxf(num_format_str=cell.format))
            else:
                sheet.write(r, c, xlwt.Formula(cell[1:]) if str(cell)[0] == "=" else cell)
    book.save(data)
    return data.getvalue()


def _ods(contents):
    book, data = opendocument.OpenDocumentSpreadsheet(), io.BytesIO()
    for name, (rows, merged) in contents.items():
        book.spreadsheet.addElement(sheet := table.Table(name=name))
        for r, row in enumerate(rows):
            sheet.addElement(line := table.TableRow())
            for c, cell in enumerate(row or [""]):
                within = [m for m in merged if m[0] <= r <= m[1] and m[2] <= c <= m[3]]
                line.addElement(_ods_cell(cell, r, c, *within))
    book.write(data)
    return data.getvalue()


def _ods_cell(cell, r, c, merged=None):
    top, bottom, left, right = merged or (r, r, c, c)
    if (r, c) != (top, left):
        return table.CoveredTableCell()
    keys = {"numberrowsspanned": bottom - r + 1, "numbercolumnsspanned": right - c + 1}
    if isinstance(cell, Money):
        keys |= {"valuetype": "currency", "currency": _CODES[cell.sign], "value": cell.amount}
    elif isinstance(cell, float):
        keys |= {"valuetype": "float", "value": cell}
    elif cell in ERRORS:
        keys |= {"formula": "of:=NA()", "valuetype": "float", "value": 0}
    elif cell.startswith("="):
        return table.TableCell(formula=f"of:{cell}", **keys)
    elif cell:
        keys["valuetype"] = "string"
    element = table.TableCell(**keys)
    if cell != "":
        element.addElement(text.P(text=str(cell)))
    return element


def _record(kind, body=b""):
    def number(value):
        return bytes([value]) if value < 128 else bytes([value & 127 | 128]) + number(value >> 7)

    return number(kind) + number(len(body)) + body


def _wide(words):
    return pack("<I", len(words)) + words.encode("utf-16-le")


def _xlsb(contents):
    """No library writes this format; the records are those of [MS-XLSB]."""
    formats = [Money(sign, 0).format for sign in _CODES]
    styles = _record(615, pack("<I", 3))
    styles += b"".join(_record(44, pack("<H", 164 + n) + _wide(f)) for n, f in enumerate(formats))
    styles += _record(617, pack("<I", 4))
    styles += b"".join(_record(47, pack("<2H12x", 0, number)) for number in (0, 164, 165, 166))
    data, book, links = io.BytesIO(), _record(131), ""
    with zipfile.ZipFile(data, "w") as package:
        for n, (name, sheet) in enumerate(contents.items(), 1):
            book += _record(156, pack("<2I", 0, n) + _wide(f"rId{n}") + _wide(name))
            links += f'<Relationship Id="rId{n}" Target="worksheets/sheet{n}.bin"/>'
            package.writestr(f"xl/worksheets/sheet{n}.bin", _xlsb_sheet(*sheet))
        package.writestr("xl/workbook.bin", book + _record(144) + _record(132))
        package.writestr("xl/styles.bin", styles)
        package.writestr("xl/_rels/workbook.bin.rels", f"<Relationships>{links}</Relationships>")
        office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
        link = f'<Relationship Id="r" Type="{office}/officeDocument" Target="xl/workbook.bin"/>'
        package.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
    return data.getvalue()


def _xlsb_sheet(rows, merged):
    records = [_record(129), _record(148, pack("<4I", 0, len(rows), 0, 20)), _record(145)]
    for r, row in enumerate(rows):
        records.append(_record(0, pack("<I13x", r)))
        for _, c, cell in _cells([row]):
            if cell in ERRORS:
                # A formula's error in odd columns, and a typed one in the others.
                kind, rest = (11, bytes(10)) if c % 2 else (3, b"")
                records.append(_record(kind, pack("<2IB", c, 0, ERRORS[cell]) + rest))
            elif isinstance(cell, Money):
                style = 1 + list(_CODES).index(cell.sign)
                records.append(_record(5, pack("<2Id", c, style, cell.amount)))
            elif isinstance(cell, float):
                records.append(_record(5, pack("<2Id", c, 0, cell)))
            else:
                records.append(_record(6, pack("<2I", c, 0) + _wide(cell)))
    ranges = [_record(176, pack("<4I", *each)) for each in merged]
    return b"".join([*records, _record(146), *ranges, _record(130)])


FORMS = {"xlsx": _xlsx, "prefixed xlsx": _prefixed_xlsx, "xls": _xls, "ods": _ods, "xlsb": _xlsb}
