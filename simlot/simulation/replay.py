"""Replay plans on common random numbers, block by block."""

import math
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

import numpy as np

from simlot.model.errors import InputError, suggest
from simlot.model.lines import lines_of
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening, report_progress
from simlot.runtime.workers import Workers
from simlot.simulation.draws import Purpose, draw
from simlot.simulation.events import SimPyEngine
from simlot.simulation.fast import FastEngine
from simlot.simulation.layout import Layout, replay_periods
from simlot.simulation.parameters import REPLAY
from simlot.simulation.tally import Mean, Tally

ENGINES = ("simpy", "fast")
MOST_RUNS = 50_000_000


@dataclass(frozen=True)
class Sampling:
    """`runs`, or enough for each 95% interval to be within `precision` of its mean."""

    runs: int | None = None
    precision: float | None = None
    engine: str = "simpy"
    seed: int = 0
    purpose: Purpose = "replay"

    def __post_init__(self) -> None:
        if self.engine not in ENGINES:
            raise InputError(f"engine: unknown {self.engine!r}; {suggest(self.engine, ENGINES)}")
        if self.runs is not None and self.precision is not None:
            raise InputError("runs and precision are both given; keep one")
        if self.runs is not None and not 2 <= self.runs <= MOST_RUNS:
            raise InputError(f"runs: {self.runs:,} is out of range; use 2 to {MOST_RUNS:,}")
        if self.precision is not None and not 0 < self.precision < 1:
            raise InputError(
                f"precision: {self.precision} is out of range; give a share of the mean, "
                "such as 0.01 for 1%"
            )


class _Task(NamedTuple):
    engines: list[SimPyEngine | FastEngine]
    sampling: Sampling
    runs: range


def layouts_of(scenario: Scenario, plans: list[Plan]) -> list[Layout]:
    """The plans on one timeline, so that their periods line up."""
    lines = [lines_of(scenario, plan) for plan in plans]
    periods = replay_periods(scenario, [line for own in lines for line in own])
    return [
        Layout(scenario, own, plan.safety_stock, periods, plan.orders)
        for own, plan in zip(lines, plans, strict=True)
    ]


def _seconds_a_run(layouts: list[Layout], engine: str) -> float:
    speed = REPLAY.simpy_cells_a_second if engine == "simpy" else REPLAY.fast_cells_a_second
    return sum(layout.cells for layout in layouts) / speed


def runs_within(
    layouts: list[Layout], engine: str, seconds: float, most: int, least: int = REPLAY.least_runs
) -> int:
    """About as many runs as fit the time. The size decides, not the clock, so a seed repeats."""
    fit = seconds / _seconds_a_run(layouts, engine)
    digits = 10 ** max(0, int(math.log10(max(fit, 1))))
    return max(min(least, most), min(most, int(fit // digits * digits)))


def replay(
    layouts: list[Layout], sampling: Sampling, budget: Budget, workers: Workers
) -> list[Tally]:
    """Each plan's totals over the runs asked for, or over those that fit the budget."""
    engine = SimPyEngine if sampling.engine == "simpy" else FastEngine
    engines: list[SimPyEngine | FastEngine] = [engine(layout) for layout in layouts]
    seconds_a_run = _seconds_a_run(layouts, sampling.engine)
    seconds = max(min(REPLAY.task_seconds, budget.remaining), REPLAY.least_task_seconds)
    step = max(2, int(seconds / seconds_a_run))
    wanted = sampling.runs or REPLAY.pilot_runs
    if sampling.runs is None and sampling.precision is None:
        wanted = runs_within(layouts, sampling.engine, *REPLAY.default)
    tallies: list[Tally] = []
    done = 0
    while done < wanted and not (done and budget.expired):
        team = workers.if_worth(min(wanted * seconds_a_run, budget.seconds))
        width = 1 if team.jobs == 1 else REPLAY.tasks_a_core * team.count
        starts = range(done, wanted, step)[:width]
        tasks = [_Task(engines, sampling, range(s, min(s + step, wanted))) for s in starts]
        with listening(None):
            for found in team.map(_replay_task, tasks):
                tallies = list(map(Tally.add, tallies, found)) if tallies else found
        done = tasks[-1].runs.stop
        if done == wanted and sampling.precision:
            wanted = _runs_for(sampling.precision, tallies, done)
        report_progress("Replaying", done / wanted)
    return tallies


def _runs_for(precision: float, tallies: list[Tally], done: int) -> int:
    means = [Mean.of(np.concatenate(tally.costs)) for tally in tallies]
    excess = max(each.half_width / (precision * abs(each.mean) or math.inf) for each in means)
    return done if excess <= 1 else int(min(MOST_RUNS, 1.1 * done * excess**2 + 1))


def _replay_task(task: _Task) -> list[Tally]:
    return [_replay_plan(engine, task.sampling, task.runs) for engine in task.engines]


def _replay_plan(engine: SimPyEngine | FastEngine, sampling: Sampling, runs: range) -> Tally:
    layout = engine.layout
    start = layout.scenario.first_period - layout.periods[0]
    horizon = slice(start, start + layout.scenario.periods)
    fitting = REPLAY.band_cells // (len(layout.points) * len(layout.periods))
    paths = max(REPLAY.least_runs, min(REPLAY.band_runs, fitting))

    def block(numbers: range) -> Tally:
        draws = draw(layout, sampling.seed, sampling.purpose, numbers)
        paths_wanted = paths - numbers.start
        return Tally.of(engine.replay(draws), draws.demand, horizon, paths_wanted, layout.is_lost)

    least = min(REPLAY.vector_runs, 1 + REPLAY.most_block_cells // layout.cells)
    size = max(REPLAY.block_cells // layout.cells, least)
    return reduce(Tally.add, (block(runs[at : at + size]) for at in range(0, len(runs), size)))
