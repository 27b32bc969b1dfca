"""Sums and ratios over arrays whose last axis is the period."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike


def ratio(numerator: ArrayLike, denominator: ArrayLike, otherwise: ArrayLike = 0.0) -> np.ndarray:
    """The quotient where the denominator is positive, and `otherwise` elsewhere."""
    positive = np.greater(denominator, 1e-100)
    return np.where(positive, np.divide(numerator, np.where(positive, denominator, 1.0)), otherwise)


def sums_before(values: np.ndarray, fading: float = 0.0) -> np.ndarray:
    """For each period, and for the one after the last: the sum of the values before it.

    A value loses the share `fading` with each period that passes.
    """
    sums = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    if fading == 0:
        np.cumsum(values, axis=-1, out=sums[..., 1:])
        return sums
    for period in range(values.shape[-1]):
        sums[..., period + 1] = (1 - fading) * sums[..., period] + values[..., period]
    return sums


def window_sums(values: np.ndarray, starts: np.ndarray, length: int) -> np.ndarray:
    """The sums of `length` periods from each of `starts`, cut off at the history's ends."""
    sums = sums_before(values)
    periods = values.shape[-1]
    return sums[..., np.clip(starts + length, 0, periods)] - sums[..., np.clip(starts, 0, periods)]


def gather(values: np.ndarray, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """For each of `rows`, its values in its own row of `columns`; NaN outside the history."""
    inside = (columns >= 0) & (columns < values.shape[1])
    return np.where(inside, values[rows[:, None], np.where(inside, columns, 0)], np.nan)


def runs(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each run of true periods: its row, its first period, and the period after its last."""
    steps = np.diff(flags.astype(np.int8), axis=1, prepend=0, append=0)
    rows, starts = np.nonzero(steps == 1)
    return rows, starts, np.nonzero(steps == -1)[1]


def evenly_spaced(rows: np.ndarray, most: int) -> np.ndarray:
    """All the rows, or `most` of them from all over."""
    if len(rows) <= most:
        return rows
    return rows[np.linspace(0, len(rows) - 1, most).astype(int)]


class Origins(NamedTuple):
    """The past periods from which forecasts of `lead_time` periods are made and then judged."""

    periods: np.ndarray
    lead_time: int

    def totals(self, values: np.ndarray, by_step: np.ndarray | None = None) -> np.ndarray:
        """The values' sums over the lead time from each origin, weighted `by_step` ahead."""
        if by_step is None:
            by_step = np.ones(self.lead_time)
        totals = np.zeros((len(values), len(self.periods)))
        for step in range(self.lead_time):
            totals += by_step[step] * values[:, self.periods + step]
        return totals

    def recency(self, fading: float) -> np.ndarray:
        """By origin: a weight that is 1 for the last, and fades for each period before it."""
        return (1 - fading) ** (self.periods.max(initial=0) - self.periods)

    def usable(self, demand: np.ndarray, warm_up: int) -> np.ndarray:
        """By item and origin: whether there was enough to forecast from, and something to judge."""
        known = ~np.isnan(demand)
        return (
            (sums_before(known)[:, self.periods] >= warm_up)
            & (sums_before(demand > 0)[:, self.periods] > 0)
            & (self.totals(known) > 0)
        )
