"""The error of each item's forecast, over a period and over a lead time.

Demand over a lead time, with a forecast total of M, is given the variance

    noise_scale * (the periods' noise) + (level_share * (one period's squared cv) + drift^2) * M^2

An item's noise comes from its recent one-period errors. The three scales are chosen for all items
together, by the loss at a few quantiles of what was forecast from past origins.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import ndtri

from simlot.estimation.demand.arrays import evenly_spaced, ratio, sums_before
from simlot.estimation.demand.level import Levels, Origins
from simlot.estimation.demand.parameters import ForecastParameters, SpreadParameters
from simlot.estimation.demand.season import Season


class Scales(NamedTuple):
    noise_scale: float
    level_share: float
    drift: float


class Spread(NamedTuple):
    """By item, as in `ItemForecast`; the dispersion is 0 where units are not whole."""

    dispersion: np.ndarray
    demand_cv: np.ndarray
    level_cv: np.ndarray
    scales: Scales


class _Trials(NamedTuple):
    """Past forecasts over a lead time and what came, by item and origin.

    `noise` and `level_noise` are the variances that the first two scales multiply.
    """

    actual: np.ndarray
    mean: np.ndarray
    noise: np.ndarray
    level_noise: np.ndarray

    def variance(self, scales: Scales) -> np.ndarray:
        return (
            scales.noise_scale * self.noise
            + scales.level_share * self.level_noise
            + (scales.drift * self.mean) ** 2
        )


def forecast_spread(
    demand: np.ndarray,
    whole_units: np.ndarray,
    season: Season,
    levels: Levels,
    origins: Origins,
    covered: np.ndarray,
    pace: float,
    parameters: ForecastParameters,
) -> Spread:
    """`covered` is by item and period to come: the share of it that lies in the lead time."""
    settings = parameters.spread
    periods = demand.shape[1]
    known = ~np.isnan(demand)
    index = season.foreseen[:, :periods] * known
    yearly = season.foreseen / season.weekday
    noise_index = season.foreseen * (1 + settings.proportional_share * (yearly - 1))
    noise = _noise(demand, whole_units, levels.level, index, noise_index, pace, settings)

    mean = levels.totals(origins, index)
    level, origin_noise = levels.level[:, origins.periods], noise[:, origins.periods]
    trials = _Trials(
        actual=origins.totals(np.nan_to_num(demand)),
        mean=mean,
        noise=origin_noise * level * origins.totals(noise_index[:, :periods] * known),
        level_noise=origin_noise * level * origins.totals(index) ** 2 * pace,
    )
    usable = origins.usable(demand, parameters.warm_up) & (trials.noise > 0) & (mean > 0)
    scales = _pooled_scales(trials, usable, origins, parameters)
    correction = _item_corrections(trials, usable, scales, origins, settings)

    level, noise = levels.level[:, -1], noise[:, -1]
    coming_index = (covered * season.foreseen[:, periods:]).sum(axis=1)
    coming_noise = ratio((covered * noise_index[:, periods:]).sum(axis=1), coming_index, 1.0)
    dispersion = correction * scales.noise_scale * noise * coming_noise
    periods_seen = np.maximum(known.sum(axis=1), 1)
    level_share = np.maximum(scales.level_share * pace, 1 / periods_seen)
    # A level drifts as a random walk does.
    drift = scales.drift**2 * covered.sum(axis=1) / origins.lead_time
    level_variance = correction * (level_share * ratio(noise, level) + drift)
    level_variance += settings.new_item_cv**2 / np.maximum(periods_seen * pace, 1) ** 2
    level_variance += _peak_variance(
        yearly[:, periods:], season.years_seen[periods:], covered, settings
    )

    # Only whole units can be counts. Other items' noise is all in the period's factor.
    coming_level = level * ratio(
        (covered * season.foreseen[:, periods:] ** 2).sum(axis=1), coming_index
    )
    demand_variance = ratio(dispersion, coming_level * (1 + level_variance)) * ~whole_units
    return Spread(
        dispersion=np.maximum(dispersion, 1.0) * whole_units,
        demand_cv=np.minimum(np.sqrt(demand_variance), settings.largest_cv),
        level_cv=np.minimum(np.sqrt(level_variance), settings.largest_cv),
        scales=scales,
    )


def _noise(
    demand: np.ndarray,
    whole_units: np.ndarray,
    level: np.ndarray,
    index: np.ndarray,
    noise_index: np.ndarray,
    pace: float,
    parameters: SpreadParameters,
) -> np.ndarray:
    """By item, before each period and the next: the one-period error's variance over the level."""
    periods = demand.shape[1]
    fading = parameters.fading * pace
    sold = np.nan_to_num(demand)
    expected = level[:, :-1] * index
    first_known = ~np.isnan(demand) & (sums_before(~np.isnan(demand))[:, :-1] == 0)
    judged = ~np.isnan(demand) & ~first_known
    # A sale is weighed against the level after it too, since the level before it may be nothing.
    typical = (level[:, :-1] + level[:, 1:]) / 2 * judged
    squares = ratio((sold - expected) ** 2 * judged, np.maximum(noise_index[:, :periods], 0.5))
    exposure = typical * np.minimum(noise_index[:, :periods] / 0.5, 1)
    observed = ratio(sums_before(squares, fading), sums_before(exposure, fading))
    evidence = sums_before((sold > 0) & judged, fading)

    # Sales of a few units are at least as noisy as Poisson counts, and a first sale as its size.
    sale_size = ratio(sums_before(sold**2, fading), sums_before(sold, fading))
    mean_size = ratio(sums_before(sold, fading), sums_before(sold > 0, fading))
    least = np.where(whole_units[:, None], 0.7, 1e-4 * sale_size)
    observed = np.maximum(
        np.where(observed > 0, observed, 0.1 * sale_size / (1 + evidence) ** 2), least
    )
    size = np.log(np.maximum(mean_size, 1e-100))
    log_noise = np.log(np.maximum(observed, 1e-100))

    pooled = log_noise.copy()
    pooled_worth = np.zeros((len(demand), 1))
    for rows in (whole_units, ~whole_units):
        weight = np.sqrt(np.minimum(evidence[rows, -1], parameters.pooled_noise_worth))
        count = np.count_nonzero(weight)
        if count < 5:
            continue
        design = np.column_stack([weight, weight * size[rows, -1]])
        line = np.linalg.lstsq(design, weight * log_noise[rows, -1], rcond=None)[0]
        pooled[rows] = line[0] + line[1] * size[rows]
        pooled_worth[rows] = parameters.pooled_noise_worth * count / (count + 10)
    # The pull is bounded, so that an item unlike the others keeps its own noise.
    pull = ratio(pooled_worth, pooled_worth + evidence) * np.clip(pooled - log_noise, -1.5, 1.5)
    return observed * np.exp(pull)


def _pooled_scales(
    trials: _Trials, usable: np.ndarray, origins: Origins, parameters: ForecastParameters
) -> Scales:
    settings = parameters.spread
    usual = np.array(settings.usual_scales)
    rows = evenly_spaced(np.flatnonzero(usable.any(axis=1)), parameters.sample_items)
    if not len(rows):
        return Scales(*usual.tolist())
    chosen = usable[rows]
    sample = _Trials(*(values[rows][chosen] for values in trials))
    # Each item counts alike, whatever its size and its noise.
    squares = trials.variance(Scales(*usual)) + (trials.actual - trials.mean) ** 2
    item_error = np.sqrt((squares[rows] * chosen).sum(axis=1) / chosen.sum(axis=1) / 2)
    weight = (chosen / item_error[:, None])[chosen] / origins.lead_time
    quantiles = np.array(settings.quantiles)[:, None]
    normal = ndtri(quantiles)

    def loss(log_change: np.ndarray) -> float:
        variance = sample.variance(Scales(*(usual * np.exp(log_change))))
        # Wilson and Hilferty's quantile of a gamma distribution stands in for the exact one.
        ninth = np.minimum(variance / sample.mean**2 / 9, 0.6)
        root = np.maximum(1 - ninth + normal * np.sqrt(ninth), 0)
        miss = sample.actual - sample.mean * root * root * root
        pinball = np.maximum(quantiles * miss, (quantiles - 1) * miss) @ weight
        penalty = settings.usual_scales_worth * (log_change**2 @ [1.0, 0.1, 0.1])
        return float(pinball @ settings.quantile_weights + penalty)

    simplex = np.vstack([np.zeros(3), 0.5 * np.eye(3)])
    options = {"initial_simplex": simplex, "xatol": 0.03, "fatol": np.inf, "maxfev": 150}
    best = minimize(loss, np.zeros(3), method="Nelder-Mead", options=options)
    return Scales(*(usual * np.exp(best.x)).tolist())


def _item_corrections(
    trials: _Trials,
    usable: np.ndarray,
    scales: Scales,
    origins: Origins,
    parameters: SpreadParameters,
) -> np.ndarray:
    """By item: a factor on the variance, by how its errors over a lead time compare with all."""
    squares = ((trials.actual - trials.mean) ** 2 * usable).sum(axis=1)
    observed = np.minimum(ratio(squares, (trials.variance(scales) * usable).sum(axis=1)), 6.0)
    evidence = usable.sum(axis=1) / origins.lead_time
    worth = parameters.pooled_error_worth
    typical = (evidence @ observed + worth) / (evidence.sum() + worth)
    return (evidence * observed / typical + worth) / (evidence + worth)


def _peak_variance(
    index: np.ndarray, years_seen: np.ndarray, covered: np.ndarray, parameters: SpreadParameters
) -> np.ndarray:
    """By item: the level's squared cv that comes from not knowing the height of a coming peak."""
    peak = covered * np.maximum(index - 1, 0) / np.sqrt(np.maximum(years_seen, 1))
    return (parameters.peak_cv * ratio(peak.sum(axis=1), (covered * index).sum(axis=1))) ** 2
