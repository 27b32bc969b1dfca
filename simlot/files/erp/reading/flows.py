"""An export of quantities by item and time: a forecast, or past sales."""

import datetime as dt
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

import numpy as np

from simlot.files.erp.reading.export_table import Export
from simlot.files.scenarios.horizon import month_of, months_among, spacing_of
from simlot.files.scenarios.layout import Directory
from simlot.files.scenarios.lists import check_year_end
from simlot.files.scenarios.series import Run, read_runs
from simlot.files.source import naming
from simlot.files.tables.dates import date_readings, period_start, year_and_number
from simlot.files.tables.names import Names, name_of
from simlot.files.tables.numbers import number_readings
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.periods import NUMBERED, When
from simlot.files.tables.spelling import Dialect
from simlot.files.tables.thousands import warn_of_thousands
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, gathering, log
from simlot.model.limits import MAX_PERIODS

Span = tuple[dt.date, dt.date]


class Flows(NamedTuple):
    """Each item's quantity in each of the `spans`: a first day, and the day after the last."""

    spans: list[Span]
    quantities: dict[str, np.ndarray]
    descriptions: dict[str, str] = {}  # noqa: RUF012 (never changed)

    @classmethod
    def by_period(cls, calendar: Calendar, lists: dict[str, list[float]]) -> "Flows":
        periods = max(map(len, lists.values()), default=0)
        spans = list(pairwise(map(calendar.date_after, range(periods + 1))))
        return cls(spans, {name: np.array(own, float) for name, own in lists.items()})

    def on(self, calendar: Calendar) -> dict[str, np.ndarray]:
        """By period of the calendar, spread evenly by day. What lies before it is dropped."""
        ahead = [(n, span) for n, span in enumerate(self.spans) if span[1] > calendar.start]
        cells = [
            (number, period, share)
            for number, span in ahead
            for period, share in calendar.shares(*span).items()
            if period >= 0
        ]
        if not cells:
            return dict.fromkeys(self.quantities, np.zeros(0))
        numbers, periods, shares = map(np.array, zip(*cells, strict=True))
        if periods.max() >= MAX_PERIODS:
            raise InputError(f"{self.spans[-1][0]} is past the limit of {MAX_PERIODS:,} periods")
        return {
            e: np.bincount(periods, own[numbers] * shares) for e, own in self.quantities.items()
        }


def read_flows(path: Path, known: Names, calendar: Calendar, dialect: Dialect, past: bool) -> Flows:
    """Numbered periods count from the calendar's first or, for the `past`, up to it."""
    with naming(path), gathering() as faults:
        export = Export(open_sheets(path, dialect.encoding), known)
        table = export.records(path.name, dialect, faults, _layout(export))
        timing = {"items": known.known, "calendar": {"period": calendar.period}}
        texts = {}
        position = table.columns.pop("description", None)
        if position is not None and "item" in table.columns:
            items = dict(table.column(table.columns["item"]))
            texts = {name_of(items[n]): name_of(e) for n, e in table.column(position) if n in items}
        # Sales have returns among them.
        runs = read_runs(table, "demand", Directory(timing), signed=past)
        for run in (run for run in runs if "item" not in run.names):
            table.report(run.row, "the item is blank; fill it in")
        if not (runs or faults):
            raise InputError("there is no row under the headings; export it again")
        check_year_end(runs)
    warn_of_thousands(table)
    if blank := sum(value is None for run in runs for value in run.values):
        log.info(f"{path.name}: {blank:,} of the values are blank, and count as 0")
    with naming(path):
        return _gathered(runs, calendar, past)._replace(descriptions=texts)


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


def _gathered(runs: list[Run], calendar: Calendar, past: bool) -> Flows:
    span_of = _spans({time for run in runs for time in run.times}, calendar, past)
    spans = sorted(set(span_of.values()))
    place = {span: number for number, span in enumerate(spans)}
    quantities: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(spans)))
    for run in runs:
        for time, value in zip(run.times, run.values, strict=True):
            quantities[run.names["item"]][place[span_of[time]]] += value or 0.0
    return Flows(spans, dict(quantities))


def _spans(times: set[When], calendar: Calendar, past: bool) -> dict[When, Span]:
    """A date stands for a month or a week if the dates are so spaced, and else for its own day."""
    numbers = [time for time in times if isinstance(time, int)]
    first = max(numbers, default=0) + 1 if past else 1
    if not past and min(numbers, default=1) > 1:
        raise InputError(
            f"the periods start at {min(numbers)}, which says nothing of their dates; write them "
            "as dates, months (2027-01) or weeks (2027-W01), or number them from 1 for today"
        )
    spans: dict[When, Span] = {
        n: (calendar.date_after(n - first), calendar.date_after(n - first + 1)) for n in numbers
    }
    spans |= months_among(times, calendar)
    dates = sorted(time for time in times if isinstance(time, dt.date) and time not in spans)
    gaps = [(later - date).days for date, later in pairwise(dates)]
    if spacing_of(dates) == "month" and len({date.day for date in dates}) == 1:
        return spans | {date: month_of(date) for date in dates}
    weekly = bool(gaps) and median(gaps) == 7 and not any(gap % 7 for gap in gaps)
    return spans | {date: (date, date + dt.timedelta(7 if weekly else 1)) for date in dates}
