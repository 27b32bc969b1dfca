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

from simlot.estimation.demand.arrays import Origins, evenly_spaced, ratio, sums_before
from simlot.estimation.demand.level import Levels, slowed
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
    index = season.factors[:, :periods] * known
    noise_index = season.factors * (1 + settings.proportional_share * (season.yearly - 1))
    noise = _noise(demand, whole_units, levels.level, index, noise_index, pace, settings)

    # The faster a level is smoothed, the more of the noise it takes up.
    speed = pace * slowed(demand, season.factors[:, :periods], pace, parameters.level)

    mean = levels.totals(origins, index)
    level, origin_noise = levels.level[:, origins.periods], noise[:, origins.periods]
    trials = _Trials(
        actual=origins.totals(np.nan_to_num(demand)),
        mean=mean,
        noise=origin_noise * level * origins.totals(noise_index[:, :periods] * known),
        level_noise=origin_noise * level * origins.totals(index) ** 2 * speed[:, origins.periods],
    )
    usable = origins.usable(demand, parameters.warm_up) & (trials.noise > 0) & (mean > 0)
    scales = _pooled_scales(trials, usable, origins, pace, parameters)
    correction = _item_corrections(trials, usable, scales, origins, settings)

    level, noise = levels.level[:, -1], noise[:, -1]
    coming_index = covered * season.factors[:, periods:]
    coming_noise = ratio((covered * noise_index[:, periods:]).sum(axis=1), coming_index.sum(axis=1))
    dispersion = correction * scales.noise_scale * noise * coming_noise

    periods_seen = np.maximum(known.sum(axis=1), 1)
    level_share = np.maximum(scales.level_share * speed[:, -1], 1 / periods_seen)
    # A level drifts as a random walk does, and has done so unseen through a stock-out.
    unseen = np.logical_and.accumulate(~known[:, ::-1], axis=1).sum(axis=1) * (level > 0)
    drift = scales.drift**2 * (covered.sum(axis=1) + unseen) / origins.lead_time
    level_variance = correction * (level_share * ratio(noise, level) + drift)
    age = (periods_seen - 1) * pace
    level_variance += (settings.new_item_cv / (1 + age / settings.new_item_halving)) ** 2
    level_variance += _season_variance(season, covered, settings)

    total = level * coming_index.sum(axis=1)
    count_dispersion, count_variance = _as_counts(dispersion, level_variance, total, settings)
    # Only whole units can be counts. Any other item's noise is all in the period's factor.
    squares = level**2 * (coming_index * season.factors[:, periods:]).sum(axis=1)
    demand_variance = ratio(dispersion * total, squares * (1 + level_variance))
    counted = whole_units & (count_dispersion <= settings.largest_dispersion)
    level_variance = np.where(counted, count_variance, level_variance)
    return Spread(
        dispersion=count_dispersion * counted,
        demand_cv=np.minimum(np.sqrt(demand_variance), settings.largest_cv) * ~counted,
        level_cv=np.minimum(np.sqrt(level_variance), settings.largest_cv),
        scales=scales,
    )


def _as_counts(
    dispersion: np.ndarray,
    level_variance: np.ndarray,
    total: np.ndarray,
    parameters: SpreadParameters,
) -> tuple[np.ndarray, np.ndarray]:
    """Both within their bounds, with as nearly as can be the same variance of the `total`."""
    bounded = np.minimum(level_variance, parameters.largest_count_level_cv**2)
    dispersion = dispersion + (level_variance - bounded) * total
    # Counts are never steadier than Poisson, so the level gives back what that adds.
    added = ratio(np.maximum(1 - dispersion, 0), total)
    least = parameters.least_level_share * bounded
    return np.maximum(dispersion, 1), np.maximum(bounded - added, least)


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
    fading = parameters.fading * pace
    known = ~np.isnan(demand)
    sold = np.nan_to_num(demand)
    judged = known & (sums_before(known)[:, :-1] > 0)
    # A period far out of season counts for less, or one sale in it would set the noise.
    past_index = noise_index[:, : demand.shape[1]]
    weight = judged / np.maximum(past_index, 0.5)
    squares = weight * (sold - level[:, :-1] * index) ** 2
    # A sale is weighed against the level after it too, since the level before it may be nothing.
    expected = weight * past_index * (level[:, :-1] + level[:, 1:]) / 2
    noise = ratio(sums_before(squares, fading), sums_before(expected, fading))
    # Sales that come at random are no noisier than their size; the rest is the level's error.
    noise = np.minimum(noise, ratio(sums_before(sold**2, fading), sums_before(sold, fading)))

    evidence = sums_before((sold > 0) & judged, fading)
    mean = ratio(sums_before(sold, fading), sums_before(known, fading))
    unproven = parameters.first_noise * mean / (1 + evidence) ** 3
    noise = np.maximum(
        noise, np.maximum(unproven, parameters.least_count_noise * whole_units[:, None])
    )
    for rows in (whole_units, ~whole_units):
        size = mean[rows] + whole_units[rows, None]
        noise[rows] = _pooled_noise(noise[rows], size, evidence[rows], parameters)
    return noise


def _pooled_noise(
    noise: np.ndarray, size: np.ndarray, evidence: np.ndarray, parameters: SpreadParameters
) -> np.ndarray:
    """The noise, shrunk toward a power of the item's size that is fitted to all items (Taylor)."""
    weight = np.sqrt(np.minimum(evidence[:, -1], parameters.pooled_noise_worth))
    items = np.count_nonzero(weight)
    if items < parameters.fewest_items:
        return noise
    log_noise, log_size = np.log(np.maximum([noise, size], 1e-100))
    design = np.column_stack([weight, weight * log_size[:, -1]])
    intercept, power = np.linalg.lstsq(design, weight * log_noise[:, -1], rcond=None)[0]
    gap = intercept + power * log_size - log_noise
    gap = np.clip(gap, -parameters.largest_pull, parameters.largest_pull)
    worth = parameters.pooled_noise_worth * items / (items + parameters.half_worth_items)
    return noise * np.exp(gap * worth / (worth + evidence))


def _pooled_scales(
    trials: _Trials,
    usable: np.ndarray,
    origins: Origins,
    pace: float,
    parameters: ForecastParameters,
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
    recency = origins.recency(parameters.origin_fading * pace)
    weight = (chosen * recency / item_error[:, None])[chosen] / origins.lead_time
    quantiles = np.array(settings.quantiles)[:, None]
    normal = ndtri(quantiles)

    def loss(log_change: np.ndarray) -> float:
        variance = sample.variance(Scales(*(usual * np.exp(log_change))))
        # Wilson and Hilferty's quantile of a gamma distribution stands in for the exact one.
        ninth = np.minimum(variance / sample.mean**2 / 9, 0.6)
        root = np.maximum(1 - ninth + normal * np.sqrt(ninth), 0)
        miss = sample.actual - sample.mean * root * root * root
        pinball = np.maximum(quantiles * miss, (quantiles - 1) * miss) @ weight
        penalty = settings.usual_scales_worth * (log_change**2 @ settings.usual_scales_firmness)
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
    observed = ratio(squares, (trials.variance(scales) * usable).sum(axis=1))
    observed = np.minimum(observed, parameters.largest_error_ratio)
    evidence = usable.sum(axis=1) / origins.lead_time
    worth = parameters.pooled_error_worth
    typical = (evidence @ observed + worth) / (evidence.sum() + worth)
    return (evidence * observed / typical + worth) / (evidence + worth)


def _season_variance(
    season: Season, covered: np.ndarray, parameters: SpreadParameters
) -> np.ndarray:
    """By item: the level's squared cv that comes from having seen the coming season so seldom."""
    coming = slice(-covered.shape[1], None)
    index = season.yearly[:, coming]
    uncertain = np.abs(index - 1) / np.sqrt(np.maximum(season.years_seen[coming], 1))
    share = ratio((covered * uncertain).sum(axis=1), (covered * index).sum(axis=1))
    return (parameters.peak_cv * np.minimum(share, 1)) ** 2
