"""A warning where 1.500 was read as one and a half, in a column that suggests 1,500."""

import math
from collections import defaultdict
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.records import NAME_FIELDS, Records
from simlot.model.errors import log
from simlot.model.parties import ERROR_FIELDS

_NEVER_THOUSANDS = (*NAME_FIELDS, "probability", "fill_rate", "correlation", *ERROR_FIELDS)
_OFTEN_FRACTIONS = (
    "holding_cost",
    "backlog_cost",
    "lost_sale_cost",
    "shipping_cost",
    "price",
    "value",
)


def warn_of_thousands(table: Records) -> None:
    """Call this once the table is read. Its columns of periods or of items count as one."""
    if not table.spelling.taken_as_fractions:
        return
    for field, position in table.columns.items():
        if field not in _NEVER_THOUSANDS:
            _check(table, [position], field in _OFTEN_FRACTIONS)
    if "period" in table.fields:
        _check(table, table.series_columns(), "value" in table.fields)


def _check(table: Records, positions: Sequence[int], often_fractions: bool) -> None:
    doubtful, everywhere = [], []
    # One item's fractions say nothing of another's numbers, so each list is also judged alone.
    by_list: dict[int, list[float]] = defaultdict(list)
    across = len(positions) > 1 and "period" not in table.columns
    for position in positions:
        for number, cell in table.column(position):
            key = number if across else position
            if cell in table.spelling.taken_as_fractions:
                doubtful.append((number, position, cell, key))
            elif amount := abs(table.amount([cell], 0)):
                by_list[key].append(amount)
                everywhere.append(amount)
    whole = _Beside.of(everywhere)
    lists = {key: _Beside.of(own) for key, own in by_list.items()}
    suspects = [
        (number, position, cell)
        for number, position, cell, key in doubtful
        if any(each.doubts(cell, often_fractions) for each in (whole, lists.get(key, whole)))
    ]
    if suspects:
        number, position, cell = min(suspects)
        small, large = sorted(number_readings(cell).values(), key=abs)
        more = f" (and {len(suspects) - 1:,} more like it)" if suspects[1:] else ""
        log.warning(
            f"{table.name}: {table.place(number, position)}: {cell!r} is read as {small:g}{more}; "
            f"if it means {large:g}, write it without the separator"
        )


class _Beside(NamedTuple):
    """What the plain numbers beside a doubtful one are like."""

    whole: bool
    middle: float | None

    @classmethod
    def of(cls, amounts: Sequence[float]) -> "_Beside":
        return cls(not any(amount % 1 for amount in amounts), median(amounts) if amounts else None)

    def doubts(self, cell: str, often_fractions: bool) -> bool:
        small, large = sorted(map(abs, number_readings(cell).values()))
        if self.whole and not large % 10:
            # Nobody ends a fraction with 0 beside whole numbers.
            return True
        if self.middle is None:
            return not often_fractions
        return self.middle > math.sqrt(small * large) and (self.whole or not often_fractions)
