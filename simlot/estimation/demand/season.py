"""Seasonal indices, from the catalogue, then the category, then the item's own earlier years.

Demand is taken as an item's yearly average times an index. Each step explains what the one before
has left, and is shrunk toward no effect as far as the years, or the items, disagree. A past
period's index comes from the other years where it can, so that errors measured against it are
those of a real forecast.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from simlot.estimation.demand.arrays import ratio, window_sums
from simlot.estimation.demand.parameters import BY_PERIOD, SeasonParameters
from simlot.model.calendar import PERIODS_A_YEAR, Calendar

DAYS_A_YEAR = 365.2425
DAYS_A_WEEK = {"day": 7, "workday": 5}
# A period counts in proportion to its expected demand, up to this many times the item's mean.
LARGEST_SIZE = 2.0


class Season(NamedTuple):
    """Indices by item, for the past periods and then those to come.

    Attributes:
        factors: Demand over the item's level.
        yearly: The same without the day of the week.
        years_seen: By period: how many other years show that time of year.
    """

    factors: np.ndarray
    yearly: np.ndarray
    years_seen: np.ndarray


class _Kernels(NamedTuple):
    """By past period and any period: how much the first says about the second's time of year."""

    same_year: np.ndarray
    other_years: np.ndarray
    other_years_broad: np.ndarray


def seasonal_indices(
    demand: np.ndarray,
    calendar: Calendar,
    horizon: int,
    categories: list[str | None],
    parameters: SeasonParameters,
) -> Season:
    items, periods = demand.shape
    year = PERIODS_A_YEAR[calendar.period]
    weekday = np.ones((items, periods + horizon))
    if calendar.period in DAYS_A_WEEK:
        weekday = _weekday_indices(demand, DAYS_A_WEEK[calendar.period], horizon, parameters)
    if periods < year:
        return Season(weekday, np.ones(weekday.shape), np.zeros(periods + horizon))

    kernels = _kernels(calendar, periods, horizon, parameters.year_discount)
    # The fitted index has seen every year, so it leaves the cleanest remainder for the next step.
    fitted, foreseen = weekday.copy(), weekday.copy()
    for rows in _pools(categories, parameters.fewest_items):
        pooled = _pooled_indices(demand[rows], fitted[rows, :periods], year, kernels, parameters)
        fitted[rows] *= pooled[0]
        foreseen[rows] *= pooled[1]
    foreseen *= _item_indices(demand, fitted[:, :periods], year, kernels, parameters)
    years_seen = ratio(kernels.other_years.sum(axis=0), kernels.other_years.max(axis=0))
    return Season(foreseen, foreseen / weekday, years_seen)


def _pools(categories: list[str | None], fewest: int) -> list[np.ndarray]:
    """The rows of all items, and then those of each category."""
    members: dict[str, list[int]] = {}
    for row, category in enumerate(categories):
        if category is not None:
            members.setdefault(category, []).append(row)
    pools = [list(range(len(categories)))]
    pools += [rows for rows in members.values() if len(rows) < len(categories)]
    return [np.array(rows) for rows in pools if len(rows) >= fewest]


def _kernels(calendar: Calendar, periods: int, horizon: int, year_discount: float) -> _Kernels:
    steps = range(-periods, horizon)
    if calendar.period == "month":
        days = np.array(steps) * DAYS_A_YEAR / 12
    else:
        days = np.array([calendar.date_after(step).toordinal() for step in steps], dtype=float)
    apart = days[None, :] - days[:periods, None]
    years_apart = np.round(apart / DAYS_A_YEAR)
    days_off = np.abs(apart - years_apart * DAYS_A_YEAR)
    widths = BY_PERIOD[calendar.period]
    narrow = np.maximum(1 - days_off / widths.peak_days, 0)
    broad = np.maximum(1 - days_off / widths.shape_days, 0)
    recency = year_discount ** np.floor((days[periods - 1] - days[:periods, None]) / DAYS_A_YEAR)
    other_year = (years_apart != 0) * recency
    same_year = (years_apart == 0) * recency
    same_year[:, periods:] = 0
    return _Kernels(narrow * same_year, narrow * other_year, broad * other_year)


def _deviations(
    demand: np.ndarray, index: np.ndarray, window: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each period's relative deviation from the index, its size, and the item's noise.

    The level is the average of the `window` periods around, which near the history's ends are its
    first or last. The noise is the variance of a deviation at the item's mean demand, taken from
    successive differences so that a season does not count as noise.
    """
    periods = demand.shape[1]
    known = ~np.isnan(demand)
    sold = np.nan_to_num(demand)
    starts = np.clip(np.arange(periods) - window // 2, 0, max(periods - window, 0))
    level = ratio(window_sums(sold, starts, window), window_sums(index * known, starts, window))
    expected = level * index * known
    deviation = ratio(sold, expected, 1.0) - 1
    mean = ratio(expected.sum(axis=1), (expected > 0).sum(axis=1))
    size = np.minimum(ratio(expected, mean[:, None]), LARGEST_SIZE)
    pair_size = ratio(size[:, 1:] * size[:, :-1], size[:, 1:] + size[:, :-1])
    squares = (np.diff(deviation, axis=1) ** 2 * pair_size).sum(axis=1)
    noise = (squares + 0.1) / ((pair_size > 0).sum(axis=1) + 0.1)
    return deviation, size, noise[:, None]


def _weekday_indices(
    demand: np.ndarray, week: int, horizon: int, parameters: SeasonParameters
) -> np.ndarray:
    """Each item's pattern of weekdays, shrunk toward the catalogue's."""
    periods = demand.shape[1]
    weekdays = np.arange(periods + horizon) % week
    if periods < 2 * week:
        return np.ones((len(demand), periods + horizon))
    deviation, size, _ = _deviations(demand, np.ones(demand.shape), 4 * week)
    is_day = (weekdays[:periods, None] == np.arange(week)).astype(float)
    days_seen = size @ is_day
    by_day = ratio((size * deviation) @ is_day, days_seen)
    squares = (size * (deviation - by_day[:, weekdays[:periods]]) ** 2).sum(axis=1, keepdims=True)
    noise = (squares + 0.1) / np.maximum((size > 0).sum(axis=1, keepdims=True) - week, 0.1)

    precision = days_seen / np.maximum(noise, parameters.least_noise)
    pooled = ratio((precision * by_day).sum(axis=0), precision.sum(axis=0))
    pooled *= _credibility(pooled, precision.sum(axis=0))
    index = 1 + pooled + _credibility(by_day - pooled, days_seen / noise) * (by_day - pooled)
    # A day on which nothing is ever sold keeps a trace, so that a sale on it can be weighed.
    return np.maximum(index, parameters.least_index**2)[:, weekdays]


def _credibility(effects: np.ndarray, precision: np.ndarray) -> np.ndarray:
    """The share of the effects' variance along the last axis that is not noise (James-Stein)."""
    squares = (effects**2 * precision).mean(axis=-1, keepdims=True)
    return np.maximum(1 - ratio(1.0, squares, 1.0), 0)


def _peaks(effects: np.ndarray, variance: np.ndarray, errors: float) -> np.ndarray:
    """Effects that lie far outside their noise, nearly whole, and nothing of the others."""
    return effects * np.maximum(1 - ratio(errors**2 * variance, effects**2, 1.0), 0)


def _signal_variance(effects: np.ndarray, variance: np.ndarray, peak_errors: float) -> float:
    """The variance of the true effects behind noisy ones, with little regard to a few peaks."""
    candidates = np.append(0, np.geomspace(1e-5, 1, 41))[:, None]
    squares = np.minimum(effects**2 / (variance + candidates), peak_errors**2).mean(axis=1)
    return float(candidates[:, 0].take(np.count_nonzero(squares > 1), mode="clip"))


def _pooled_indices(
    demand: np.ndarray,
    index: np.ndarray,
    year: int,
    kernels: _Kernels,
    parameters: SeasonParameters,
) -> tuple[np.ndarray, np.ndarray]:
    """The season that the items share beyond `index`: from all years, and from the other years."""
    periods = demand.shape[1]
    shared = np.zeros(periods)
    # The second round corrects the levels of items that were sold for only part of a year.
    for _ in range(2):
        factor = np.maximum(1 + shared, parameters.least_index)
        deviation, size, noise = _deviations(demand, index * factor, year)
        deviation = (1 + deviation) * factor - 1
        size = size / np.minimum(factor, LARGEST_SIZE)
        weight = size / (noise + parameters.least_noise)
        total = weight.sum(axis=0)
        shared = ratio((weight * deviation).sum(axis=0), total)
    pool_size = ratio(total**2, (weight**2).sum(axis=0))
    scatter = ratio((weight**2 * (deviation - shared) ** 2).sum(axis=0), total**2)
    enough_items = (weight > 0).sum(axis=0) >= parameters.fewest_items
    record = _SharedRecord(
        deviation=shared,
        variance=scatter * ratio(pool_size, pool_size - 1),
        weight=enough_items * np.sqrt(ratio(total, total.max())),
    )

    yearly_variance = record.yearly_variance(kernels.other_years[:, :periods], parameters)
    fitted = record.effects(kernels.same_year + kernels.other_years, yearly_variance, parameters)
    foreseen = record.effects(kernels.other_years, yearly_variance, parameters)
    foreseen = np.where(record.weight @ kernels.other_years > 0, foreseen, fitted)
    foreseen[periods:] = fitted[periods:]

    # An item follows the shared season as far as its sales say, and wholly if they say little.
    past = fitted[:periods]
    precision = size / noise / np.maximum(1 + past, 0.5) ** 2
    prior = parameters.loading_deviation**-2
    loading = ((precision * deviation) @ past + prior) / (precision @ past**2 + prior)
    loading = np.maximum(loading, 0)[:, None]
    return (
        np.maximum(1 + loading * fitted, parameters.least_index),
        np.maximum(1 + loading * foreseen, parameters.least_index),
    )


class _SharedRecord(NamedTuple):
    """By past period: a pool's mean deviation, its sampling variance, and how much it counts."""

    deviation: np.ndarray
    variance: np.ndarray
    weight: np.ndarray

    def average(self, values: np.ndarray, kernel: np.ndarray) -> np.ndarray:
        return ratio((self.weight * values) @ kernel, self.weight @ kernel)

    def periods_averaged(self, kernel: np.ndarray) -> np.ndarray:
        return ratio((self.weight @ kernel) ** 2, self.weight**2 @ kernel**2)

    def yearly_variance(self, other_years: np.ndarray, parameters: SeasonParameters) -> float:
        """That of what all items do in one year and not the next, which no pool averages out."""
        expected = self.average(self.deviation, other_years)
        count = self.periods_averaged(other_years)
        # A day on which few items are sold, such as a Sunday, says little.
        compared = (count > 0) * np.minimum(2 * self.weight, 1) ** 2
        squares = (self.deviation - expected) ** 2 / (1 + ratio(1.0, count)) - self.variance
        squares /= np.maximum(1 + (self.deviation + expected) / 2, 0.5) ** 2
        # Until years can be compared, they are taken to differ as much as samples of items do.
        usual = float(ratio(self.weight @ self.variance, self.weight.sum()))
        worth = parameters.usual_yearly_worth
        return (max(squares @ compared, 0.0) + worth * usual) / (compared.sum() + worth)

    def effects(
        self, kernel: np.ndarray, yearly_variance: float, parameters: SeasonParameters
    ) -> np.ndarray:
        """By period: the deviation at that time of year, shrunk by how uncertain it is."""
        effect = self.average(self.deviation, kernel)
        variance = self.average(self.variance, kernel) + yearly_variance
        variance = ratio(variance, self.periods_averaged(kernel))
        # Only past periods judge the season's strength, so that the horizon changes nothing.
        shown = np.flatnonzero(variance[: len(self.weight)] > 0)
        if not len(shown):
            return effect
        peaks = _peaks(effect, variance, parameters.peak_errors)
        signal = _signal_variance(effect[shown], variance[shown], parameters.peak_errors)
        return peaks + ratio(signal, signal + variance) * (effect - peaks)


def _item_indices(
    demand: np.ndarray,
    index: np.ndarray,
    year: int,
    kernels: _Kernels,
    parameters: SeasonParameters,
) -> np.ndarray:
    """What an item's other years add to `index`.

    Each year's deviations are regressed on three views of the other years': as they were, their
    broad shape, and their peaks. An item's weights are shrunk toward those of all items.
    """
    periods = demand.shape[1]
    deviation, size, noise = _deviations(demand, index, year)

    def view(kernel: np.ndarray) -> np.ndarray:
        # The small addition keeps a period that barely touches a time of year from setting it.
        return (size * deviation) @ kernel / (size @ kernel + 0.02)

    def peaks(kernel: np.ndarray) -> np.ndarray:
        variance = noise * ratio(size @ kernel**2, (size @ kernel) ** 2)
        # Without the last factor, a slow item's single sales would all pass for peaks.
        return _peaks(view(kernel), variance * (1 + noise), parameters.peak_errors)

    # A peak with no other year to go by is taken from its own, or it would raise the level.
    has_other_year = size @ kernels.other_years > 0
    peak_view = np.where(has_other_year, peaks(kernels.other_years), peaks(kernels.same_year))
    # What the peaks add to a year, its other periods lack.
    peak_view -= ratio((size * peak_view[:, :periods]).sum(axis=1), size.sum(axis=1))[:, None]
    views = np.stack([view(kernels.other_years), view(kernels.other_years_broad), peak_view], 1)
    compared = size * has_other_year[:, :periods]
    weights = _view_weights(views[:, :, :periods], deviation, compared, noise, parameters)
    return np.maximum(1 + (weights * views).sum(axis=1), parameters.least_index)


def _view_weights(
    views: np.ndarray,
    deviation: np.ndarray,
    size: np.ndarray,
    noise: np.ndarray,
    parameters: SeasonParameters,
) -> np.ndarray:
    """By item and view: the weights of a Bayesian regression of the deviations on the views.

    Most items are near the catalogue's weights. A few have a season all of their own, and each
    item is taken to be one of those as far as that explains its sales better.
    """
    identity = np.eye(views.shape[1])
    weighted = views * size[:, None, :]
    moments = weighted @ views.transpose(0, 2, 1)
    products = weighted @ deviation[:, :, None]
    best_fit = np.linalg.solve(moments + 1e-3 * identity, products)
    unexplained = (size * deviation**2).sum(axis=1) - (best_fit * products).sum(axis=(1, 2))
    variance = (unexplained + 5 * noise[:, 0]) / (np.maximum((size > 0).sum(axis=1) - 3, 0) + 5)
    # Each pair of years is seen from both sides, and a slow item's few sales are far from normal.
    variance = 2 * np.maximum(variance, 1e-4) * (1 + noise[:, 0])
    moments /= variance[:, None, None]
    products /= variance[:, None, None]

    def posterior(mean: np.ndarray, deviations: tuple[float, ...]) -> tuple[np.ndarray, np.ndarray]:
        """The weights under a normal prior, and the logarithm of the evidence for that prior."""
        precision = np.diag(np.array(deviations) ** -2.0)
        pull = products + precision @ mean
        weights = np.linalg.solve(moments + precision, pull)
        fit = (weights * pull).sum(axis=(1, 2)) - (mean.T @ precision @ mean).item()
        volume = np.linalg.slogdet(moments + precision)[1] - np.linalg.slogdet(precision)[1]
        return weights, (fit - volume) / 2

    # However precise an item is, it tells the catalogue's weights only as well as it shares them.
    item_precision = np.diag(np.array(parameters.item_deviations) ** -2.0)
    passed_on = item_precision @ np.linalg.inv(moments + item_precision)
    catalogue_precision = identity * parameters.catalogue_deviation**-2
    catalogue_weights = np.linalg.solve(
        (passed_on @ moments).sum(axis=0) + catalogue_precision,
        (passed_on @ products).sum(axis=0)
        + catalogue_precision @ np.array(parameters.item_weights)[:, None],
    )
    usual, usual_evidence = posterior(catalogue_weights, parameters.item_deviations)
    seasonal, seasonal_evidence = posterior(
        np.array(parameters.seasonal_weights)[:, None], parameters.seasonal_deviations
    )
    prior = parameters.seasonal_share / (1 + noise[:, 0]) ** 2
    chance = expit(seasonal_evidence - usual_evidence + logit(prior))
    weights = np.maximum(usual + chance[:, None, None] * (seasonal - usual), 0)
    return weights / np.maximum(weights.sum(axis=1, keepdims=True), 1)
