"""Finding a scenario's tables in a workbook or a folder."""

import logging
from collections.abc import Iterator
from difflib import get_close_matches
from itertools import chain
from pathlib import Path

from simlot.files.scenarios.layout import COLUMNS, Document, parts_of, table_named
from simlot.files.scenarios.read import document_from
from simlot.files.source import is_folder, reason
from simlot.files.tables.names import heading_key
from simlot.files.tables.opening import TABLE_SUFFIXES, open_sheets
from simlot.files.tables.records import Records
from simlot.files.tables.spelling import Dialect, Spelling
from simlot.files.tables.table import Sheet
from simlot.model.errors import Faults, InputError, gathering, shown

log = logging.getLogger("simlot")


def read_tables(path: Path, dialect: Dialect) -> Document:
    sheets: dict[str, list[Sheet]] = {}
    if is_folder(path):
        stems = {file.name: file.stem for file in table_files(path)}
    else:
        sheets = {s.name: [s] for s in open_sheets(path, dialect.encoding) if any(s.rows())}
        stems = {name: name for name in sheets}
    with gathering() as faults:
        # A table that cannot be opened is None.
        tables: dict[str, Records | None] = {}
        names: dict[str, str] = {}
        for name, stem in stems.items():
            if (table := table_named(stem)) is None:
                continue
            if names.setdefault(table, name) != name:
                faults.add(f"{names[table]} and {name} are both {table}; keep one")
                continue
            tables[table] = None
            with (own := faults.within(name)).noting():
                found = sheets.get(name) or open_sheets(path / name, dialect.encoding)
                tables[table] = Records(name, found, COLUMNS[table], dialect, own)
        _share_spelling(list(filter(None, tables.values())), dialect)
        document = document_from(tables, faults)
        others = {name: stem for name, stem in stems.items() if not table_named(stem)}
        _leave_out(others, document, faults)
    return document


def table_files(folder: Path) -> list[Path]:
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot be read: {reason(error)}; check the path") from None
    # Those that start with a dot or a tilde are other programs' drafts and locks.
    return [f for f in files if f.suffix.lower() in TABLE_SUFFIXES and f.name[0] not in ".~#"]


def _share_spelling(tables: list[Records], dialect: Dialect) -> None:
    """Tables with one separator were saved by one program, so they spell alike."""
    for separator in {table.separator for table in tables}:
        alike = [table for table in tables if table.separator == separator]

        def cells(alike: list[Records] = alike) -> Iterator[object]:
            return chain.from_iterable(table.values() for table in alike)

        spelling = Spelling(dialect, cells, separator)
        for table in alike:
            table.spelling = spelling


def _leave_out(stems: dict[str, str], document: Document, faults: Faults) -> None:
    laws = (part.get("lead_time") for _, _, part in parts_of(document))
    histories = [law for law in laws if isinstance(law, dict)]
    used = {str(law.get(key)) for law in histories for key in ("history", "sheet")}
    for name, stem in stems.items():
        if name in used or stem.startswith("#") or heading_key(stem) in ("notes", "readme"):
            continue
        if near := get_close_matches(stem.lower(), COLUMNS, 1, 0.85):
            faults.add(
                f"unknown table {shown(name)}; did you mean {near[0]!r}? "
                "(to keep a table of your own, start its name with #)"
            )
        else:
            log.warning(f"{shown(name)} is not one of a scenario's tables, and is not used")
