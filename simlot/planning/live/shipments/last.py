"""Bring back a last shipment that would arrive after the horizon.

Rounding puts what no shipment has room for on the last line of all. Out there the stock's cost
hardly depends on the period, so the search's small shifts would not find the way back.
"""

import numpy as np

from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.rounding import covers, with_quantities
from simlot.planning.live.quantities.schedule import QuantitySolver, Schedule
from simlot.planning.live.shipments.moves import lanes, moved
from simlot.runtime.budget import Budget


def with_last_in_time(solver: QuantitySolver, schedule: Schedule, budget: Budget) -> Schedule:
    """Each lane's last shipment in the best slot since the one before. Quantities stay whole."""
    problem = solver.problem
    if not any(waiting.any() for waiting in _waiting(problem, schedule)):
        return schedule
    first = best = solver.resolve(schedule, PARAMETERS.search)
    for lane in lanes(problem):
        slots, used = lane.slots(problem, best)
        if not used or budget.expired:
            continue
        sooner = slots[used[-2] + 1 if len(used) > 1 else 0 : used[-1]]
        # Today's orders are settled.
        sooner = [
            slot for slot in sooner if slot % len(problem.releases) or not problem.orders_today
        ]
        rivals = [moved(solver, best, lane, ((slots[used[-1]], slot),)) for slot in sooner]
        best = min([best, *rivals], key=lambda rival: rival.cost + _uncharged(problem, rival))
    if best is first:
        return schedule
    best = with_quantities(solver, best, descends=False)
    is_covered = all(map(covers, problem.items, (plan.quantity for plan in best.items)))
    return best if is_covered else schedule


def _waiting(problem: LiveProblem, schedule: Schedule) -> list[np.ndarray]:
    """By item, from the horizon's last period on: the forecast that nothing can have met yet."""
    last, backlogs = problem.scenario.last_period - problem.origin, []
    for item, plan in zip(problem.items, schedule.items, strict=True):
        arrived = np.bincount(item.supply.start, plan.quantity, len(item.demand)).cumsum()
        short = item.uncovered - arrived[last:-2]
        backlogs.append(np.where(short > 1e-9 * item.usual_demand, short, 0.0))
    return backlogs


def _uncharged(problem: LiveProblem, schedule: Schedule) -> float:
    """The cost of that backlog which the search leaves out, as it does under forecast error."""
    last, cost = problem.scenario.last_period - problem.origin, 0.0
    for item, waiting in zip(problem.items, _waiting(problem, schedule), strict=True):
        if (backlog_cost := item.problem.shortage.cost) is not None:
            cost += float(waiting @ (backlog_cost - item.supply.backlog[last:-2]))
    return cost
