"""Each item's level and damped trend, as an average of several exponential smoothers.

One smoothing weight, chosen for an item by its own errors, overfits. So the smoothers' shares are
chosen for all items together, by the error over a lead time, and an item moves away from them only
as far as its own recent errors give evidence.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from simlot.estimation.demand.arrays import evenly_spaced, ratio, sums_before
from simlot.estimation.demand.parameters import ForecastParameters, LevelParameters
from simlot.estimation.demand.season import Season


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

    def usable(self, demand: np.ndarray, warm_up: int) -> np.ndarray:
        """By item and origin: whether there was enough to forecast from, and something to judge."""
        known = ~np.isnan(demand)
        return (
            (sums_before(known)[:, self.periods] >= warm_up)
            & (sums_before(demand > 0)[:, self.periods] > 0)
            & (self.totals(known) > 0)
        )


class Levels(NamedTuple):
    """By item: the level and trend as known before each past period, and before the next.

    `shares` are the smoothers' shares for all items together.
    """

    level: np.ndarray
    trend: np.ndarray
    damping: float
    shares: np.ndarray

    def ahead(self, periods: int) -> np.ndarray:
        """By item: the level in each of the periods to come."""
        steps = trend_steps(self.damping, periods)
        return np.maximum(self.level[:, -1:] + self.trend[:, -1:] * steps, 0)

    def totals(self, origins: Origins, index: np.ndarray) -> np.ndarray:
        """By item and origin: the forecast of demand over the lead time."""
        steps = trend_steps(self.damping, origins.lead_time)
        totals = self.level[..., origins.periods] * origins.totals(index)
        return totals + self.trend[..., origins.periods] * origins.totals(index, steps)


def trend_steps(damping: float, periods: int) -> np.ndarray:
    """How many periods' trend each period to come has, beyond the first."""
    return np.cumsum(damping ** np.arange(periods)) - 1


def smoothed_levels(
    demand: np.ndarray,
    season: Season,
    origins: Origins,
    pace: float,
    parameters: ForecastParameters,
) -> Levels:
    items, periods = demand.shape
    index = season.fitted[:, :periods]
    sample = evenly_spaced(np.flatnonzero((demand > 0).any(axis=1)), parameters.sample_items)
    shares = _pooled_shares(
        _smoothers(demand[sample], index[sample], pace, parameters.level),
        demand[sample],
        season.foreseen[sample, :periods],
        origins,
        parameters,
    )
    level, trend = np.zeros((2, items, periods + 1))
    for first in range(0, items, parameters.sample_items):
        rows = slice(first, first + parameters.sample_items)
        smoothers = _smoothers(demand[rows], index[rows], pace, parameters.level)
        weights = _item_shares(smoothers, shares, demand[rows], index[rows], pace, parameters.level)
        level[rows] = (weights * smoothers.level).sum(axis=0)
        trend[rows] = (weights * smoothers.trend).sum(axis=0)
    return Levels(level, trend, parameters.level.damping**pace, shares)


def _smoothers(
    demand: np.ndarray, index: np.ndarray, pace: float, parameters: LevelParameters
) -> Levels:
    """Every smoother's levels and trends, by smoother, item and period.

    A level is a ratio of two fading sums, of demand and of the index. So it starts as the plain
    average, needs no first value, and learns little from a period out of season.
    """
    items, periods = demand.shape
    level_weight, trend_weight = np.array(parameters.smoothers).T[:, :, None] * pace
    damping = parameters.damping**pace
    known = ~np.isnan(demand)
    adjusted = (np.nan_to_num(demand) / index).T
    exposures = (index * known).T
    level, trend = np.zeros((2, periods + 1, len(level_weight), items))
    exposure = np.zeros(level.shape[1:])
    for period in range(periods):
        # An unknown period fades nothing, or the first sale after a stock-out would set the level.
        exposure = exposure * (1 - level_weight * known[:, period]) + exposures[period]
        gain = exposures[period] / np.maximum(exposure, 1e-12)
        error = adjusted[period] - level[period]
        updated = level[period] + gain * error
        slope = trend[period] + trend_weight * np.minimum(gain, level_weight) * error * (gain < 1)
        # A trend may not take more than the whole level, however long it runs.
        trend[period + 1] = np.maximum(damping * slope, -(1 - damping) * updated)
        level[period + 1] = updated + trend[period + 1]
    shares = np.array(parameters.usual_shares)
    return Levels(level.transpose(1, 2, 0), trend.transpose(1, 2, 0), damping, shares)


def _pooled_shares(
    smoothers: Levels,
    demand: np.ndarray,
    foreseen: np.ndarray,
    origins: Origins,
    parameters: ForecastParameters,
) -> np.ndarray:
    """The shares with the least squared error over a lead time, shrunk toward the usual ones."""
    usual = smoothers.shares
    usable = origins.usable(demand, parameters.warm_up)
    if not usable.any():
        return usual
    errors = smoothers.totals(origins, foreseen * ~np.isnan(demand))
    errors = (errors - origins.totals(np.nan_to_num(demand))) * usable
    # Each item counts alike, whatever its size and its noise.
    item_error = np.sqrt(ratio((errors**2).mean(axis=0).sum(axis=1), usable.sum(axis=1)))
    errors = ratio(errors, item_error[:, None])[:, usable]
    moments = errors @ errors.T / origins.lead_time
    away_from_usual = np.eye(len(usual)) - usual[:, None]
    moments += parameters.level.usual_shares_worth * away_from_usual.T @ away_from_usual
    # On shares that add up to one, a constant changes nothing, and it makes the matrix definite.
    root = np.linalg.cholesky(moments + 1).T
    shares = nnls(root, np.linalg.solve(root.T, np.ones(len(usual))))[0]
    shares = np.maximum(shares / shares.sum(), parameters.level.least_share)
    return shares / shares.sum()


def _item_shares(
    smoothers: Levels,
    shares: np.ndarray,
    demand: np.ndarray,
    index: np.ndarray,
    pace: float,
    parameters: LevelParameters,
) -> np.ndarray:
    """By smoother, item and period: the shares after the item's errors before that period.

    The evidence is the Poisson deviance over the item's dispersion, which suits slow items as well
    as fast ones.
    """
    sold = np.nan_to_num(demand)
    expected = smoothers.level[:, :, :-1] * index
    pooled = np.tensordot(shares, expected, axes=1)
    judged = ~np.isnan(demand) & (pooled > 0)
    # No smoother is taken to rule a sale out.
    expected = np.maximum(0.95 * expected + 0.05 * pooled, 1e-100)
    deviance = (expected - sold + sold * np.log(np.maximum(sold, 1e-100) / expected)) * judged
    fading = parameters.evidence_fading * pace
    least = sums_before(np.tensordot(shares, deviance, axes=1), fading)[:, 1:]
    dispersion = 2 * ratio(least, sums_before(judged, fading)[:, 1:])
    loss = parameters.evidence_weight * sums_before(ratio(deviance, dispersion), fading)
    weights = shares[:, None, None] * np.exp(loss.min(axis=0) - loss)
    return weights / weights.sum(axis=0)
