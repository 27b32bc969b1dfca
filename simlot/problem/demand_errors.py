"""The ways in which demand departs from its forecast. Each is switched on by a field of `Item`.

A kind holds its field's value: a number for one item, or a column of numbers for several. A value
of 0 leaves an item's demand as it is.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

# Standard normal numbers by item and step, for the stream of that name. Runs may lead as an axis.
Scores = Callable[[str, range], np.ndarray]


class PeriodError(Protocol):
    """An error that is independent between periods, and has a mean of 0."""

    def variance(self, mean: np.ndarray) -> np.ndarray: ...

    def third_moment(self, mean: np.ndarray) -> np.ndarray: ...

    def draw(self, mean: np.ndarray, scores: Scores, periods: range) -> np.ndarray:
        """Demand in these periods, given its mean in each."""


class LognormalError(NamedTuple):
    """Each period's forecast is multiplied by a lognormal factor of mean 1."""

    cv: np.ndarray | float

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return (self.cv * mean) ** 2

    def third_moment(self, mean: np.ndarray) -> np.ndarray:
        return (3 + self.cv**2) * self.cv**4 * mean**3

    def draw(self, mean: np.ndarray, scores: Scores, periods: range) -> np.ndarray:
        return mean * lognormal_factor(self.cv, scores("demand", periods))


class Counts(NamedTuple):
    """Whole units: negative binomial with a variance of `dispersion` times the mean, or Poisson."""

    dispersion: np.ndarray | float

    def variance(self, mean: np.ndarray) -> np.ndarray:
        return self.dispersion * mean

    def third_moment(self, mean: np.ndarray) -> np.ndarray:
        return self.dispersion * (2 * self.dispersion - 1) * mean

    def draw(self, mean: np.ndarray, scores: Scores, periods: range) -> np.ndarray:
        from simlot.problem.counts import count_quantiles

        counts = count_quantiles(mean, self.dispersion, scores("counts", periods))
        return np.where(self.dispersion > 0, counts, mean)


def lognormal_factor(cv: np.ndarray | float, scores: np.ndarray) -> np.ndarray:
    sigma = np.sqrt(np.log1p(cv**2))
    return np.exp(sigma * scores - sigma**2 / 2)


# By field, in the order in which a draw applies them.
PERIOD_ERRORS: dict[str, Callable[[np.ndarray | float], PeriodError]] = {
    "demand_cv": LognormalError,
    "dispersion": Counts,
}
