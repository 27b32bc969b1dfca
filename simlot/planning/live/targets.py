"""Make a plan as it stands meet its fill rates.

Today's orders follow the steady-state price, since the buyer will plan again. But a horizon can
fall short of the steady state, so each item gets a goal for its unmet demand, and its later orders
are raised until they reach it:

    goal = what the target allows, or, if no orders could reach that, just above the least possible

A higher target never has a looser goal, and nothing is given up: where capacity or a bound keeps a
goal out of reach, the plan comes as near as it can. Today's orders are raised only where later ones
cannot meet the target, and today's either can or would add clearly to the service.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

import numpy as np

from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.quantities.raises import (
    brought_forward,
    cut_back,
    most_to_buy,
    padded,
    without_last_lines,
)
from simlot.planning.live.quantities.rounding import whole_quantities, with_quantities
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.shipments.search import ShipmentSearch
from simlot.planning.live.shipments.starts import with_more_lines
from simlot.planning.live.stock_cost import unmet_demand
from simlot.runtime.effort import Effort

# By item's number: the most demand that it may leave unmet.
_Goals = Mapping[int, float]


def meeting_targets(solver: QuantitySolver, schedule: Schedule, effort: Effort) -> Schedule:
    """`solver` has today's lines pinned, and `schedule` has whole quantities."""
    services = {
        number: _Service(solver, number)
        for number, item in enumerate(solver.problem.items)
        if item.problem.shortage.fill_rate is not None
    }
    goals = {number: service.goal(schedule.items[number]) for number, service in services.items()}
    by_later_orders = _nearest(solver, schedule, goals, effort)
    # A search for one item's shipments sets every item's quantities anew, so each keeps a goal.
    reached = _as_reached(solver, by_later_orders, goals)
    wanted = {
        number: goal
        for number, service in services.items()
        if (goal := service.goal_with_today(by_later_orders.items[number])) is not None
    }
    allowed = {number: service.allowed for number, service in services.items()}
    missed, pinned = _short_of(solver, by_later_orders, allowed), dict(solver.pinned)
    while wanted:
        start = list(by_later_orders.items)
        for number in wanted:
            del solver.pinned[number]
            # Its later orders were raised to stand in for today's. With a capacity they must stay,
            # as other items may have taken the room that they left.
            if not solver.problem.is_limited:
                start[number] = schedule.items[number]
        opened = schedule.opened | by_later_orders.opened
        by_any_orders = _nearest(solver, solver.schedule(opened, start), reached | wanted, effort)
        enough = {
            number: services[number].enough_with_today(by_later_orders.items[number], goal)
            for number, goal in wanted.items()
        }
        failed = _short_of(solver, by_any_orders, enough)
        if not failed and set(_short_of(solver, by_any_orders, allowed)) <= set(missed):
            return _with_later_orders_raised(solver, by_any_orders, services)
        solver.pinned.update(pinned)
        wanted = {
            number: goal for number, goal in wanted.items() if failed and number not in failed
        }
    return by_later_orders


def _with_later_orders_raised(
    solver: QuantitySolver, schedule: Schedule, services: Mapping[int, "_Service"]
) -> Schedule:
    """Today's orders stop short of the best service, so later ones may still add to it.

    Less than a point is left to gain, which is not worth a search for other shipments.
    """
    allowed = {number: service.allowed for number, service in services.items()}
    missed, pinned = _short_of(solver, schedule, allowed), solver.pinned
    if not missed:
        return schedule
    solver.pin_today(schedule)
    goals = {number: services[number].goal(schedule.items[number]) for number in missed}
    raised = _raised(solver, schedule, goals, PARAMETERS.price_factors)
    solver.pinned = pinned
    return raised


def _as_reached(solver: QuantitySolver, schedule: Schedule, goals: _Goals) -> dict[int, float]:
    """The goals, with what the schedule reaches in place of any that it falls short of."""
    return {
        number: max(goal, _unmet(solver, number, schedule.items[number].quantity))
        for number, goal in goals.items()
    }


class _Service:
    """What one item's target asks for, and what its orders can do about it."""

    def __init__(self, solver: QuantitySolver, number: int) -> None:
        self.solver, self.number, self.item = solver, number, solver.problem.items[number]
        self.target = self.item.problem.shortage.fill_rate or 0.0
        self.demand = float(self.item.demand.sum())
        self.allowed = (1 - self.target) * self.demand

    def goal(self, plan: ItemPlan) -> float:
        """The most demand to leave unmet, with today's orders as they are."""
        unmet, safe = self._unmet_and_safe(plan)
        if unmet <= safe:
            return safe
        return self._within_reach(safe, self._least_unmet(self.solver.pinned[self.number]))

    def goal_with_today(self, plan: ItemPlan) -> float | None:
        """The same with today's orders free to rise, or None where they should stay."""
        unmet, safe = self._unmet_and_safe(plan)
        if unmet <= self.allowed or not self.solver.problem.is_today(self.item).any():
            return None
        least = self._least_unmet(None)
        if least <= self.allowed:
            return self._within_reach(safe, least)
        # A lower target might be met with today's help, and this one must not fall far below it.
        goal = least + PARAMETERS.near_best_today * self.demand
        return goal if unmet > goal else None

    def enough_with_today(self, plan: ItemPlan, goal: float) -> float:
        """The most demand that may stay unmet, for raising this plan's orders today to be worth it.

        Capacity or a bound can keep the goal out of reach, and a clear gain is then enough.
        """
        unmet, _ = self._unmet_and_safe(plan)
        return max(goal, self.allowed, unmet - PARAMETERS.near_best_today * self.demand)

    def _within_reach(self, safe: float, least: float) -> float:
        near_least = least + min(PARAMETERS.near_best, 1 - self.target) * (self.demand - least)
        if least > self.allowed:
            return near_least
        return min(max(safe, near_least), self.allowed)

    def _unmet_and_safe(self, plan: ItemPlan) -> tuple[float, float]:
        """The plan's unmet demand, and what the target allows less a margin for error."""
        unmet, is_exact = _unmet_by_period(self.solver, self.number, plan.quantity)
        margin = 0.0 if is_exact else PARAMETERS.margin
        if self.solver.problem.scenario.needs_simulation:
            margin = PARAMETERS.simulated_margin
        return float(unmet.sum()) - _noise(self.solver, self.number), self.allowed / (1 + margin)

    def _least_unmet(self, pinned: np.ndarray | None) -> float:
        """Demand that is unmet however large the free lines are, since none has arrived yet."""
        supply = self.solver.supplies[self.number]
        if pinned is None:
            pinned = np.full(len(supply.release), np.nan)
        free = np.flatnonzero(self.item.orderable & np.isnan(pinned))
        age = np.arange(len(supply.need)) - supply.release[free, None]
        arrived = supply.cdf[supply.law[free, None], age.clip(0, supply.cdf.shape[1] - 1)]
        unmet, _ = _unmet_by_period(self.solver, self.number, np.nan_to_num(pinned))
        none_arrived = np.prod(1 - arrived * (age >= 0), axis=0)
        return max(float(unmet @ none_arrived) - _noise(self.solver, self.number) / 2, 0.0)


def _nearest(solver: QuantitySolver, schedule: Schedule, goals: _Goals, effort: Effort) -> Schedule:
    """The schedule raised to the goals, or as near to them as any price brings it."""
    best = _raised(solver, schedule, goals, PARAMETERS.price_factors)
    short = _short_of(solver, best, goals)
    # The sampled arrivals of dependent lead times are only those of the lines in use.
    may_search = not solver.supplies[0].arrivals.size
    for factor in PARAMETERS.search_price_factors:
        if not short:
            break
        start = schedule
        if may_search:
            start = _with_other_shipments(solver, schedule, short, factor, effort)
        factors = (*PARAMETERS.price_factors, factor)
        rival = _raised(solver, start, goals, factors)
        is_modest = all(
            rival.items[number].quantity.sum()
            <= most_to_buy(solver, number, schedule.items[number].quantity)
            for number in short
        )
        if is_modest and _is_nearer(solver, rival, best, goals):
            best, short = rival, _short_of(solver, rival, goals)
    return best


def _with_other_shipments(
    solver: QuantitySolver, schedule: Schedule, short: list[int], factor: float, effort: Effort
) -> Schedule:
    """The shipments that pay at a higher price on these items, with quantities at the usual."""
    effort = effort.renewed(1 / len(PARAMETERS.search_price_factors))
    search = ShipmentSearch(solver, effort)
    if not search.lanes or effort.budget.expired:
        return schedule
    with _priced(solver, short, factor):
        starts = [schedule, *with_more_lines(solver, schedule, short)]
        starts = [solver.resolve(start, PARAMETERS.search) for start in starts]
        wider = search.improved(min(starts, key=lambda start: start.cost), effort)
    # At the usual price, trading units would drop the new lines again.
    whole = with_quantities(solver, wider, descends=False)
    # So may a price break, but they must stay allowed for the quantities to be raised on them.
    items = list(whole.items)
    for number in short:
        is_open = whole.opened[solver.problem.items[number].slot]
        allowed = items[number].allowed | (wider.items[number].allowed & is_open)
        most = most_to_buy(solver, number, schedule.items[number].quantity)
        quantity = without_last_lines(solver, number, items[number].quantity, most)
        items[number] = items[number]._replace(allowed=allowed, quantity=quantity)
    return solver.schedule(whole.opened, items)


def _is_nearer(solver: QuantitySolver, rival: Schedule, best: Schedule, goals: _Goals) -> bool:
    """Whether it reaches more goals or, as many, comes nearer to them by an amount that shows."""
    rival_short, best_short = _short_of(solver, rival, goals), _short_of(solver, best, goals)
    if len(rival_short) != len(best_short):
        return len(rival_short) < len(best_short)

    def shares_unmet(schedule: Schedule, numbers: list[int]) -> float:
        return sum(
            (_unmet(solver, number, schedule.items[number].quantity) - goals[number])
            / solver.problem.items[number].demand.sum()
            for number in numbers
        )

    return (
        shares_unmet(rival, rival_short) < shares_unmet(best, best_short) - PARAMETERS.near_best / 2
    )


def _short_of(solver: QuantitySolver, schedule: Schedule, goals: _Goals) -> list[int]:
    return [
        number
        for number, goal in goals.items()
        if _unmet(solver, number, schedule.items[number].quantity) > goal
    ]


def _raised(
    solver: QuantitySolver, schedule: Schedule, goals: _Goals, factors: tuple[float, ...]
) -> Schedule:
    """The schedule with each item's quantities raised toward its goal, in the same shipments."""
    items = list(schedule.items)
    for number, plan, room in solver.in_turn(items, list(goals)):
        quantity = _least_enough(
            solver, number, plan, schedule.opened, room, goals[number], factors
        )
        items[number] = plan._replace(quantity=quantity)
    return solver.schedule(schedule.opened, items)


def _least_enough(
    solver: QuantitySolver,
    number: int,
    plan: ItemPlan,
    opened: np.ndarray,
    room: np.ndarray | float,
    goal: float,
    factors: tuple[float, ...],
) -> np.ndarray:
    """Raise the price until the goal is met, then step back toward the plan while it still is.

    If no price meets it, what the best one reaches takes its place.
    """
    most = most_to_buy(solver, number, plan.quantity)

    def whole(quantity: np.ndarray) -> np.ndarray:
        smooth = plan._replace(quantity=quantity)
        return whole_quantities(solver, number, smooth, opened, room, descends=False)

    def nearest_enough(too_little: np.ndarray, ample: np.ndarray) -> np.ndarray:
        """The quantities between these two that are nearest the first, and still meet the goal."""
        low, high = 0.0, 1.0
        for _ in range(PARAMETERS.bisections):
            share = (low + high) / 2
            if _unmet(solver, number, whole(too_little + share * (ample - too_little))) <= goal:
                high = share
            else:
                low = share
        return ample if high == 1 else too_little + high * (ample - too_little)

    raised, raised_by = plan.quantity, 1.0
    least = first_unmet = _unmet(solver, number, plan.quantity)
    for factor in factors:
        if least <= goal:
            break
        with _priced(solver, [number], factor):
            smooth = solver.solve(number, plan.quantity, plan.allowed, PARAMETERS.finish, room)
        bounded = cut_back(plan.quantity, smooth.quantity, most)
        # A pack that lasts the horizon gives more service by coming sooner, not by growing.
        sooner = brought_forward(solver, number, whole(bounded), plan.allowed)
        for quantity in (bounded, padded(solver, number, bounded), sooner):
            if least <= goal or (rounded := whole(quantity)).sum() > most:
                continue
            if (unmet := _unmet(solver, number, rounded)) < least:
                raised, raised_by, least = quantity, factor, unmet
    if least > goal:
        goal = least + PARAMETERS.near_best / 2 * solver.problem.items[number].demand.sum()
    if first_unmet <= goal or raised is plan.quantity:
        return plan.quantity
    enough = nearest_enough(plan.quantity, raised)
    if raised_by > max(PARAMETERS.price_factors):
        # At such a price the shortage that no order can prevent is nearly all of the cost, and a
        # line's spare units are within the solver's tolerance. The largest raise is cut back.
        line, without_raise = np.argmax(enough - plan.quantity), enough.copy()
        without_raise[line] = plan.quantity[line]
        enough = nearest_enough(without_raise, enough)
    return whole(enough)


@contextmanager
def _priced(solver: QuantitySolver, numbers: list[int], factor: float) -> Iterator[None]:
    usual = list(solver.supplies)
    for number in numbers:
        solver.supplies[number] = usual[number]._replace(backlog=factor * usual[number].backlog)
    yield
    solver.supplies[:] = usual


def _unmet(solver: QuantitySolver, number: int, quantity: np.ndarray) -> float:
    """The demand not met in its own period, less what rounding errors could account for."""
    return float(_unmet_by_period(solver, number, quantity)[0].sum()) - _noise(solver, number)


def _unmet_by_period(
    solver: QuantitySolver, number: int, quantity: np.ndarray
) -> tuple[np.ndarray, bool]:
    item = solver.problem.items[number]
    depth, smoothing = PARAMETERS.kinks.depth, 1e-12 * item.usual_demand
    return unmet_demand(solver.supplies[number], quantity, item.demand, depth, smoothing)


def _noise(solver: QuantitySolver, number: int) -> float:
    return 1e-10 * solver.problem.items[number].usual_demand
