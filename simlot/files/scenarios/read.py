"""A scenario's document from its tables, in a workbook, a folder or data frames."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache, partial
from itertools import chain
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from simlot.files.disk.documents import Document
from simlot.files.disk.source import is_folder
from simlot.files.scenarios.cautions import warn_of_blanks
from simlot.files.scenarios.laws import read_lead_times
from simlot.files.scenarios.layout import RATES, SETTINGS, Directory, parts_of
from simlot.files.scenarios.lists import read_by_period, read_demand
from simlot.files.scenarios.own_tables import Survey
from simlot.files.scenarios.terms.currencies import check_currencies
from simlot.files.scenarios.terms.rows import as_price_list, read_exchange_rates, read_holidays
from simlot.files.tables.by_time.periods import Periods, periods_in
from simlot.files.tables.cells.names import Names, heading_key, name_of
from simlot.files.tables.cells.spelling import Dialect, Spelling
from simlot.files.tables.kinds import COLUMNS, NEWER_TABLES, PARTS, scenario_records, table_named
from simlot.files.tables.opening import open_sheets, table_files
from simlot.files.tables.records import Reader, Records, checked_readers, flag, keyword
from simlot.files.tables.table import Sheet
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import trim
from simlot.model.calendar import Calendar
from simlot.model.errors import Faults, InputError, gathering, log, shown, suggest
from simlot.model.fields import explanations
from simlot.model.parties import OpenOrder

REQUIRED = ("items", "demand", "suppliers")
_TIMING = ("first_period", "calendar_start", "calendar_period")
_PERIODS = {"daily": "day", "weekly": "week", "monthly": "month"}


def read_tables(path: Path, dialect: Dialect) -> Document:
    if is_folder(path):
        stems = {file.name: file.stem for file in table_files(path)}
        return read_sheets(stems, lambda name: open_sheets(path / name, dialect.encoding), dialect)
    sheets = {s.name: [s] for s in open_sheets(path, dialect.encoding) if any(s.rows())}
    return read_sheets({name: name for name in sheets}, sheets.__getitem__, dialect)


def read_sheets(
    stems: Mapping[str, str], opened: Callable[[str], list[Sheet]], dialect: Dialect
) -> Document:
    """`stems` has each source's name without its suffix. Only a scenario's tables are `opened`."""
    opened = cache(opened)
    survey = Survey(stems, opened, dialect)
    own_tables = survey.own_tables()
    for name, reason in own_tables.items():
        log.warning(
            f"{shown(name)} is taken as a table of your own, and is not used: {reason} "
            "(if it is yours, start its name with #)"
        )
    with gathering() as faults:
        # A table that cannot be opened is None.
        tables: dict[str, Records | None] = {}
        names: dict[str, str] = {}
        for name, stem in stems.items():
            if (table := table_named(stem)) is None or name in own_tables:
                continue
            if names.setdefault(table, name) != name:
                faults.add(f"{names[table]} and {name} are both {table}; keep one")
                continue
            tables[table] = None
            with (table_faults := faults.within(name)).noting():
                tables[table] = records = scenario_records(
                    table, name, opened(name), dialect, table_faults, survey.outline
                )
                records.tell_of_guesses()
        _share_spelling(list(filter(None, tables.values())), dialect)
        document = _document_from(tables, faults)
        others = {name: stem for name, stem in stems.items() if not table_named(stem)}
        _leave_out(others, document, faults)
    return document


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
        unused = f"{shown(name)} is not one of a scenario's tables, and is not used"
        near = get_close_matches(stem.lower(), COLUMNS, 1, 0.85)
        if not near:
            log.warning(unused)
        elif near[0] in NEWER_TABLES:
            log.warning(f"{unused}; did you mean {near[0]!r}?")
        else:
            faults.add(
                f"unknown table {shown(name)}; did you mean {near[0]!r}? "
                "(to keep a table of your own, start its name with #)"
            )


def _document_from(tables: Mapping[str, Records | None], faults: Faults) -> Document:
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
    read("holidays", {"suppliers"}, read_holidays, directory)
    read("exchange_rates", set(), read_exchange_rates, document)
    opened = {name: table for name, table in tables.items() if table}
    if "by_period" not in tables and "carrying_rate" not in document:
        for name in ("items", "retailer_items"):
            if name in opened and name not in failed:
                _report_blanks(opened[name], "holding_cost")
    check_currencies(opened, directory)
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
        **dict.fromkeys(("name", "currency"), name_of),
        **dict.fromkeys(("format", *RATES), table.spelling.number),
        "lost_sales": flag,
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
    trim(table, keys, keys, directory.knows if len(keys) == 2 else None)
    readers = checked_readers(table, model)
    if len(keys) == 2:
        readers |= {key: partial(_known, directory, key) for key in keys}
    parts = directory.document.setdefault(f"{keys[0]}s", {})
    fields = COLUMNS[name][len(keys) :]
    rows: dict[tuple[str, ...], list[Document]] = defaultdict(list)
    for number, row in table.read(readers, keys, fields):
        home, own = parts, row[keys[-1]]
        if len(keys) == 2:
            home = parts[row[keys[0]]].setdefault(name.removeprefix("retailer_"), {})
        home[own] = {field: row[field] for field in fields if field in row}
        (alike := rows[tuple(row[key] for key in keys)]).append(home[own])
        if alike[1:] and name == "offers":
            try:
                home[own] = as_price_list(alike)
            except InputError as error:
                table.report(number, f"{own!r} {error}")
        elif alike[1:]:
            table.report(number, f"{own!r} has a row already; keep one")
    if "replaced_by" in table.columns:
        items = Names(parts)
        for item in (item for item in parts.values() if "replaced_by" in item):
            item["replaced_by"] = items.find(item["replaced_by"]) or item["replaced_by"]


def _known(directory: Directory, owner: str, cell: Any) -> str:
    return directory.name(owner, name_of(cell))


def _read_open_orders(table: Records, directory: Directory) -> None:
    fields, times = COLUMNS["open_orders"], ("release", "expected")
    required = fields[:3] if "expected" in table.columns else fields[:4]
    trim(table, ("item", "supplier"), required, directory.knows)
    readers = checked_readers(table, OpenOrder)
    readers |= {key: partial(_known, directory, key) for key in ("item", "supplier")}
    readers |= dict.fromkeys(times, periods_in(table, times, *directory.timing()))
    orders = []
    for number, row in table.read(readers, required):
        if not row.keys() & times:
            table.report(number, "there is neither a release nor an expected date; give one")
        orders.append({key: row[key] for key in fields if key in row})
    if orders:
        directory.document["open_orders"] = orders
