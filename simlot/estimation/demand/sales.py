"""A sales history, as the forecaster takes it."""

import datetime as dt
from dataclasses import dataclass, field, replace

import numpy as np

from simlot.model.calendar import Calendar


@dataclass(frozen=True)
class Sales:
    """What each item sold in each past period.

    Attributes:
        items: The items' names.
        quantities: By item and period. The last period is the one just before `calendar.start`.
            NaN is unknown. A quantity may be negative (returns) or fractional.
        calendar: Its start is the first day of the first period to forecast.
        in_stock: By item and period; false where the item was not available.
        categories: By item. A category's items share a season.
        successors: From an old item to the one that replaces it, which need not be in `items`.
        without_stock: The items that are known to have no stock today.
    """

    items: list[str]
    quantities: np.ndarray
    calendar: Calendar
    in_stock: np.ndarray | None = None
    categories: dict[str, str] = field(default_factory=dict)
    successors: dict[str, str] = field(default_factory=dict)
    without_stock: frozenset[str] = frozenset()

    @property
    def periods(self) -> int:
        return self.quantities.shape[1]

    def date_of(self, period: int) -> dt.date:
        """The first day of a past period, counted from 0 for the oldest."""
        return self.calendar.date_after(int(period) - self.periods)

    def until(self, periods: int) -> "Sales":
        """The history as it was known after its first so many periods.

        Today's stock says nothing about an earlier date, so `without_stock` is dropped.
        """
        if not 0 <= periods <= self.periods:
            raise ValueError(f"the history has {self.periods} periods, so not {periods}")
        if periods == self.periods:
            return self
        return replace(
            self,
            quantities=self.quantities[:, :periods],
            calendar=Calendar(start=self.date_of(periods), period=self.calendar.period),
            in_stock=None if self.in_stock is None else self.in_stock[:, :periods],
            without_stock=frozenset(),
        )
