"""MRP settings for a whole catalogue, each group tuned for the long run on its own."""

from collections.abc import Sequence
from typing import NamedTuple

from simlot.model.groups import independent_groups
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers, batches_of
from simlot.simulation.rolling.mrp import Setting, Settings
from simlot.simulation.rolling.start import long_run
from simlot.studies.erp.lost_sales import with_lost_sales
from simlot.studies.erp.search import search_settings
from simlot.studies.parameters import ERP


class _Task(NamedTuple):
    rule: str
    own: Settings
    groups: list[tuple[Scenario, float]]
    periods: int
    seed: int
    budget: Budget
    time_limit: float


def tune_settings(
    scenario: Scenario,
    rules: Sequence[str],
    seed: int,
    budget: Budget,
    workers: Workers,
    own: Settings | None = None,
    share: float = 1.0,
) -> dict[str, dict[str, Setting]]:
    """Each rule's settings for the items that somebody sells.

    They do not depend on today's stock, the open orders or where the horizon ends. The rule
    `settings` keeps the user's `own`, and only chooses the cycles that they leave open. A `share`
    below 1 makes the search that much shorter.
    """
    settings: dict[str, dict[str, Setting]] = {rule: {} for rule in rules}
    steady = long_run(scenario)
    if not (steady.items and rules):
        return settings
    offers = {item: len(steady.offers(item)) for item in steady.items}
    count = sum(offers.values())
    periods = min(max(ERP.all_periods // count, ERP.least_periods), ERP.most_periods)
    periods = max(int(share * periods), ERP.least_periods)
    periods += -periods % steady.periods
    seconds = share * max(ERP.seconds, ERP.seconds_an_offer * count)

    groups = [
        (steady.only(items), seconds * (sum(offers[item] for item in items) / count))
        for items in independent_groups(steady)
    ]
    batches = batches_of(groups, lambda group: group[1], ERP.batch_seconds)
    team = workers.if_worth(min(seconds * len(rules), budget.remaining) if count > 20 else 0)
    limit = budget.remaining * min(1.0, team.count / (len(rules) * len(batches)))
    tasks = [
        _Task(rule, own or {}, batch, periods, seed, budget, limit)
        for rule in rules
        for batch in batches
    ]
    for task, found in zip(tasks, team.map(_tune, tasks, "Tuning MRP"), strict=True):
        settings[task.rule] |= found
    return {rule: {item: e[item] for item in steady.items} for rule, e in settings.items()}


def _tune(task: _Task) -> dict[str, Setting]:
    budget = task.budget.at_most(task.time_limit)
    settings: dict[str, Setting] = {}
    rule = task.own if task.rule == "settings" else task.rule
    with listening(None):
        for number, (group, seconds) in enumerate(task.groups):
            effort = Effort(seconds, budget.share(1 / (len(task.groups) - number)))
            best, _ = search_settings(group, rule, task.periods, task.seed, effort)
            if task.rule == "tuned" and group.lost_sales_place and not budget.expired:
                best = with_lost_sales(group, best, task.periods, task.seed)
            settings |= best
    return settings
