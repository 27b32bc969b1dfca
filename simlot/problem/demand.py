"""Demand as a distribution. Planners take its moments, and simulators its draws.

    demand in a period = customer orders + period errors around (forecast * the level's factor)

The level's factor is lognormal with a mean of 1, and all periods of a horizon share it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
from scipy.special import ndtri

from simlot.model.parties import Item
from simlot.problem.demand_errors import (
    PERIOD_ERRORS,
    Counts,
    LognormalError,
    PeriodError,
    Scores,
    lognormal_factor,
)


class UsualPeriod(NamedTuple):
    """An average period of one item, for rules that assume a steady state.

    `cv` is that of the period's own error. `units` is its mean where it is counted, or else 0.
    """

    cv: float = 0.0
    level_cv: float = 0.0
    units: float = 0.0

    def variance(self, periods: np.ndarray | float) -> np.ndarray:
        """That of so many periods' demand, where a period's mean counts as 1."""
        return np.asarray(periods * self.cv**2 + (periods * self.level_cv) ** 2)


@dataclass(frozen=True, eq=False)
class Demand:
    """The mean by period of the horizon, and the errors around it. With none, demand is known.

    `forecast` is the part of the mean that customers have not ordered yet, which alone is
    uncertain. It is the demand of one item or, with a row for each, of several.
    """

    mean: np.ndarray
    forecast: np.ndarray
    errors: tuple[PeriodError, ...] = ()
    level_cv: np.ndarray | float = 0.0

    @classmethod
    def of(cls, item: Item) -> Self:
        """For an item of a scenario `as_planned`."""
        errors = (
            kind(getattr(item, field))
            for field, kind in PERIOD_ERRORS.items()
            if getattr(item, field)
        )
        mean = np.array(item.demand or (), dtype=float)
        forecast = np.maximum(mean - item.customer_orders, 0) if item.customer_orders else mean
        return cls(mean, forecast, tuple(errors), item.level_cv)

    @classmethod
    def of_all(cls, items: Sequence[Item], mean: np.ndarray | None = None) -> Self:
        """A row for each item. At retailers, their own `mean` replaces the items' demand."""
        if mean is None:
            mean = np.array([item.demand for item in items], dtype=float)
        forecast = mean.copy()
        for row, item in enumerate(items):
            if item.customer_orders:
                forecast[row] = np.maximum(mean[row] - item.customer_orders, 0)

        def column(field: str) -> np.ndarray:
            return np.array([[getattr(item, field) or 0.0] for item in items])

        columns = {kind: column(field) for field, kind in PERIOD_ERRORS.items()}
        errors = tuple(kind(values) for kind, values in columns.items() if values.any())
        return cls(mean, forecast, errors, column("level_cv"))

    @classmethod
    def steady(cls, usual: UsualPeriod, periods: int) -> Self:
        """So many usual periods. Unless they are counted, each has a mean of 1."""
        mean = np.full(periods, usual.units or 1.0)
        errors: tuple[PeriodError, ...] = ()
        if usual.units:
            errors = (Counts(max(usual.cv**2 * usual.units, 1.0)),)
        elif usual.cv:
            errors = (LognormalError(usual.cv),)
        return cls(mean, mean, errors, usual.level_cv)

    @property
    def is_known(self) -> bool:
        return not (self.errors or np.any(self.level_cv))

    @property
    def is_counted(self) -> bool:
        """Whether it comes in whole units, whatever its mean."""
        return any(isinstance(error, Counts) for error in self.errors)

    @cached_property
    def variance(self) -> np.ndarray:
        """By period: that of the errors which are independent between periods."""
        return self._period_variance(self.forecast)

    @property
    def third_moment(self) -> np.ndarray:
        """The same for the third moment about the mean."""
        return sum((error.third_moment(self.forecast) for error in self.errors), 0 * self.forecast)

    def _period_variance(self, forecast: np.ndarray) -> np.ndarray:
        # The variances are at most quadratic in the level's factor, so the mean of their values one
        # standard deviation either side of it is their exact expectation.
        levels = [1 - self.level_cv, 1 + self.level_cv] if np.any(self.level_cv) else [1.0]
        variances = (error.variance(forecast * level) for error in self.errors for level in levels)
        return sum(variances, 0 * forecast) / len(levels)

    @cached_property
    def usual_period(self) -> UsualPeriod:
        if self.is_known:
            return UsualPeriod()
        mean = float(self.forecast.mean()) or 1.0
        # Rounded, so that items with the same error share what is worked out from it.
        cv = round(math.sqrt(self._period_variance(np.array(mean))) / mean, 12)
        return UsualPeriod(cv, float(self.level_cv), mean * self.is_counted)

    def by_level(self) -> list[tuple[float, "Demand"]]:
        """For one item: three levels that stand for all, each with its chance and its demand."""
        scores, chances = np.polynomial.hermite_e.hermegauss(3)
        chances, factors = chances / chances.sum(), lognormal_factor(self.level_cv, scores)
        booked, forecasts = (
            self.mean - self.forecast,
            np.outer(factors / (factors @ chances), self.forecast),
        )
        return [
            (chance, Demand(booked + forecast, forecast, self.errors))
            for chance, forecast in zip(chances.tolist(), forecasts, strict=True)
        ]

    # A stretch of one item's periods runs from `first` until before `end`, counted from 0. Both
    # may be arrays, and what lies outside the horizon has no demand.

    def booked(self, first: np.ndarray | int, end: np.ndarray | int) -> np.ndarray:
        """The customer orders of a stretch."""
        return _between(self.mean - self.forecast, first, end)

    def moments(
        self, first: np.ndarray | int, end: np.ndarray | int
    ) -> tuple[np.ndarray, np.ndarray]:
        """The mean and variance of a stretch's demand that is not booked."""
        mean = _between(self.forecast, first, end)
        return mean, _between(self.variance, first, end) + (self.level_cv * mean) ** 2

    def masses(self, first: np.ndarray, end: np.ndarray, size: int) -> np.ndarray:
        """For counted demand: the chances that 0 to `size` - 1 units come beyond those booked.

        They are negative binomial with the stretch's moments, which is exact for counts alone.
        """
        from simlot.problem.counts import count_masses

        mean, variance = self.moments(first, end)
        return count_masses(mean, variance / np.maximum(mean, 1e-300), size)

    def quantile(self, first: np.ndarray | int, end: np.ndarray | int, level: float) -> np.ndarray:
        """What a stretch's demand stays within, with that chance.

        That is from the negative binomial, or else the lognormal, with the stretch's moments.
        """
        from simlot.problem.counts import count_quantiles

        mean, variance = self.moments(first, end)
        dispersion, score = variance / np.maximum(mean, 1e-300), np.asarray(ndtri(level))
        if self.is_counted:
            return self.booked(first, end) + count_quantiles(mean, dispersion, score)
        cv = np.sqrt(dispersion / np.maximum(mean, 1e-300))
        return self.booked(first, end) + mean * lognormal_factor(cv, score)

    def draw(self, scores: Scores, periods: range) -> np.ndarray:
        """Demand by item and period, counted from 0.

        Past the horizon the forecast repeats, each time with a new error of its level.
        """
        lap, column = np.divmod(np.arange(periods.start, periods.stop), self.mean.shape[-1])
        demand = forecast = self.forecast.take(column, axis=-1)
        if np.any(self.level_cv) and len(periods):
            factors = lognormal_factor(self.level_cv, scores("level", range(lap[0], lap[-1] + 1)))
            demand = forecast * factors.take(lap - lap[0], axis=-1)
        for error in self.errors:
            demand = error.draw(demand, scores, periods)
        return demand + (self.mean.take(column, axis=-1) - forecast)


def _between(by_period: np.ndarray, first: np.ndarray | int, end: np.ndarray | int) -> np.ndarray:
    totals = np.append(0.0, by_period.cumsum())
    return np.maximum(totals.take(end, mode="clip") - totals.take(first, mode="clip"), 0.0)
