"""Plan one group lots first: size them, time them, then for `joint` try other lots."""

import math
from dataclasses import replace
from typing import NamedTuple

from simlot.costing.cautions import unpriced_shortage
from simlot.costing.nominal import nominal_result
from simlot.lotsizing.solve import size_lots
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.model.terms.stock_bounds import units_outside
from simlot.planning.fitting import fitted, loosened
from simlot.planning.methods import METHODS, has_choice
from simlot.planning.parameters import PLANNING
from simlot.planning.releases.exact import Proof
from simlot.planning.releases.objective import Scored, cheapest
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.planning.releases.rules import RULES
from simlot.planning.request import FOR_ERP, STEPS, GroupPlans, Request
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.simulation.pricing import price


def plan_from_lots(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    """`given` are the lots to time; by default, those of `lotsize`."""
    if scenario.retailers and not METHODS[request.method].plans_retailers:
        raise METHODS[request.method].refusal("it does not plan for retailers")
    uncertain = scenario.has_random_lead_times or bool(scenario.needs_simulation)
    lots, sized = given, None
    if lots is None:
        share = budget.share(PLANNING.sizing_time if uncertain else PLANNING.last_stage_time)
        lots = sized = size_lots(scenario, budget=share, seed=request.seed)
    if scenario.has_terms:
        found = _under_terms(scenario, lots, request, budget)
        if sized and not uncertain and len(unpriced_shortage(scenario)) == len(scenario.items):
            found.bound, found.optimal = sized.lower_bound, sized.optimal
    elif unpriced_shortage(scenario):
        found = _on_time(scenario, lots, request, sized)
    else:
        found = _search(scenario, lots, request, Effort(request.seconds, budget))
    found.warnings[:0] = sized.warnings if sized else ()
    return found


def _under_terms(scenario: Scenario, lots: Plan, request: Request, budget: Budget) -> GroupPlans:
    """The searches here know no terms, so `joint` takes the live planner's timing with its lots."""
    method, seed = METHODS[request.method], request.seed
    timing = replace(request, method="ga" if method.plans_live else method.name)
    share = budget.share(PLANNING.timing_time if method.changes_lots else PLANNING.last_stage_time)
    loose = plan_from_lots(scenario.without_terms(), loosened(scenario, lots), timing, share)
    others = {name: fitted(scenario, lots, plan) for name, plan in loose.others.items()}
    if method.name in RULES:
        return GroupPlans(fitted(scenario, lots, loose.plan), method.name, others=others)
    effort = Effort(PLANNING.fitting_share * request.seconds, budget)
    rivals = [fitted(scenario, lots, loose.plan, effort), lots, *others.values()]
    tolerated = units_outside(scenario, lots)
    timed = best = cheapest_plan(scenario, rivals, seed, tolerated)
    if method.changes_lots and not scenario.plans_from_today:
        from simlot.planning.live.solve import plan_in_advance

        own = plan_in_advance(scenario, lots, seed, Effort(request.seconds, budget))
        best = cheapest_plan(scenario, [timed, own or timed], seed, tolerated)
    if request.compare:
        others |= {STEPS[1]: timed, STEPS[2]: best, STEPS[3]: best}
    return GroupPlans(best, method.name, others=others, logbook=loose.logbook)


def cheapest_plan(scenario: Scenario, plans: list[Plan], seed: int, tolerated: float = 0.0) -> Plan:
    """The first plan, unless another is cheaper, as near to the bounds, and with no more shortages
    that have no price. Up to `tolerated` units outside the bounds count as none.
    """
    if len(plans) == 1:
        return plans[0]
    results = [price(scenario, plan, method="", seed=seed) for plan in plans]
    is_unpriced = bool(unpriced_shortage(scenario))

    def rank(number: int) -> tuple[float, ...]:
        result = results[number]
        unmet, outside = (
            round(1 - result.fill_rate, 9) * is_unpriced,
            max(units_outside(scenario, result), tolerated),
        )
        cost = result.cost * (1 + PLANNING.tolerance * bool(number))
        missed = len(result.missed_targets)
        return (unmet, outside, missed, cost) if scenario.has_terms else (missed, unmet, cost)

    return plans[min(range(len(plans)), key=rank)]


def without_search(plan: Plan, request: Request) -> GroupPlans:
    """For a group in which every method and rule gives this plan."""
    others = dict.fromkeys((*RULES, *STEPS, FOR_ERP), plan) if request.compare else {}
    return GroupPlans(plan, request.method, others=others)


def _on_time(scenario: Scenario, lots: Plan, request: Request, sized: Result | None) -> GroupPlans:
    """With certain lead times and no price on shortage, each lot simply arrives when it is due."""
    today = -math.inf if scenario.earliest_release is None else scenario.earliest_release
    orders = []
    for order in lots.orders:
        release = max(order.due - order.law(scenario).nominal, today)
        orders.append(order.released(int(release)))
    bought = lots.safety_stock if scenario.earliest_release is not None else {}
    found = without_search(Plan(orders=tuple(orders), safety_stock=bought), request)
    if METHODS[request.method].proves and not scenario.needs_simulation:
        if sized:
            # Here the lots are the whole plan, so only their own proof counts.
            found.bound, found.optimal = sized.lower_bound, sized.optimal
        else:
            found.bound, found.optimal = nominal_result(scenario, found.plan, method="").cost, True
    return found


def _search(scenario: Scenario, lots: Plan, request: Request, effort: Effort) -> GroupPlans:
    method = METHODS[request.method]
    optimizer = ReleaseOptimizer(scenario, lots, request.seed, effort)
    if method.obstacle and (why := method.obstacle(optimizer.lots)):
        raise method.refusal(why)
    # First, and with all of `auto`'s work, so that no later stage makes the plan worse than that.
    share = PLANNING.timing_time if method.changes_lots and has_choice(scenario) else 1.0
    share = min(share, 1 - PLANNING.compared_time * request.compare)
    solved = method.solver(
        optimizer, Effort(effort.seconds, effort.budget.share(share), effort.meter)
    )
    best, others = (
        Scored(solved.cost, solved.timing),
        _by_rules(optimizer) if request.compare else {},
    )
    if others and effort.budget.limited and method.name not in RULES:
        best = cheapest([best, *map(optimizer.rule, RULES)])
    found = GroupPlans(optimizer.plan(best), method.name, others=others, logbook=optimizer.logbook)
    if method.proves and isinstance(solved, Proof):
        found.bound, found.optimal = optimizer.fixed_cost + solved.bound, solved.complete

    if request.compare:
        alone = optimizer.releases_only(effort.renewed(PLANNING.rules_share))
        others |= dict.fromkeys(STEPS, found.plan)
        others[STEPS[0]] = found.plan if best.cost > alone.cost else optimizer.plan(alone)
        others[FOR_ERP] = others["uniform"]
    if method.changes_lots and not scenario.plans_from_today:
        _try_other_lots(scenario, found, request, effort.renewed(PLANNING.other_lots_share))
    return found


class _Stage(NamedTuple):
    """One of `joint`'s searches: the `steps` that its plan stands for, and its share of work."""

    name: str
    steps: tuple[str, ...]
    sources: set[tuple[str, str]] | None
    share: float


def _try_other_lots(
    scenario: Scenario, plans: GroupPlans, request: Request, effort: Effort
) -> None:
    """Improve `plans`: first with each item's suppliers as they are, and then with any."""
    if effort.budget.expired:
        return
    # Imported here, so that timing given lots does not wait for the live planner to load.
    from simlot.planning.other_lots import other_lots

    timed = plans.plan
    used = {(order.item, order.supplier or "") for order in timed.orders}
    stages = [_Stage("lots", STEPS[2:], sources=None, share=1.0)]
    if len(used) < sum(len(scenario.offers(item)) for item in scenario.items):
        stages = [
            _Stage("lots", STEPS[2:], used, PLANNING.first_lots_share),
            _Stage("lots and suppliers", STEPS[3:], sources=None, share=1.0),
        ]
    for stage, steps, sources, share in stages:
        if effort.budget.expired:
            break
        rivals, logbook = other_lots(
            scenario, plans.plan, sources, request.seed, effort.share(share)
        )
        plans.plan = cheapest_plan(scenario, [plans.plan, *rivals], request.seed)
        plans.logbook = [*plans.logbook, *(record | {"stage": stage} for record in logbook)]
        if request.compare:
            plans.others |= dict.fromkeys(steps, plans.plan)
    if request.compare and plans.plan is not timed:
        optimizer = ReleaseOptimizer(scenario, plans.plan, request.seed, effort)
        plans.others[FOR_ERP] = optimizer.plan(optimizer.rule("uniform"))


def usual_plans(scenario: Scenario, lots: Plan, seed: int, effort: Effort) -> dict[str, Plan]:
    """The rules' plans for these lots, and the first two steps from `mean` toward a better plan."""
    if scenario.has_terms:
        loose = usual_plans(scenario.without_terms(), loosened(scenario, lots), seed, effort)
        return {name: fitted(scenario, lots, plan) for name, plan in loose.items()}
    optimizer = ReleaseOptimizer(scenario, lots, seed, effort)
    plans, timed = _by_rules(optimizer), optimizer.releases_only(effort)
    stocked = optimizer.fine.with_best_safety(timed.timing)
    stocked = optimizer.least([timed, stocked, *map(optimizer.rule, RULES)])
    steps = {STEPS[0]: optimizer.plan(timed), STEPS[1]: optimizer.plan(stocked)}
    return plans | steps | {FOR_ERP: plans["uniform"]}


def _by_rules(optimizer: ReleaseOptimizer) -> dict[str, Plan]:
    budget = optimizer.effort.budget.share(PLANNING.compared_time)
    timed = (
        optimizer.rule(name, budget.share(2 / (len(RULES) + 1 - n))) for n, name in enumerate(RULES)
    )
    return dict(zip(RULES, map(optimizer.plan, timed), strict=True))
