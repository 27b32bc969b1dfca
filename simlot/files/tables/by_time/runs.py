"""Values by period, from a table that is wide, long, or has one column for each item."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import pairwise
from typing import Any, NamedTuple

from simlot.files.tables.by_time.periods import Periods, When, periods_in
from simlot.files.tables.cells.names import is_blank, mentions_total, name_of
from simlot.files.tables.records import Reader, Records, keyword
from simlot.files.tables.totals import drop_total_rows, total_columns
from simlot.model.errors import InputError


class Run(NamedTuple):
    """Some of one list's values, from one row's `columns`. A blank or faulty cell is None."""

    row: int
    names: dict[str, str]
    columns: Sequence[int]
    times: list[When]
    values: list[float | None]


class Known(NamedTuple):
    """What tells names and periods from other cells.

    `has_name` says whether a field, such as item, has a name. `unit` is the calendar's period.
    """

    has_name: Callable[[str, str], bool]
    first_period: int
    unit: str | None


def read_runs(
    table: Records, value: str, known: Known, read: Reader | None = None, by_item: bool = False
) -> list[Run]:
    """`read` gives a cell's value, which by default is a number that is not negative.

    With `by_item`, an item's values from many rows come as one run, which has its first row's
    number and no columns. That is far quicker for an export, where no later fault needs a cell.
    """
    amount = lru_cache(maxsize=65536, typed=True)(read or partial(_amount, table))
    drop_total_rows(table, known.has_name)
    if "period" not in table.columns:
        return list(_wide(table, value, known, amount))
    when = periods_in(table, ["period"], known.first_period, known.unit)
    if "item" not in table.columns and value == "demand" and value not in table.columns:
        return list(_by_column(table, when, known, amount, by_item))
    table.require(value)
    table.leave_out(table.others)
    if by_item:
        return _long_by_item(table, value, when, amount)
    readers: dict[str, Reader] = {"period": when, "field": keyword, value: amount}
    rows, columns = table.read(readers, ["period"], [value]), [table.columns["period"]]
    return [Run(n, row, columns, [row.pop("period")], [row.pop(value, None)]) for n, row in rows]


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


def _wide(table: Records, value: str, known: Known, amount: Reader) -> Iterator[Run]:
    if value in table.columns:
        table.require("period")
    totals = total_columns(table, known.first_period)
    table.others = [position for position in table.others if position not in totals]
    headings = {position: table.headings[position] for position in table.period_columns()}
    if not headings:
        raise InputError(
            "there are no periods; head a column with each period's number or date, or give "
            f"the columns period and {value}"
        )
    table.leave_out(position for position in table.others if position not in headings)
    when = Periods(table, headings.values(), known.first_period, known.unit)
    read = {p: table.cell(table.heading_row, p, heading, when) for p, heading in headings.items()}
    positions = [position for position, time in read.items() if time is not None]
    times, cells = [read[position] for position in positions], dict(table.rows)
    for row, names in table.read({"field": keyword}) if times else ():
        yield Run(row, names, positions, times, _values(table, row, cells[row], positions, amount))


def _long_by_item(table: Records, value: str, when: Periods, amount: Reader) -> list[Run]:
    item_at, time_at, value_at = (table.columns[field] for field in ("item", "period", value))
    width = len(table.headings)
    runs: dict[Any, Run] = {}
    times: dict[Any, When] = {}
    values: dict[tuple[type, Any], float] = {}
    for row, cells in table.rows:
        if len(cells) < width:
            cells = [*cells, *[""] * width]
        item, time, quantity = cells[item_at], cells[time_at], cells[value_at]
        # A cell is read once, unless it is faulty: then each one is reported.
        if time not in times:
            if is_blank(time):
                table.report(row, "is blank; fill it in", time_at)
            if is_blank(time) or (read := table.cell(row, time_at, time, when)) is None:
                continue
            times[time] = read
        if (number := values.get((type(quantity), quantity))) is None:
            (number,) = _values(table, row, cells, [value_at], amount)
            if number is not None:
                values[type(quantity), quantity] = number
        if (run := runs.get(item)) is None:
            if is_blank(item):
                table.report(row, "the item is blank; fill it in")
            if is_blank(item) or (name := table.cell(row, item_at, item, name_of)) is None:
                continue
            run = runs[item] = Run(row, {"item": name}, (), [], [])
        run.times.append(times[time])
        run.values.append(number)
    return list(runs.values())


def _by_column(
    table: Records, when: Periods, known: Known, amount: Reader, by_item: bool
) -> Iterator[Run]:
    headings = {position: name_of(table.headings[position]) for position in table.others}
    items = {p: name for p, name in headings.items() if known.has_name("item", name)}
    table.leave_out(p for p, h in headings.items() if p not in items and not mentions_total(h))
    cells, columns = dict(table.rows), [table.columns["period"]]
    rows = list(table.read({"period": when}, ["period"]))
    if by_item and rows:
        times = [names["period"] for _, names in rows]
        by_row = [_values(table, row, cells[row], [*items], amount) for row, _ in rows]
        for item, values in zip(items.values(), zip(*by_row, strict=True), strict=True):
            yield Run(rows[0][0], {"item": item}, (), times, list(values))
        return
    for row, names in rows:
        times = [names.pop("period")]
        for item, value in zip(
            items.values(), _values(table, row, cells[row], [*items], amount), strict=True
        ):
            yield Run(row, names | {"item": item}, columns, times, [value])


def _values(
    table: Records, row: int, cells: Sequence[Any], positions: Sequence[int], read: Reader
) -> list[float | None]:
    return [
        table.cell(row, p, cells[p], read) if p < len(cells) and not is_blank(cells[p]) else None
        for p in positions
    ]


def _amount(table: Records, cell: Any) -> float:
    if (amount := table.spelling.number(cell)) < 0:
        raise InputError(f"{amount} is negative; use 0 or more")
    return amount
