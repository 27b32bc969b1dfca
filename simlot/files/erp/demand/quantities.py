"""A forecast, past sales or past availability, as values by item and time."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from simlot.files.disk.source import Location, as_path, is_frame, naming
from simlot.files.erp.demand.kinds import find_kind_columns
from simlot.files.erp.demand.layouts import find_layout, name_item_columns
from simlot.files.erp.demand.lines import DemandLines, signed_number
from simlot.files.erp.export_table import Context, Export, Labels
from simlot.files.erp.item_names import usual_spellings
from simlot.files.erp.outline import Outline, stray_date, stray_date_objection
from simlot.files.erp.parameters import IMPORT
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.by_time.periods import Periods, When
from simlot.files.tables.by_time.runs import Known, Run, check_year_end, read_runs
from simlot.files.tables.by_time.spans import Span, spans_of
from simlot.files.tables.cells.names import Names
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.headings import has_meaning
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.records import Records, flag
from simlot.files.tables.table import Sheet
from simlot.files.tables.thousands import warn_of_thousands
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, gathering, log

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "Location | pd.DataFrame"
Content = Literal["forecast", "sales", "in_stock"]
# The records' names for an export's fields.
_RECORD_FIELDS = {"date": "period", "quantity": "demand", "in_stock": "demand"}


class Quantities(NamedTuple):
    """An export's values by item and time, and what its other columns say of the items."""

    name: str
    runs: list[Run]
    labels: Labels
    outline: Outline

    def times(self) -> set[When]:
        return _times_in(self.runs)

    def flows(self, spans: Mapping[When, Span]) -> Flows:
        """Every item's total in each span. A blank is 0, and a time with no span is left out."""
        places = {span: place for place, span in enumerate(sorted(set(spans.values())))}
        place_of = {time: places[span] for time, span in spans.items()}
        rows: dict[str, int] = {}
        cells: list[int] = []
        values: list[float | None] = []
        width = len(places) + 1
        for run in self.runs:
            first_cell = rows.setdefault(run.names["item"], len(rows)) * width
            cells += [first_cell + place_of.get(time, len(places)) for time in run.times]
            values += run.values
        totals = np.bincount(cells, np.nan_to_num(np.array(values, float)), len(rows) * width)
        return Flows(list(places), dict(zip(rows, totals.reshape(-1, width)[:, :-1], strict=True)))


def read_forecast(path: Path, calendar: Calendar, context: Context) -> tuple[Flows, Quantities]:
    quantities = read_quantities(path, "forecast", calendar, context)
    with naming(path):
        spans = spans_of(quantities.times(), calendar, past=False)
    return quantities.flows(spans), quantities


def read_quantities(
    source: Source, content: Content, calendar: Calendar, context: Context
) -> Quantities:
    """From a table that is wide, long, or has a column for each item.

    For `in_stock`, a value is 1 where the item was out of stock, and otherwise 0.
    """
    path = None if is_frame(source) else as_path(source, "give a file or a data frame")
    name, known = path.name if path else content, context.known
    with naming(path or name), gathering() as faults:
        sheets = open_sheets(path, context.dialect.encoding) if path else [_frame_sheet(source)]
        export = Export(content, name, sheets, context)
        series = find_layout(export)
        if "item" in export.positions and content == "sales":
            find_kind_columns(export)
        elif "item" not in export.positions and content != "forecast":
            known = name_item_columns(export, series)
        records = export.records(faults, _RECORD_FIELDS, series)
        labels = export.take_labels(records)
        items_and_periods = Known(lambda _, item: known.find(item) is not None, 1, calendar.period)
        if content != "in_stock":
            figures = [records.columns["demand"]] if "demand" in records.columns else records.others
            DemandLines(export, records, figures).rewrite()
        read = _value_reader(records, content)
        runs = read_runs(records, "demand", items_and_periods, read, by_item=True)
        for run in (run for run in runs if "item" not in run.names):
            records.report(run.row, "the item is blank; fill it in")
        if not (runs or faults):
            raise InputError("there is no row under the headings; export it again")
        check_year_end(runs)
    warn_of_thousands(records)
    if blank := sum(run.values.count(None) for run in runs):
        meaning = "in stock" if content == "in_stock" else "0"
        log.info(f"{name}: {blank:,} of the values are blank, and count as {meaning}")
    if content != "in_stock":
        for warning in export.unused_warnings({"unit", "factor", "status", "quantity"}, series):
            log.warning(f"{name}: {warning}")
    runs = _with_one_spelling(runs, export.known, name)
    dates = [time for time in _times_in(runs) if isinstance(time, dt.date)]
    objections = [f"{name}: {text}" for text in _objections(export, records, runs, dates, calendar)]
    past = [date for date in dates if date < calendar.start]
    last_day = max(past, default=None) if content == "sales" else None
    return Quantities(name, runs, labels, Outline(tuple(export.positions), last_day, objections))


def _times_in(runs: list[Run]) -> set[When]:
    # The rows of a wide table share one list of times.
    lists = {id(run.times): run.times for run in runs}
    return {time for times in lists.values() for time in times}


def _with_one_spelling(runs: list[Run], known: Names, file_name: str) -> list[Run]:
    counts = Counter[str]()
    for run in runs:
        counts[run.names["item"]] += len(run.values)
    if not (usual := usual_spellings(counts, known, file_name)):
        return runs
    return [
        run._replace(names={"item": usual.get(run.names["item"], run.names["item"])})
        for run in runs
    ]


def _frame_sheet(frame: Any) -> Sheet:
    import pandas as pd

    from simlot.files.tables.frames import frame_sheet

    # An index with no name holds items or dates, unless it only counts the rows.
    return frame_sheet(frame, with_labels=not pd.api.types.is_integer_dtype(frame.index))


def _value_reader(records: Records, content: Content) -> Callable[[Any], float] | None:
    def out_of_stock(cell: Any) -> float:
        if number_readings(str(cell)):
            return float(records.spelling.number(cell) <= 0)
        return float(not flag(cell))

    if content == "sales":
        return partial(signed_number, spelling=records.spelling)
    return out_of_stock if content == "in_stock" else None


def _objections(
    export: Export, records: Records, runs: list[Run], dates: list[dt.date], calendar: Calendar
) -> Iterator[str]:
    """Why the export looks like another kind, or has a mistyped date."""
    given, today = f"is given as --{export.export.replace('_', '-')}", calendar.start
    fields = export.positions.keys() & {"date", "quantity"} - export.named
    has_forecast_headings = any(has_meaning(export.heading(field), "forecast") for field in fields)
    if export.looks_like_history():
        yield f"{given}, but looks like a purchase history"
    elif export.export == "sales":
        is_ahead = sum(date >= today for date in dates) > len(dates) / 2
        is_wide = "date" not in export.positions or "item" not in export.positions
        if has_forecast_headings:
            yield f"{given}, but its headings are a forecast's"
        elif is_ahead and is_wide:
            yield f"{given}, but looks like a forecast: most of its periods lie after {today}"
    elif export.export == "forecast" and not has_forecast_headings and _is_mostly_past(runs, today):
        yield f"{given}, but looks like sales: it has much before {today}, and little after"
    if stray := stray_date(dates, today):
        yield stray_date_objection(_place_of(stray[0], records, calendar), *stray)


def _is_mostly_past(runs: list[Run], today: dt.date) -> bool:
    """A year's forecast is mostly past by autumn, but goes on at its rate. Sales do not."""
    by_date: dict[dt.date, float] = defaultdict(float)
    for run in runs:
        for time, value in zip(run.times, run.values, strict=True):
            if isinstance(time, dt.date):
                by_date[time] += value or 0
    past, ahead = [date for date in by_date if date < today], [d for d in by_date if d >= today]
    if not ahead or len(past) <= IMPORT.past_dates_for_each_ahead * len(ahead):
        return False
    past_rate = sum(by_date[date] for date in past) / (today - min(past)).days
    rate_ahead = sum(by_date[date] for date in ahead) / ((max(ahead) - today).days + 1)
    return rate_ahead < past_rate / 2


def _place_of(time: When, records: Records, calendar: Calendar) -> str:
    """The first cell that gives this time."""
    if (position := records.columns.get("period")) is not None:
        cells = [(number, position, cell) for number, cell in records.column(position)]
    else:
        positions = records.period_columns()
        cells = [(records.heading_row, p, records.headings[p]) for p in positions]
    read = Periods(records, (cell for _, _, cell in cells), 1, calendar.period)
    return next(records.place(number, p) for number, p, cell in cells if read(cell) == time)
