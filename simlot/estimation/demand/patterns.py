"""A plain word for how each item sells."""

import numpy as np

from simlot.estimation.demand.arrays import ratio
from simlot.estimation.demand.history import History
from simlot.estimation.demand.level import Levels
from simlot.estimation.demand.outliers import stopped_suddenly
from simlot.estimation.demand.parameters import ForecastParameters, PatternParameters
from simlot.estimation.demand.results import Pattern
from simlot.estimation.demand.season import Season
from simlot.estimation.demand.slow_items import selling_share
from simlot.model.calendar import PERIODS_A_YEAR


def idle_periods(demand: np.ndarray) -> np.ndarray:
    """By item and period: whether it is known, and later than the item's last sale."""
    sells_later = np.logical_or.accumulate(demand[:, ::-1] > 0, axis=1)[:, ::-1]
    return ~sells_later & ~np.isnan(demand)


def has_stopped(demand: np.ndarray, season: Season, parameters: PatternParameters) -> np.ndarray:
    """By item: whether too many sales have failed to come since its last one."""
    idle = idle_periods(demand)
    index = season.factors[:, : demand.shape[1]] * ~np.isnan(demand)
    # The last sale ends the stretch that it is counted in, so it would overstate the rate.
    rate = ratio((demand > 0).sum(axis=1) - 1, (index * ~idle).sum(axis=1))
    return rate * (index * idle).sum(axis=1) >= parameters.missed_sales


def _direction(adjusted: np.ndarray, parameters: PatternParameters) -> np.ndarray:
    """By item: the sign of a straight line through its demand, or 0 if that says little."""
    known = ~np.isnan(adjusted)
    count = known.sum(axis=1)
    mean = ratio(np.nansum(adjusted, axis=1), count)
    deviation = np.nan_to_num(adjusted - mean[:, None])
    periods = np.arange(adjusted.shape[1]) * known
    periods = (periods - ratio(periods.sum(axis=1), count)[:, None]) * known
    slope = ratio((periods * deviation).sum(axis=1), (periods**2).sum(axis=1))
    line = slope[:, None] * periods
    noise = ratio(((deviation - line) ** 2).sum(axis=1), count - 2)
    is_clear = (line**2).sum(axis=1) > parameters.trend_errors**2 * noise
    is_large = np.abs(slope) * count >= parameters.trend_change * mean
    return np.sign(slope) * (is_clear & is_large)


def patterns(
    history: History, season: Season, levels: Levels, pace: float, parameters: ForecastParameters
) -> list[Pattern]:
    """Each item's pattern. New and stopped items get a note too."""
    settings, demand = parameters.pattern, history.demand
    periods = demand.shape[1]
    year = PERIODS_A_YEAR[history.calendar.period]
    known = ~np.isnan(demand)
    sold = np.nan_to_num(demand)
    index = season.factors[:, :periods]
    sale_size = ratio((sold**2).sum(axis=1), sold.sum(axis=1))
    yearly = season.yearly[:, :periods][:, -year:]
    season_strength = np.sqrt(((yearly - 1) ** 2).sum(axis=1) / year)
    intermittent = selling_share(demand, index)[:, -1] < settings.intermittent_share
    intermittent &= season_strength < settings.ruling_season_deviation
    direction = _direction((demand / index)[:, -year:], settings)
    age = np.logical_or.accumulate(known, axis=1).sum(axis=1)
    # A steady seller's forecast drops after a few zeros, which a buyer must be told at once.
    stopped = stopped_suddenly(demand, year, parameters.cleaning)
    stopped |= has_stopped(demand, season, settings)
    conditions: dict[Pattern, np.ndarray] = {
        "unsold": ~(sold > 0).any(axis=1),
        "stopped": stopped,
        "new": age <= settings.new_periods / pace,
        "lumpy": intermittent & (sale_size >= settings.lumpy_dispersion),
        "slow": intermittent,
        "seasonal": season_strength >= settings.seasonal_deviation,
        "rising": (direction > 0) & (levels.trend[:, -1] > 0),
        "falling": (direction < 0) & (levels.trend[:, -1] < 0),
        "steady": np.ones(len(demand), dtype=bool),
    }
    names = list(conditions)
    item_patterns = [names[first] for first in np.argmax(list(conditions.values()), axis=0)]

    for row, pattern in enumerate(item_patterns):
        if pattern == "new" and age[row] < periods:
            text = "is new: it is forecast from its sales {when}, with a wide range."
            history.note(row, "new", periods - age[row], periods, text)
        elif pattern == "stopped":
            text = "has sold nothing {when}, so its forecast fades away."
            history.note(row, "stopped", np.flatnonzero(sold[row])[-1] + 1, periods, text)
    return item_patterns
