"""Demand as a distribution. Planners take its moments, and simulators its draws."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from simlot.model.parties import Item
from simlot.problem.demand_errors import PERIOD_ERRORS, PeriodError, Scores


@dataclass(frozen=True, eq=False)
class Demand:
    """The mean by period of the horizon, and the errors around it. With none, demand is known.

    It is that of one item or, with a row for each, of several.
    """

    mean: np.ndarray
    errors: tuple[PeriodError, ...] = ()

    @classmethod
    def of(cls, item: Item) -> Self:
        errors = (
            kind(getattr(item, field))
            for field, kind in PERIOD_ERRORS.items()
            if getattr(item, field)
        )
        return cls(np.array(item.demand or (), dtype=float), tuple(errors))

    @classmethod
    def of_all(cls, items: Sequence[Item], mean: np.ndarray | None = None) -> Self:
        """A row for each item. At retailers, their own `mean` replaces the items' demand."""
        if mean is None:
            mean = np.array([item.demand for item in items], dtype=float)
        errors = []
        for field, kind in PERIOD_ERRORS.items():
            column = np.array([[getattr(item, field) or 0.0] for item in items])
            if column.any():
                errors.append(kind(column))
        return cls(mean, tuple(errors))

    @property
    def is_known(self) -> bool:
        return not self.errors

    @property
    def variance(self) -> np.ndarray:
        """By period."""
        return sum((error.variance(self.mean) for error in self.errors), 0 * self.mean)

    @property
    def third_moment(self) -> np.ndarray:
        """By period, about the mean."""
        return sum((error.third_moment(self.mean) for error in self.errors), 0 * self.mean)

    @property
    def variance_so_far(self) -> np.ndarray:
        """By period: the variance of all demand up to its end."""
        return np.cumsum(self.variance, axis=-1)

    @cached_property
    def period_cv(self) -> float:
        """For one item: the standard deviation of an average period, over its mean."""
        if self.is_known:
            return 0.0
        usual = np.array(self.mean.mean() or 1.0)
        variance = sum(float(error.variance(usual)) for error in self.errors)
        # Rounded, so that items with the same error share what is worked out from it.
        return round(math.sqrt(variance) / float(usual), 12)

    def draw(self, scores: Scores, periods: range) -> np.ndarray:
        """Demand by item and period, counted from 0. Past the horizon, the forecast repeats."""
        columns = np.arange(periods.start, periods.stop) % self.mean.shape[-1]
        demand = self.mean.take(columns, axis=-1)
        for error in self.errors:
            demand = error.draw(demand, scores, periods)
        return demand
