"""Plan one group from today: quantities by supplier and release period.

1. Search shipment periods and suppliers, for a buyer who will plan again.
2. Round the quantities. That settles today's orders.
3. Fit the later orders to the plan as it stands: to all of the forecast's error, and to fill rates.
4. Where the cost is exact, prove a bound, or for a small problem the optimum.
"""

from collections.abc import Collection, Mapping
from functools import partial
from typing import NamedTuple

import numpy as np
from deap import tools

from simlot.model.plan import Plan
from simlot.model.plan_checks import is_allowed
from simlot.model.scenario import Scenario
from simlot.planning.live.lost_sales.later import without_surplus
from simlot.planning.live.lost_sales.target import raised_to_target
from simlot.planning.live.orders import plan_of
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.proof import prove
from simlot.planning.live.quantities.dependence import is_dependent
from simlot.planning.live.quantities.rounding import covers, with_order_values, with_quantities
from simlot.planning.live.quantities.schedule import QuantitySolver, Schedule
from simlot.planning.live.replan import schedule_to_replan
from simlot.planning.live.shipments.last import with_last_in_time
from simlot.planning.live.shipments.search import ShipmentSearch
from simlot.planning.live.targets import meeting_targets
from simlot.runtime.effort import Effort


class LivePlan(NamedTuple):
    """`bound` is on the cost of any quantities by supplier and release period."""

    plan: Plan
    bound: float | None
    logbook: tools.Logbook


def plan_live(
    scenario: Scenario,
    known: list[Plan],
    seed: int,
    effort: Effort,
    sources: set[tuple[str, str]] | None = None,
    sent: Mapping[str, Collection[int]] | None = None,
    overtime: int = 0,
) -> LivePlan | None:
    """The best plan found, starting from the `known` ones among others.

    `sources`, `sent` and `overtime` are as for `LiveProblem`. None means that no plan was found
    that fits the suppliers' capacity and terms.
    """
    problem = LiveProblem(scenario, sources, sent, overtime)
    useful = PARAMETERS.seconds_a_line * problem.line_count * len(scenario.suppliers)
    seconds = min(effort.seconds, useful, PARAMETERS.most_seconds)
    searching = Effort(seconds, effort.budget.share(PARAMETERS.search_time), effort.meter)
    logbook = tools.Logbook()
    solver, schedule = schedule_to_replan(problem, known, seed, searching, logbook)
    share = effort.budget.share(PARAMETERS.fitting_time)
    fitting = Effort(PARAMETERS.fitting_share * seconds, share, effort.meter)
    standing, schedule = _as_it_stands(solver, with_quantities(solver, schedule), fitting)
    # A small problem's share would be only a few moves, too few to find the shipments for a target.
    least = min(PARAMETERS.fitting_share * effort.seconds, PARAMETERS.target_seconds)
    schedule = meeting_targets(standing, schedule, fitting.renewed(1).at_least(least))
    schedule, _ = with_order_values(standing, schedule)
    quantities = [item.quantity for item in schedule.items]
    if not all(map(covers, problem.items, quantities)):
        return None
    quantities, bound = prove(solver, quantities, effort.seconds, effort.budget)
    quantities = list(map(partial(raised_to_target, problem), problem.items, quantities))
    quantities = list(map(partial(without_surplus, problem), problem.items, quantities))
    plan = plan_of(problem, quantities)
    if sent is not None:
        # The shipments that go anyway have their value already.
        return (
            None
            if solver.terms and _is_too_small(solver, quantities)
            else LivePlan(plan, None, logbook)
        )
    if scenario.has_terms and not is_allowed(scenario, plan):
        return None
    return LivePlan(plan, bound if problem.is_complete else None, logbook)


def _is_too_small(solver: QuantitySolver, quantities: list[np.ndarray]) -> bool:
    own = [quantity[terms.order] for terms, quantity in zip(solver.terms, quantities, strict=True)]
    return bool(solver.orders.too_small(own).any())


def plan_in_advance(
    scenario: Scenario,
    known: Plan,
    seed: int,
    effort: Effort,
    sources: set[tuple[str, str]] | None = None,
) -> Plan | None:
    """For a scenario that is not live: planned from a day early enough for any order."""
    suppliers = {
        name: each.model_copy(update={"consolidate": scenario.consolidates(name)})
        for name, each in scenario.suppliers.items()
    }
    times = map(scenario.working_time, suppliers)
    today = min(time.latest_release(scenario.first_period, scenario.longest_wait) for time in times)
    live = {"suppliers": suppliers, "earliest_release": today, "safety_stock_from": None}
    found = plan_live(scenario.model_copy(update=live), [known], seed, effort, sources)
    # Its orders include the safety stock, which here would appear a second time.
    return found and Plan(orders=found.plan.orders)


def _as_it_stands(
    replanning: QuantitySolver, schedule: Schedule, effort: Effort
) -> tuple[QuantitySolver, Schedule]:
    """Today's orders as they are, and the later ones for a plan that is carried out unchanged."""
    problem = replanning.problem
    supplies = [
        supply._replace(replenishes=item.supply.replenishes)
        for item, supply in zip(problem.items, replanning.supplies, strict=True)
    ]
    solver = QuantitySolver(problem, supplies, effort.meter)
    solver.pin_today(schedule)
    if problem.scenario.has_uncertain_demand:
        if not is_dependent(problem):
            schedule = solver.resolve(schedule, PARAMETERS.search)
            schedule = ShipmentSearch(solver, effort).improved(schedule, effort)
        schedule = with_quantities(solver, schedule)
    if (problem.is_limited or problem.scenario.has_terms) and not is_dependent(problem):
        schedule = with_last_in_time(solver, schedule, effort.budget)
    return solver, schedule
