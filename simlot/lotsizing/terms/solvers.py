"""What each method does with one group that has terms. `known` are quantities to start from."""

import math
from dataclasses import replace

import numpy as np

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import TERMS
from simlot.lotsizing.problem.layout import net
from simlot.lotsizing.single_item.rules import Rule, solve_by
from simlot.lotsizing.terms.arrays import OrderProblem, Quantities
from simlot.lotsizing.terms.layout import Layout
from simlot.lotsizing.terms.mip import Proven, solve_orders
from simlot.lotsizing.terms.search import ShipmentChoice
from simlot.model.plan import Plan
from simlot.runtime.effort import Effort


def by_search(layout: Layout, known: list[Quantities], run: Run) -> Proven:
    """The search, and then HiGHS if the problem is small enough or no plan was found."""
    problem = layout.problem
    effort = Effort(TERMS.seconds * run.effort, run.budget.share(TERMS.search_time))
    found = ShipmentChoice(problem, effort).best(known)
    if not problem.allows(found):
        return solve_orders(problem, found, run.budget, TERMS.first_plan_steps)
    if problem.size > max(TERMS.small_lines, TERMS.most_lines * run.effort) or run.budget.expired:
        return Proven(found)
    return solve_orders(problem, found, run.budget, TERMS.mip_work / problem.size)


def by_mip(layout: Layout, known: list[Quantities], run: Run) -> Proven:
    effort = Effort(TERMS.seconds * run.effort, run.budget.share(1 - TERMS.search_time))
    found = ShipmentChoice(layout.problem, effort).best(known)
    return solve_orders(layout.problem, found, run.budget, math.inf)


def near_rule(rule: Rule, layout: Layout, known: list[Quantities], run: Run) -> Proven:
    """The rule's lots as an ERP would make them, moved as little as the terms allow."""
    problem, netted = layout.problem, net(layout.scenario.without_terms())
    wished = layout.nearest(Plan(orders=tuple(netted.orders(solve_by(rule, netted, run).plan))))
    if problem.allows(wished) and not problem.units_outside(wished):
        return Proven(wished)
    effort = Effort(0.0, run.budget)
    near = _near(problem, wished)
    opened = (problem.used(wished), np.ones(len(problem.fee), bool))
    found = min((ShipmentChoice(near, effort).kept_to_values(e) for e in opened), key=near.rank)
    if problem.rank(found)[:2] == (False, 0):
        return Proven(found)
    searched = by_search(layout, [found], run).quantities
    return Proven(min(found, searched, key=lambda each: problem.rank(each)[:2]))


def _near(problem: OrderProblem, wished: Quantities) -> OrderProblem:
    """The problem whose only cost, in effect, is stock beyond that of these quantities."""
    items = []
    for item, quantity in zip(problem.items, wished, strict=True):
        target = np.maximum(item.target, np.minimum(item.arrived(quantity), item.high))
        target[-1] = item.target[-1]
        over = np.full(len(target), item.penalty / (10 * len(target)))
        items.append(item._replace(target=target, over=over, line_cost=0 * item.line_cost))
    return replace(problem, items=items, fee=0 * problem.fee)
