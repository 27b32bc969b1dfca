"""A scenario's document from its tables."""

import logging
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from simlot.files.sheets.laws import law_cell, read_lead_times, without_law
from simlot.files.sheets.layout import COLUMNS, PARTS, SETTINGS, Directory, Document
from simlot.files.sheets.lists import read_by_period, read_demand
from simlot.files.source import naming
from simlot.files.tables.names import heading_key, name_of
from simlot.files.tables.records import Reader, Records, flag, keyword
from simlot.model.errors import InputError, shown, suggest

log = logging.getLogger("simlot")

REQUIRED = ("items", "demand", "suppliers")
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month"}


def document_from(tables: Mapping[str, Records]) -> Document:
    for name in REQUIRED:
        if name not in tables:
            raise InputError(
                f"there is no {name} table; name its sheet {name}, or its file in a folder "
                f"{name}.csv (simlot init writes an example of either)"
            )
    document: Document = {}

    def read(name: str, reader: Callable[..., Any], *arguments: Any) -> Any:
        if name not in tables:
            return None
        with naming(tables[name].name):
            return reader(tables[name], *arguments)

    read("settings", _read_settings, document)
    for name in ("items", "suppliers", "retailers"):
        read(name, _read_parts, name, Directory(document))
    directory = Directory(document)
    for name in ("offers", "retailer_items"):
        read(name, _read_parts, name, directory)
    _warn_of_free_suppliers(document)
    horizon = read("demand", read_demand, directory)
    read("by_period", read_by_period, directory, horizon)
    read("lead_times", read_lead_times, directory, horizon)
    read("open_orders", _read_open_orders, directory)
    _warn_of_blanks(document, has_laws="lead_times" in tables)
    return document


def _read_settings(table: Records, document: Document) -> None:
    table.require("value")
    table.leave_out(table.others)
    known = {heading_key(setting): setting for setting in SETTINGS}
    known["today"] = "earliest_release"
    cells = {}
    for number, row in table.read({"setting": name_of, "value": lambda cell: cell}, ["setting"]):
        setting = known.get(heading_key(row["setting"]))
        if setting is None:
            fix = suggest(row["setting"], SETTINGS)
            raise table.fault(number, f"unknown setting {shown(row['setting'])}; {fix}")
        if setting in cells:
            raise table.fault(number, f"{setting} is set twice; keep one")
        if "value" in row:
            cells[setting] = number, row["value"]

    def when(cell: Any) -> Any:
        return table.when(cell, document.get("first_period", 1))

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
        home = document.setdefault("calendar", {}) if "calendar" in setting else document
        home[setting.removeprefix("calendar_")] = value


def _whole(table: Records, cell: Any) -> int:
    if not isinstance(number := table.spelling.number(cell), int):
        raise InputError(f"{shown(cell)} is not a whole number; give the period's number")
    return number


def _read_parts(table: Records, name: str, directory: Directory) -> None:
    keys = PARTS[name][0]
    table.require(*keys)
    table.leave_out(table.others)
    readers: dict[str, Reader] = {
        "lead_time": partial(law_cell, table),
        "overtaking": flag,
        "consolidate": flag,
    }
    if len(keys) == 2:
        readers |= {key: partial(_known, directory, key) for key in keys}
    parts = directory.document.setdefault(f"{keys[0]}s", {})
    for number, row in table.read(readers, keys):
        home, own = parts, row[keys[-1]]
        if len(keys) == 2:
            home = parts[row[keys[0]]].setdefault(name.removeprefix("retailer_"), {})
        if own in home:
            raise table.fault(number, f"{own!r} has a row already; keep one")
        home[own] = {field: row[field] for field in COLUMNS[name][len(keys) :] if field in row}


def _known(directory: Directory, owner: str, cell: Any) -> str:
    return directory.name(owner, name_of(cell))


def _warn_of_free_suppliers(document: Document) -> None:
    """A forgotten offer or a stray row would otherwise win every order unnoticed."""
    free = [name for name, supplier in document["suppliers"].items() if "offers" not in supplier]
    if 0 < len(free) < len(document["suppliers"]):
        log.warning(f"with no row in offers, every item is free from {shown(free)}")


def _warn_of_blanks(document: Document, has_laws: bool) -> None:
    """A blank price or lead time is 0, and so would win orders unnoticed."""
    suppliers = document["suppliers"]
    offers = {
        (name, item): offer
        for name, supplier in suppliers.items()
        for item, offer in supplier.get("offers", {}).items()
    }
    priced = {item for (_, item), offer in offers.items() if "price" in offer}
    if free := [key for key, offer in offers.items() if key[1] in priced and "price" not in offer]:
        log.warning(
            f"{len(free):,} offers have no price, though another for the item has, and are taken "
            f"as free; the first is {free[0][1]!r} from {free[0][0]!r}"
        )
    lacking = without_law(document)
    # Lot sizing alone often has no lead times at all; planning from today needs them.
    if lacking and (has_laws or len(lacking) < len(suppliers) or "earliest_release" in document):
        log.warning(f"no lead time for {shown(lacking)}, so it is taken as 0")


def _read_open_orders(table: Records, directory: Directory) -> None:
    table.leave_out(table.others)
    first = directory.document.get("first_period", 1)
    readers: dict[str, Reader] = {
        key: partial(_known, directory, key) for key in ("item", "supplier")
    }
    readers["release"] = partial(table.when, first_period=first)
    fields = COLUMNS["open_orders"]
    if orders := [{key: row[key] for key in fields} for _, row in table.read(readers, fields)]:
        directory.document["open_orders"] = orders
