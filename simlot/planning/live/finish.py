"""From a schedule to quantities that can be ordered."""

import numpy as np

from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import ItemProblem
from simlot.planning.live.rounding import covers, descend, rounded
from simlot.planning.live.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.stock_cost import BLUR, HOLDING, REPLENISHES, VARIANCE


def with_quantities(
    solver: QuantitySolver, schedule: Schedule, wanted: list[int] | None = None
) -> Schedule:
    """The schedule with whole quantities for the `wanted` items, by default all."""
    problem, items = solver.problem, list(schedule.items)
    if problem.is_limited:
        items, wanted = list(solver.resolve(schedule, PARAMETERS.finish).items), None
    loads, opened = solver.loads(items), schedule.opened.copy()
    for number in range(len(items)) if wanted is None else wanted:
        old = items[number]
        room = solver.room(number, old.quantity, loads)
        found = solver.solve(number, old.quantity.copy(), old.allowed, PARAMETERS.finish, room)
        if _has_kinks(solver, number):
            found = solver.solve(number, found.quantity, old.allowed, PARAMETERS.kinks, room)
        whole = whole_quantities(solver, number, found, schedule.opened, room)
        item = problem.items[number]
        allowed = (found.allowed & ~item.is_choice) | (whole > 0)
        items[number] = ItemPlan(whole, allowed, found.cost)
        opened[item.slot[whole > 0]] = True
        solver.book(loads, number, whole - old.quantity)
    return solver.schedule(opened, items)


def whole_quantities(
    solver: QuantitySolver,
    number: int,
    plan: ItemPlan,
    opened: np.ndarray,
    room: np.ndarray | float,
    descends: bool = True,
) -> np.ndarray:
    item, supply = solver.problem.items[number], solver.supplies[number]
    pinned = solver.pinned.get(number, np.full(len(item.slot), np.nan))
    movable, kept = item.orderable & np.isnan(pinned), np.nan_to_num(pinned)
    most = np.where(movable & opened[item.slot], room, 0.0)
    quantity = rounded(item, plan.quantity, most, kept)
    if not covers(item, quantity):
        quantity = rounded(item, plan.quantity, np.where(movable, room, 0.0), kept)
    if descends and _rounding_matters(solver, number, quantity):
        timing = supply.timing.copy()
        timing[REPLENISHES] *= plan.allowed
        own, depth = supply._replace(timing=timing), PARAMETERS.rounding_depth
        solver.meter.work += descend(item, own, quantity, most, movable, depth)
    return quantity


def trimmed(item: ItemProblem, quantity: np.ndarray) -> np.ndarray:
    """Proven quantities, less any units that make no difference to their cost."""
    course, found = item.supply.course.copy(), quantity.copy()
    course[HOLDING, -2:] *= 1e-7
    depth = min(int(np.count_nonzero(quantity + item.supply.placed)), 12)
    descend(item, item.supply._replace(course=course), found, quantity, item.orderable, depth)
    return found


def _rounding_matters(solver: QuantitySolver, number: int, quantity: np.ndarray) -> bool:
    """It does where a step is large against net stock's spread, or the optimum is at a kink."""
    item, used = solver.problem.items[number], np.flatnonzero(quantity)
    if not len(used) or solver.supplies[number].arrivals.size:
        return False
    law = item.laws[used[np.argmax(quantity[used])]]
    spread = item.usual_demand * max(1.0, law.variance**0.5)
    if item.step[used].max() > PARAMETERS.fine_step * spread:
        return True
    return _has_kinks(solver, number) and law.longest - law.shortest <= PARAMETERS.narrow_law


def _has_kinks(solver: QuantitySolver, number: int) -> bool:
    """Whether no forecast error, real or added, rounds the cost's corners."""
    return not solver.supplies[number].course[[VARIANCE, BLUR]].any()
