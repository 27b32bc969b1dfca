"""An imported scenario into its file, with the user's comments, columns and sheets as they were."""

import datetime as dt
from collections.abc import Mapping, MutableMapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from simlot.files.disk.documents import Document, inline, parse_toml, toml_text
from simlot.files.disk.encoding import find_encoding
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import naming
from simlot.files.guard.edits import digest, free_name
from simlot.files.guard.write import json_bytes, replace_file, text_bytes, workbook_bytes, writing
from simlot.files.scenarios.convert import form_of
from simlot.files.scenarios.importing.merge import is_same
from simlot.files.scenarios.importing.record import NAME, ImportRecord, record_path
from simlot.files.scenarios.own_tables import (
    is_own_file,
    set_own_files_aside,
    with_own_sheets_aside,
)
from simlot.files.scenarios.terms.rows import name_holiday_columns
from simlot.files.scenarios.write import Tables, tables_from, write_folder
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.kinds import COLUMNS, scenario_records, table_named
from simlot.files.tables.opening import open_sheets, table_files
from simlot.files.tables.records import is_own
from simlot.files.tables.table import Sheet
from simlot.model.errors import InputError, log
from simlot.model.scenario import Scenario

# What tells one row from another, for the columns that the user keeps beside them.
_KEYS = ("setting", "supplier", "item", "number", "field", "date", "currency")


@guarded(apart=True)
def save(path: Path, document: Document, scenario: Scenario, record: ImportRecord) -> None:
    """Write the scenario and its record, or neither."""
    form = form_of(path)
    with writing(path), naming(path):
        old = path.read_bytes() if path.is_file() else None
        tables = _tables(path, document, scenario) if form in ("", ".xlsx") else {}
        data, is_whole = _content(form, document, tables, old)
    is_lossy = old is not None and not is_whole and digest(old) != record.digest
    record.digest, beside = digest(data), record_path(path)
    if not (form or path.exists()):
        write_folder(path, tables, {NAME: record.to_bytes()})
        return
    with writing(beside):
        earlier = beside.read_bytes() if beside.is_file() else None
    replace_file(beside, record.to_bytes())
    try:
        if old is not None and is_lossy:
            replace_file(copy := free_name(path, "before-update"), old)
            log.warning(f"{path} is rewritten without its formatting; the old one is {copy.name}")
        if form:
            replace_file(path, data)
        else:
            with guarded(apart=True):
                write_folder(path, tables, has_own_columns=True)
    except BaseException:
        beside.unlink() if earlier is None else replace_file(beside, earlier)
        raise


def _content(
    form: str, document: Document, tables: Tables, old: bytes | None
) -> tuple[bytes, bool]:
    """The file, and whether it keeps all that the old one had beside its values."""
    if form == ".xlsx":
        return workbook_bytes(tables), False
    if form != ".toml":
        return json_bytes(document) if form else b"", True
    if old is None or b"#" not in old:
        return text_bytes(toml_text(document)), True
    import tomlkit

    with suppress(ValueError, KeyError, tomlkit.exceptions.TOMLKitError):
        text = old.decode(find_encoding(old, "the scenario", None))
        _edit(edited := tomlkit.parse(text), parse_toml(text), document)
        if is_same(tomlkit.parse(text := edited.as_string()).unwrap(), document):
            return text_bytes(text), True
    return text_bytes(toml_text(document)), False


def _edit(edited: MutableMapping[str, Any], old: Document, new: Document) -> None:
    """Change only the values that differ, so that comments and layout stay."""
    import tomlkit

    for key in old.keys() - new.keys():
        del edited[key]
    for key, value in new.items():
        is_part = isinstance(value, Mapping) and key not in ("lead_time", "delay", "price_breaks")
        if is_same(old.get(key), value):
            continue
        if is_part and isinstance(old.get(key), Mapping):
            _edit(edited[key], old[key], value)
        elif is_part:
            edited[key] = value
        else:
            text = toml_text({"v": value}) if key == "open_orders" else f"v = {inline(value)}"
            edited[key] = tomlkit.parse(text.strip()).item("v")


def _tables(path: Path, document: Document, scenario: Scenario) -> Tables:
    tables = tables_from(document, scenario)
    if not path.exists():
        return tables
    own_sheets: set[str] = set()
    if path.is_dir():
        set_own_files_aside(path, tables)
        files = [file for file in table_files(path) if table_named(file.stem)]
        sheets = {file.stem: open_sheets(file) for file in files if not is_own_file(file)}
    else:
        sheets = {sheet.name: [sheet] for sheet in open_sheets(path) if any(sheet.rows())}
        sheets, own_sheets = with_own_sheets_aside(sheets, tables)
    for name, own in sheets.items():
        if name not in own_sheets and (table := table_named(name)):
            # A table that has run empty stays, as its headings.
            _carry_columns(table, own, tables.setdefault(table, [list(COLUMNS[table])]))
        else:
            rows = dict(own[0].rows())
            tables[name] = [list(rows.get(number, ())) for number in range(1, max(rows) + 1)]
    return tables


def _carry_columns(table: str, sheets: list[Sheet], rows: list[list[Any]]) -> None:
    """Add the old table's own columns to the rows that have the same names."""
    old = scenario_records(table, table, sheets, Dialect())
    if table == "holidays":
        name_holiday_columns(old)
    unused = set(old.others) - set(old.series_columns() if table in ("demand", "by_period") else ())
    if table == "holidays" and "name" in old.columns:
        unused.add(old.columns["name"])
    unused.update(old.passed_over)
    own = [p for p, e in enumerate(old.headings) if is_own(e) or (p in unused and name_of(e))]
    keys = [key for key in _KEYS if key in old.columns and key in rows[0]]
    keys = [key for key in keys if key != "currency" or table == "exchange_rates"]

    def cell(cells: Any, position: int) -> Any:
        found = cells[position] if position < len(cells) else None
        if position == old.columns.get("date") and isinstance(found, str):
            with suppress(InputError):
                return old.spelling.date(found) or found
        return found.date() if isinstance(found, dt.datetime) else found

    def names(cells: Any, places: list[int]) -> tuple[str, ...]:
        return tuple(name_of(cell(cells, position) or "").casefold() for position in places)

    earlier = {
        names(cells, [old.columns[key] for key in keys]): cells for _, cells in reversed(old.rows)
    }
    places = [rows[0].index(key) for key in keys]
    for row in rows[1:]:
        row += [cell(earlier.get(names(row, places), ()), position) for position in own]
    # The new table has the field's own column too, so the user's is marked as theirs.
    rows[0] += [f"# {old.headings[p]}" if p in old.passed_over else old.headings[p] for p in own]
