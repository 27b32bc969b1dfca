"""A scenario written in another form, or a new one from the template."""

import datetime as dt
import os
from importlib.resources import files
from pathlib import Path
from typing import Any

from simlot.files.disk.documents import Document, parse_toml, toml_text
from simlot.files.disk.inputs import note_inputs, note_output, real_path
from simlot.files.disk.source import is_folder, naming, read_bytes
from simlot.files.guard.write import (
    check_writable,
    replace_file,
    workbook_bytes,
    write_bytes,
    write_json,
    write_text,
)
from simlot.files.scenarios.load import folder_of, read_scenario
from simlot.files.scenarios.references import moved
from simlot.files.scenarios.write import Tables, tables_from, write_folder
from simlot.files.stored import record_path
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.calendar import read_date
from simlot.model.errors import InputError
from simlot.model.limits import FORMAT
from simlot.model.scenario import Scenario
from simlot.model.scenario.horizon import PERIOD_FIELDS

_DATED = ("start", *PERIOD_FIELDS, "release", "expected", "as_of", "holidays", "closed")
_NOTES = [
    ["table", "what it holds"],
    ["settings", "The date of the first period, a period's length, and today (earliest_release)."],
    ["items", "Costs for a unit and a period, and stock on hand. Set backlog_cost or fill_rate."],
    ["suppliers", "The cost of a shipment. lead_time may be periods, or a history file's name."],
    ["offers", "Who sells what, at what price, with any minimum quantity and pack size."],
    ["demand", "A column for each period. Columns item, date and demand work too."],
    ["lead_times", "Each possible lead time, in periods, with its probability. See simlot fit."],
    ["open_orders", "Orders placed and not yet received, with any confirmed date as expected."],
    ["by_period", "Optional. An item, the field customer_orders, and a column for each period."],
    ["holidays", "Optional. A date, or date and to; with a supplier, the time that it is closed."],
    ["exchange_rates", "Optional. Each other currency, with the rate: what one costs in yours."],
    ["notes", "Not read; nor is any table or column whose name starts with #."],
]


def convert_scenario(source: Path, target: Path, dialect: Dialect) -> None:
    """Work on the document, so that named laws, dates and history files stay as written."""
    form = form_of(target)
    note_inputs([source])
    note_output(target)
    document, scenario = read_scenario(source, dialect)
    document = moved(document, folder_of(source), target.parent if form else target)
    _write(target, form, {"format": FORMAT} | tidied(document), scenario, {})
    if (record := record_path(source)).is_file():
        replace_file(record_path(target), read_bytes(record))


def check_new(target: Path) -> None:
    form_of(target)
    place = real_path(target)
    empty_folder = is_folder(place) and not any(place.iterdir())
    if (os.path.lexists(target) or os.path.lexists(place)) and not empty_folder:
        raise InputError(
            f"{target}: exists already; give another name, or bring it up to date with update"
        )


def write_template(target: Path) -> None:
    check_new(target)
    form = form_of(target)
    text = files("simlot.files.scenarios").joinpath("template.toml").read_text("utf-8")
    if form == ".toml":
        write_text(target, text)
    else:
        document = parse_toml(text)
        _write(target, form, document, Scenario(**document), {"notes": _NOTES})


def form_of(target: Path) -> str:
    """The suffix, or "" for a folder."""
    form = "" if is_folder(target) else target.suffix.lower()
    if form not in ("", ".toml", ".json", ".xlsx"):
        raise InputError(
            f"{target}: the name must end in .toml, .json or .xlsx, or have no suffix for a "
            "folder of CSV files"
        )
    check_writable(target, folder=not form)
    return form


def _write(target: Path, form: str, document: Document, scenario: Scenario, more: Tables) -> None:
    match form:
        case ".toml":
            write_text(target, toml_text(document))
        case ".json":
            write_json(target, document)
        case ".xlsx":
            with naming(target):
                data = workbook_bytes(tables_from(document, scenario) | more)
            write_bytes(target, data)
        case _:
            write_folder(target, tables_from(document, scenario) | more)


def tidied(value: Any, key: str = "") -> Any:
    """Without JSON's nulls, and with real dates for those that JSON holds as text."""
    if isinstance(value, dict):
        return {name: tidied(entry, name) for name, entry in value.items() if entry is not None}
    if isinstance(value, list):
        return [tidied(entry, key) for entry in value]
    return read_date(value) if key in _DATED and isinstance(value, str | dt.date) else value
