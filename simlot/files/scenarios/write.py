"""A scenario's document as tables, and tables as a folder of CSV files."""

import shutil
from collections.abc import Container, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from simlot.files.disk.documents import Document, inline
from simlot.files.disk.inputs import guarded, note_output, real_path
from simlot.files.disk.source import is_folder
from simlot.files.disk.together import Contents
from simlot.files.guard.write import csv_bytes, draft_beside, writing
from simlot.files.scenarios.layout import SETTINGS, parts_of
from simlot.files.scenarios.own_tables import is_own_file
from simlot.files.scenarios.terms.rows import holiday_rows
from simlot.files.stored import StoredScenario
from simlot.files.tables.cells.names import escaped, heading_key, name_of
from simlot.files.tables.kinds import COLUMNS, OWNERS, PARTS, table_named
from simlot.files.tables.opening import TABLE_SUFFIXES, open_sheets, table_files
from simlot.files.tables.records import is_own
from simlot.files.tables.table import find_table
from simlot.model.errors import InputError, shown
from simlot.model.scenario import Scenario
from simlot.model.terms.days import read_spells, read_weekdays

Tables = dict[str, list[list[Any]]]


def tables_from(document: Document, scenario: Scenario) -> Tables:
    """The tables that have rows, each with its headings first. The scenario gives the horizon."""
    periods = range(scenario.first_period, scenario.last_period + 1)
    times = [scenario.date_of(period) or period for period in periods]
    rows: dict[str, list[dict[Any, Any]]] = {table: [] for table in COLUMNS}
    calendar = {f"calendar_{key}": value for key, value in document.get("calendar", {}).items()}
    settings = document | calendar | {"name": _name(document.get("name"))}
    rows["settings"] = [{"setting": key, "value": settings.get(key)} for key in SETTINGS]
    for table, names, part in parts_of(document):
        for home, row in _rows_of(table, part, times):
            rows[home].append({owner: _name(name) for owner, name in names.items()} | row)
    for order in document.get("open_orders", ()):
        rows["open_orders"].append(
            order | {key: _name(order.get(key)) for key in ("item", "supplier", "number")}
        )
    rows["holidays"] += holiday_rows(document.get("holidays", []))
    rates = document.get("exchange_rates", {}).items()
    rows["exchange_rates"] += ({"currency": _name(code), "rate": rate} for code, rate in rates)
    wide = {"demand": (*OWNERS, *times), "by_period": (*OWNERS, "field", *times)}
    return {
        table: _laid_out(rows[table], wide.get(table, COLUMNS[table]), table in PARTS)
        for table in COLUMNS
        if rows[table]
    }


def _name(name: str | None) -> str | None:
    return name and escaped(name, total=True)


def _rows_of(table: str, part: Document, times: list[Any]) -> Iterator[tuple[str, dict[Any, Any]]]:
    """A part's own row, and its rows in the other tables."""
    own = {}
    for field, value in part.items():
        if field == "lead_time" and isinstance(value, list):
            for time, law in zip(times, value, strict=True):
                yield from (("lead_times", row | {"period": time}) for row in _law_rows(law))
        elif field == "lead_time" and _is_probabilities(value):
            yield from (("lead_times", row) for row in _law_rows(value))
        elif field == "closed":
            spells = read_spells(value).spells
            own[field] = ", ".join(" to ".join(map(str, dict.fromkeys(e))) for e in spells) or None
        elif field == "order_days":
            own[field] = ", ".join(read_weekdays(value).to_plain())
        elif isinstance(value, list):
            home = "demand" if field == "demand" else "by_period"
            yield home, {"field": field} | dict(zip(times, value, strict=True))
        elif field in COLUMNS[table]:
            own[field] = _cell(value)
    yield table, own


def _is_probabilities(law: Any) -> bool:
    return isinstance(law, Mapping) and not law.keys() & {"distribution", "history"}


def _law_rows(law: Any) -> list[dict[str, Any]]:
    if _is_probabilities(law):
        return [{"lead_time": float(periods), "probability": p} for periods, p in law.items()]
    return [{"lead_time": _cell(law)}]


def _cell(value: Any) -> Any:
    """What `toml_cell` and the other readers give back as it is."""
    if not isinstance(value, Mapping):
        return escaped(value) if isinstance(value, str) else value
    file = value["history"] if value.keys() == {"history"} else ""
    bare = file.lower().endswith(TABLE_SUFFIXES) and not file.startswith("{")
    return escaped(file if bare else inline(value))


def _laid_out(rows: list[dict[Any, Any]], columns: Any, keep_blank: bool) -> list[list[Any]]:
    """A part's table keeps its blank columns, to show what else can be set."""
    used = [key for key in columns if keep_blank or any(row.get(key) is not None for row in rows)]
    return [used, *([row.get(key) for key in used] for row in rows)]


def write_folder(folder: Path, tables: Tables) -> None:
    """Replace all of the folder's tables, or none."""
    contents = folder_contents(folder, tables)
    if not is_folder(real_path(folder)):
        write_new_folder(folder, contents)
        return
    stored = StoredScenario(real_path(folder))
    with stored.held(makes_lock=False):
        stored.replace(contents)


def folder_contents(
    folder: Path, tables: Tables, has_own_columns: bool = False, renamed: Mapping[str, str] = {}
) -> dict[str, bytes | None]:
    """By name, the files that make the folder hold these tables. None is for one to delete.

    The user's own columns are refused, unless the tables have them already. `renamed` has the new
    names of the user's own files that are to make way.
    """
    with writing(folder):
        exists = real_path(folder).is_dir()
        present = _replaced_tables(folder, tables, has_own_columns, renamed) if exists else []
    contents: dict[str, bytes | None] = dict.fromkeys(file.name for file in present)
    for old, new in renamed.items():
        contents |= {new: (folder / old).read_bytes(), old: None}
    for table, rows in tables.items():
        # On some disks Items.csv and items.csv are one file, which must not be deleted.
        target = folder / f"{table}.csv"
        is_taken = target.name not in contents and target.exists()
        same = (file.name for file in present if is_taken and file.samefile(target))
        contents[next(same, target.name)] = csv_bytes(rows)
    return contents


def write_new_folder(folder: Path, contents: Contents) -> None:
    with writing(folder):
        draft = draft_beside(folder)
        try:
            draft.mkdir()
            for name, data in contents.items():
                (draft / name).write_bytes(data or b"")
            draft.rename(folder)
        finally:
            shutil.rmtree(draft, ignore_errors=True)


def _replaced_tables(
    folder: Path, tables: Tables, has_own_columns: bool, renamed: Container[str]
) -> list[Path]:
    """A table with no successor can neither be deleted nor stay as part of the new scenario."""
    for name in tables:
        note_output(folder / f"{name}.csv")
    present = [file for file in table_files(real_path(folder)) if table_named(file.stem)]
    present = [file for file in present if file.name not in renamed]
    for file in list(filter(is_own_file, present)):
        if table_named(file.stem) in tables:
            raise InputError(
                f"{folder}: {file.name} is a table of your own, and would be lost; start its name "
                "with #, or give another folder"
            )
        present.remove(file)
    for file in present:
        note_output(file)
    if lost := [
        file.name
        for file in present
        if table_named(file.stem) not in tables or file.suffix.lower() != ".csv"
    ]:
        raise InputError(
            f"{folder}: {', '.join(lost)} would be lost, as the scenario has no such CSV table; "
            "move that out of the folder, or give another folder"
        )
    for file in () if has_own_columns else present:
        if own := _own_columns(file):
            raise InputError(
                f"{folder}: the columns {shown(own)} of {file.name} would be lost; "
                "remove them, or give another folder"
            )
    return present


def _own_columns(file: Path) -> list[str]:
    # This read is of the output itself, so it does not count as an input.
    with suppress(InputError), guarded(apart=True):
        wanted = set(map(heading_key, COLUMNS[str(table_named(file.stem))]))
        headings = find_table(open_sheets(file, "latin-1"), wanted).headings
        return [name_of(heading) for heading in headings if is_own(heading)]
    return []
