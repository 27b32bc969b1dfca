"""Telling a scenario, a table of one or a purchase history from results, which may be replaced.

These are the user's own data, also where the command does not read them.
"""

import io
import json
import re
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from simlot.files.disk.inputs import guarded, real_path
from simlot.files.tables.kinds import is_history, table_named
from simlot.files.tables.opening import TABLE_SUFFIXES, is_table_file, open_sheets
from simlot.model.errors import InputError, shown

_SHEET_NAME = re.compile(r"""<(?:\w+:)?sheet\s(?:[^>]*?\s)?name=["']([^"']*)""")
_ITEMS_KEY = re.compile(r"""(?:^|[\r\n])[ \t\[]*+["']?items["']? *[.=\]]|"items"\s*:""")
_DEMAND_KEY = re.compile(r"""\b(?:demand|holding_cost)["']?\s*[:=]""")


def check_no_scenario(path: Path, replacement: bytes = b"") -> None:
    """Only a scenario may replace a scenario, and nothing may pose as one of a folder's tables."""
    if table := folder_table(path):
        raise InputError(
            f"{path}: is the {table} table of the scenario in its folder; "
            "give the output another name"
        )
    file = real_path(path)
    if not (file.is_file() and _is_scenario(present := file.read_bytes())):
        return
    if not _is_scenario(replacement):
        raise InputError(f"{path}: is a scenario, and would be lost; give the output another name")
    if own := [name for name in _sheet_names(present) if not _table_or_notes(name)]:
        raise InputError(
            f"{path}: the sheets {shown(own)} would be lost, as they are not a scenario's tables; "
            "move them out of the workbook, or give the output another name"
        )


def _table_or_notes(name: str) -> str | None:
    return "notes" if name == "notes" else table_named(name)


def folder_table(path: Path) -> str | None:
    """The table that a file is, or would become, in a folder that holds a scenario."""
    for file in (real_path(path), real_path(path.parent) / path.name):
        if is_table_file(file) and (table := _table_or_notes(file.stem)) and file.parent.is_dir():
            beside = (e.stem for e in file.parent.iterdir() if e.suffix.lower() in TABLE_SUFFIXES)
            if _name_a_scenario(beside):
                return table
    return None


def _name_a_scenario(names: Iterable[str]) -> bool:
    """Two of the three tables that every scenario has, so that an unfinished one counts."""
    return len({"items", "demand", "suppliers"}.intersection(map(table_named, names))) >= 2


def _is_scenario(data: bytes) -> bool:
    """By its outline alone: a scenario with a mistake in it is still someone's work."""
    if data.startswith(b"PK\3\4"):
        return _name_a_scenario(_sheet_names(data))
    # The keys are ASCII, so this finds them in any encoding.
    text = data.replace(b"\0", b"").decode("ascii", "ignore")
    if not (_ITEMS_KEY.search(text) and _DEMAND_KEY.search(text)):
        return False
    try:
        document = json.loads(text)
    except (ValueError, RecursionError):
        # Of the results, only JSON has keys, and it is never malformed.
        return not text.lstrip().startswith("<")
    return isinstance(document, dict) and "items" in document and "orders" not in document


def _sheet_names(data: bytes) -> list[str]:
    """Not by the table reader, which refuses a workbook for a fault in any cell."""
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as book, book.open("xl/workbook.xml") as part:
            return _SHEET_NAME.findall(part.read(10**7).decode(errors="replace"))
    except Exception:  # A damaged archive fails in many ways.
        return []


def check_no_history(path: Path) -> None:
    file = real_path(path)
    if file.suffix.lower() in TABLE_SUFFIXES and file.is_file() and _holds_history(file):
        raise InputError(
            f"{path}: is a purchase history, and would be lost; give the output another name"
        )


def _holds_history(file: Path) -> bool:
    with suppress(InputError), guarded(apart=True):
        # The usual headings are found in any code page, and this one takes every byte.
        return any(is_history(sheet) for sheet in open_sheets(file, "latin-1") if any(sheet.rows()))
    return False
