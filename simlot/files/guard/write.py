"""Files written whole or not at all, in which text stays text."""

import csv
import datetime as dt
import io
import json
import math
import os
import secrets
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlot.files.disk.inputs import note_output, real_path
from simlot.files.disk.source import Location, as_path, reason
from simlot.files.disk.together import digest
from simlot.files.guard.edits import DIGESTS, digests_in, keep_if_edited
from simlot.files.guard.user_data import check_no_history, check_no_scenario
from simlot.files.tables.cells.names import defused, escaped
from simlot.files.tables.workbook_reader.marks import HIDDEN, VERY_HIDDEN, VISIBLE
from simlot.model.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

FRAME_SUFFIXES = (".json", ".csv", ".xlsx")
SHEET_ROWS, CELL_LETTERS = 1_048_576, 32_767
_TIMES = {dt.datetime: "yyyy-mm-dd hh:mm:ss", dt.time: "hh:mm:ss", dt.timedelta: "[h]:mm:ss"}

Rows = Iterable[Sequence[Any]]


def check_writable(
    path: Location, suffixes: Collection[str] | None = None, folder: bool = False
) -> None:
    """Refuse a place that cannot be written, before the work is done. Nothing is created."""
    path = as_path(path)
    if suffixes is not None and path.suffix.lower() not in suffixes:
        raise InputError(f"{path}: the name must end in one of {', '.join(suffixes)}")
    with writing(path):
        if path.exists() and path.is_dir() != folder:
            kind = "a file, not a folder" if folder else "a folder, not a file"
            raise InputError(f"{path}: is {kind}; choose another name")
        full = path.absolute()
        home = next(p for p in [full, *full.parents][not folder :] if p.exists())
        if not home.is_dir():
            raise InputError(f"{path}: {home} is a file, not a folder; choose another name")
        if not os.access(home, os.W_OK | os.X_OK):
            raise InputError(f"{path}: cannot write in {home}; choose another folder")


def check_output(path: Path, data: bytes = b"") -> None:
    """Refuse to put this data, by default some result, in place of the user's own data."""
    note_output(path)
    with writing(path):
        check_no_scenario(path, data)
        if path.name not in digests_in(path.parent):
            check_no_history(path)


@contextmanager
def writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{path}: cannot be written: {reason(error)}; "
            "close it if it is open, or choose another place"
        ) from None


def draft_beside(path: Path) -> Path:
    """A fresh name in the same folder, from which a rename is atomic."""
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.parent / f".simlot-{secrets.token_hex(6)}.tmp"


def write_bytes(path: Location, data: bytes, keep_edits: bool = False) -> None:
    """Once a file is written with `keep_edits`, every later write to it keeps them too."""
    check_output(path := as_path(path), data)
    digests = digests_in(path.parent)
    if keep_edits := keep_edits or path.name in digests:
        with writing(path):
            keep_if_edited(path, data, digests.get(path.name))
    replace_file(path, data)
    if keep_edits:
        write_json(path.with_name(DIGESTS), digests | {path.name: digest(data)})


def replace_file(path: Path, data: bytes) -> None:
    """Past the guard: only for an update that keeps what the file held."""
    with writing(path):
        if path.exists() and not path.is_file():
            # A pipe or a device is written to, never replaced.
            path.write_bytes(data)
            return
        target = real_path(path)
        draft = draft_beside(target)
        try:
            draft.write_bytes(data)
            with suppress(FileNotFoundError):
                draft.chmod(target.stat().st_mode & 0o777)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def write_text(path: Location, text: str) -> None:
    write_bytes(path, text_bytes(text))


def write_json(path: Location, document: Any) -> None:
    write_bytes(path, json_bytes(document))


def write_csv(path: Location, frame: "pd.DataFrame") -> None:
    write_bytes(path, csv_bytes(frame_rows(frame)))


def write_frames(path: Location, document: Any, sheets: Mapping[str, "pd.DataFrame"]) -> None:
    """By the name's suffix: the document (.json), the first frame (.csv) or all (.xlsx)."""
    check_writable(path, FRAME_SUFFIXES)
    match as_path(path).suffix.lower():
        case ".json":
            write_json(path, document)
        case ".csv":
            write_csv(path, next(iter(sheets.values())))
        case _:
            write_bytes(path, workbook_bytes({key: frame_rows(e) for key, e in sheets.items()}))


def frame_rows(frame: "pd.DataFrame") -> Rows:
    cells = frame.astype(object).where(frame.notna(), None)
    for row in (frame.columns, *cells.itertuples(index=False, name=None)):
        yield [escaped(cell) if isinstance(cell, str) else cell for cell in row]


def _cell(value: Any) -> Any:
    """None, a flag, a finite number, a date, a time or text."""
    if isinstance(value, dt.datetime):
        return value.date() if value.time() == dt.time() else value
    if isinstance(value, dt.time | dt.timedelta):
        return value
    if hasattr(value, "item"):
        value = value.item()
    if isinstance(value, float) and math.isfinite(value):
        return int(value) if value.is_integer() and abs(value) < 1e15 else value
    return value if value is None or isinstance(value, int | dt.date) else str(value)


def text_bytes(text: str) -> bytes:
    return text.encode(errors="backslashreplace")


def json_bytes(document: Any) -> bytes:
    return text_bytes(json_text(document, ensure_ascii=False) + "\n")


def json_text(document: Any, ensure_ascii: bool = True) -> str:
    """A plan's orders come last, one to a line: that reads better, and is far quicker to write."""
    options: dict[str, Any] = {"allow_nan": False, "ensure_ascii": ensure_ascii, "default": str}
    orders = document.get("orders") if isinstance(document, dict) else None
    if not (orders and isinstance(orders, list) and next(reversed(document)) == "orders"):
        return json.dumps(document, indent=1, **options)
    head = json.dumps(document | {"orders": []}, indent=1, **options).removesuffix("]\n}")
    lines = ",\n  ".join(map(json.JSONEncoder(**options).encode, orders))
    return f"{head}\n  {lines}\n ]\n}}"


def csv_bytes(rows: Rows, separator: str = ",") -> bytes:
    buffer = io.StringIO()
    csv.writer(buffer, delimiter=separator).writerows(
        [defused(cell) if isinstance(cell, str) else cell for cell in map(_cell, row)]
        for row in rows
    )
    text = buffer.getvalue()
    # Without a byte-order mark, Excel reads accents in the local code page.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig", errors="backslashreplace")


def workbook_bytes(
    sheets: Mapping[str, Rows], verbatim: Collection[str] = (), visibility: Mapping[str, str] = {}
) -> bytes:
    """A workbook with one table on each sheet, under a bold heading that stays in view.

    The `verbatim` sheets are a user's own, whose first row is no heading. `visibility` is by
    sheet, as a `Sheet` has it.
    """
    import xlsxwriter

    buffer = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    with xlsxwriter.Workbook(buffer, options) as book:
        bold = book.add_format({"bold": True})
        times = {kind: book.add_format({"num_format": form}) for kind, form in _TIMES.items()}
        for name, rows in sheets.items():
            sheet, has_heading = book.add_worksheet(name), name not in verbatim
            for row, values in enumerate(rows):
                for column, value in enumerate(map(_cell, values)):
                    is_heading = has_heading and not row
                    if isinstance(value, dt.date) and (is_heading or value.year <= 1900):
                        value = value.isoformat()
                    style = bold if is_heading else times.get(type(value))
                    if _write_cell(sheet, row, column, value, style):
                        raise InputError(
                            f"sheet {name}, row {row + 1:,}: is past what a workbook holds "
                            f"({SHEET_ROWS:,} rows, {CELL_LETTERS:,} letters a cell); use CSV"
                        )
            if has_heading:
                sheet.freeze_panes(1, 0)
            sheet.autofit()
        _hide(book.worksheets(), visibility)
    return buffer.getvalue()


def _hide(sheets: Sequence[Any], visibility: Mapping[str, str]) -> None:
    shown = [sheet for sheet in sheets if visibility.get(sheet.name, VISIBLE) == VISIBLE]
    if not shown:
        return
    # The active sheet cannot be hidden, and by default that is the first.
    shown[0].activate()
    for sheet in sheets:
        if visibility.get(sheet.name) == HIDDEN:
            sheet.hide()
        elif visibility.get(sheet.name) == VERY_HIDDEN:
            sheet.very_hidden()


class _AllDigits(float):
    """XlsxWriter keeps 16 digits of a number, and some floats need 17."""

    def __format__(self, _: str) -> str:
        return float.__repr__(self).upper()


def _write_cell(sheet: Any, row: int, column: int, value: Any, style: Any) -> int:
    """Zero, or XlsxWriter's code for a cell that does not fit."""
    if value is None or value == "":
        return 0
    if isinstance(value, float):
        value = _AllDigits(value)
    # `write` would make a formula or a link of some text.
    write = sheet.write_string if isinstance(value, str) else sheet.write
    return write(row, column, value, style)
