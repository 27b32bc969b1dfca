"""A law from observed lead times, of which some are still running.

Kaplan and Meier (1958): P(L > t) is the product, over receipt times u <= t, of 1 - d(u) / n(u),
where d(u) orders were received after exactly u and n(u) had not been received sooner. An order
open at age a counts in n(u) for u <= a. Orders count by their weights. With no open order this is
the plain histogram.
"""

from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.parameters import FIT
from simlot.model.limits import MAX_LEAD_TIME


class Curve(NamedTuple):
    """Ascending lead times, in days or workdays, and their probabilities."""

    lengths: np.ndarray
    masses: np.ndarray

    @property
    def mean(self) -> float:
        return float(self.lengths @ self.masses)

    @property
    def variance(self) -> float:
        return float((self.lengths - self.mean) ** 2 @ self.masses)

    def quantile(self, level: float) -> int:
        return int(self.lengths[np.searchsorted(np.cumsum(self.masses), level - 1e-9)])

    def without_tail(self, share: float) -> "Curve":
        """With that share of the longest lead times moved to the next shorter one."""
        masses = self.masses[self.lengths <= self.quantile(1 - share)].copy()
        masses[-1] += self.masses[len(masses) :].sum()
        return Curve(self.lengths[: len(masses)], masses)

    def by_period(self, period_length: int) -> np.ndarray:
        """The probability of each number of periods from 0, rounding up."""
        return np.bincount(-(-self.lengths // period_length), self.masses)


def kaplan_meier(lengths: np.ndarray, still_open: np.ndarray, weights: np.ndarray) -> Curve:
    """What is left after the oldest open order is put on the day after its age."""
    times, inverse = np.unique(lengths, return_inverse=True)
    leaving = np.bincount(inverse, weights)
    if not still_open.any():
        return Curve(times, leaving / leaving.sum())
    at_risk = np.cumsum(leaving[::-1])[::-1]
    survival = np.cumprod(1 - np.bincount(inverse, weights * ~still_open) / at_risk)
    masses = -np.diff(survival, prepend=1.0, append=0.0)
    return Curve(np.append(times, times[-1] + 1)[masses > 0], masses[masses > 0])


def squared_variation(curve: Curve, receipts: float) -> float | None:
    """The sample's variance over its squared mean, where it has one."""
    if receipts < 2 or not curve.mean:
        return None
    return curve.variance / curve.mean**2 * receipts / (receipts - 1)


def gamma_like(curve: Curve, receipts: float, typical: float, period_length: int) -> np.ndarray:
    """By period, a gamma law with the curve's mean and a spread drawn to the `typical` one."""
    from scipy.special import gammainc, gammaincinv

    observed = (squared_variation(curve, receipts) or 0.0) * (receipts - 1)
    # The last factor adds the uncertainty of a mean taken from so few orders.
    variation = (observed + FIT.pooled * typical) / (receipts - 1 + FIT.pooled) * (1 + 1 / receipts)
    if variation < 1e-9 or not curve.mean:
        return curve.by_period(period_length)
    shape, scale = 1 / variation, curve.mean * variation
    last = min(np.ceil(gammaincinv(shape, 1 - FIT.tail) * scale / period_length), MAX_LEAD_TIME)
    cdf = gammainc(shape, (np.arange(last) * period_length + 0.5) / scale)
    return np.diff(np.where(cdf < FIT.tail, 0, cdf), prepend=0.0, append=1.0)


def blended(observed: np.ndarray, receipts: float, prior: np.ndarray) -> np.ndarray:
    weight = receipts / (receipts + FIT.prior)
    masses = np.zeros(max(len(observed), len(prior)))
    masses[: len(observed)] = weight * observed
    masses[: len(prior)] += (1 - weight) * prior
    return masses
