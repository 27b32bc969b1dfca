"""Laws with another variance, shape or mean, for asking what if."""

import math

import numpy as np
from scipy.optimize import brentq

from simlot.model.law import Law
from simlot.model.limits import MAX_LEAD_TIME

_MOST_STRETCH = 4.0


def with_variance(law: Law, factor: float) -> Law:
    """The same mean and `factor` times the variance, or as near as whole periods allow."""
    if factor == 1 or law.is_certain:
        return law
    return _with_moments(law, law.mean, factor * law.variance)


def with_shape(law: Law, distribution: str) -> Law:
    """A named distribution with the law's mean and variance."""
    if law.is_certain:
        return law
    # Rounding to periods adds about a twelfth to the variance.
    sd = math.sqrt(max(law.variance - 1 / 12, law.variance / 2))
    try:
        named = Law.named(distribution, law.mean, sd)
    except ValueError:  # its tail passes the longest lead time allowed
        return law
    return _with_moments(named, law.mean, law.variance)


def shifted(law: Law, periods: int) -> Law:
    """Every lead time longer by `periods`, but none below zero."""
    moved = np.clip(np.array(law.periods) + periods, 0, MAX_LEAD_TIME)
    return _law(np.bincount(moved, law.probabilities))


def _law(masses: np.ndarray) -> Law:
    return Law.from_weights(range(len(masses)), np.where(masses > 1e-13, masses, 0))


def _with_moments(law: Law, mean: float, variance: float) -> Law:
    """Stretch the law about its mean until it has the variance. Its fastest time stays so."""

    def excess(stretch: float) -> float:
        return _variance(_stretched(law, mean, stretch)) - variance

    if excess(0) >= 0:
        return _law(_stretched(law, mean, 0))
    for low, high in ((0, 1), (1, _MOST_STRETCH)):
        if excess(high) >= 0:
            return _law(_stretched(law, mean, brentq(excess, low, high, xtol=1e-13)))
    return _law(_widened(law, mean, variance))


def _stretched(law: Law, mean: float, stretch: float) -> np.ndarray:
    """Each value is shared between the periods on either side, which keeps the mean."""
    chances = np.array(law.probabilities)
    offsets = stretch * (np.array(law.periods) - law.mean)

    def values(centre: float) -> np.ndarray:
        return np.clip(centre + offsets, min(law.shortest, math.floor(mean)), MAX_LEAD_TIME)

    reach = MAX_LEAD_TIME * (1 + _MOST_STRETCH)
    placed = values(
        brentq(lambda centre: chances @ values(centre) - mean, -reach, reach, xtol=1e-13)
    )
    below = np.floor(placed).astype(int)
    size, above = below.max() + 2, chances * (placed - below)
    return np.bincount(below, chances - above, size) + np.bincount(below + 1, above, size)


def _widened(law: Law, mean: float, variance: float) -> np.ndarray:
    """Where stretching falls short: mix in a law of two far values with the same mean."""
    masses, low = _stretched(law, mean, 1), law.shortest
    if mean <= low:
        return masses
    high = min(MAX_LEAD_TIME, max(len(masses), math.ceil(mean + 3 * variance / (mean - low))))
    far = np.zeros(MAX_LEAD_TIME + 2)
    far[high] = (mean - low) / (high - low)
    far[low] = 1 - far[high]
    masses = np.pad(masses, (0, len(far) - len(masses)))
    wanted, most = variance - _variance(masses), _variance(far) - _variance(masses)
    share = wanted / most if most > wanted else 1.0
    return (1 - share) * masses + share * far


def _variance(masses: np.ndarray) -> float:
    periods = np.arange(len(masses))
    return float(masses @ (periods - masses @ periods) ** 2)
