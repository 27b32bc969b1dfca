"""A scenario's document from its tables."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from pydantic import ValidationError

from simlot.files.scenarios.cautions import check_currencies, warn_of_blanks
from simlot.files.scenarios.laws import law_cell, read_lead_times
from simlot.files.scenarios.layout import COLUMNS, PARTS, SETTINGS, Directory, Document
from simlot.files.scenarios.lists import read_by_period, read_demand
from simlot.files.tables.names import heading_key, name_of
from simlot.files.tables.periods import Periods, periods_in
from simlot.files.tables.records import Reader, Records, checked_readers, flag, keyword
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import drop_total_rows
from simlot.model.calendar import Calendar
from simlot.model.errors import Faults, InputError, shown, suggest
from simlot.model.fields import explanations
from simlot.model.parties import OpenOrder

REQUIRED = ("items", "demand", "suppliers")
_TIMING = ("first_period", "calendar_start", "calendar_period")
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month"}


def document_from(tables: Mapping[str, Records | None], faults: Faults) -> Document:
    """A table is left unread where it rests on one that failed, as its faults might be none."""
    for name in REQUIRED:
        if name not in tables:
            faults.add(
                f"there is no {name} table; name its sheet {name}, or its file in a folder "
                f"{name}.csv (simlot init writes an example of either)"
            )
    document: Document = {}
    failed = {name for name in (*REQUIRED, *tables) if tables.get(name) is None}

    def read(name: str, rests_on: set[str], reader: Callable[..., Any], *arguments: Any) -> Any:
        if (table := tables.get(name)) is None:
            return None
        try:
            if not rests_on & failed:
                return reader(table, *arguments)
        except InputError as error:
            table.report_failure(error)
        failed.add(name)
        return None

    read("settings", set(), _read_settings, document)
    for name in ("items", "suppliers", "retailers"):
        read(name, set(), _read_parts, name, Directory(document))
    directory = Directory(document)
    read("offers", {"items", "suppliers"}, _read_parts, "offers", directory)
    read("retailer_items", {"items", "retailers"}, _read_parts, "retailer_items", directory)
    horizon = read("demand", {"settings", "items", "retailer_items"}, read_demand, directory)
    read("by_period", {*PARTS, "demand"}, read_by_period, directory, horizon)
    read("lead_times", {*PARTS, "demand"}, read_lead_times, directory, horizon)
    read("open_orders", {"settings", "items", "suppliers"}, _read_open_orders, directory)
    opened = {name: table for name, table in tables.items() if table}
    if "by_period" not in tables:
        for name in ("items", "retailer_items"):
            if name in opened and name not in failed:
                _report_blanks(opened[name], "holding_cost")
    check_currencies(opened[name] for name in (*PARTS, "by_period") if name in opened)
    if not faults:
        for table in opened.values():
            warn_of_thousands(table)
        warn_of_blanks(opened, directory)
    return document


def _report_blanks(table: Records, field: str) -> None:
    if (position := table.columns.get(field)) is not None:
        given = dict(table.column(position))
        for number, _ in table.rows:
            if number not in given:
                table.report(number, "is blank; fill it in", position)


def _read_settings(table: Records, document: Document) -> None:
    table.name_corner("setting")
    table.require("value")
    table.leave_out(table.others)
    cells = _settings_cells(table)

    def when(cell: Any) -> Any:
        return Periods(table, [cell], *Directory(document).timing())(cell)

    readers: dict[str, Reader] = {
        "name": name_of,
        "format": table.spelling.number,
        "first_period": partial(_whole, table),
        "calendar_start": lambda cell: table.spelling.date(cell) or name_of(cell),
        "calendar_period": lambda cell: _PERIODS.get(
            keyword(cell), keyword(cell).removesuffix("s")
        ),
    }
    for setting in sorted(cells, key=SETTINGS.index):
        number, cell = cells[setting]
        value = table.cell(number, table.columns["value"], cell, readers.get(setting, when))
        if value is not None:
            home = document.setdefault("calendar", {}) if "calendar" in setting else document
            home[setting.removeprefix("calendar_")] = value
        elif setting in _TIMING:
            raise InputError(f"the periods cannot be read without {setting}")
    try:
        if "calendar" in document:
            Calendar(**document["calendar"])
    except ValidationError as error:
        raise InputError("; ".join(f"calendar_{each}" for each in explanations(error))) from None


def _settings_cells(table: Records) -> dict[str, tuple[int, Any]]:
    """Each setting's row and value, which is not read yet."""
    known = {heading_key(setting): setting for setting in SETTINGS}
    known["today"] = "earliest_release"
    values, cells = dict(table.column(table.columns["value"])), {}
    for number, row in table.read({"setting": name_of, "value": str}, ["setting"], ["value"]):
        setting = known.get(heading_key(row["setting"]))
        if setting is None:
            fix = suggest(row["setting"], SETTINGS)
            table.report(number, f"unknown setting {shown(row['setting'])}; {fix}")
        elif setting in cells:
            table.report(number, f"{setting} is set twice; keep one")
        elif number in values:
            cells[setting] = number, values[number]
    return cells


def _whole(table: Records, cell: Any) -> int:
    if not isinstance(number := table.spelling.number(cell), int):
        raise InputError(f"{shown(cell)} is not a whole number; give the period's number")
    return number


def _read_parts(table: Records, name: str, directory: Directory) -> None:
    keys, model = PARTS[name]
    table.name_corner(*keys)
    table.require(*keys)
    drop_total_rows(table, directory.knows if len(keys) == 2 else None)
    table.leave_out(table.others)
    readers: dict[str, Reader] = {
        "lead_time": partial(law_cell, table),
        "overtaking": flag,
        "consolidate": flag,
    }
    if len(keys) == 2:
        readers |= {key: partial(_known, directory, key) for key in keys}
    parts = directory.document.setdefault(f"{keys[0]}s", {})
    fields = COLUMNS[name][len(keys) :]
    for number, row in table.read(checked_readers(table, model, readers), keys, fields):
        home, own = parts, row[keys[-1]]
        if len(keys) == 2:
            home = parts[row[keys[0]]].setdefault(name.removeprefix("retailer_"), {})
        if own in home:
            table.report(number, f"{own!r} has a row already; keep one")
        home[own] = {field: row[field] for field in fields if field in row}


def _known(directory: Directory, owner: str, cell: Any) -> str:
    return directory.name(owner, name_of(cell))


def _read_open_orders(table: Records, directory: Directory) -> None:
    fields = COLUMNS["open_orders"]
    table.name_corner("item", "supplier")
    table.require(*fields)
    drop_total_rows(table, directory.knows)
    table.leave_out(table.others)
    readers = checked_readers(table, OpenOrder, {})
    readers |= {key: partial(_known, directory, key) for key in ("item", "supplier")}
    readers["release"] = periods_in(table, ["release"], *directory.timing())
    if orders := [{key: row[key] for key in fields} for _, row in table.read(readers, fields)]:
        directory.document["open_orders"] = orders
