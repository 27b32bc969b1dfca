"""Each purchase line's state, from all the columns that speak of it."""

from collections.abc import Iterator, Mapping
from enum import IntEnum
from typing import Any

import numpy as np

from simlot.costing.cautions import listed
from simlot.files.erp.history.cells import Column
from simlot.files.tables.cells.dates import date_readings
from simlot.files.tables.cells.names import is_blank, name_of
from simlot.files.tables.headings import has_meaning
from simlot.files.tables.vocabulary import kind_of


class Status(IntEnum):
    """Where columns disagree, the highest stands."""

    OPEN, SETTLED, AWAITED, DELIVERED, DRAFT, RETURNED, OTHER, CANCELLED = range(8)


# What a tick means in a column of each kind.
_TICKED = {
    "cancelled": Status.CANCELLED,
    "completed": Status.DELIVERED,
    "returned": Status.RETURNED,
}
STATUS_ROLES = ("status", "receipt_status", *_TICKED, "document_type", "type")
_UNKNOWN = -1


def is_ticked(cell: Any) -> bool:
    """A column such as Cancelled At has a date for a tick."""
    return kind_of("ticks", cell) == "yes" or bool(date_readings(cell))


def statuses_by_role(
    columns: Mapping[str, Column], headings: Mapping[str, str]
) -> dict[str, np.ndarray]:
    """Each line's `Status` by each column, or a negative number for a word that is not known."""
    return {
        role: _statuses(columns[role], _ticked_status(role, headings[role]))
        for role in STATUS_ROLES
        if role in columns
    }


def combined(statuses: Mapping[str, np.ndarray], arrays: Mapping[str, np.ndarray]) -> np.ndarray:
    """Each line's one status. An order may be billed in advance, so its quantities say more."""
    status = np.maximum(np.max([*statuses.values()], axis=0), Status.OPEN)
    has_more = (arrays.get("open_quantity", 0) > 0) | (arrays.get("received_quantity", 1) == 0)
    return np.where(
        status == Status.SETTLED, np.where(has_more, Status.OPEN, Status.DELIVERED), status
    )


def _ticked_status(role: str, heading: str) -> Status | None:
    meanings = (meaning for meaning in _TICKED if has_meaning(heading, meaning))
    if status := _TICKED.get(next(meanings, role)):
        return status
    kind = kind_of("purchase", heading)
    return Status[kind.upper()] if kind else None


def _statuses(column: Column, ticked: Status | None) -> np.ndarray:
    def status(cell: Any) -> int:
        if ticked is not None and is_ticked(cell):
            return ticked
        if kind := kind_of("purchase", cell):
            return Status[kind.upper()]
        is_unticked = ticked is not None and kind_of("ticks", cell) == "no"
        return Status.OPEN if is_blank(cell) or is_unticked else _UNKNOWN

    return column.mapped(status)


def unknown_status_warnings(
    statuses: Mapping[str, np.ndarray],
    columns: Mapping[str, Column],
    headings: Mapping[str, str],
    is_open: np.ndarray,
) -> Iterator[str]:
    for role, by_line in statuses.items():
        if (lines := np.flatnonzero(is_open & (by_line == _UNKNOWN))).size:
            column = columns[role]
            words = [name_of(column.cells[code]) for code in np.unique(column.codes[lines])]
            yield (
                f"simlot does not know what {listed(words)} means under {headings[role]!r}, so "
                f"such lines with no receipt ({lines.size:,}) count as on order; if they will not "
                "come, leave them out of the export"
            )
