"""MRP settings for a whole catalogue, each group tuned for the long run on its own."""

from collections.abc import Sequence
from typing import NamedTuple

from simlot.model.groups import independent_groups
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.mrp import Setting
from simlot.simulation.rolling.start import long_run
from simlot.studies.erp.search import search_settings

# Settings are judged over this many periods in all, shared among the offers. One offer's most
# brings them within a few tenths of a percent of the best; in a catalogue, errors average out.
_ALL_PERIODS, _LEAST_PERIODS, _MOST_PERIODS = 300_000, 1_000, 30_000
# One rule's effort, in seconds of a typical core: for a scenario, and the least for an offer.
_SECONDS, _SECONDS_AN_OFFER = 3.0, 0.004
# Small groups travel in batches of about this many seconds, to spare the messages.
_BATCH_SECONDS = 0.5


class _Task(NamedTuple):
    rule: str
    groups: list[tuple[Scenario, float]]
    periods: int
    seed: int
    budget: Budget
    time_limit: float


def tune_settings(
    scenario: Scenario, rules: Sequence[str], seed: int, budget: Budget, workers: Workers
) -> dict[str, dict[str, Setting]]:
    """Each rule's settings for the items that somebody sells.

    They do not depend on today's stock, the open orders or where the horizon ends.
    """
    settings: dict[str, dict[str, Setting]] = {rule: {} for rule in rules}
    steady = long_run(scenario)
    if not (steady.items and rules):
        return settings
    offers = {item: len(steady.offers(item)) for item in steady.items}
    count = sum(offers.values())
    periods = min(max(_ALL_PERIODS // count, _LEAST_PERIODS), _MOST_PERIODS)
    periods += -periods % steady.periods
    seconds = max(_SECONDS, _SECONDS_AN_OFFER * count)

    batches: list[list[tuple[Scenario, float]]] = []
    for items in independent_groups(steady):
        if not batches or sum(effort for _, effort in batches[-1]) >= _BATCH_SECONDS:
            batches.append([])
        share = sum(offers[item] for item in items) / count
        batches[-1].append((steady.only(items), seconds * share))
    team = workers.if_worth(min(seconds * len(rules), budget.remaining) if count > 20 else 0)
    limit = budget.remaining * min(1.0, team.count / (len(rules) * len(batches)))
    tasks = [_Task(rule, own, periods, seed, budget, limit) for rule in rules for own in batches]
    for task, found in zip(tasks, team.map(_tune, tasks, "Tuning MRP"), strict=True):
        settings[task.rule] |= found
    return {rule: {item: own[item] for item in steady.items} for rule, own in settings.items()}


def _tune(task: _Task) -> dict[str, Setting]:
    budget = task.budget.at_most(task.time_limit)
    settings: dict[str, Setting] = {}
    with listening(None):
        for number, (group, seconds) in enumerate(task.groups):
            effort = Effort(seconds, budget.share(1 / (len(task.groups) - number)))
            settings |= search_settings(group, task.rule, task.periods, task.seed, effort)
    return settings
