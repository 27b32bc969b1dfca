"""The mean of a figure by period, with a standard error from batch means and an interval."""

import math
from typing import NamedTuple

import numpy as np

from simlot.model.scenario import Scenario
from simlot.problem.shortage import shortage_of
from simlot.simulation.parameters import REPLAY
from simlot.simulation.tally import Mean


def batch_mean(runs: list[np.ndarray], memory: int, season: int) -> Mean:
    """The mean over all the runs' periods, of which there are at least two.

    Periods within `memory` of each other are taken to be dependent, so a batch is no shorter
    unless that would leave fewer than two. Whole seasons keep the forecast's own swings out.
    """
    series, run_length = np.concatenate(runs), len(runs[0])
    length = min(max(memory, len(series) // REPLAY.batches), len(series) // 2)
    if length > season:
        length -= length % season
    if len(series) >= 2 * run_length and (
        len(runs) >= REPLAY.enough_runs or run_length < 2 * length
    ):
        length = run_length
    count = len(series) // length
    batches = Mean.of(series[: count * length].reshape(count, length).mean(axis=1))
    scale = math.sqrt(count * length / len(series))
    return Mean(float(series.mean()), scale * batches.standard_error, scale * batches.half_width)


class Sample(NamedTuple):
    """Some `runs` on draws, each of so many `periods`. `memory` is a spell's length."""

    scenario: Scenario
    periods: int
    runs: int
    memory: int

    @property
    def spells(self) -> float:
        """About how many independent chances of a costly delay or surge the runs have had."""
        scenario = self.scenario
        if not (scenario.has_random_lead_times or scenario.has_uncertain_demand):
            return math.inf
        sources = min(len(scenario.items), len(scenario.suppliers))
        return self.periods * self.runs / self.memory * math.sqrt(sources)

    @property
    def stockout_cost(self) -> float:
        """What it costs when all of a usual period's demand goes unmet."""
        return sum(
            (shortage_of(item).cost or 0.0) * float(np.mean(item.demand or 0.0))
            for item in self.scenario.items.values()
        )

    @property
    def unseen_season(self) -> float:
        """The forecast's swing as a share of its mean, times the share of it that no run sees."""
        forecasts = (item.demand or () for item in self.scenario.items.values())
        demand = np.array(list(filter(any, forecasts)))
        unseen = 1 - self.periods / self.scenario.periods
        if unseen <= 0 or not demand.size:
            return 0.0
        shape = np.mean(demand / np.mean(demand, axis=1, keepdims=True), axis=0)
        return unseen * float(shape.std())

    @property
    def is_too_short(self) -> bool:
        return (
            self.periods < REPLAY.telling_spells_a_run * self.memory
            or self.spells < REPLAY.telling_spells
            or self.unseen_season > REPLAY.telling_season
        )

    def long_run_mean(self, runs: list[np.ndarray], cost: float) -> Mean:
        """Of a policy's cost, or of a difference from it. `cost` is that policy's, for a period.

        Batch means miss three errors, and each fades as the runs grow longer:

        - All runs start alike, so they begin and end at the same point of each order cycle.
        - A rare, costly shortage may not have happened yet.
        - Runs that are shorter than the horizon see only some of its seasons.
        """
        batches = batch_mean(runs, self.memory, self.scenario.periods)
        length = min(map(len, runs))
        mean_by_period = np.mean([run[:length] for run in runs], axis=0)
        ends = float(np.ptp(np.cumsum(mean_by_period - mean_by_period.mean()))) / length
        still_unmet = math.exp(-self.spells / REPLAY.spells_between_shortages)
        rare_shortage = still_unmet * REPLAY.unseen_shortages * self.stockout_cost / self.spells
        half_width = math.hypot(batches.half_width, ends, rare_shortage, self.unseen_season * cost)
        return Mean(batches.mean, batches.standard_error, half_width)
