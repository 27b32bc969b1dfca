"""The tables of lists: `demand`, and `by_period` for costs and capacities that change."""

import datetime as dt
import logging
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

from simlot.files.sheets.horizon import Horizon, When, inferred_calendar, spacing_of
from simlot.files.sheets.layout import COLUMNS, PER_PERIOD, Directory, Document
from simlot.files.sheets.series import Run, read_runs
from simlot.files.source import naming
from simlot.files.tables.names import heading_key
from simlot.files.tables.records import Records
from simlot.model.errors import InputError, shown, suggest

log = logging.getLogger("simlot")


class _List(NamedTuple):
    """The values given for one field of one part, by position; `run` is the first to give any."""

    run: Run
    part: Document
    field: str
    values: dict[int, float]


def read_demand(table: Records, directory: Directory) -> Horizon:
    """Put the demand in the document. Its last period sets the horizon."""
    if "period" not in table.columns or "demand" in table.columns:
        table.require("item")
    runs = read_runs(table, "demand", directory)
    if not runs:
        raise InputError("there is no demand; add a row for each item")
    _check_year_end(runs)
    times = {time for run in runs for time in run.times}
    document = directory.document
    if "calendar" not in document and (calendar := inferred_calendar(times)):
        document["calendar"] = calendar
        log.info(f"{table.name}: the dates are by {calendar['period']} from {calendar['start']}")
    horizon = Horizon(document)
    lists = _gather(table, runs, directory, horizon)
    horizon.periods = 1 + max(map(horizon.position, times))
    _warn_of_coarse_dates(table, times, horizon)
    periods = horizon.reserve(len(lists))
    for _, part, field, values in lists:
        part[field] = [values.get(position, 0.0) for position in range(periods)]
    if blank := sum(periods - len(each.values) for each in lists):
        log.info(
            f"{table.name}: {blank:,} of the values for periods {horizon.first} to "
            f"{horizon.first + periods - 1} are blank or absent, and count as no demand"
        )
    return horizon


def _check_year_end(runs: Iterable[Run]) -> None:
    """Weeks 51, 52, 1, 2 are no periods' numbers: January would come before December."""
    listed: dict[tuple[str, ...], list[When]] = {}
    for run in runs:
        listed.setdefault(tuple(run.names.values()), []).extend(run.times)
    for times in listed.values():
        numbers = [time for time in times if isinstance(time, int)]
        falls = [(a, b) for a, b in pairwise(numbers) if b < a]
        if falls in ([(12, 1)], [(52, 1)], [(53, 1)]) and numbers[-1] < numbers[0]:
            last = falls[0][0]
            raise InputError(
                f"period 1 follows period {last}, as at a year's end; give dates, months "
                f"(2027-01) or weeks (2027-W01), or number on from {last + 1}"
            )


def _warn_of_coarse_dates(table: Records, times: set[When], horizon: Horizon) -> None:
    """A monthly forecast on a weekly calendar would otherwise pass for lumpy demand."""
    dates = sorted(time for time in times if isinstance(time, dt.date))
    if horizon.calendar is None or len(dates) < 2:
        return
    spacing, period = spacing_of(dates), horizon.calendar.period
    if (spacing == "month" and period != "month") or (spacing == "week" and "day" in period):
        log.warning(
            f"{table.name}: the dates are a {spacing} apart, so each {spacing}'s demand falls in "
            f"one {period}; to spread it, give it by {period}, or set calendar_period to {spacing}"
        )


def read_by_period(table: Records, directory: Directory, horizon: Horizon) -> None:
    """Periods that the table leaves out take the one value in the part's own table."""
    table.require("field")
    lists = _gather(table, read_runs(table, "value", directory), directory, horizon)
    horizon.reserve(len(lists))
    for run, part, field, values in lists:
        with naming(f"row {run.row}"):
            part[field] = filled(values, part.get(field), field, horizon)


def filled(values: dict[int, Any], usual: Any, field: str, horizon: Horizon) -> list[Any]:
    entries = [values.get(position, usual) for position in range(horizon.periods or 0)]
    if None in entries:
        raise InputError(
            f"there is no {field} for period {horizon.first + entries.index(None)}; give one for "
            "each period, or give the usual value in the main table"
        )
    return entries


def _gather(
    table: Records, runs: Iterable[Run], directory: Directory, horizon: Horizon
) -> list[_List]:
    lists: dict[tuple[int, str], _List] = {}
    # A long table repeats each list's names on every row.
    seen: dict[tuple[tuple[str, str], ...], _List] = {}
    added = 0
    for run in runs:
        try:
            if (key := tuple(run.names.items())) not in seen:
                part, field = _target(table, run, directory)
                seen[key] = lists.setdefault((id(part), field), _List(run, part, field, {}))
            _, _, field, values = seen[key]
            for time, value in zip(run.times, run.values, strict=True):
                position = horizon.position(time)
                if value is None:
                    continue
                if position not in values:
                    values[position] = value
                elif field == "demand" and isinstance(time, dt.date) and value >= 0:
                    values[position] += value
                    added += 1
                else:
                    raise InputError(f"period {time} has a value already; keep one, or add them up")
        except InputError as error:
            raise table.fault(run.row, error) from None
    if added:
        log.info(f"{table.name}: added {added:,} values to others dated in the same period")
    return list(lists.values())


def _target(table: Records, run: Run, directory: Directory) -> tuple[Document, str]:
    if "demand" in table.fields:
        if "item" not in run.names:
            raise InputError("the item is blank; fill it in")
        return directory.part(run.names)[1], "demand"
    kind, part = directory.part(run.names)
    fields = {heading_key(field): field for field in PER_PERIOD if field in COLUMNS[kind]}
    written = run.names.get("field", "")
    if heading_key(written) not in fields:
        raise InputError(
            f"{shown(written)} is not a field of {kind} that varies by period; "
            f"{suggest(written, fields.values())}"
        )
    return part, fields[heading_key(written)]
