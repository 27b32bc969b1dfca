"""The tables of lists: `demand`, and `by_period` for costs and capacities that change."""

import datetime as dt
from collections.abc import Iterable
from itertools import pairwise
from typing import Any, NamedTuple

from simlot.files.scenarios.horizon import Horizon, inferred_calendar, months_among, spacing_of
from simlot.files.scenarios.layout import COLUMNS, PARTS, Directory, Document
from simlot.files.scenarios.series import Run, read_runs
from simlot.files.tables.names import heading_key, name_of
from simlot.files.tables.periods import FAR, When
from simlot.files.tables.records import Records
from simlot.files.tables.totals import warn_of_month_totals
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, log, shown, suggest
from simlot.model.fields import types_of
from simlot.model.limits import MAX_PERIODS

# Between months on a daily calendar.
_LONGEST_USUAL_GAP = 30


class _List(NamedTuple):
    """The values given for one field of one part, by position; `run` is the first to give any."""

    run: Run
    part: Document
    field: str
    values: dict[int, float]


def read_demand(table: Records, directory: Directory) -> Horizon:
    """Put the demand in the document. Its last period sets the horizon."""
    _name_corner(table, directory)
    if "period" not in table.columns or "demand" in table.columns:
        table.require("item")
    runs = read_runs(table, "demand", directory)
    if not runs:
        raise InputError("there is no demand; add a row for each item")
    check_year_end(runs)
    times = {time for run in runs for time in run.times}
    if gap := _gap(times, directory.timing()[0]):
        period, problem = gap
        run = next(run for run in runs if period in run.times)
        table.report(run.row, problem, run.columns[run.times.index(period)])
        raise InputError("the horizon is unknown")
    document = directory.document
    if "calendar" not in document and (calendar := inferred_calendar(times)):
        document["calendar"] = calendar
        log.info(f"{table.name}: the dates are by {calendar['period']} from {calendar['start']}")
    horizon = Horizon(document)
    shorter = horizon.calendar if horizon.calendar and horizon.calendar.period != "month" else None
    months = months_among(times, shorter) if shorter else {}
    if shorter and months:
        runs = _spread(table, runs, months, shorter)
        times = {time for run in runs for time in run.times}
    lists = _gather(table, runs, directory, horizon, is_spread=bool(months))
    horizon.periods = 1 + max(map(horizon.position, times))
    _warn_of_coarse_dates(table, times, horizon)
    warn_of_month_totals(table)
    if not months:
        _warn_of_stray_heading(table, runs[0], horizon)
    periods = horizon.reserve(len(lists))
    for _, part, field, values in lists:
        part[field] = [values.get(position, 0.0) for position in range(periods)]
    blank = sum(periods - len(each.values) for each in lists)
    if blank and not table.has_faulty_rows:
        log.info(
            f"{table.name}: {blank:,} of the values for periods {horizon.first} to "
            f"{horizon.first + periods - 1} are blank or absent, and count as no demand"
        )
    return horizon


def _spread(
    table: Records, runs: list[Run], months: dict[When, tuple[dt.date, dt.date]], calendar: Calendar
) -> list[Run]:
    """The runs with each month's value shared among its periods, less any before the first."""
    if max(end for _, end in months.values()) <= calendar.start:
        raise InputError("every month is before the first period; add some, or set calendar_start")
    shares = {
        month: {calendar.date_after(n): e for n, e in calendar.shares(*days).items() if n >= 0}
        for month, days in months.items()
    }
    log.info(f"{table.name}: spread each month's demand evenly over its days")
    spread = []
    for run in runs:
        cells = [
            (column, start, None if value is None else value * share)
            for column, time, value in zip(run.columns, run.times, run.values, strict=True)
            for start, share in shares.get(time, {time: 1}).items()
        ]
        if cells:
            spread.append(Run(run.row, run.names, *map(list, zip(*cells, strict=True))))
    return spread


def _name_corner(table: Records, directory: Directory) -> None:
    """Under a blank corner are the items or, if those head the columns, the periods."""
    if (corner := table.corner()) is None:
        return
    labels = (cell for _, cell in table.column(corner))
    headings = (table.headings[position] for position in table.others)
    down, across = (
        any(directory.knows("item", name_of(cell)) for cell in cells)
        for cells in (labels, headings)
    )
    if "demand" in table.columns:
        table.name_corner("item", "period")
    else:
        by_column = "period" in table.columns or (across and not down)
        table.name_corner("period" if by_column and "item" not in table.columns else "item")


def _gap(times: set[When], first: int) -> tuple[int, str] | None:
    """A year, or a year and a week, would pass for a period after thousands with no demand."""
    numbers = sorted(time for time in times if isinstance(time, int) and time >= first)
    for before, number in pairwise([first, *numbers]):
        if number - before > FAR and number - first < MAX_PERIODS:
            return number, (
                f"period {number} comes {number - before:,} periods after period {before}; for a "
                "week or a month write 2027-W01 or 2027-01, remove a total or start its heading "
                "with #, or set first_period"
            )
        if before > FAR and before % 100 in (12, 52, 53) and number == before // 100 * 100 + 101:
            return number, (
                f"period {number} follows period {before}, as at a year's end; give dates, months "
                "(2027-01) or weeks (2027-W01)"
            )
    return None


def check_year_end(runs: Iterable[Run]) -> None:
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
    """A forecast whose dates are not plainly months would otherwise pass for lumpy demand."""
    dates = sorted(time for time in times if isinstance(time, dt.date))
    if horizon.calendar is None or len(dates) < 2:
        return
    spacing, period = spacing_of(dates), horizon.calendar.period
    if (spacing == "month" and period != "month") or (spacing == "week" and "day" in period):
        log.warning(
            f"{table.name}: the dates are a {spacing} apart, so each {spacing}'s demand falls in "
            f"one {period}; to spread it, give it by {period}, or set calendar_period to {spacing}"
            + " (or write months as 2027-01)"
            * (spacing == "month")
        )


def _warn_of_stray_heading(table: Records, run: Run, horizon: Horizon) -> None:
    """701 for a year and a week, or a mistyped year, would add a long spell with no demand."""
    if "period" in table.columns:
        return
    columns = dict(zip(map(horizon.position, run.times), run.columns, strict=True))
    for before, position in pairwise([-1, *sorted(columns)]):
        if (gap := position - before - 1) > max(len(columns), _LONGEST_USUAL_GAP):
            log.warning(
                f"{table.name}: {table.place(table.heading_row, columns[position])}: the "
                f"{gap:,} periods before it have no column, and so no demand; if that is not "
                "meant, correct the heading (weeks are written as 2027-W01)"
            )
            return


def read_by_period(table: Records, directory: Directory, horizon: Horizon) -> None:
    """Periods that the table leaves out take the one value in the part's own table."""
    table.require("field")
    lists = _gather(table, read_runs(table, "value", directory), directory, horizon)
    horizon.reserve(len(lists))
    for run, part, field, values in lists:
        with table.reporting(run.row):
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
    table: Records,
    runs: Iterable[Run],
    directory: Directory,
    horizon: Horizon,
    is_spread: bool = False,
) -> list[_List]:
    lists: dict[tuple[int, str], _List] = {}
    # A long table repeats each list's names on every row, and a wide one its periods.
    seen: dict[tuple[tuple[str, str], ...], _List | None] = {}
    refused: set[When] = set()
    added = 0
    for run in runs:
        if (key := tuple(run.names.items())) not in seen:
            seen[key] = None
            with table.reporting(run.row):
                part, field = _target(table, run, directory)
                seen[key] = lists.setdefault((id(part), field), _List(run, part, field, {}))
        if (target := seen[key]) is None:
            continue
        for column, time, value in zip(run.columns, run.times, run.values, strict=True):
            try:
                added += _put(target, horizon.position(time), time, value)
            except InputError as error:
                if time not in refused:
                    table.report(run.row, error, column)
                refused.add(time)
    if added and not is_spread:
        log.info(f"{table.name}: added {added:,} values to others dated in the same period")
    return list(lists.values())


def _put(target: _List, position: int, time: When, value: float | None) -> bool:
    """Whether the value was added to another."""
    if value is None:
        return False
    if position not in target.values:
        target.values[position] = value
        return False
    if target.field != "demand" or not isinstance(time, dt.date):
        raise InputError(f"period {time} has a value already; keep one, or add them up")
    target.values[position] += value
    return True


def _target(table: Records, run: Run, directory: Directory) -> tuple[Document, str]:
    if "demand" in table.fields:
        if "item" not in run.names:
            raise InputError("the item is blank; fill it in")
        return directory.part(run.names)[1], "demand"
    kind, part = directory.part(run.names)
    keys, model = PARTS[kind]
    own = COLUMNS[kind][len(keys) :]
    fields = {heading_key(each): each for each in own if {float, tuple} <= types_of(model, each)}
    written = run.names.get("field", "")
    if heading_key(written) not in fields:
        raise InputError(
            f"{shown(written)} is not a field of {kind} that varies by period; "
            f"{suggest(written, fields.values())}"
        )
    return part, fields[heading_key(written)]
