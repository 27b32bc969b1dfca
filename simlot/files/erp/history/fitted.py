"""What `fit` returns."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from simlot.estimation.lead_times.estimates import Estimate, Scorecard
from simlot.files.erp.history.purchases import account
from simlot.model.limits import FORMAT

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Fitted:
    """Lead-time laws by supplier, and an account of the rows: `used` and `skipped` make `rows`."""

    period: str
    as_of: dt.date | None
    half_life_days: float | None
    columns: dict[str, str]
    rows: int
    used: int
    skipped: dict[str, int]
    skipped_examples: dict[str, str] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    suppliers: dict[str, Estimate] = field(repr=False)

    def to_dict(self) -> dict[str, Any]:
        """What `simlot fit --json` prints."""
        return {"format": FORMAT, **vars(self)} | {
            "as_of": self.as_of and self.as_of.isoformat(),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
            "suppliers": {name: each.to_dict() for name, each in self.suppliers.items()},
        }

    def account(self) -> Iterator[str]:
        """In words: the columns and rows used, each reason for a skip, and what was assumed."""
        yield from account(self.columns, self.rows, self.skipped, self.skipped_examples)
        yield from self.notes

    @property
    def scorecards(self) -> dict[str, Scorecard]:
        return {name: each.scorecard for name, each in self.suppliers.items() if each.scorecard}

    def estimates(self) -> Iterator[tuple[str, str | None, Estimate]]:
        """Each supplier (with no item), and then its items."""
        for supplier, estimate in self.suppliers.items():
            yield supplier, None, estimate
            yield from ((supplier, item, each) for item, each in estimate.items.items())

    def to_frame(self) -> "pd.DataFrame":
        """The laws, one row for each possible lead time: a scenario's `lead_times` table."""
        rows = [
            (supplier, item, periods, probability, self.period)
            for supplier, item, estimate in self.estimates()
            for periods, probability in estimate.law.items()
        ]
        return self._frame(rows, ["lead_time", "probability", "unit"])

    def summary(self) -> "pd.DataFrame":
        """One row of figures for each law."""
        rows = [(name, item, *each.figures().values()) for name, item, each in self.estimates()]
        return self._frame(rows, list(next(iter(self.suppliers.values())).figures()))

    def _frame(self, rows: list[tuple[Any, ...]], columns: list[str]) -> "pd.DataFrame":
        import pandas as pd

        frame = pd.DataFrame(rows, columns=["supplier", "item", *columns])
        return frame if "item" in self.columns else frame.drop(columns="item")
