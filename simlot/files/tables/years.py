"""Which end of 25-01-16 is the year."""

import re
from collections.abc import Iterable, Sequence
from statistics import fmean, median
from typing import Any

from simlot.files.tables.dates import Readings, date_readings
from simlot.files.tables.numbers import number_readings

# How many times closer together the dates are with the year first: to doubt, and to be sure.
_DOUBT, _SURE = 1.5, 5


def year_comes_first(cells: Iterable[Any], usual: str) -> bool | None:
    """Whether two-digit years come first and not as in the `usual` order; None if unclear."""
    dates = {c: date_readings(c) for c in cells if not number_readings(str(c))}
    texts = [str(cell) for cell, each in dates.items() if each.get("ymd") != each.get(usual)]
    first = _by_scatter(list(dates.values()), usual)
    if all(re.search(r"[^\W\d]{3}", text) for text in texts):
        # Beside a month's name the year nearly always comes last.
        return bool(first)
    # Alone, 27-01-04 shows nothing, and dashes suggest the year first as much as last.
    alone = sum(map(bool, dates.values())) == 1 and "ymd" in date_readings(texts[0])
    return None if alone and "-" in texts[0] and not first else first


def _by_scatter(readings: Sequence[Readings], usual: str) -> bool | None:
    """A day taken for a year scatters the dates over three decades."""
    certain = [each["ymd"] for each in readings if len({*each.values()}) == 1 and len(each) == 3]
    short = [each for each in readings if each.get("ymd") != each.get(usual)]
    first, last = (
        [each[order].toordinal() for each in short if order in each] for order in ("ymd", usual)
    )
    # A few cells may be mistyped.
    if not first or len(first) < 0.9 * len(last):
        return False
    if len(last) < 0.9 * len(first) and not any(len({*each} - {"ymd"}) for each in short):
        return True
    anchors = [date.toordinal() for date in certain if 1970 <= date.year < 2070]

    def scatter(days: list[int]) -> float:
        middle = median(days + anchors)
        return fmean(abs(day - middle) for day in days)

    if not last or scatter(last) <= _DOUBT * scatter(first):
        return None if len(last) < 0.9 * len(first) else False
    # The first days of many years' months would look like dates in 2001.
    plain = len(first + anchors) > 2 and min(first) >= median(last)
    return True if plain and scatter(last) >= _SURE * scatter(first) else None
