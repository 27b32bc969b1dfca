"""What an import remembers of an item's sales, so that a report can show them."""

import datetime as dt
from dataclasses import dataclass
from typing import Any

from simlot.estimation.demand.results import Note, Pattern
from simlot.model.calendar import Calendar


@dataclass(frozen=True)
class PastSales:
    """An item's latest periods of sales, as they were exported.

    Attributes:
        calendar: Its start is the first of `dates`. Its period is that of the sales, which may be
            longer than the scenario's.
        quantities: By period. None is unknown.
        pattern: The forecaster's word for the item, such as `seasonal` or `slow`.
        notes: What the forecaster set aside or assumed, each with its dates and a sentence.
        forecast: The mean in the periods that follow, for a year or more. It is empty where the
            user gave the forecast.
    """

    calendar: Calendar
    quantities: tuple[float | None, ...]
    pattern: Pattern
    notes: tuple[Note, ...] = ()
    forecast: tuple[float, ...] = ()

    @property
    def dates(self) -> list[dt.date]:
        """Each period's first day."""
        return [self.calendar.date_after(period) for period in range(len(self.quantities))]

    def to_dict(self) -> dict[str, Any]:
        notes = [vars(note) for note in self.notes]
        return vars(self) | {"calendar": dict(self.calendar), "notes": notes}

    @classmethod
    def from_dict(cls, stored: dict[str, Any]) -> "PastSales":
        notes = []
        for note in stored["notes"]:
            first, last = (dt.date.fromisoformat(note[key]) for key in ("first", "last"))
            notes.append(Note(note["item"], note["kind"], first, last, note["text"]))
        return cls(
            Calendar(**stored["calendar"]),
            tuple(sold and float(sold) for sold in stored["quantities"]),
            stored["pattern"],
            tuple(notes),
            tuple(map(float, stored["forecast"])),
        )
