"""Each item's level and damped trend, as an average of several exponential smoothers.

One smoothing weight, chosen for an item by its own errors, overfits. So the smoothers' shares are
chosen for all items together, by the error over a lead time, and an item moves away from them only
as far as its own recent errors give evidence.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import nnls

from simlot.estimation.demand.arrays import Origins, evenly_spaced, ratio, sums_before
from simlot.estimation.demand.parameters import ForecastParameters, LevelParameters
from simlot.estimation.demand.season import Season
from simlot.estimation.demand.slow_items import exposure, selling_share, slow_item_factors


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
    index = season.factors[:, :periods]
    sample = evenly_spaced(np.flatnonzero((demand > 0).any(axis=1)), parameters.sample_items)
    smoothers = _smoothers(demand[sample], index[sample], pace, parameters.level)
    shares = _pooled_shares(smoothers, demand[sample], index[sample], origins, parameters)
    level, trend = np.zeros((2, items, periods + 1))
    for first in range(0, items, parameters.sample_items):
        rows = slice(first, first + parameters.sample_items)
        smoothers = _smoothers(demand[rows], index[rows], pace, parameters.level)
        weights = _item_shares(smoothers, shares, demand[rows], index[rows], pace, parameters.level)
        level[rows] = (weights * smoothers.level).sum(axis=0)
        trend[rows] = (weights * smoothers.trend).sum(axis=0)
    levels = Levels(level, trend, parameters.level.damping**pace, shares)
    factor = slow_item_factors(
        demand,
        index,
        level,
        levels.totals(origins, index * ~np.isnan(demand)),
        origins,
        pace,
        parameters,
    )
    return levels._replace(level=level * factor, trend=trend * factor)


def slowed(
    demand: np.ndarray, index: np.ndarray, pace: float, parameters: LevelParameters
) -> np.ndarray:
    """By item, before each period and the next: a factor on the smoothing weights.

    A slow item's periods say less, so it needs a longer memory.
    """
    share = selling_share(demand, index, parameters.selling_fading * pace)
    return np.sqrt(np.maximum(share, parameters.least_selling_share))


def _smoothers(
    demand: np.ndarray, index: np.ndarray, pace: float, parameters: LevelParameters
) -> Levels:
    """Every smoother's levels and trends, by smoother, item and period.

    A level is a fading average, so it starts as the plain average and needs no first value. A
    period counts in proportion to its index, and out of season it ages the earlier ones less. An
    unknown period does neither, or the first sale after a stock-out would set the level.
    """
    items, periods = demand.shape
    level_weights, trend_weights = np.array(parameters.smoothers).T[:, :, None] * pace
    damping = parameters.damping**pace
    adjusted = (np.nan_to_num(demand) / index).T
    evidence = (index * ~np.isnan(demand)).T
    exposures = exposure(demand, index).T
    slowing = slowed(demand, index, pace, parameters)[:, 1:].T
    level, trend = np.zeros((2, periods + 1, len(level_weights), items))
    remembered = np.zeros(level.shape[1:])
    for period in range(periods):
        weight = level_weights * (slowing[period] * exposures[period])
        has_level = remembered > 0
        remembered = remembered * (1 - weight) + evidence[period]
        error = adjusted[period] - level[period]
        updated = level[period] + error * evidence[period] / np.maximum(remembered, 1e-12)
        slope = trend[period] + trend_weights * weight * error * has_level
        # A trend may not take more than the whole level, however long it runs.
        trend[period + 1] = np.maximum(
            parameters.trend_memory**pace * slope, -(1 - damping) * updated
        )
        level[period + 1] = updated + trend[period + 1]
    shares = np.array(parameters.usual_shares)
    return Levels(level.transpose(1, 2, 0), trend.transpose(1, 2, 0), damping, shares)


def _pooled_shares(
    smoothers: Levels,
    demand: np.ndarray,
    index: np.ndarray,
    origins: Origins,
    parameters: ForecastParameters,
) -> np.ndarray:
    """The shares with the least squared error over a lead time, shrunk toward the usual ones."""
    usual = smoothers.shares
    usable = origins.usable(demand, parameters.warm_up)
    if not usable.any():
        return usual
    errors = smoothers.totals(origins, index * ~np.isnan(demand))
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
    loss = sums_before(ratio(deviance, dispersion), fading)
    behind = loss - loss.min(axis=0)
    beyond_doubt = np.maximum(behind - parameters.doubtful_evidence, 0)
    tempered = parameters.evidence_weight * (behind - beyond_doubt) + beyond_doubt
    weights = shares[:, None, None] * np.exp(-tempered)
    return weights / weights.sum(axis=0)
