"""A history's rows as arrays, with an account of every row that is left out."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE
from simlot.estimation.lead_times.orders import Orders
from simlot.files.tables.cells.names import name_of

STILL_OPEN, BACKWARDS = "not yet received", "received before ordered"
TOGETHER = "received together with another line of its order"


@dataclass
class Purchases:
    """Arrays by role, with an entry for each row kept; `row` has its number in the file.

    Dates are days from 1970, and names are positions in `names`, or -1 where blank. Of an order's
    lines that were received together only one has `counts`, and of each item's, `item_counts`.
    """

    columns: dict[str, str]
    rows: int
    arrays: dict[str, np.ndarray] = field(default_factory=dict)
    names: dict[str, list[Any]] = field(default_factory=dict)
    skipped: dict[str, int] = field(default_factory=dict)
    examples: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    _texts: dict[str, list[str]] = field(default_factory=dict, repr=False)

    def account(self) -> Iterator[str]:
        yield from account(self.columns, self.rows, self.skipped, self.examples)
        yield from self.notes

    def groups(self, role: str, rows: np.ndarray | None = None) -> dict[str, np.ndarray]:
        """The rows of each name, in alphabetical order."""
        codes = self.arrays[role]
        rows = np.arange(len(codes)) if rows is None else rows
        rows = rows[np.argsort(codes[rows], kind="stable")]
        found, starts = np.unique(codes[rows], return_index=True)
        groups = zip(found, np.split(rows, starts[1:]), strict=False)
        named = [(self.names[role][code], group) for code, group in groups if code >= 0]
        return dict(sorted(named, key=lambda pair: pair[0].casefold()))

    def texts(self, role: str, rows: np.ndarray) -> list[str]:
        """The rows' cells in a column of names. They are blank if there is no such column."""
        if role not in self.arrays:
            return [""] * len(rows)
        if role not in self._texts:
            # A blank has the code -1, and so takes the last entry.
            self._texts[role] = [*map(name_of, self.names[role]), ""]
        return [self._texts[role][code] for code in self.arrays[role][rows].tolist()]

    def orders(self, rows: np.ndarray, of_item: bool = False) -> Orders:
        share = self.arrays["item_share" if of_item else "share"]
        return Orders(self.arrays["ordered"][rows], self.arrays["received"][rows], share[rows])

    @property
    def last_day(self) -> int:
        """The latest date on which anything was ordered or received."""
        ordered, received = self.arrays["ordered"], self.arrays["received"]
        return int(max(ordered.max(), received[received < NO_DATE].max(initial=0)))


def account(
    columns: dict[str, str], rows: int, skipped: dict[str, int], examples: dict[str, str]
) -> Iterator[str]:
    """In words: the columns and rows used, and each reason for a skip."""
    named = ", ".join(f"{role} {heading!r}" for role, heading in columns.items())
    yield f"used {rows - sum(skipped.values()):,} of {rows:,} rows, with the columns: {named}"
    for reason, count in skipped.items():
        yield f"skipped {count:,}: {reason} (such as {examples[reason]})"
