"""Rows and columns of totals, which would otherwise count a second time."""

import datetime as dt
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from simlot.files.tables.cells.dates import date_readings, period_start
from simlot.files.tables.cells.names import is_total, mentions_total, name_of
from simlot.files.tables.records import NAME_FIELDS, Records
from simlot.files.tables.table import Row
from simlot.model.errors import log, shown

# Totals are often rounded.
_TOLERANCE = 1e-3
_MOST_TOTALS = 200
_YEAR = r"(?:19|20)\d\d"
_SPAN = re.compile(rf"(?:{_YEAR}\W?)?(?:[qh][1-4]|fy\W?\d\d(?:\d\d)?)(?:\W+(?:{_YEAR}|\d\d))?")

Knows = Callable[[str, str], bool] | None


def trim(table: Records, names: Sequence[str], required: Sequence[str], knows: Knows) -> None:
    """Leave only the rows and columns of records. A blank corner may stand for one of `names`."""
    table.name_corner(*names)
    table.require(*required)
    drop_total_rows(table, knows)
    table.leave_out(table.others)


def drop_total_rows(table: Records, knows: Knows) -> None:
    """A row is a total if it says so and adds up, since Total is also a company's name.

    `knows` says whether a field has a name; a table that brings the names in has none. Where it
    is known that `Total` or `Pumps total` names nothing, less proof will do.
    """
    if not (labelled := _labelled_rows(table, knows)) or len(labelled) == len(table.rows):
        return
    # The rows before the first total, between two, and after the last.
    blocks: list[list[Row]] = [[]]
    for row in table.rows:
        if row[0] in labelled:
            blocks.append([])
        else:
            blocks[-1].append(row)
    sums = [_Sum.of(table, block) for block in blocks]
    whole = _Sum.of(table, [row for block in blocks for row in block])
    totals = set()
    for at, row in enumerate(row for row in table.rows if row[0] in labelled):
        fewest = 1 if knows or row is table.rows[-1] else 2
        stated, parts = _Sum.of(table, [row]), (sums[at], sums[at + 1], whole)
        if labelled[row[0]] or any(part.rows >= fewest and part.agrees(stated) for part in parts):
            totals.add(row[0])
    if totals:
        table.rows = [row for row in table.rows if row[0] not in totals]
        more = f", and {len(totals) - 1:,} more" if len(totals) > 1 else ""
        log.warning(f"{table.name}: left out row {min(totals)}, a total{more}")


class _Sum(NamedTuple):
    """Each column's sum over some rows."""

    rows: int
    amounts: list[float]

    @classmethod
    def of(cls, table: Records, rows: Sequence[Row]) -> "_Sum":
        names = {p for field, p in table.columns.items() if field in NAME_FIELDS}
        positions = (p for p in range(len(table.headings)) if p not in names)
        return cls(len(rows), [sum(table.amount(c, p) for _, c in rows) for p in positions])

    def agrees(self, stated: "_Sum") -> bool:
        """One column will do, as others may hold means or prices."""
        pairs = zip(self.amounts, stated.amounts, strict=True)
        return any(total and math.isclose(own, total, rel_tol=_TOLERANCE) for own, total in pairs)


def _labelled_rows(table: Records, knows: Knows) -> dict[int, bool]:
    """The rows that say that they are totals, and whether each can be nothing else."""
    fields = {p: field for field, p in table.columns.items() if field in NAME_FIELDS}

    def known(position: int, cell: Any) -> bool:
        return bool(knows and position in fields and knows(fields[position], name_of(cell)))

    says = mentions_total if knows else is_total
    places = {0, *fields, table.columns.get("period", 0)}
    labels = {
        (position, cell)
        for position in places
        for cell in {cell for _, cell in table.column(position)}
        if says(cell) and not known(position, cell)
    }
    labelled = {}
    for number, cells in table.rows if labels else table.rows[-1:]:
        anywhere = number == table.rows[-1][0]
        found = [
            cell
            for p, cell in enumerate(cells)
            if (p, cell) in labels or (anywhere and is_total(cell) and not known(p, cell))
        ]
        if found:
            named = any(known(p, cell) for p, cell in enumerate(cells))
            labelled[number] = bool(knows) and not named and any(map(is_total, found))
    return labelled


def total_columns(table: Records, first_period: int) -> set[int]:
    """In a table with a column for each period, those that are totals of the others."""
    headings = {position: name_of(table.headings[position]) for position in table.others}
    totals = {position for position, heading in headings.items() if mentions_total(heading)}
    timed = [position for position in table.period_columns() if position not in totals]
    dates = {p: date for p in timed if (date := _date_of(headings[p]))}
    months = {p for p in dates if _is_month(headings[p])}

    def is_span(position: int) -> bool:
        if re.fullmatch(_YEAR, heading := headings[position]):
            return abs(int(heading) - first_period) >= len(timed)
        finer = position in months and len(months) < len(dates)
        return finer or bool(_SPAN.fullmatch(heading.casefold()))

    periods = [position for position in timed if not is_span(position)]
    known = [dates[position] for position in periods if position in dates]
    suspects = [
        position
        for position in sorted(headings.keys() - totals - {*periods})
        if headings[position] and _could_hold(headings[position], known)
        if any(table.amount(cells, position) for _, cells in table.rows)
    ]
    if sums := _sums_of_runs(table, suspects[:_MOST_TOTALS], periods):
        listed = shown([headings[position] for position in sums])
        log.warning(f"{table.name}: left out the columns {listed}, which are totals of others")
    return totals | {*sums}


def warn_of_month_totals(table: Records) -> None:
    """A month beside its own weeks or days is added to them, unless it was left out."""
    cells = [table.headings[position] for position in table.period_columns()]
    if "period" in table.columns:
        cells = [*dict.fromkeys(cell for _, cell in table.column(table.columns["period"]))]
    texts = list(map(name_of, cells))
    finer = {date.replace(day=1) for t in texts if not _is_month(t) and (date := _date_of(t))}
    if months := [text for text in texts if _is_month(text) and period_start(text) in finer]:
        log.warning(
            f"{table.name}: the months {shown(months)} are added to the dates within them; "
            "if they are totals, remove them"
        )


def _date_of(heading: str) -> dt.date | None:
    readings = date_readings(heading)
    return next(iter(readings.values())) if readings else period_start(heading)


def _is_month(heading: str) -> bool:
    return period_start(heading) is not None and "w" not in heading.casefold()


def _could_hold(heading: str, dates: Sequence[dt.date]) -> bool:
    """A flat forecast that goes on by quarter or by year adds up too, but is for later dates."""
    year, part = re.search(_YEAR, heading), re.search(r"([qh])([1-4])", heading.casefold())
    months = range(1, 13)
    if _is_month(heading) and (start := period_start(heading)):
        return not dates or any(date.replace(day=1) == start for date in dates)
    if part:
        length = 3 if part[1] == "q" else 6
        months = months[length * (int(part[2]) - 1) :][:length]
    within = (date.month in months and (not year or date.year == int(year[0])) for date in dates)
    return not dates or any(within)


def _sums_of_runs(table: Records, suspects: Sequence[int], periods: Iterable[int]) -> list[int]:
    """The suspects that, in every row, are the sum of the same run of consecutive periods."""
    if not suspects:
        return []
    import numpy as np

    def amounts(positions: Sequence[int]) -> np.ndarray:
        return np.array([[table.amount(c, p) for p in positions] for _, c in table.rows], float)

    running = np.pad(amounts(list(periods)).cumsum(axis=1), ((0, 0), (1, 0)))
    overall = running.sum(axis=0)

    def is_sum(total: np.ndarray, shortest: int) -> bool:
        for start in range(len(overall)):
            misses = np.abs(overall[start + shortest :] - overall[start] - total.sum())
            if misses.size and misses.min() <= _TOLERANCE * abs(total.sum()):
                end = start + shortest + misses.argmin()
                if np.allclose(running[:, end] - running[:, start], total, rtol=_TOLERANCE):
                    return True
        return False

    timed = table.period_columns()
    pairs = zip(suspects, amounts(suspects).T, strict=True)
    return [position for position, total in pairs if is_sum(total, 1 if position in timed else 2)]
