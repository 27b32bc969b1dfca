"""All that a run finds: the studies of its plan, and what a buyer has to do this week."""

from dataclasses import dataclass

from simlot.buying.actions import Action, actions_for
from simlot.buying.changes import Change, changes_since
from simlot.buying.shortages import Shortage, shortages_in
from simlot.estimation.lead_times.estimates import Scorecard
from simlot.files.results.previous import Previous
from simlot.planning.catalogue import Planned
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.studies.parameters import STUDIES
from simlot.studies.whole import Analysis, StudyClock, examine


@dataclass(frozen=True, repr=False)
class Findings(Analysis):
    """A live plan has `actions` and `shortages` and, against a previous one, `changes`."""

    actions: list[Action]
    shortages: list[Shortage]
    changes: list[Change] | None


def findings_of(
    planned: Planned,
    scorecards: dict[str, Scorecard],
    previous: Previous | None,
    budget: Budget,
    workers: Workers,
) -> Findings:
    scenario, result, clock = planned.scenario, planned.result, StudyClock(budget)
    actions: list[Action] = []
    if scenario.plans_from_today:
        # The actions come first, since a buyer can least do without them when time is short.
        with clock.study("the actions' savings", STUDIES.actions_share) as actions_budget:
            actions = actions_for(scenario, result, result.seed, actions_budget)
    analysis = examine(planned, scorecards, clock, workers)
    replay = analysis.simulation.plans[0]
    return Findings(
        **vars(analysis),
        actions=actions,
        shortages=shortages_in(scenario, replay) if scenario.plans_from_today else [],
        changes=None if previous is None else changes_since(scenario, result, previous),
    )
