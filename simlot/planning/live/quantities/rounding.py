"""Quantities that can be ordered: whole units or packs, minimums and capacity."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import lot_within, rounded_down, rounded_up
from simlot.lotsizing.terms.values import topped_up
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.quantities.newton import evaluation_work
from simlot.planning.live.quantities.schedule import ItemPlan, QuantitySolver, Schedule
from simlot.planning.live.quantities.terms import ItemTerms, order_problem
from simlot.planning.live.quantities.today import has_exact_order, todays_lines
from simlot.planning.live.stock_cost import Flight, Supply, expected_cost, flights
from simlot.runtime.compiled import compiled, inner

# A line trades quantity with this many of the next lines.
_NEIGHBOURS = 3
_MOST_PASSES = 12


class _LineTerms(NamedTuple):
    minimum: np.ndarray
    step: np.ndarray
    most: np.ndarray
    fixed_cost: np.ndarray


def with_quantities(
    solver: QuantitySolver,
    schedule: Schedule,
    wanted: list[int] | None = None,
    descends: bool = True,
) -> Schedule:
    """The schedule with whole quantities for the `wanted` items, by default all.

    A shipment that cannot be brought to its least value is dropped. With `descends`, a local search
    trades units after rounding.
    """
    dropped = np.zeros(len(schedule.opened), bool)
    while True:
        schedule = _in_whole_units(solver, schedule, wanted, descends)
        schedule, too_small = with_order_values(solver, schedule)
        if not (too_small & ~dropped).any():
            return schedule
        dropped |= too_small
        pairs = zip(solver.problem.items, schedule.items, strict=True)
        items = [plan._replace(allowed=plan.allowed & ~dropped[item.slot]) for item, plan in pairs]
        schedule = solver.schedule(schedule.opened & ~dropped, items)


def with_order_values(solver: QuantitySolver, schedule: Schedule) -> tuple[Schedule, np.ndarray]:
    """Whole quantities, topped up to each shipment's least value; and the slots still below it."""
    if not solver.problem.least_value.any():
        return schedule, np.zeros(len(schedule.opened), bool)
    pairs = list(zip(solver.terms, schedule.items, strict=True))
    orders = order_problem(solver.problem, [e.never_less(plan.quantity) for e, plan in pairs])
    limits = [
        terms.limits(np.where(schedule.opened[terms.item.slot], np.inf, 0), solver.pinned.get(n))
        for n, terms in enumerate(solver.terms)
    ]
    found = topped_up(orders, [plan.quantity[e.order] for e, plan in pairs], limits, solver.meter)
    items = []
    for (terms, plan), quantity in zip(
        pairs, map(ItemTerms.spread, solver.terms, found), strict=True
    ):
        allowed = (plan.allowed & ~terms.item.is_choice) | (quantity > 0)
        items.append(plan._replace(quantity=quantity, allowed=allowed))
    return solver.schedule(schedule.opened, items), orders.too_small(found)


def _in_whole_units(
    solver: QuantitySolver, schedule: Schedule, wanted: list[int] | None, descends: bool
) -> Schedule:
    problem, items = solver.problem, list(schedule.items)
    if problem.is_limited:
        items, wanted = list(solver.resolve(schedule, PARAMETERS.finish).items), None
    opened = schedule.opened.copy()
    for number, old, room in solver.in_turn(items, wanted):
        found = solver.solve(number, old.quantity, old.allowed, PARAMETERS.finish, room)
        if _has_kinks(solver, number):
            found = solver.solve(number, found.quantity, old.allowed, PARAMETERS.kinks, room)
        with _today_settled(solver, number, found, schedule.opened, room) as found:
            whole = whole_quantities(solver, number, found, schedule.opened, room, descends)
        item = problem.items[number]
        allowed = (found.allowed & ~item.is_choice) | (whole > 0)
        items[number] = found._replace(quantity=whole, allowed=allowed)
        opened[item.slot[whole > 0]] = True
    return solver.schedule(opened, items)


@contextmanager
def _today_settled(
    solver: QuantitySolver,
    number: int,
    plan: ItemPlan,
    opened: np.ndarray,
    room: np.ndarray | float,
) -> Iterator[ItemPlan]:
    """The plan, or one around an order for today that is set apart, which the block then keeps."""
    today = todays_lines(solver, number, plan, opened, room)
    if today is None:
        yield plan
        return
    solver.pinned[number] = today
    allowed = np.where(np.isnan(today), plan.allowed, today > 0)
    yield solver.solve(number, plan.quantity, allowed, PARAMETERS.finish, room)
    del solver.pinned[number]


def whole_quantities(
    solver: QuantitySolver,
    number: int,
    plan: ItemPlan,
    opened: np.ndarray,
    room: np.ndarray | float,
    descends: bool = True,
) -> np.ndarray:
    item, supply = solver.problem.items[number], solver.supplies[number]
    if terms := solver.special(number):
        item = terms.at_tiers(plan.quantity)
        supply = supply._replace(price=item.supply.price)
    pinned = solver.pinned.get(number, np.full(len(item.slot), np.nan))
    movable, kept = item.orderable & np.isnan(pinned), np.nan_to_num(pinned)
    most = np.where(movable & opened[item.slot], room, 0.0)
    quantity = rounded(item, plan.quantity, most, kept)
    if not covers(item, quantity):
        quantity = rounded(item, plan.quantity, np.where(movable, room, 0.0), kept)
    nearest = quantity.copy()
    if descends and _rounding_matters(solver, number, quantity):
        own = supply._replace(replenishes=supply.replenishes & plan.allowed)
        depth = PARAMETERS.rounding_depth
        solver.meter.work += _trade_units(item, own, quantity, most, movable, depth)
    if terms and terms.units_outside(quantity):
        limits = terms.limits(most, solver.pinned.get(number))
        others = nearest, terms.fitted(supply, plan.quantity, limits, solver.meter)
        return min([quantity, *(e for e in others if covers(item, e))], key=terms.units_outside)
    return quantity


def trimmed(item: LiveItem, quantity: np.ndarray) -> np.ndarray:
    """Proven quantities, less any units that make no difference to their cost."""
    holding, found = item.supply.holding.copy(), quantity.copy()
    holding[-2:] *= 1e-7
    depth = min(int(np.count_nonzero(quantity + item.placed)), 12)
    _trade_units(
        item, item.supply._replace(holding=holding), found, quantity, item.orderable, depth
    )
    return found


def _rounding_matters(solver: QuantitySolver, number: int, quantity: np.ndarray) -> bool:
    """It does where a step is large against net stock's spread, or the optimum is at a kink."""
    item, used = solver.problem.items[number], np.flatnonzero(quantity)
    if not len(used) or solver.supplies[number].arrivals.size:
        return False
    if has_exact_order(item) and number in solver.pinned and not _has_kinks(solver, number):
        # Today's order is settled, and the later ones will follow the units that sell.
        return False
    law = item.laws[used[np.argmax(quantity[used])]]
    spread = item.usual_demand * max(1.0, law.variance**0.5)
    if item.step[used].max() > PARAMETERS.fine_step * spread:
        return True
    return _has_kinks(solver, number) and law.longest - law.shortest <= PARAMETERS.narrow_law


def _has_kinks(solver: QuantitySolver, number: int) -> bool:
    """Whether no forecast error, real or added, rounds the cost's corners."""
    supply = solver.supplies[number]
    return not (supply.variance.any() or supply.level_cv or supply.added_variance.any())


def rounded(item: LiveItem, quantity: np.ndarray, most: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """The nearest quantities that keep to the terms and cover the demand, if `most` allows that.

    Running totals are rounded, so that errors do not add up. Lines with no room hold `kept`.
    """
    found, owed = kept.copy(), 0.0
    most = item.step * np.floor(most / item.step + 1e-9)
    usable = item.orderable & (most >= item.minimum * (1 - 1e-9))
    used = np.flatnonzero((quantity > 0) & usable)
    columns = (each[used].tolist() for each in (quantity, item.minimum, item.step, most))
    for line, wanted, minimum, step, room in zip(used.tolist(), *columns, strict=True):
        owed += wanted
        if owed >= minimum / 2:
            found[line] = min(max(minimum, step * round(owed / step)), room)
            owed -= found[line]
    if _short(item, found) > 0:
        spare = np.flatnonzero(usable)[::-1]
        for line in spare[np.argsort(found[spare] == 0, kind="stable")].tolist():
            wanted = found[line] + _short(item, found)
            found[line] = lot_within(wanted, item.minimum[line], item.step[line], most[line])
            if _short(item, found) <= 0:
                break
    return found


def covers(item: LiveItem, quantity: np.ndarray) -> bool:
    return _short(item, quantity) <= 0


def _short(item: LiveItem, quantity: np.ndarray) -> float:
    return item.uncovered - 1e-11 * item.demand.sum() - quantity.sum()


def _trade_units(
    item: LiveItem,
    supply: Supply,
    quantity: np.ndarray,
    most: np.ndarray,
    movable: np.ndarray,
    depth: int,
) -> int:
    """Add, drop and move units or whole lines in place, while that pays. Returns the work done."""
    terms = _LineTerms(*np.array([item.minimum, item.step, most, item.line_cost]))
    flight = flights(supply, quantity, np.maximum(most, quantity), depth, 1e-9 * item.usual_demand)
    lines, spare = np.flatnonzero(movable & (most > 0)), -_short(item, quantity)
    # Larger strides first, where a step is far finer than the distance left to a kink.
    stride = 4 ** max(0, int(math.log(0.01 * item.usual_demand / item.step.min(), 4)))
    return _descend(supply, flight, quantity, terms, lines, spare, stride)


@compiled
def _descend(
    supply: Supply,
    flight: Flight,
    quantity: np.ndarray,
    terms: _LineTerms,
    lines: np.ndarray,
    spare: float,
    stride: int,
) -> int:
    periods, evaluated, passes = len(flight.shortage), 0, 0
    while stride:
        moved = False
        for a in range(len(lines)):
            for b in range(a, min(a + _NEIGHBOURS + 1, len(lines))):
                # With b == a the line changes alone. Otherwise one gives, and the other takes.
                for move in range(4 if b == a else 6):
                    giver, taker = (lines[a], lines[b]) if move % 2 else (lines[b], lines[a])
                    less, more = _traded(quantity, terms, giver, taker, move, stride)
                    if (less == 0 and more == 0) or spare + more - less < min(spare, 0.0):
                        continue
                    start = min(supply.start[giver], supply.start[taker])
                    stop = max(supply.landed[giver], supply.landed[taker])
                    stop = stop if less == more else periods
                    evaluated += 2 * (stop - start)
                    if _improved(
                        supply, flight, quantity, terms, giver, less, taker, more, start, stop
                    ):
                        spare, moved = spare + more - less, True
        passes += 1
        if not moved or passes == _MOST_PASSES:
            stride, passes = stride // 4, 0
    return evaluation_work(supply, flight) * evaluated // periods


@inner
def _traded(
    quantity: np.ndarray, terms: _LineTerms, giver: int, taker: int, move: int, stride: int
) -> tuple[float, float]:
    """What the giver loses and the taker gains: a stride, the whole line, or a minimum."""
    less, more = stride * max(terms.step[giver], terms.step[taker]), 0.0
    if move >= 2:
        less = quantity[giver] if move < 4 else terms.minimum[taker]
    if giver == taker and move % 2:
        less, more = 0.0, less if move == 1 else terms.minimum[taker] * (quantity[taker] == 0)
    elif less > quantity[giver]:
        return 0.0, 0.0
    else:
        less = rounded_down(less, 0.0, terms.step[giver])
        more = 0.0 if giver == taker else rounded_up(less, 0.0, terms.step[taker])
    left, reached = quantity[giver] - less, quantity[taker] + more
    if less and 1e-9 * less < left < terms.minimum[giver] * (1 - 1e-9):
        return 0.0, 0.0
    least, most = terms.minimum[taker] * (1 - 1e-9), terms.most[taker] * (1 + 1e-12)
    if more and not least <= reached <= most:
        return 0.0, 0.0
    return less, more


@inner
def _improved(
    supply: Supply,
    flight: Flight,
    quantity: np.ndarray,
    terms: _LineTerms,
    giver: int,
    less: float,
    taker: int,
    more: float,
    start: int,
    stop: int,
) -> bool:
    """Make the trade, and keep it if it lowers the cost."""
    given, taken, gain, size = quantity[giver], quantity[taker], 0.0, 0.0
    for sign in (1.0, -1.0):
        cost = expected_cost(supply, flight, quantity, start, stop, 0.0, quantity[:0])
        cost += terms.fixed_cost[giver] * (quantity[giver] > 0)
        cost += terms.fixed_cost[taker] * (quantity[taker] > 0) * (taker != giver)
        gain, size = gain + sign * cost, abs(cost)
        if sign > 0:
            quantity[giver] = given - less if given - less > 1e-9 * less else 0.0
            quantity[taker] += more
    if gain > 1e-13 * size:
        return True
    quantity[giver], quantity[taker] = given, taken
    return False
