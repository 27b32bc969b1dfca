"""Plan one group of items: from today where the scenario is live, and otherwise lots first."""

from simlot.costing.cautions import unpriced_shortage
from simlot.model.errors import InputError
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.from_lots import plan_from_lots
from simlot.planning.releases.rules import RULES
from simlot.planning.request import FOR_ERP, STEPS, GroupPlans, Request
from simlot.runtime.budget import Budget
from simlot.simulation.pricing import price


def plan_group(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    """`given` has the lots to time or, for `joint`, to start from."""
    if not scenario.suppliers:
        return _nothing_to_order(scenario, request)
    unpriced = unpriced_shortage(scenario)
    if unpriced and (scenario.has_random_lead_times or scenario.needs_simulation == "demand_cv"):
        raise InputError(
            f"{unpriced[0]}.backlog_cost: is missing, so being late would cost nothing; give "
            "the cost of a unit short for a period"
            + ("" if scenario.retailers else ", or a fill_rate")
        )
    if uses_live_planner(scenario, given, request.method):
        from simlot.planning.from_today import plan_from_today

        return plan_from_today(scenario, given, request, budget)
    return plan_from_lots(scenario, given, request, budget)


def uses_live_planner(scenario: Scenario, given: Plan | None, method: str) -> bool:
    frees_quantities = method in ("joint", "best") or (method == "auto" and given is None)
    return scenario.plans_from_today and frees_quantities


def _nothing_to_order(scenario: Scenario, request: Request) -> GroupPlans:
    plan = Plan(orders=())
    others = dict.fromkeys((*RULES, *STEPS, FOR_ERP), plan) if request.compare else {}
    found = GroupPlans(plan, "auto" if request.method == "best" else request.method, others=others)
    if not scenario.needs_simulation:
        found.bound, found.optimal = price(scenario, plan, method=found.method).cost, True
    return found
