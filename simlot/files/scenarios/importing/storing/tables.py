"""An imported scenario's tables, with the user's own columns and sheets as they were."""

import datetime as dt
from contextlib import suppress
from pathlib import Path
from typing import Any

from simlot.files.disk.documents import Document
from simlot.files.disk.inputs import guarded
from simlot.files.guard.write import workbook_bytes
from simlot.files.scenarios.own_tables import (
    is_own_file,
    own_files_in_the_way,
    with_own_sheets_aside,
)
from simlot.files.scenarios.terms.rows import name_holiday_columns
from simlot.files.scenarios.write import Tables, folder_contents, tables_from
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.kinds import COLUMNS, scenario_records, table_named
from simlot.files.tables.opening import open_sheets, table_files
from simlot.files.tables.records import is_own
from simlot.files.tables.table import Sheet
from simlot.model.errors import InputError
from simlot.model.scenario import Scenario

# What tells one row from another, for the columns that the user keeps beside them.
_KEYS = ("setting", "supplier", "item", "number", "field", "date", "currency")


def updated_folder(path: Path, document: Document, scenario: Scenario) -> dict[str, bytes | None]:
    """By name, the folder's new files. None is for one to delete."""
    tables, renamed = tables_from(document, scenario), {}
    if path.is_dir():
        # The tables are read in order to update them, so they do not count as inputs.
        with guarded(apart=True):
            renamed = own_files_in_the_way(path, tables)
            for file in (file for file in table_files(path) if file.name not in renamed):
                if (table := table_named(file.stem)) and not is_own_file(file):
                    _carry_table(table, open_sheets(file), tables)
    return folder_contents(path, tables, has_own_columns=True, renamed=renamed)


def updated_workbook(path: Path, document: Document, scenario: Scenario) -> bytes:
    """Its sheets keep their order, and those that were hidden stay so."""
    tables = tables_from(document, scenario)
    opened = open_sheets(path, with_dates=True) if path.exists() else []
    filled = {sheet.name: [sheet] for sheet in opened if any(sheet.rows())}
    sheets, under_a_table_s_name = with_own_sheets_aside(filled, tables)
    own, visibility = {}, {}
    for name, (sheet,) in sheets.items():
        table = None if name in under_a_table_s_name else table_named(name)
        visibility[table or name] = sheet.visibility
        if table:
            _carry_table(table, [sheet], tables)
        else:
            rows = dict(sheet.rows())
            own[name] = [list(rows.get(number, ())) for number in range(1, max(rows) + 1)]
    contents = tables | own
    in_order = {name: contents[name] for name in (*visibility, *contents)}
    return workbook_bytes(in_order, verbatim=own.keys(), visibility=visibility)


def _carry_table(table: str, sheets: list[Sheet], tables: Tables) -> None:
    # A table that has run empty stays, as its headings.
    _carry_columns(table, sheets, tables.setdefault(table, [list(COLUMNS[table])]))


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
        if isinstance(found, dt.datetime) and found.time() == dt.time():
            return found.date()
        return found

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
