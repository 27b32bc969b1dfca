"""How rarely an item sells, and what that says about its level.

A level that rests on a few sales is partly luck, and slow items tend to die out. Both show as a
bias in past forecasts, which is learnt from all items together and then taken out.
"""

import numpy as np

from simlot.estimation.demand.arrays import Origins, evenly_spaced, ratio, sums_before
from simlot.estimation.demand.parameters import ForecastParameters, SlowItemParameters


def exposure(demand: np.ndarray, index: np.ndarray) -> np.ndarray:
    """How much of a chance to sell each period gave: less out of season, and none if unknown."""
    return np.minimum(index, 1) * ~np.isnan(demand)


def selling_share(demand: np.ndarray, index: np.ndarray, fading: float = 0.0) -> np.ndarray:
    """By item, before each period and the next: the share of its chances in which it sold."""
    chances = np.maximum(exposure(demand, index), demand > 0)
    return ratio(sums_before(demand > 0, fading), sums_before(chances, fading), 1.0)


def slow_item_factors(
    demand: np.ndarray,
    index: np.ndarray,
    level: np.ndarray,
    past_forecasts: np.ndarray,
    origins: Origins,
    pace: float,
    parameters: ForecastParameters,
) -> np.ndarray:
    """By item, before each period and the next: a factor on the level.

    It is 1 for an item that sells in every period. `past_forecasts` are by item and origin.
    """
    settings = parameters.slow_items
    fading = settings.fading * pace
    sold = np.nan_to_num(demand)
    idle_share = 1 - selling_share(demand, index, fading)
    sale_size = ratio(sums_before(sold, fading), sums_before(sold > 0, fading))
    periods_a_sale = np.clip(ratio(sale_size, level, 1.0), 1, settings.most_periods_a_sale)
    log_size = np.log(np.clip(sale_size, 1, settings.largest_sale))
    # The constants are about a slow item's usual values, so that the three effects stay apart.
    features = np.stack(
        [idle_share, idle_share * (np.log(periods_a_sale) - 1), idle_share * (log_size - 0.5)],
        axis=-1,
    )

    usable = origins.usable(demand, parameters.warm_up)
    usable &= sums_before(sold > 0)[:, origins.periods] >= settings.fewest_sales
    rows = np.flatnonzero((usable & (idle_share[:, origins.periods] > 0)).any(axis=1))
    rows = evenly_spaced(rows, parameters.sample_items)
    at_origins = np.ix_(rows, origins.periods)
    # Counting in sales a period gives items of every size the same say.
    unit = sale_size[at_origins] * origins.lead_time
    weight = usable[rows] * origins.recency(parameters.origin_fading * pace)
    actual = np.minimum(ratio(origins.totals(sold[rows]), unit), settings.most_sales_a_period)
    effects = _poisson_regression(
        features[at_origins].reshape(-1, features.shape[-1]),
        (weight * ratio(past_forecasts[rows], unit)).ravel(),
        (weight * actual).ravel(),
        settings,
    )
    return np.exp(features @ effects)


def _poisson_regression(
    features: np.ndarray, expected: np.ndarray, actual: np.ndarray, parameters: SlowItemParameters
) -> np.ndarray:
    """The effects on the logarithm of `expected`, shrunk toward none, by Newton's method."""
    precision = np.eye(features.shape[1]) * parameters.effect_deviation**-2
    effects = np.zeros(features.shape[1])
    for _ in range(5):
        corrected = expected * np.exp(features @ effects)
        gradient = features.T @ (actual - corrected) - precision @ effects
        step = np.linalg.solve((features.T * corrected) @ features + precision, gradient)
        effects = np.clip(effects + step, -parameters.largest_effect, parameters.largest_effect)
    return effects
