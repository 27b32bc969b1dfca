"""Make a plan as it stands meet its fill rates, by its later orders.

Today's orders follow the steady-state price, since the buyer will plan again. But a horizon can
fall short of the steady state, so later orders are raised as far as the target needs. A target that
they cannot reach at a bounded price is left missed: chasing it would only pile up stock.
"""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.quantities.rounding import whole_quantities, with_quantities
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.shipments.search import ShipmentSearch
from simlot.planning.live.stock_cost import unmet_demand
from simlot.runtime.effort import Effort


def meeting_targets(solver: QuantitySolver, schedule: Schedule, effort: Effort) -> Schedule:
    """`solver` has today's lines pinned, and `schedule` has whole quantities."""
    problem = solver.problem
    targets = [n for n, item in enumerate(problem.items) if _allowed_unmet(solver, n) < np.inf]
    schedule, short = _raised(solver, schedule, targets)
    reachable = [number for number in short if _is_reachable(solver, schedule, number)]
    if not reachable:
        return schedule
    schedule, short = _raised(solver, schedule, reachable)
    if not short or solver.supplies[0].arrivals.size:
        return schedule
    # The shipments in hand are not enough, so the search looks for others at the highest price.
    with _priced(solver, short, PARAMETERS.price_factors[-1]):
        search = ShipmentSearch(solver, effort)
        wider = search.improved(solver.resolve(schedule, PARAMETERS.search), effort)
    wider = with_quantities(solver, solver.resolve(wider, PARAMETERS.finish))
    wider, still_short = _raised(solver, wider, targets)
    missed = [n for n in targets if _excess(solver, n, schedule.items[n].quantity) > 0]
    return wider if len(still_short) < len(missed) else schedule


def _is_reachable(solver: QuantitySolver, schedule: Schedule, number: int) -> bool:
    """Whether later orders could meet the target. Where only today's can, they are set free,
    unless the shortage that nothing can prevent is the cause.
    """
    item, plan = solver.problem.items[number], schedule.items[number]
    lines = plan.allowed if solver.supplies[number].arrivals.size else item.orderable

    def least_excess() -> float:
        with _priced(solver, [number], PARAMETERS.price_factors[-1]):
            found = solver.solve(number, plan.quantity, lines, PARAMETERS.finish, relaxed=True)
        return _excess(solver, number, found.quantity)

    if least_excess() <= 0:
        return True
    pinned = solver.pinned.pop(number)
    is_last = not plan.quantity[np.isnan(pinned)].any()
    if least_excess() <= (0 if is_last else -0.75 * _allowed_unmet(solver, number)):
        return True
    solver.pinned[number] = pinned
    return False


def _raised(
    solver: QuantitySolver, schedule: Schedule, numbers: list[int]
) -> tuple[Schedule, list[int]]:
    """The schedule with these items' orders raised to their targets, and the items left short."""
    items, short = list(schedule.items), []
    for number, old, room in solver.in_turn(items, numbers):
        if _excess(solver, number, old.quantity) <= 0:
            continue
        if (found := _least_enough(solver, number, old, schedule.opened, room)) is None:
            short.append(number)
        else:
            items[number] = old._replace(quantity=found)
    return solver.schedule(schedule.opened, items), short


def _least_enough(
    solver: QuantitySolver,
    number: int,
    plan: ItemPlan,
    opened: np.ndarray,
    room: np.ndarray | float,
) -> np.ndarray | None:
    """Raise the price until the target is met, then step back toward the plan while it still is."""

    def whole(quantity: np.ndarray) -> np.ndarray:
        own = plan._replace(quantity=quantity)
        return whole_quantities(solver, number, own, opened, room, descends=False)

    for factor in PARAMETERS.price_factors:
        with _priced(solver, [number], factor):
            raised = solver.solve(number, plan.quantity, plan.allowed, PARAMETERS.finish, room)
        if _excess(solver, number, enough := whole(raised.quantity)) <= 0:
            break
    else:
        return None
    low, high = 0.0, 1.0
    for _ in range(PARAMETERS.bisections):
        share = (low + high) / 2
        between = whole(plan.quantity + share * (raised.quantity - plan.quantity))
        if _excess(solver, number, between) <= 0:
            enough, high = between, share
        else:
            low = share
    return enough


@contextmanager
def _priced(solver: QuantitySolver, numbers: list[int], factor: float) -> Iterator[None]:
    usual = list(solver.supplies)
    for number in numbers:
        solver.supplies[number] = usual[number]._replace(backlog=factor * usual[number].backlog)
    yield
    solver.supplies[:] = usual


def _allowed_unmet(solver: QuantitySolver, number: int) -> float:
    item = solver.problem.items[number]
    target = item.problem.shortage.fill_rate
    return np.inf if target is None else (1 - target) * float(item.demand.sum())


def _excess(solver: QuantitySolver, number: int, quantity: np.ndarray) -> float:
    """Demand not met in its own period, less what the target allows, with a margin for error."""
    item, depth = solver.problem.items[number], PARAMETERS.kinks.depth
    supply, smoothing = solver.supplies[number], 1e-12 * item.usual_demand
    unmet, is_exact = unmet_demand(supply, quantity, item.demand, depth, smoothing)
    margin = PARAMETERS.margin * (not is_exact)
    if solver.problem.scenario.needs_simulation:
        margin = PARAMETERS.simulated_margin
    return unmet * (1 + margin) - _allowed_unmet(solver, number) - 1e-10 * item.usual_demand
