"""Plan one group of items: from today where the scenario is live, and otherwise lots first."""

from dataclasses import replace

from simlot.costing.cautions import check_priced, risks_shortage
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.from_lots import plan_from_lots, without_search
from simlot.planning.methods import method_for, uses_live_planner
from simlot.planning.request import GroupPlans, Request
from simlot.runtime.budget import Budget
from simlot.simulation.pricing import price


def plan_group(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    """`given` has the lots to time or, for `joint`, to start from."""
    is_live = uses_live_planner(scenario, given, request.method)
    request = replace(request, method=method_for(scenario, request.method).name)
    if not scenario.suppliers:
        found = without_search(Plan(orders=()), request)
        if not scenario.needs_simulation:
            found.bound, found.optimal = price(scenario, found.plan, method="").cost, True
        return found
    if risks_shortage(scenario):
        check_priced(scenario)
    if is_live:
        # Imported here, so that timing given lots does not wait for the live planner to load.
        from simlot.planning.from_today import plan_from_today

        return plan_from_today(scenario, given, request, budget)
    return plan_from_lots(scenario, given, request, budget)
