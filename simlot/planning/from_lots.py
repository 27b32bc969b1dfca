"""Plan one group lots first: size them, time them, then change both together."""

import math

import numpy as np

from simlot.costing.cautions import unpriced_shortage
from simlot.costing.nominal import nominal_result
from simlot.lotsizing.solve import size_lots
from simlot.model.errors import MethodError
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.planning.joint.other_lots import try_joint_lots
from simlot.planning.joint.search import has_choice
from simlot.planning.releases.exact import obstacle
from simlot.planning.releases.objective import Scored
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.planning.releases.rules import RULES
from simlot.planning.request import FOR_ERP, METHODS, STEPS, GroupPlans, Request
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort


def plan_from_lots(
    scenario: Scenario, given: Plan | None, request: Request, budget: Budget
) -> GroupPlans:
    """`given` are the lots to time; by default, those of `lotsize`."""
    if request.method == "joint" and scenario.retailers:
        raise MethodError(_refusal("joint", "it does not plan for retailers"))
    uncertain = scenario.has_random_lead_times or bool(scenario.needs_simulation)
    lots, sized = given, None
    if lots is None:
        share = budget.share(0.3 if uncertain else 0.9)
        lots = sized = size_lots(scenario, budget=share, seed=request.seed)
    if unpriced_shortage(scenario):
        found = _on_time(scenario, lots, request, sized)
    else:
        found = _search(scenario, lots, request, Effort(request.seconds, budget))
    found.warnings[:0] = sized.warnings if sized else ()
    return found


def _on_time(scenario: Scenario, lots: Plan, request: Request, sized: Result | None) -> GroupPlans:
    """With certain lead times and no price on shortage, each lot simply arrives when it is due."""
    today = -math.inf if scenario.earliest_release is None else scenario.earliest_release
    orders = []
    for order in lots.orders:
        release = max(order.due - order.law(scenario).nominal, today)
        orders.append(order.model_copy(update={"release": release, "release_date": None}))
    bought = lots.safety_stock if scenario.earliest_release is not None else {}
    plan = Plan(orders=tuple(orders), safety_stock=bought)
    others = dict.fromkeys((*RULES, *STEPS, FOR_ERP), plan) if request.compare else {}
    found = GroupPlans(plan, "auto" if request.method == "best" else request.method, others=others)
    if found.method in ("auto", "exact") and not scenario.needs_simulation:
        if sized:
            # Here the lots are the whole plan, so only their own proof counts.
            found.bound, found.optimal = sized.lower_bound, sized.optimal
        else:
            found.bound, found.optimal = nominal_result(scenario, plan, method="").cost, True
    return found


def _search(scenario: Scenario, lots: Plan, request: Request, effort: Effort) -> GroupPlans:
    method, optimizer = request.method, ReleaseOptimizer(scenario, lots, request.seed, effort)
    if method == "best":
        random = scenario.has_random_lead_times and not scenario.retailers
        method = "joint" if random and has_choice(scenario) else "auto"
    if method == "exact" and (why := obstacle(optimizer.lots)):
        raise MethodError(_refusal("exact", why))

    found = GroupPlans(lots, method, others=_by_rules(optimizer) if request.compare else {})
    best = _time(optimizer, found, effort)
    found.plan = optimizer.lots.plan(best.timing)
    if request.compare:
        alone = optimizer.releases_only(effort.renewed(0.1))
        step = best if alone.cost < best.cost else alone
        found.others |= dict.fromkeys(STEPS, found.plan) | {
            STEPS[0]: optimizer.lots.plan(step.timing)
        }
    if method == "joint":
        optimizer, best = try_joint_lots(optimizer, best, found, effort.renewed(0.8))
    if request.compare:
        found.others[FOR_ERP] = optimizer.lots.plan(optimizer.rule("uniform").timing)
    return found


def usual_plans(scenario: Scenario, lots: Plan, seed: int, effort: Effort) -> dict[str, Plan]:
    """The rules' plans for these lots, and the first two steps from `mean` toward a better plan."""
    optimizer = ReleaseOptimizer(scenario, lots, seed, effort)
    plans, timed = _by_rules(optimizer), optimizer.releases_only(effort)
    stocked = optimizer.least(
        [timed, optimizer.fine.with_best_safety(timed.timing), *map(optimizer.rule, RULES)]
    )
    steps = (optimizer.lots.plan(each.timing) for each in (timed, stocked))
    return plans | dict(zip(STEPS, steps, strict=False)) | {FOR_ERP: plans["uniform"]}


def _by_rules(optimizer: ReleaseOptimizer) -> dict[str, Plan]:
    return {name: optimizer.lots.plan(optimizer.rule(name).timing) for name in RULES}


def _time(optimizer: ReleaseOptimizer, found: GroupPlans, effort: Effort) -> Scored:
    method = found.method
    if method in RULES:
        return optimizer.rule(method)
    if method == "paper-ga":
        return optimizer.paper_ga(effort)
    if method == "ga":
        return optimizer.ga(effort)
    if method == "joint":
        # All of `auto`'s work, so that `joint` is never worse, but only part of a time limit.
        share = 0.4 if has_choice(optimizer.lots.scenario) else 0.9
        effort = Effort(effort.seconds - effort.used, effort.budget.share(share), effort.meter)
    if method == "exact":
        best, proving = optimizer.ga(effort.share(0.05)), Effort(50, effort.budget)
    elif obstacle(optimizer.lots, most_pass_seconds=effort.seconds / 100):
        return optimizer.ga(effort)
    else:
        best = optimizer.ga(effort.share(0.6))
        proving = effort.at_least(0.4 * effort.seconds)
    proof = optimizer.proof(best, proving)
    lots = optimizer.lots
    # `uniform` may leave a law's range, where the proof does not reach.
    if np.array_equal(proof.timing.release, lots.clipped(proof.timing.release)):
        found.bound, found.optimal = optimizer.fixed_cost + proof.bound, proof.complete
    return Scored(proof.cost, proof.timing)


def _refusal(method: str, why: str) -> str:
    others = ", ".join(name for name in METHODS if name not in ("exact", "joint"))
    return f"method {method} does not fit this scenario: {why}; use one of {others}"
