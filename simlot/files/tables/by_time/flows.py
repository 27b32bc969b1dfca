"""Quantities over spans of days, and their share of each period of a calendar."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from simlot.files.tables.by_time.spans import Span
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError
from simlot.model.limits import MAX_PERIODS


class Flows(NamedTuple):
    """By name, such as an item's, the quantity in each of the ascending `spans`."""

    spans: list[Span]
    quantities: dict[str, np.ndarray]

    @classmethod
    def summed(cls, spans: Iterable[Span], entries: Iterable[tuple[str, Span, float]]) -> "Flows":
        """From entries of a name, one of the spans and a quantity. Those alike are added up."""
        places = {span: place for place, span in enumerate(sorted(set(spans)))}
        quantities: dict[str, np.ndarray] = defaultdict(lambda: np.zeros(len(places)))
        for name, span, quantity in entries:
            quantities[name][places[span]] += quantity
        return cls(list(places), dict(quantities))

    @classmethod
    def by_period(
        cls, calendar: Calendar, lists: Mapping[str, Sequence[float] | np.ndarray]
    ) -> "Flows":
        periods = max(map(len, lists.values()), default=0)
        spans = list(pairwise(map(calendar.date_after, range(periods + 1))))
        return cls(spans, {name: np.array(values, float) for name, values in lists.items()})

    def between(self, calendar: Calendar, first: int, end: int) -> np.ndarray:
        """By name and period, from `first` until before `end`, which count from the calendar's 0.

        A span is spread evenly by day. What lies outside those periods is dropped.
        """
        by_span = np.array(list(self.quantities.values()), float)
        by_span = by_span.reshape(len(self.quantities), len(self.spans))
        totals = np.zeros((len(by_span), end - first))
        for number, span in enumerate(self.spans):
            for period, share in calendar.shares(*span).items():
                if first <= period < end:
                    totals[:, period - first] += share * by_span[:, number]
        return totals

    def on(self, calendar: Calendar) -> dict[str, np.ndarray]:
        """By period of the calendar, spread evenly by day. What lies before it is dropped."""
        ahead = [(n, span) for n, span in enumerate(self.spans) if span[1] > calendar.start]
        cells = [
            (number, period, share)
            for number, span in ahead
            for period, share in calendar.shares(*span).items()
            if period >= 0
        ]
        if not cells:
            return dict.fromkeys(self.quantities, np.zeros(0))
        numbers, periods, shares = map(np.array, zip(*cells, strict=True))
        if periods.max() >= MAX_PERIODS:
            raise InputError(f"{self.spans[-1][0]} is past the limit of {MAX_PERIODS:,} periods")
        return {
            name: np.bincount(periods, by_span[numbers] * shares)
            for name, by_span in self.quantities.items()
        }
