"""Common random numbers for policies: a draw goes by what it is for and its period alone.

Periods are counted from `first_period`, here and in the rest of this package's arrays.
"""

from typing import NamedTuple

import numpy as np

from simlot.model.scenario import Scenario
from simlot.simulation.draws import Purpose, normal_scores
from simlot.simulation.layout import key_of


class Draws(NamedTuple):
    """One run's draws. They are the same for any policy, in any process and in any stretch."""

    seed: int
    purpose: Purpose
    run: int

    def shipments(self, streams: list[tuple[str, int]], periods: range) -> np.ndarray:
        """Normal scores by stream and release period.

        A stream is a supplier and a rank among the shipments released to it in one period.
        """
        return self._scores([key_of("shipment", *stream) for stream in streams], periods)

    def demand(self, scenario: Scenario, periods: range) -> np.ndarray:
        """By item and period: the repeating forecast times a lognormal factor of mean 1."""
        forecast = np.array([item.demand for item in scenario.items.values()], dtype=float)
        forecast = forecast.take(np.arange(periods.start, periods.stop) % scenario.periods, axis=1)
        cv = np.array([item.demand_cv for item in scenario.items.values()])
        if not cv.any():
            return forecast
        scores = self._scores([key_of("demand", name) for name in scenario.items], periods)
        sigma = np.sqrt(np.log1p(cv**2))[:, None]
        return forecast * np.exp(sigma * scores - sigma**2 / 2)

    def _scores(self, streams: list[int], periods: range) -> np.ndarray:
        steps = np.arange(periods.start, periods.stop).astype(np.uint64)
        keys = np.array(streams, dtype=np.uint64)[:, None] + steps
        run = range(self.run, self.run + 1)
        return normal_scores(keys.ravel(), self.seed, self.purpose, run).reshape(keys.shape)
