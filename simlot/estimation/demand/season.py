"""Seasonal indices, from the catalogue, then the category, then the item's own earlier years.

Demand is taken as an item's yearly average times an index. Each step explains what the one before
has left, and is shrunk toward no effect as far as the years, or the items, disagree. A past
period's index comes from the other years where it can, so that errors measured against it are
those of a real forecast.
"""

from typing import NamedTuple

import numpy as np

from simlot.estimation.demand.arrays import ratio, window_sums
from simlot.estimation.demand.parameters import BY_PERIOD, SeasonParameters
from simlot.model.calendar import PERIODS_A_YEAR, Calendar

DAYS_A_YEAR = 365.2425
DAYS_A_WEEK = {"day": 7, "workday": 5}


class Season(NamedTuple):
    """Indices by item, for the past periods and then those to come.

    Attributes:
        fitted: The best estimate, by which past demand is adjusted.
        foreseen: As it could have been forecast. It equals `fitted` for the periods to come.
        weekday: The part of both that is the day of the week.
        years_seen: By period: how many other years show that time of year.
    """

    fitted: np.ndarray
    foreseen: np.ndarray
    weekday: np.ndarray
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
        return Season(weekday, weekday, weekday, np.zeros(periods + horizon))

    kernels = _kernels(calendar, periods, horizon, parameters.year_discount)
    fitted, foreseen = weekday.copy(), weekday.copy()
    for rows in _pools(categories, parameters.fewest_items):
        pooled = _pooled_indices(demand[rows], fitted[rows, :periods], year, kernels, parameters)
        fitted[rows] *= pooled[0]
        foreseen[rows] *= pooled[1]
    item_index = _item_indices(demand, fitted[:, :periods], year, kernels, parameters)
    years_seen = ratio(kernels.other_years.sum(axis=0), kernels.other_years.max(axis=0))
    return Season(fitted * item_index, foreseen * item_index, weekday, years_seen)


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
    """Each period's relative deviation from the index, its precision, and the item's noise.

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
    size = np.minimum(ratio(expected, mean[:, None]), 2.0)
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


def _pooled_indices(
    demand: np.ndarray,
    index: np.ndarray,
    year: int,
    kernels: _Kernels,
    parameters: SeasonParameters,
) -> tuple[np.ndarray, np.ndarray]:
    """The season that the items share beyond `index`, as fitted and as foreseen."""
    periods = demand.shape[1]
    shared = np.zeros(periods)
    # The second round corrects the levels of items that were sold for only part of a year.
    for _ in range(2):
        factor = np.maximum(1 + shared, parameters.least_index)
        deviation, size, noise = _deviations(demand, index * factor, year)
        deviation = (1 + deviation) * factor - 1
        weight = size / np.minimum(factor, 2.0) / (noise + parameters.least_noise)
        total = weight.sum(axis=0)
        shared = ratio((weight * deviation).sum(axis=0), total)
    pool_size = ratio(total**2, (weight**2).sum(axis=0))
    scatter = ratio((weight**2 * (deviation - shared) ** 2).sum(axis=0), total**2)
    sampling_variance = scatter * ratio(pool_size, pool_size - 1)
    seen = ((weight > 0).sum(axis=0) >= parameters.fewest_items) * np.sqrt(
        ratio(total, total.max())
    )

    def average(values: np.ndarray, kernel: np.ndarray) -> np.ndarray:
        return ratio((seen * values) @ kernel, seen @ kernel)

    def years_averaged(kernel: np.ndarray) -> np.ndarray:
        return ratio((seen @ kernel) ** 2, seen**2 @ kernel**2)

    # What all items do in one year and not in the next is noise too, however many they are.
    from_others = average(shared, kernels.other_years)[:periods]
    other_years = years_averaged(kernels.other_years)[:periods]
    compared = (other_years > 0) & (seen > 0)
    yearly_variance = 0.0
    if compared.any():
        scale = np.maximum(1 + (shared + from_others) / 2, 0.5) ** 2
        gaps = (shared - from_others) ** 2 / (1 + ratio(1.0, other_years)) - sampling_variance
        yearly_variance = max(float((gaps / scale)[compared].mean()), 0.0)

    def shrunk(kernel: np.ndarray) -> np.ndarray:
        effect = average(shared, kernel)
        variance = average(sampling_variance, kernel) + yearly_variance
        variance = ratio(variance, years_averaged(kernel))
        peaks = _peaks(effect, variance, parameters.peak_errors)
        shown = variance > 0
        if not shown.any():
            return effect
        squares = np.minimum(effect[shown] ** 2 / variance[shown], 2 * parameters.peak_errors**2)
        credibility = max(1 - float(ratio(1.0, squares.mean(), 1.0)), 0.0)
        return peaks + credibility * (effect - peaks)

    fitted = shrunk(kernels.same_year + kernels.other_years)
    foreseen = np.where(seen @ kernels.other_years > 0, shrunk(kernels.other_years), fitted)
    foreseen[periods:] = fitted[periods:]

    # An item follows the shared season as far as its own sales say, and wholly if they say little.
    past = fitted[:periods]
    precision = size / np.minimum(factor, 2.0) / noise / np.maximum(1 + past, 0.5) ** 2
    prior = parameters.loading_deviation**-2
    loading = ((precision * deviation) @ past + prior) / (precision @ past**2 + prior)
    loading = np.maximum(loading, 0)[:, None]
    return (
        np.maximum(1 + loading * fitted, parameters.least_index),
        np.maximum(1 + loading * foreseen, parameters.least_index),
    )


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
    views = []
    for kernel in (kernels.other_years, kernels.other_years_broad):
        # Half a period without effect is added, so that a thin record says little.
        views.append(ratio((size * deviation) @ kernel, size @ kernel + 0.02))
    variance = noise * ratio(size @ kernels.other_years**2, (size @ kernels.other_years) ** 2)
    # Slow items' single sales would all pass for peaks.
    variance *= 1 + noise
    views.append(_peaks(views[0], variance, parameters.peak_errors))
    features = np.stack(views, axis=1)

    past = features[:, :, :periods]
    # Each pair of years is seen from both sides, which halves its evidence.
    weighted = past * (size / np.maximum(noise, 1e-4) / 2)[:, None, :]
    moments = weighted @ past.transpose(0, 2, 1)
    products = weighted @ deviation[:, :, None]
    item_precision = np.diag(np.array(parameters.item_deviations) ** -2.0)
    # However precise an item is, it tells the catalogue's weights only as well as it shares them.
    passed_on = item_precision @ np.linalg.inv(moments + item_precision)
    catalogue_precision = np.eye(len(views)) * parameters.catalogue_deviation**-2
    catalogue_weights = np.linalg.solve(
        (passed_on @ moments).sum(axis=0) + catalogue_precision,
        (passed_on @ products).sum(axis=0)
        + catalogue_precision @ np.array(parameters.item_weights)[:, None],
    )
    weights = np.linalg.solve(
        moments + item_precision, products + item_precision @ catalogue_weights
    )
    weights = np.maximum(weights, 0)
    weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1)
    return np.maximum(1 + (weights * features).sum(axis=1), parameters.least_index)
