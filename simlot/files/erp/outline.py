"""An export as a whole: its fields, where it ends, and whether it looks wrong."""

import datetime as dt
from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

from simlot.files.erp.parameters import IMPORT


class Outline(NamedTuple):
    """An export in brief, to hold it against the last one.

    Attributes:
        fields: Those that it has a column for.
        last_day: The latest day up to today on which it shows that anything happened.
        objections: Why it looks wrong. Each stops an import, unless that is forced.
    """

    fields: tuple[str, ...]
    last_day: dt.date | None
    objections: list[str]


def stray_date(dates: Iterable[dt.date], today: dt.date) -> tuple[dt.date, dt.date] | None:
    """The first date that lies far beyond today and all before it, with the latest of those."""
    ahead = sorted({today, *(date for date in dates if date > today)})
    for earlier, date in pairwise(ahead):
        if (date - earlier).days > IMPORT.stray_date_days:
            return date, earlier
    return None


def stray_date_objection(place: str, date: dt.date, before: dt.date) -> str:
    return f"{place}: {date} lies far beyond the other dates, which end on {before}; check its year"
