"""Follow every policy on every group in parallel, a stage at a time.

All keep in step, so that whenever the budget ends they have the same periods to be compared on.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening, report_progress
from simlot.runtime.workers import Workers, batches_of
from simlot.simulation.rolling.environment import Environment
from simlot.simulation.rolling.events import State, Stretch, follow
from simlot.studies.backtest.size import seconds_a_period
from simlot.studies.backtest.strategy import Strategy
from simlot.studies.parameters import BACKTEST

# A standard error needs this many periods, so they are finished whatever the budget.
_LEAST_PERIODS = 2


class _Follower(NamedTuple):
    """One policy on one group in one run."""

    policy: str
    run: int
    strategy: Strategy
    group: Scenario
    environment: Environment
    state: State

    @property
    def seconds(self) -> float:
        return seconds_a_period(self.group, self.policy)


class _Task(NamedTuple):
    followers: list[_Follower]
    periods: int
    budget: Budget | None


def follow_all(
    groups: list[Scenario],
    policies: dict[str, Strategy],
    environments: Sequence[Environment],
    length: int,
    together: int,
    budget: Budget,
    workers: Workers,
) -> dict[str, list[np.ndarray]]:
    """By policy and run: the figures by period, warm-up and all, with a last row of shipments.

    There is a run for each of the environments. So many runs in a row keep `together` at a stop.
    """
    seconds = sum(seconds_a_period(group, name) for group in groups for name in policies)
    team = workers.if_worth(min(seconds * length * len(environments), budget.remaining))
    cores, (stage_seconds, longest) = team.count, BACKTEST.stage_seconds
    # Only as many runs at once as keep the cores busy: a stop then wastes the fewest warm-ups.
    at_once = max(math.ceil(cores / len(groups)), int(cores * longest / (seconds * length)))
    at_once += -at_once % together
    found: dict[tuple[str, int], list[np.ndarray]] = defaultdict(list)
    for first in range(0, len(environments), at_once):
        runs = dict(enumerate(environments[first : first + at_once], first))
        followers, done = _followers(groups, policies, runs), 0
        while done < length and not (found and budget.expired):
            fit = int(cores * stage_seconds / (seconds * len(runs)))
            periods = min(length - done, max(1, fit)) if found else _LEAST_PERIODS
            stretches = _stage(_Task(followers, periods, budget if found else None), team, cores)
            finished = min(each.figures.shape[1] for each in stretches)
            for key, figures in _summed(followers, stretches, finished).items():
                found[key].append(figures)
            if finished < periods:
                return _by_policy(found)
            followers = [
                e._replace(state=s.state) for e, s in zip(followers, stretches, strict=True)
            ]
            done, stage_seconds = done + periods, min(2 * stage_seconds, longest)
            report_progress("Backtesting", (first + len(runs) * done / length) / len(environments))
        if budget.expired:
            break
    return _by_policy(found)


def _followers(
    groups: list[Scenario], policies: dict[str, Strategy], runs: dict[int, Environment]
) -> list[_Follower]:
    followers = []
    for group in groups:
        opening = State.opening(group)
        environments = {run: environment.only(group) for run, environment in runs.items()}
        for name, whole in policies.items():
            strategy = whole.only(group)
            followers += [
                _Follower(name, run, strategy, group, environment, opening)
                for run, environment in environments.items()
            ]
    # MRP first, so that a stop keeps what simlot has done; then the longest, to finish together.
    return sorted(followers, key=lambda follower: (follower.policy == "simlot", -follower.seconds))


def _stage(stage: _Task, team: Workers, cores: int) -> list[Stretch]:
    most = sum(each.seconds for each in stage.followers) / (cores * BACKTEST.tasks_a_core)
    batches = batches_of(stage.followers, lambda each: each.seconds, most)
    with listening(None):
        tasks = [stage._replace(followers=batch) for batch in batches]
        return [stretch for stretches in team.map(_advance, tasks) for stretch in stretches]


def _advance(task: _Task) -> list[Stretch]:
    stretches = []
    for _, _, strategy, group, environment, state in task.followers:
        policy = strategy.policy(group, environment)
        stretches.append(follow(group, policy, environment, state, task.periods, task.budget))
    return stretches


def _summed(
    followers: list[_Follower], stretches: list[Stretch], periods: int
) -> dict[tuple[str, int], np.ndarray]:
    """Over the groups. What two groups release to a supplier together is still one shipment."""
    parts: dict[tuple[str, int], list[Stretch]] = defaultdict(list)
    for follower, stretch in zip(followers, stretches, strict=True):
        parts[follower.policy, follower.run].append(stretch)
    today, summed = followers[0].state.today, {}
    for key, own in parts.items():
        releases = [e[0] - today for e in set().union(*(each.shipments for each in own))]
        shipments = np.bincount(np.array(releases, dtype=int), minlength=periods)[:periods]
        summed[key] = np.vstack([sum(each.figures[:, :periods] for each in own), shipments])
    return summed


def _by_policy(found: dict[tuple[str, int], list[np.ndarray]]) -> dict[str, list[np.ndarray]]:
    runs: dict[str, list[np.ndarray]] = defaultdict(list)
    for (policy, _), stages in found.items():
        runs[policy].append(np.hstack(stages))
    return runs
