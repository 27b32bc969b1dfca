"""All that a run finds: the studies of its plan, and what a buyer has to do this week."""

from collections.abc import Mapping
from dataclasses import dataclass

from simlot.buying.actions import Action, actions_for
from simlot.buying.changes import Change, changes_since
from simlot.buying.shortages import Overdue, Shortage, later_shortages, overdue_orders, shortages_in
from simlot.buying.unplanned import ItemRemark, not_stocked_items, unplanned_items
from simlot.files.results.previous import Previous
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.files.scenarios.references import left_out_of, sales_of, scorecards_of
from simlot.model.scenario import Scenario
from simlot.planning.catalogue import Planned
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.studies.parameters import STUDIES
from simlot.studies.whole import Analysis, StudyClock, examine


@dataclass(frozen=True, repr=False)
class Findings(Analysis):
    """A live plan has `actions` and `shortages` and, against a previous one, `changes`.

    Its `later_shortages` are those that orders not yet placed could prevent.
    `past_sales` has what an import learnt of each item, where it was given sales.
    """

    actions: list[Action]
    shortages: list[Shortage]
    changes: list[Change] | None
    unplanned: list[ItemRemark]
    not_stocked: list[ItemRemark]
    past_sales: Mapping[str, PastSales]
    overdue: list[Overdue]
    later_shortages: list[Shortage]


def findings_of(
    planned: Planned,
    written: Scenario,
    previous: Previous | None,
    budget: Budget,
    workers: Workers,
) -> Findings:
    """`written` is the scenario as it was loaded, before it was taken `as_planned`."""
    scenario, result, clock = planned.scenario, planned.result, StudyClock(budget)
    actions: list[Action] = []
    if scenario.plans_from_today:
        # The actions come first, since a buyer can least do without them when time is short.
        with clock.study("the actions' savings", STUDIES.actions_share) as actions_budget:
            actions = actions_for(scenario, result, result.seed, actions_budget)
    analysis = examine(planned, scorecards_of(written), clock, workers)
    replay = analysis.simulation.plans[0]
    is_live = scenario.plans_from_today
    return Findings(
        **vars(analysis),
        actions=actions,
        shortages=shortages_in(scenario, result, replay) if is_live else [],
        changes=None if previous is None else changes_since(scenario, result, previous),
        unplanned=unplanned_items(scenario, result.failed, left_out_of(written)),
        not_stocked=not_stocked_items(written),
        past_sales=sales_of(written),
        overdue=overdue_orders(scenario) if scenario.earliest_release is not None else [],
        later_shortages=later_shortages(scenario, result, replay) if is_live else [],
    )
