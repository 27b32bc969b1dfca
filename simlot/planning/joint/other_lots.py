"""Try other lots than those timed so far, and keep them where they are cheaper once timed."""

import math

import numpy as np

from simlot.model.errors import InputError
from simlot.model.plan import Order, Plan
from simlot.model.plan_checks import check_plan
from simlot.model.scenario import Scenario
from simlot.planning.effort import Effort
from simlot.planning.joint.search import better_lots
from simlot.planning.releases.objective import Scored
from simlot.planning.releases.timer import Timer
from simlot.planning.request import STEPS, GroupPlans

_STANDBY_SUPPLIERS = 3


def try_joint_lots(
    timer: Timer, best: Scored, found: GroupPlans, effort: Effort
) -> tuple[Timer, Scored]:
    """The joint search's proposals."""
    found.bound, found.optimal = None, False
    scenario, total = timer.lots.scenario, timer.total(best)
    prices = timer.rough.unmet_prices(best.timing)
    # A unit short for a period is priced like a unit not met in its period.
    backlog_costs = {timer.lots.items[item]: prices[item] for item in timer.rough.allowed_unmet}
    searching = effort.share(0.5 if timer.sampled else 0.9)
    stages = better_lots(scenario, found.plan, backlog_costs, timer.rng, searching)
    for stage, proposals in enumerate(stages):
        for lots in proposals[:1] if timer.sampled else proposals:
            if effort.budget.expired and lots is not proposals[0]:
                break
            seconds = (0.25 if timer.sampled else 0.02) * effort.seconds
            rival = Timer(scenario, lots, timer.seed, timer.effort)
            scored = rival.refined(Effort(seconds, effort.budget.share(0.2), effort.meter))
            if (cost := rival.total(scored)) < total - 1e-9 * abs(total):
                timer, best, total = rival, scored, cost
                found.plan = rival.lots.plan(scored.timing)
        if found.others:
            found.others |= dict.fromkeys(STEPS[2 + stage :], found.plan)
    return timer, best


def try_standby_orders(
    timer: Timer, best: Scored, found: GroupPlans, effort: Effort
) -> tuple[Timer, Scored]:
    """An early order that the forecast does not need, for items that their lots cannot protect."""
    scenario, exposed, plan = timer.lots.scenario, timer.exposed(best), found.plan
    for rank in range(_STANDBY_SUPPLIERS if exposed else 0):
        if lots := _with_standby_orders(scenario, plan, exposed, rank):
            rival = Timer(scenario, lots, timer.seed, timer.effort)
            scored = rival.refined(effort.renewed(0.15))
            if rival.total(scored) < timer.total(best):
                timer, best = rival, scored
                found.plan, found.bound, found.optimal = rival.lots.plan(best.timing), None, False
    if found.others:
        found.others[STEPS[-1]] = found.plan
    return timer, best


def _with_standby_orders(
    scenario: Scenario, lots: Plan, items: list[str], rank: int
) -> Plan | None:
    """The lots plus, for each item, the least order from one supplier.

    `rank` counts from the fastest supplier. None where no such order can be added.
    """
    today, plan = scenario.earliest_release, lots
    if today is None:
        return None
    for item in items:
        offers = scenario.offers(item)
        laws = {name: scenario.law(name, item, scenario.first_period) for name in offers}
        for supplier in sorted(offers, key=lambda name: laws[name].mean)[rank:]:
            offer = offers[supplier]
            due = max(_first_at_risk(scenario, lots, item), today + laws[supplier].nominal)
            grain = offer.multiple or 1
            quantity = max(offer.min_quantity, grain * math.ceil(offer.min_quantity / grain), grain)
            order = Order(item=item, supplier=supplier, quantity=quantity, due=due, release=today)
            larger = Plan(orders=(order, *plan.orders), safety_stock=plan.safety_stock)
            try:
                check_plan(scenario, larger)
            except InputError:  # the supplier has no capacity left
                continue
            plan = larger
            break
    return None if plan is lots else plan


def _first_at_risk(scenario: Scenario, lots: Plan, item: str) -> int:
    """When most of today's stock is gone, but before any lot: the first order buys safety stock."""
    terms = scenario.items[item]
    covered = np.searchsorted(np.cumsum(terms.demand or ()), 0.8 * terms.opening_stock, "right")
    dues = (order.due - 1 for order in lots.orders if order.item == item)
    period = min(scenario.first_period + int(covered), scenario.last_period, *dues)
    return max(period, scenario.first_period)
