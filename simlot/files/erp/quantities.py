"""Which columns of a forecast, or of past sales, hold the items, times and quantities."""

from pathlib import Path
from typing import Any

from simlot.files.disk.source import naming
from simlot.files.erp.export_table import Export
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.by_time.periods import NUMBERED
from simlot.files.tables.by_time.runs import Known, check_year_end, read_runs
from simlot.files.tables.by_time.spans import spans_of
from simlot.files.tables.cells.dates import date_readings, period_start, year_and_number
from simlot.files.tables.cells.names import Names, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.thousands import warn_of_thousands
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, gathering, log


def read_flows(
    path: Path, known: Names, calendar: Calendar, dialect: Dialect, past: bool
) -> tuple[Flows, dict[str, str]]:
    """The quantities by item, and the items' descriptions. Sales are of the `past`."""
    with naming(path), gathering() as faults:
        export = Export(open_sheets(path, dialect.encoding), known)
        table = export.records(path.name, dialect, faults, _layout(export))
        texts = {}
        position = table.columns.pop("description", None)
        if position is not None and "item" in table.columns:
            items = dict(table.column(table.columns["item"]))
            texts = {name_of(items[n]): name_of(e) for n, e in table.column(position) if n in items}
        items_and_periods = Known(lambda _, name: known.find(name) is not None, 1, calendar.period)
        # Sales have returns among them.
        runs = read_runs(table, "demand", items_and_periods, signed=past)
        for run in (run for run in runs if "item" not in run.names):
            table.report(run.row, "the item is blank; fill it in")
        if not (runs or faults):
            raise InputError("there is no row under the headings; export it again")
        check_year_end(runs)
    warn_of_thousands(table)
    if blank := sum(value is None for run in runs for value in run.values):
        log.info(f"{path.name}: {blank:,} of the values are blank, and count as 0")
    with naming(path):
        spans = spans_of({time for run in runs for time in run.times}, calendar, past)
    entries = (
        (run.names["item"], spans[time], value or 0.0)
        for run in runs
        for time, value in zip(run.times, run.values, strict=True)
    )
    return Flows.summed(spans.values(), entries), texts


def _is_time(cell: Any) -> bool:
    text = name_of(cell)
    written = date_readings(cell) or period_start(text) or year_and_number(text)
    return bool(written or text.isdecimal() or NUMBERED.fullmatch(text))


def _layout(export: Export) -> set[int]:
    """Find the fields, and give the columns that each hold a period or an item."""
    positions, has_items = range(len(export.headings)), export.find_items()
    export.find("description")
    named = {p for p in positions if export.known.find(export.headings[p])}
    if named and not has_items and (export.find("period") or export.find("period", _is_date)):
        return {p for p in positions if export.headings[p]}
    if len(timed := {p for p in positions if _is_time(export.table.headings[p])}) > 1:
        if not has_items and min(timed) > 0:
            export.columns["item"] = 0
        if "item" in export.columns:
            return timed
    if not has_items:
        raise export.lacks("the item", "Item")
    if not export.find("period", _is_date):
        if timed:
            return timed
        raise export.lacks("the date (or head each month's column as Jan-27 or 2027-01)", "Date")
    if not export.find("demand", lambda cell: number_readings(str(cell))):
        raise export.lacks("the quantity", "Quantity")
    return set()


def _is_date(cell: Any) -> bool:
    return _is_time(cell) and not name_of(cell).isdecimal()
