import io
import zipfile

import openpyxl

BASIC = {
    "items": "item,holding_cost\nbolt,1\nnut,2\n",
    "suppliers": "supplier,lead_time\nacme,2\n",
    "demand": "item,1,2,3\nbolt,10,0,5\nnut,1,2,3\n",
}


def folder(path, encoding="utf-8", **tables):
    """A small scenario's folder, with some tables added, replaced or (None) left out."""
    path.mkdir(exist_ok=True)
    for name, text in (BASIC | tables).items():
        if text is not None:
            (path / f"{name}.csv").write_bytes(text.encode(encoding))
    return path


def workbook(path, **sheets):
    """A workbook saved by another library than simlot's."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def repacked(data, change):
    """A workbook's bytes with `change(name, content)` applied to each of its parts."""
    copy = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as source,
        zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as target,
    ):
        for name in source.namelist():
            target.writestr(name, change(name, source.read(name)))
    return copy.getvalue()
