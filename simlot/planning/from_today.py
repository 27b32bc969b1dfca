"""Plan one group of a live scenario, and hold the plan against those that lots would give."""

from dataclasses import replace

from simlot.costing.cautions import unpriced_shortage
from simlot.lotsizing.solve import size_lots
from simlot.model.errors import InfeasibleError, MethodError
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.model.terms.stock_bounds import units_outside
from simlot.planning.from_lots import cheapest_plan, plan_from_lots, usual_plans
from simlot.planning.live.solve import plan_live
from simlot.planning.parameters import PLANNING
from simlot.planning.request import STEPS, GroupPlans, Request
from simlot.problem.shortage import shortage_of
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.simulation.pricing import price


def plan_from_today(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    method, seed = request.method, request.seed
    # Lot sizing is at its best where nothing is random, or where capacity decides the plan.
    is_limited = any(each.capacity is not None for each in scenario.suppliers.values())
    is_certain = not (scenario.has_random_lead_times or scenario.needs_simulation)
    # Part of a split group would order from other parts' suppliers, and pay their fees again.
    is_whole = request.supplier is None
    lots = _lots(scenario, seed, budget) if is_whole and (is_limited or is_certain) else None
    if lots is None and is_whole and scenario.has_terms:
        # Its search is far quicker, and so gives the live one a better start than it finds itself.
        lots = _lots(scenario, seed, budget, PLANNING.start_lots_effort * request.seconds)
    if (
        lots
        and lots.optimal
        and is_certain
        and len(unpriced_shortage(scenario)) == len(scenario.items)
    ):
        return plan_from_lots(scenario, None, request, budget)

    known = [plan for plan in (given, lots) if plan]
    share = budget.share(
        PLANNING.live_time if request.compare or _splits_shipments(scenario) else 1
    )
    sources = {(item, request.supplier) for item in scenario.items} if request.supplier else None
    live = plan_live(scenario, known, seed, Effort(request.seconds, share), sources)
    if live is None:
        # Lot sizing finds any plan that fits the capacity, or names the period that none can meet.
        return plan_from_lots(scenario, given, request, budget)
    rivals: list[Plan] = [lots] if lots and is_certain else []
    # With a target or forecast error, the cheaper plan as it stands need not be the better one.
    is_priced = all(shortage_of(item).cost is not None for item in scenario.items.values())
    by_cost = is_priced and not scenario.has_uncertain_demand
    if (
        lots
        and not rivals
        and scenario.has_terms
        and (by_cost or units_outside(scenario, live.plan))
    ):
        rivals.append(lots)
    if _splits_shipments(scenario):
        share = budget.share(PLANNING.live_time)
        rivals.append(plan_from_lots(scenario, given, replace(request, compare=False), share).plan)
    found = GroupPlans(
        cheapest_plan(scenario, [live.plan, *rivals], seed), method, logbook=live.logbook
    )
    if live.bound is not None:
        cost = price(scenario, found.plan, method=method).cost
        if live.bound <= cost + PLANNING.tolerance * abs(cost):
            found.bound, found.optimal = (
                live.bound,
                live.bound >= cost - PLANNING.tolerance * abs(cost),
            )
    if request.compare:
        lots = lots or _lots(
            scenario, seed, budget, min(1.0, request.seconds / PLANNING.compared_lots_seconds)
        )
        found.others = _compared(scenario, found.plan, lots or found.plan, request, budget)
    return found


def _lots(scenario: Scenario, seed: int, budget: Budget, effort: float = 1.0) -> Result | None:
    try:
        return size_lots(
            scenario, budget=budget.share(PLANNING.sizing_time), seed=seed, effort=effort
        )
    except (InfeasibleError, MethodError):
        # It allows no backlog, so a live plan may still exist.
        return None


def _splits_shipments(scenario: Scenario) -> bool:
    """Whether orders released together can arrive apart, which only lots can make use of."""
    return scenario.has_random_lead_times and not all(
        map(scenario.consolidates, scenario.suppliers)
    )


def _compared(
    scenario: Scenario, best: Plan, lots: Plan, request: Request, budget: Budget
) -> dict[str, Plan]:
    """The rules' plans for the lots, and the steps from `mean` to the best plan."""
    effort = Effort(PLANNING.rules_share * request.seconds, budget.share(PLANNING.rules_time))
    if unpriced_shortage(scenario):
        others = plan_from_lots(scenario, lots, request, effort.budget).others
    else:
        others = usual_plans(scenario, lots, request.seed, effort)
    others |= dict.fromkeys(STEPS[2:], best)
    sources = {(order.item, order.supplier or "") for order in lots.orders}
    if any((order.item, order.supplier) not in sources for order in best.orders):
        effort = Effort(PLANNING.same_suppliers_share * request.seconds, budget)
        same = plan_live(scenario, [best], request.seed, effort, sources)
        rivals = [same.plan] if same else []
        others[STEPS[2]] = cheapest_plan(scenario, [*rivals, others[STEPS[1]]], request.seed)
    return others
