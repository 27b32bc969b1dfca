"""The tables of lists: `demand`, and `by_period` for costs and capacities that change."""

import datetime as dt
from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from simlot.files.disk.documents import Document
from simlot.files.scenarios.horizon import Horizon, inferred_calendar
from simlot.files.scenarios.layout import Directory
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.by_time.periods import FAR, When
from simlot.files.tables.by_time.runs import Run, check_year_end, read_runs
from simlot.files.tables.by_time.spans import Span, months_among, spacing_of
from simlot.files.tables.cells.names import heading_key, name_of
from simlot.files.tables.kinds import COLUMNS, PARTS
from simlot.files.tables.records import Records
from simlot.files.tables.totals import warn_of_month_totals
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, log, shown, suggest
from simlot.model.fields import types_of
from simlot.model.limits import MAX_PERIODS

# Between months on a daily calendar.
_LONGEST_USUAL_GAP = 30


class _List(NamedTuple):
    """The values given for one field of one part, by position; `run` is the first to give any.

    `by_month` has the demand that is still to be spread over shorter periods.
    """

    run: Run
    part: Document
    field: str
    values: dict[int, float]
    by_month: list[tuple[Span, float]]


def read_demand(table: Records, directory: Directory) -> Horizon:
    """Put the demand in the document. Its last period sets the horizon."""
    _name_corner(table, directory)
    if "period" not in table.columns or "demand" in table.columns:
        table.require("item")
    runs = read_runs(table, "demand", directory.known())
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
    months = _months_to_spread(table, times, horizon.calendar)
    lists = _gather(table, runs, directory, horizon, months)
    horizon.periods = 1 + _last_position(times, months, horizon)
    if not months:
        _warn_of_coarse_dates(table, times, horizon)
    warn_of_month_totals(table)
    if not months:
        _warn_of_stray_heading(table, runs[0], horizon)
    periods = horizon.reserve(len(lists))
    if horizon.calendar and months:
        _spread_months(lists, horizon.calendar)
    for demand in lists:
        demand.part["demand"] = [demand.values.get(position, 0.0) for position in range(periods)]
    blank = sum(periods - len(each.values) for each in lists)
    if blank and not table.has_faulty_rows:
        log.info(
            f"{table.name}: {blank:,} of the values for periods {horizon.first} to "
            f"{horizon.first + periods - 1} are blank or absent, and count as no demand"
        )
    return horizon


def _months_to_spread(
    table: Records, times: set[When], calendar: Calendar | None
) -> dict[When, Span]:
    """The times that stand for months, on a calendar of shorter periods."""
    if calendar is None or calendar.period == "month":
        return {}
    months = months_among(times, calendar)
    if months:
        if max(end for _, end in months.values()) <= calendar.start:
            raise InputError(
                "every month is before the first period; add some, or set calendar_start"
            )
        log.info(f"{table.name}: spread each month's demand evenly over its days")
    return months


def _last_position(times: set[When], months: Mapping[When, Span], horizon: Horizon) -> int:
    positions = [horizon.position(time) for time in times - months.keys()]
    if months:
        positions.append(horizon.last_position(max(months.values())))
    return max(positions)


def _spread_months(lists: list[_List], calendar: Calendar) -> None:
    """Add each month's demand to the values of its periods. Other periods stay blank."""
    entries = [
        (str(number), month, quantity)
        for number, demand in enumerate(lists)
        for month, quantity in demand.by_month
    ]
    months = {month for _, month, _ in entries}
    quantities = Flows.summed(months, entries).on(calendar)
    given = Flows.summed(months, ((name, month, 1) for name, month, _ in entries)).on(calendar)
    for name, by_period in quantities.items():
        values = lists[int(name)].values
        for position in given[name].nonzero()[0].tolist():
            values[position] = values.get(position, 0.0) + float(by_period[position])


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
    """Periods that the table leaves out take the one value in the part's own table.

    They have no customer orders.
    """
    table.require("field")
    lists = _gather(table, read_runs(table, "value", directory.known()), directory, horizon, {})
    horizon.reserve(len(lists))
    for run, part, field, values, _ in lists:
        with table.reporting(run.row):
            usual = 0 if field == "customer_orders" else part.get(field)
            part[field] = filled(values, usual, field, horizon)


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
    months: Mapping[When, Span],
) -> list[_List]:
    lists: dict[tuple[int, str], _List] = {}
    # A long table repeats each list's names on every row, and a wide one its periods.
    seen: dict[tuple[tuple[str, str], ...], _List | None] = {}
    refused: set[When] = set()
    added = 0
    past = {time for time, month in months.items() if horizon.is_before(month)}
    for run in runs:
        if past and past.issuperset(run.times):
            continue
        if (key := tuple(run.names.items())) not in seen:
            seen[key] = None
            with table.reporting(run.row):
                part, field = _target(table, run, directory)
                seen[key] = lists.setdefault((id(part), field), _List(run, part, field, {}, []))
        if (target := seen[key]) is None:
            continue
        for column, time, value in zip(run.columns, run.times, run.values, strict=True):
            try:
                if time not in months:
                    added += _put(target, horizon.position(time), time, value)
                elif time not in past:
                    # A month past the limit is refused here, where its cell is known.
                    horizon.last_position(months[time])
                    if value is not None:
                        target.by_month.append((months[time], value))
            except InputError as error:
                if time not in refused:
                    table.report(run.row, error, column)
                refused.add(time)
    if added and not months:
        log.info(f"{table.name}: added {added:,} values to others dated in the same period")
    return list(lists.values())


def _put(target: _List, position: int, time: When, value: float | None) -> bool:
    """Whether the value was added to another."""
    if value is None:
        return False
    if position not in target.values:
        target.values[position] = value
        return False
    if target.field not in ("demand", "customer_orders") or not isinstance(time, dt.date):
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
    if kind == "items":
        fields[heading_key("customer_orders")] = "customer_orders"
    written = run.names.get("field", "")
    if heading_key(written) not in fields:
        raise InputError(
            f"{shown(written)} is not a field of {kind} that varies by period; "
            f"{suggest(written, fields.values())}"
        )
    return part, fields[heading_key(written)]
