"""A warning where 1.500 was read as one and a half, in a column that suggests 1,500."""

import logging
import math
from collections.abc import Iterable, Sequence
from statistics import median

from simlot.files.tables.numbers import number_readings
from simlot.files.tables.records import NAME_FIELDS, Records

log = logging.getLogger("simlot")

_NEVER_THOUSANDS = (*NAME_FIELDS, "probability", "fill_rate", "correlation", "demand_cv")
_OFTEN_FRACTIONS = ("holding_cost", "backlog_cost", "shipping_cost", "price", "value")


def warn_of_thousands(table: Records) -> None:
    """Call this once the table is read. Its columns of periods or of items count as one."""
    if not table.spelling.taken_as_fractions:
        return
    for field, position in table.columns.items():
        if field not in _NEVER_THOUSANDS:
            _check(table, [position], field in _OFTEN_FRACTIONS)
    if "period" in table.fields:
        _check(table, table.series_columns(), "value" in table.fields)


def _check(table: Records, positions: Iterable[int], often_fractions: bool) -> None:
    doubtful, others = [], []
    for position in positions:
        for number, cell in table.column(position):
            if cell in table.spelling.taken_as_fractions:
                doubtful.append((number, position, cell))
            elif amount := abs(table.amount([cell], 0)):
                others.append(amount)
    if any(amount % 1 for amount in others):
        return
    suspects = [each for each in doubtful if _is_suspect(each[2], others, often_fractions)]
    if suspects:
        number, position, cell = min(suspects)
        small, large = sorted(number_readings(cell).values(), key=abs)
        more = f" (and {len(suspects) - 1:,} more like it)" if suspects[1:] else ""
        log.warning(
            f"{table.name}: {table.place(number, position)}: {cell!r} is read as {small:g}{more}; "
            f"if it means {large:g}, write it without the separator"
        )


def _is_suspect(cell: str, others: Sequence[float], often_fractions: bool) -> bool:
    small, large = sorted(map(abs, number_readings(cell).values()))
    if not large % 10:
        # Nobody ends a fraction with 0 beside whole numbers.
        return True
    return median(others) > math.sqrt(small * large) if others else not often_fractions
