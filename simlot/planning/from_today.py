"""Plan one group of a live scenario, and hold the plan against those that lots would give."""

from dataclasses import replace

from simlot.costing.cautions import unpriced_shortage
from simlot.costing.order_terms import is_counted
from simlot.costing.terms import spend_on
from simlot.lotsizing.solve import size_lots
from simlot.model.errors import InfeasibleError, MethodError
from simlot.model.lines import lines_of
from simlot.model.plan import Order, Plan, Result
from simlot.model.plan_checks import broken_terms, capacity_cautions, is_allowed
from simlot.model.scenario import Scenario
from simlot.model.terms.idle import without_distant_breaks, without_idle_terms
from simlot.model.terms.stock_bounds import units_outside
from simlot.planning.from_lots import cheapest_plan, plan_from_lots, usual_plans
from simlot.planning.live.solve import LivePlan, plan_live
from simlot.planning.parameters import PLANNING
from simlot.planning.request import STEPS, GroupPlans, Request
from simlot.problem.shortage import shortage_of
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.simulation.pricing import price


def plan_from_today(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    """`given` are lots to start from."""
    relaxed = without_idle_terms(scenario)
    plans = _planned(relaxed, given, request, budget)
    if relaxed is scenario:
        return plans
    for plan in (plans.plan, *plans.others.values()):
        is_outside = units_outside(scenario, plan) > units_outside(relaxed, plan)
        if is_outside or any(broken_terms(scenario, lines_of(scenario, plan))):
            return _planned(without_distant_breaks(scenario), given, request, budget)
    return plans


def _planned(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    method, seed = request.method, request.seed
    # Lot sizing is at its best where nothing is random, or where capacity decides the plan.
    is_limited = any(supplier.capacity is not None for supplier in scenario.suppliers.values())
    is_certain = not (scenario.has_random_lead_times or scenario.needs_simulation)
    # Part of a split group would order from other parts' suppliers, and pay their fees again.
    is_whole = request.supplier is None
    lots = _lots(scenario, seed, budget) if is_whole and (is_limited or is_certain) else None
    if lots is None and is_whole and scenario.has_terms:
        # Its search is far quicker, and so gives the live one a better start than it finds itself.
        lots = _lots(scenario, seed, budget, PLANNING.start_lots_effort * request.seconds)
    is_rival = lots is not None and is_certain and not _splits_units(scenario, lots)
    is_unpriced = len(unpriced_shortage(scenario)) == len(scenario.items)
    if lots and lots.optimal and is_rival and is_unpriced:
        return plan_from_lots(scenario, None, request, budget)

    known = [plan for plan in (given, lots) if plan]
    share = budget.share(
        PLANNING.live_time if request.compare or _splits_shipments(scenario) else 1
    )
    sources = {(item, request.supplier) for item in scenario.items} if request.supplier else None
    live = plan_live(scenario, known, seed, Effort(request.seconds, share), sources)
    is_in_time = lots is not None and all(
        order.due <= scenario.last_period for order in lots.orders
    )
    is_late = live is None and is_limited and not is_in_time
    if is_late:
        live, lots = _late_plan(scenario, request, share, sources), None
    if live is None:
        # Lot sizing finds any plan that fits the capacity, or names the period that none can meet.
        return plan_from_lots(scenario, given, request, budget)
    rivals: list[Plan] = [lots] if lots and is_rival else []
    # With a target or forecast error, the cheaper plan as it stands need not be the better one.
    is_priced = all(shortage_of(item).cost is not None for item in scenario.items.values())
    by_cost = is_priced and not scenario.has_uncertain_demand
    if (
        lots
        and not is_certain
        and scenario.has_terms
        and (by_cost or units_outside(scenario, live.plan))
    ):
        rivals.append(lots)
    if _splits_shipments(scenario):
        share = budget.share(PLANNING.live_time)
        rivals.append(plan_from_lots(scenario, given, replace(request, compare=False), share).plan)
    plans = GroupPlans(
        cheapest_plan(scenario, [live.plan, *rivals], seed), method, logbook=live.logbook
    )
    if live.bound is not None:
        cost = price(scenario, plans.plan, method=method).cost
        if live.bound <= cost + PLANNING.tolerance * abs(cost):
            plans.bound, plans.optimal = (
                live.bound,
                live.bound >= cost - PLANNING.tolerance * abs(cost),
            )
    if request.compare:
        lots = lots or _lots(
            scenario, seed, budget, min(1.0, request.seconds / PLANNING.compared_lots_seconds)
        )
        plans.others = _compared(scenario, plans.plan, lots or plans.plan, request, budget)
    best = _without_late_orders(scenario, plans.plan, seed)
    if is_whole and not (plans.optimal or is_late):
        best = _or_mean_rule(scenario, best, lots, request, budget)
    plans.others = {
        name: best if plan is plans.plan else plan for name, plan in plans.others.items()
    }
    plans.plan = best
    return plans


def _late_plan(
    scenario: Scenario, request: Request, budget: Budget, sources: set[tuple[str, str]] | None
) -> LivePlan | None:
    """For a demand that the horizon's orders cannot cover: a plan that goes on ordering past it."""
    if unpriced_shortage(scenario):
        return None
    for overtime in PLANNING.overtimes:
        effort = Effort(request.seconds, budget)
        if live := plan_live(scenario, [], request.seed, effort, sources, overtime=overtime):
            return live
    return None


def _splits_units(scenario: Scenario, lots: Plan) -> bool:
    """Whether the lots follow a whole forecast that was spread, into fractions of a unit."""
    for item in {order.item for order in lots.orders if order.quantity % 1}:
        is_spread = any(mean % 1 for mean in scenario.items[item].demand or ())
        if is_spread and is_counted(scenario, item):
            return True
    return False


def _without_late_orders(scenario: Scenario, plan: Plan, seed: int) -> Plan:
    """Less the later orders that cannot arrive within the horizon, where a target is met anyway.

    They serve none of its demand, and the next plan will see better what to buy.
    """

    def is_late(order: Order) -> bool:
        if order.release <= scenario.today or scenario.items[order.item].fill_rate is None:
            return False
        law = scenario.arrival_law(order.supplier or "", order.item, order.due, order.release)
        return order.release + law.shortest > scenario.last_period

    late_orders = list(filter(is_late, plan.orders))
    if not late_orders:
        return plan
    missed = price(scenario, plan, method="", seed=seed).missed_targets
    dropped = {order for order in late_orders if order.item not in missed}
    shorter = plan.model_copy(
        update={"orders": tuple(order for order in plan.orders if order not in dropped)}
    )
    is_outside = units_outside(scenario, shorter) > units_outside(scenario, plan)
    return shorter if dropped and not is_outside and is_allowed(scenario, shorter) else plan


def _or_mean_rule(
    scenario: Scenario, plan: Plan, lots: Plan | None, request: Request, budget: Budget
) -> Plan:
    """The plan, unless the `mean` rule's meets more targets, or is both cheaper and serves better.

    Terms and targets make the cost jump, so the search can pass over what that rule finds.
    """
    has_targets = any(item.fill_rate is not None for item in scenario.items.values())
    is_limited = any(supplier.capacity is not None for supplier in scenario.suppliers.values())
    if not (has_targets or is_limited or scenario.has_terms) or unpriced_shortage(scenario):
        return plan
    if request.seconds < PLANNING.least_seconds_for_rule or budget.expired:
        return plan
    effort = min(1.0, request.seconds / PLANNING.compared_lots_seconds)
    if (lots := lots or _lots(scenario, request.seed, budget, effort)) is None:
        return plan
    by_rule = plan_from_lots(
        scenario, lots, Request("mean", request.seed, request.seconds), budget
    ).plan
    # The rule may release several periods' lots together, which then pass the capacity on arrival.
    if _splits_units(scenario, by_rule) or capacity_cautions(scenario, by_rule):
        return plan
    if units_outside(scenario, by_rule) > units_outside(scenario, plan):
        return plan
    least_gain = 0.0
    if scenario.has_uncertain_demand:
        # The rule buys the whole horizon's safety stock at once, which replanning has no need of.
        rule_spend, spend = (spend_on(scenario, lines_of(scenario, one)) for one in (by_rule, plan))
        if rule_spend.today > PLANNING.most_rule_spend * spend.today:
            if not scenario.has_terms:
                return plan
            least_gain = PLANNING.least_rule_gain
    ours, rules = (price(scenario, one, method="", seed=request.seed) for one in (plan, by_rule))
    if rules.missed_targets.keys() < ours.missed_targets.keys():
        return by_rule
    keeps_targets = rules.missed_targets.keys() <= ours.missed_targets.keys()
    # A gain within a simulation's noise is no reason to give up today's orders.
    is_cheaper = rules.cost < ours.cost * (1 - least_gain) - (ours.standard_error or 0.0)
    return by_rule if keeps_targets and is_cheaper and rules.fill_rate > ours.fill_rate else plan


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
