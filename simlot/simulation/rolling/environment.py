"""The world in which a policy is followed: what happens, and what a buyer knew beforehand.

Periods are counted from `first_period`, here and in the rest of this package's arrays.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy.special import ndtr, ndtri

from simlot.model.law import Law
from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand
from simlot.simulation.draws import Purpose, normal_scores, scores_by_step
from simlot.simulation.layout import key_of

# A supplier, alone or with one of its items.
Source = tuple[str, str | None]


class Environment(Protocol):
    """One run of a replay. Every policy meets the same one."""

    @property
    def seed(self) -> int: ...

    def demand(self, scenario: Scenario, periods: range) -> np.ndarray:
        """By item and period."""

    def shipments(self, streams: list[tuple[str, int]], periods: range) -> np.ndarray:
        """Normal scores by stream and release period.

        A stream is a supplier and a rank among the shipments released to it in one period.
        """

    def lead_time(self, source: Source, period: int, law: Law, level: float) -> int:
        """That of a line which is released in the period, in a shipment at this level."""

    def with_forecast(self, scenario: Scenario, period: int) -> Scenario:
        """The scenario with the forecast that a buyer had at the start of the period."""

    def with_lead_times(self, scenario: Scenario, period: int) -> Scenario:
        """The same for the lead-time distributions."""

    def only(self, group: Scenario) -> "Environment":
        """The part that concerns a group of items, which is less to send to a worker."""


@dataclass(frozen=True)
class Drawn:
    """All is drawn from the scenario's own distributions, which the buyer knows.

    A draw goes by what it is for and its period alone. So it is the same for any policy, in any
    process and in any stretch of the run.
    """

    seed: int
    purpose: Purpose
    run: int

    def shipments(self, streams: list[tuple[str, int]], periods: range) -> np.ndarray:
        return self._scores([key_of("shipment", *stream) for stream in streams], periods)

    def lead_time(self, source: Source, period: int, law: Law, level: float) -> int:
        return law.quantile(level)

    def with_forecast(self, scenario: Scenario, period: int) -> Scenario:
        return scenario

    def with_lead_times(self, scenario: Scenario, period: int) -> Scenario:
        return scenario

    def only(self, group: Scenario) -> "Drawn":
        return self

    def uniforms(self, stream: tuple[str, str], keys: np.ndarray) -> np.ndarray:
        """A number between 0 and 1 for each key, the same for equal keys."""
        keys = np.uint64(key_of(*stream)) + keys.astype(np.uint64)
        return ndtr(normal_scores(keys, self.seed, self.purpose, range(self.run, self.run + 1)))[
            :, 0
        ]

    def demand(self, scenario: Scenario, periods: range) -> np.ndarray:
        def scores(stream: str, steps: range) -> np.ndarray:
            return self._scores([key_of(stream, name) for name in scenario.items], steps)

        return Demand.of_all(list(scenario.items.values())).draw(scores, periods)

    def _scores(self, streams: list[int], periods: range) -> np.ndarray:
        run = range(self.run, self.run + 1)
        return scores_by_step(streams, periods, self.seed, self.purpose, run)[:, :, 0]


@dataclass(frozen=True)
class Stratified(Drawn):
    """For one long stretch: a Latin hypercube over its laps, which are `lap` periods long.

    Each period of a lap meets its due share of delays, so that settings which order in different
    periods are compared with less noise.
    """

    lap: int

    def _scores(self, streams: list[int], periods: range) -> np.ndarray:
        scores, lap = super()._scores(streams, periods), self.lap
        if (strata := len(periods) // lap) > 1:
            by_stratum = scores[:, -strata * lap :].reshape(len(streams), strata, lap)
            # A draw's late digits are as good as a fresh one, for its place within its stratum.
            within = np.clip(ndtr(by_stratum) * 2**20 % 1, 1e-9, 1 - 1e-9)
            levels = (by_stratum.argsort(axis=1) + within) / strata
            scores[:, -strata * lap :] = ndtri(levels).reshape(len(streams), -1)
        return scores
