"""How far the orders to come may differ from those that a distribution was fitted to.

A supplier's lead times drift, so orders that were placed close together tell less than their
number suggests. Distributions are given as the probability of each number of periods from 0.
"""

import math

import numpy as np

from simlot.estimation.lead_times.parameters import FIT

# The lognormal factor is taken at this many equally likely values.
_FACTORS = 15


def spread_error(masses: np.ndarray, receipts: float) -> float:
    """The relative standard error of the standard deviation, for the orders to come.

    Sampling gives sqrt((kurtosis - 1) / 4n), which is large for a long tail. Drift adds to it.
    """
    periods = np.arange(len(masses))
    squares = (periods - periods @ masses) ** 2
    variance = float(squares @ masses)
    if variance < 1e-9:
        return 0.0
    kurtosis = float(squares**2 @ masses) / variance**2
    return math.sqrt(max(kurtosis - 1, 0) / (4 * max(receipts, 1)) + FIT.spread_drift**2)


def with_uncertain_level(masses: np.ndarray, receipts: float) -> np.ndarray:
    """The lead time times a lognormal factor of mean 1, which is the error of its level.

    That error goes by the supplier's own scatter, so a punctual supplier's stays as it is.
    """
    from scipy.special import ndtri

    periods = np.arange(len(masses))
    mean = float(periods @ masses)
    deviation = math.sqrt(float((periods - mean) ** 2 @ masses))
    if deviation < 1e-6:
        return masses
    share_of_scatter = math.sqrt(FIT.orders_a_level / max(receipts, 2 * FIT.orders_a_level))
    sigma = share_of_scatter * min(deviation / mean, FIT.most_scatter)
    factors = np.exp(sigma * ndtri((np.arange(_FACTORS) + 0.5) / _FACTORS))
    # Lead times were rounded up, so each stands for the half period before it.
    scaled = np.outer(factors / factors.mean(), periods - 0.5) + 0.5
    scaled = np.maximum(scaled, 1) * (periods > 0)
    below, length = scaled.astype(np.int64), int(scaled.max()) + 2
    above = (scaled - below) * masses
    widened = np.bincount(below.ravel(), (masses - above).ravel(), length)
    widened += np.bincount(below.ravel() + 1, above.ravel(), length)
    return widened / _FACTORS
