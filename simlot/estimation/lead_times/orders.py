"""Order lines as evidence of lead times: how much each counts, and what was known on a date."""

from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE

# In days; a workday's lead times are counted in workdays already.
PERIOD_LENGTHS = {"day": 1, "workday": 1, "week": 7, "month": 30}
# However old, an order keeps this much weight, so that no sum of weights is 0.
_LEAST_WEIGHT = 1e-12


class Orders(NamedTuple):
    """Arrays by line. Dates are days from 1970, and the shares of an order's lines sum to 1."""

    ordered: np.ndarray
    received: np.ndarray
    share: np.ndarray

    @property
    def open(self) -> np.ndarray:
        return self.received == NO_DATE

    @property
    def delivered(self) -> float:
        """How many orders have been received."""
        return round(float(self.share[~self.open].sum()), 9)

    def delivered_by(self, count: int) -> int:
        """The day by which that many orders had been received, or `NO_DATE`."""
        turn = np.argsort(self.received)
        enough = np.searchsorted(np.cumsum(self.share[turn]), count - 1e-9)
        return int(self.received[turn[enough]]) if enough < len(turn) else NO_DATE

    def where(self, lines: np.ndarray) -> "Orders":
        return Orders(self.ordered[lines], self.received[lines], self.share[lines])

    def known_on(self, today: int) -> "Orders":
        """As an export at the end of that day would have had them."""
        ordered, received, share = self.where(self.ordered <= today)
        return Orders(ordered, np.where(received > today, NO_DATE, received), share)

    def lengths(self, today: int, period: str = "day") -> np.ndarray:
        """Lead times, or an open line's age: in workdays for that period, and else in days."""
        end = np.minimum(self.received, today)
        if period == "workday":
            return np.busday_count(self.ordered.astype("M8[D]"), end.astype("M8[D]"))
        return end - self.ordered

    def recency(self, half_life: float | np.ndarray | None) -> np.ndarray:
        """Each line's weight for its age: half as much for each half-life before the latest."""
        if half_life is None:
            return np.ones(len(self.share))
        return np.maximum(0.5 ** ((self.ordered.max() - self.ordered) / half_life), _LEAST_WEIGHT)

    def worth(self, half_life: float | None) -> float:
        """How many equal orders the received ones are as good as (Kish's effective sample size)."""
        if half_life is None or not self.delivered:
            return self.delivered
        recency, share = self.recency(half_life)[~self.open], self.share[~self.open]
        return min(self.delivered, float((share @ recency) ** 2 / (share @ recency**2)))


def shares(
    keys: np.ndarray, received: np.ndarray, quantity: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each line's share of its order's quantity, and whether it is the first of its receipt.

    An order's lines have equal columns of `keys`. If one has no quantity, all share equally.
    """
    turn = np.lexsort((received, *keys))
    starts = np.diff(keys[:, turn], prepend=-2).any(axis=0)
    order, first = np.empty(len(turn), np.int64), np.empty(len(turn), bool)
    order[turn] = np.cumsum(starts) - 1
    first[turn] = starts | (np.diff(received[turn], prepend=0) != 0)
    quantity = np.where(np.bincount(order, ~np.isfinite(quantity))[order], 1.0, quantity)
    return quantity / np.bincount(order, quantity)[order], first
