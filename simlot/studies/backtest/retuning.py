"""The MRP rules' settings in each period of a history, from the laws that were known then."""

import math
from collections.abc import Sequence
from functools import partial

from simlot.model.calendar import PERIODS_A_YEAR
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.mrp import Setting, Settings
from simlot.studies.erp.rules import textbook_stock, usual_law
from simlot.studies.erp.tuning import tune_settings
from simlot.studies.parameters import HISTORY


def settings_by_period(
    known: Sequence[Scenario],
    period: str,
    rules: Sequence[str],
    own: Settings,
    seed: int,
    budget: Budget,
    workers: Workers,
) -> dict[str, list[Settings]]:
    """`known` has the scenario as it was known in each period.

    A search is slow for many offers, so it may be repeated only every few periods. Between two
    searches, the settings follow the laws.
    """
    if not rules:
        return {}
    offers = sum(len(known[0].offers(item)) for item in known[0].items)
    every = math.ceil(
        PERIODS_A_YEAR[period] / max(HISTORY.searches[0] // offers, HISTORY.searches[1])
    )
    tune = partial(_tuned, rules, own, seed, budget)
    team = workers.if_worth(min(HISTORY.search_seconds * len(known) / every, budget.remaining))
    searches = list(team.map(tune, known[::every], "Tuning MRP"))
    return {
        rule: [
            _followed(rule, searches[n // every][rule], known[n - n % every], now)
            for n, now in enumerate(known)
        ]
        for rule in rules
    }


def _tuned(
    rules: Sequence[str], own: Settings, seed: int, budget: Budget, scenario: Scenario
) -> dict[str, dict[str, Setting]]:
    return tune_settings(scenario, rules, seed, budget, Workers(1), own, HISTORY.search_share)


def _followed(rule: str, settings: Settings, then: Scenario, now: Scenario) -> Settings:
    if rule == "settings":
        return settings
    followed = {}
    for item, setting in settings.items():
        before, law = (usual_law(each, setting.supplier, item) for each in (then, now))
        lead_time = max(setting.lead_time + law.nominal - before.nominal, 0)
        stock = textbook_stock(now.items[item], law) if rule == "textbook" else setting.safety_stock
        followed[item] = setting._replace(lead_time=lead_time, safety_stock=stock)
    return followed
