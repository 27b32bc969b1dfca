"""Rows of a stock export that only repeat others: a group's sum, or an earlier day's count."""

import datetime as dt
import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate

from simlot.files.erp.item_names import ROW_COUNT
from simlot.files.erp.stock.rows import StockRow
from simlot.files.tables.cells.names import Names, is_total
from simlot.files.tables.vocabulary import kind_of


def group_sums(rows: Sequence[StockRow], known: Names) -> set[int]:
    """The numbers of the rows that add up others. A sum has fewer details than its parts."""
    untitled = [row for row in rows if _may_head_group(row, known)]
    numbers = {row.number for row in untitled}
    sums = _sums_within_items([row for row in rows if row.number not in numbers])
    parts = [row for row in rows if row.number not in numbers and row.number not in sums]
    return sums | _sums_of_neighbours(untitled, parts)


def _may_head_group(row: StockRow, known: Names) -> bool:
    if not row.item.strip("*"):
        return not row.is_described
    return bool(ROW_COUNT.search(row.item)) and not known.find(row.item)


def _sums_within_items(rows: Sequence[StockRow]) -> set[int]:
    by_item: dict[str, list[StockRow]] = defaultdict(list)
    for row in rows:
        by_item[row.item].append(row)
    sums = set()
    for item_rows in (item_rows for item_rows in by_item.values() if len(item_rows) > 1):
        parts = [row for row in item_rows if not _says_total(row)]
        if parts:
            sums |= {row.number for row in item_rows if _says_total(row)}
        sums |= _sums_of_finer_rows(parts)
    return sums


def _sums_of_finer_rows(rows: Sequence[StockRow]) -> set[int]:
    """The rows that equal all those with the same details and more, as a warehouse's bins."""
    finest_first = sorted(((row.details, row) for row in rows), key=lambda pair: -len(pair[0]))
    most = len(finest_first[0][0]) if finest_first else 0
    parts: list[tuple[set[tuple[int, object]], StockRow]] = []
    sums = set()
    for details, row in finest_first:
        finer = (part for theirs, part in parts if theirs > details) if len(details) < most else ()
        if row.on_hand and math.isclose(
            row.on_hand, sum(e.on_hand or 0 for e in finer), abs_tol=0.01
        ):
            sums.add(row.number)
        else:
            parts.append((details, row))
    return sums


def _says_total(row: StockRow) -> bool:
    texts = (*row.places, row.lot, row.status)
    return any(is_total(text) or kind_of("location", text) == "all" for text in texts)


def _sums_of_neighbours(suspects: Sequence[StockRow], parts: Sequence[StockRow]) -> set[int]:
    """The suspects that equal all the parts from them up to another suspect, or to either end."""
    running = [0.0, *accumulate(part.on_hand or 0 for part in parts)]
    numbers = [part.number for part in parts]
    before = [running[bisect_left(numbers, suspect.number)] for suspect in suspects]
    bounds = sorted({running[0], running[-1], *before})

    def is_bound(total: float) -> bool:
        near = bisect_left(bounds, total)
        neighbours = bounds[max(near - 1, 0) : near + 1]
        return any(math.isclose(total, bound, abs_tol=0.01) for bound in neighbours)

    return {
        suspect.number
        for suspect, start in zip(suspects, before, strict=True)
        if suspect.on_hand
        if is_bound(start + suspect.on_hand) or is_bound(start - suspect.on_hand)
    }


def earlier_snapshots(rows: Sequence[StockRow]) -> set[int]:
    """The numbers of the rows whose item and place have a later count, of whichever lots."""
    latest: dict[tuple[object, ...], dt.date] = {}
    for row in rows:
        if row.date:
            latest[row.item, row.places] = max(
                row.date, latest.get((row.item, row.places), row.date)
            )
    return {row.number for row in rows if row.date and row.date < latest[row.item, row.places]}


def earlier_counts(rows: Sequence[StockRow]) -> set[int]:
    """The numbers of the rows whose item, place and lot have a row of a later date too."""
    by_holding: dict[tuple[object, ...], list[StockRow]] = defaultdict(list)
    for row in (row for row in rows if row.date):
        by_holding[row.item, row.places, row.lot, row.status, row.expiry].append(row)
    earlier = set()
    for counts in by_holding.values():
        if len({row.date for row in counts}) > 1:
            latest = max(counts, key=lambda row: (row.date, row.number))
            earlier |= {row.number for row in counts if row is not latest}
    return earlier
