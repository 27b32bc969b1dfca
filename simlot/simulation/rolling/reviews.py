"""MRP's rule, compiled: each period's orders as demand comes in. `mrp.py` describes it."""

from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import goods_value, lot_within, rounded_up
from simlot.runtime.compiled import compiled, inner
from simlot.simulation.rolling.clock import Clock, arrival, takes_orders

# Over a long run, the stock position drifts by less than this share of the level aimed at.
_DRIFT = 1e-9
# A shipment is topped up in at most about this many steps.
_TOP_UPS = 50


class Rule(NamedTuple):
    """The kernel's input. A line is an offer in use; an item's lines start at its `first_line`."""

    repeats: bool
    first_review: int
    cumulative: np.ndarray
    capacity: np.ndarray
    lead_time: np.ndarray
    cycle: np.ndarray
    safety_stock: np.ndarray
    first_line: np.ndarray
    offer: np.ndarray
    item: np.ndarray
    supplier: np.ndarray
    minimum: np.ndarray
    multiple: np.ndarray
    turn: np.ndarray
    nominal: np.ndarray
    unit: np.ndarray
    tier_of: np.ndarray
    tiers: np.ndarray
    min_stock: np.ndarray
    max_stock: np.ndarray
    least_value: np.ndarray
    consolidates: np.ndarray
    ships_alone: np.ndarray  # by item: whether no other is bought from its supplier


class _State(NamedTuple):
    """By item, by supplier and due step, and for today's orders by line."""

    position: np.ndarray
    booked: np.ndarray
    lots: np.ndarray
    due: np.ndarray


@compiled
def roll_forward(
    rule: Rule,
    clock: Clock,
    start: int,
    position: np.ndarray,
    demand: np.ndarray,
    booked: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    horizon, periods, lines = rule.capacity.shape[1], demand.shape[1], len(rule.offer)
    has_values, has_minimums = rule.least_value.any(), np.isfinite(rule.min_stock).any()
    most = (periods // rule.cycle[rule.item] + 2).sum()
    if has_values or has_minimums:
        most = periods * lines
    numbers, quantity, count = np.empty((3, most), np.int64), np.empty(most), 0
    lots, due = np.zeros(lines), np.zeros(lines, np.int64)
    state, review = _State(position, booked, lots, due), _first_reviews(rule, clock, start)
    is_plain = not (len(clock.release) or has_minimums)
    is_plain &= not np.isfinite(rule.max_stock).any()
    for step in range(periods):
        today = (start + step) % horizon if rule.repeats else start + step
        for item in range(len(position)):
            first, cycle = rule.first_line[item], rule.cycle[item]
            is_watched = has_minimums and _is_watched(rule, item, start + step)
            if step < review[item] and not is_watched:
                continue
            if is_plain:
                review[item] += cycle
                ahead, least, room = rule.lead_time[item] + cycle, -np.inf, np.inf
            elif not takes_orders(clock, rule.supplier[first], step):
                continue
            else:
                is_due = step >= review[item]
                if is_due:
                    review[item] += cycle * (1 + (step - review[item]) // cycle)
                following = review[item]
                if is_watched and rule.ships_alone[item]:
                    # With no shipments to share, its cycle starts anew from each order.
                    is_due, following = False, step + cycle
                if not (is_due or _falls_below(rule, clock, item, today, step, position[item])):
                    continue
                ahead, least, room = _reach(rule, clock, item, today, step, following)
            level = _forecast(rule.cumulative, item, today, today + ahead, rule.repeats)
            level += rule.safety_stock[item, min(max(today, 0), horizon - 1)]
            level = max(level, least + rule.min_stock[item]) if least > -np.inf else level
            for line in range(first, rule.first_line[item + 1]):
                wanted = level - position[item]
                drift = _DRIFT * (level + rule.cumulative[item, horizon] / horizon)
                if wanted <= drift:
                    break
                supplier, minimum, multiple = (
                    rule.supplier[line],
                    rule.minimum[line],
                    rule.multiple[line],
                )
                due[line] = step + rule.lead_time[item]
                if not is_plain:
                    if not takes_orders(clock, supplier, step):
                        continue
                    due[line] = arrival(clock, supplier, step, rule.lead_time[item])
                column = _column(today + due[line] - step, horizon, rule.repeats)
                free = rule.capacity[supplier, column] - booked[supplier, due[line]]
                if room < np.inf:
                    # Past `max_stock` only for the least lot, and only if it would run short.
                    is_short = position[item] < least + max(rule.min_stock[item], 0.0) - drift
                    smallest = rounded_up(minimum, multiple, multiple) * is_short
                    free = min(free, max(room - position[item], smallest))
                # Drift must not ask for one more pack, nor leave room for a speck.
                lot = lot_within(wanted - drift * (multiple > 0), minimum, multiple, free)
                lots[line] = lot * (lot > drift)
                booked[supplier, due[line]] += lots[line]
                position[item] += lots[line]
        if has_values:
            _reach_values(rule, clock, state, today, step)
        for item in range(len(position)):
            position[item] -= demand[item, step]
        for line in rule.turn:
            if lots[line] > 0:
                numbers[0, count], numbers[1, count] = rule.offer[line], start + step
                numbers[2, count] = start + due[line]
                quantity[count], lots[line] = lots[line], 0.0
                count += 1
    return numbers[0, :count], numbers[1, :count], numbers[2, :count], quantity[:count]


@inner
def _first_reviews(rule: Rule, clock: Clock, start: int) -> np.ndarray:
    """By item. A review on a day that takes no orders waits for the next that does."""
    first = rule.first_review - start
    review = np.full(len(rule.cycle), np.iinfo(np.int64).max)
    for item in range(len(review)):
        line = rule.first_line[item]
        if line < rule.first_line[item + 1]:
            since = max(
                first, clock.previous[rule.supplier[line]] + 1 if len(clock.previous) else 0
            )
            review[item] = since + (first - since) % rule.cycle[item]
    return review


@inner
def _is_watched(rule: Rule, item: int, period: int) -> bool:
    """Whether the item is checked between its reviews, as one with a `min_stock` is."""
    is_bought = rule.first_line[item] < rule.first_line[item + 1] and period >= rule.first_review
    return bool(is_bought and rule.cycle[item] > 1 and np.isfinite(rule.min_stock[item]))


@inner
def _falls_below(
    rule: Rule, clock: Clock, item: int, today: int, step: int, position: float
) -> bool:
    """Whether an order cannot wait for the next period, for the sake of `min_stock` or, where the
    item has no fixed reviews, of its safety stock.
    """
    horizon = rule.capacity.shape[1]
    ahead, least, _ = _reach(rule, clock, item, today, step, step + 1)
    level = least + rule.min_stock[item]
    if rule.ships_alone[item]:
        needed = _forecast(rule.cumulative, item, today, today + ahead, rule.repeats)
        level = max(level, needed + rule.safety_stock[item, min(max(today, 0), horizon - 1)])
    return bool(position < level * (1 - _DRIFT))


@inner
def _reach(
    rule: Rule, clock: Clock, item: int, today: int, step: int, following: int
) -> tuple[int, float, float]:
    """The periods that today's order is for. Then, at the mean lead time: the stock position that
    lasts until the `following` review's order arrives, and the most that `max_stock` allows.
    """
    line = rule.first_line[item]
    supplier, nominal, shift = rule.supplier[line], rule.nominal[line], today - step
    ahead = arrival(clock, supplier, following, rule.lead_time[item]) - step
    comes, lasts = (
        arrival(clock, supplier, step, nominal),
        arrival(clock, supplier, following, nominal),
    )
    least = _forecast(rule.cumulative, item, today, shift + lasts, rule.repeats)
    room = _forecast(rule.cumulative, item, today, shift + comes + 1, rule.repeats)
    if not rule.repeats and shift + comes >= rule.capacity.shape[1]:
        # No bound holds past the horizon.
        return ahead, -np.inf, np.inf
    return ahead, least, room + rule.max_stock[item]


@inner
def _reach_values(rule: Rule, clock: Clock, state: _State, today: int, step: int) -> None:
    """Top up each of today's shipments to its least value."""
    first = 0
    for line in rule.turn:
        state.due[line] = arrival(clock, rule.supplier[line], step, rule.lead_time[rule.item[line]])
    for end in range(1, len(rule.turn) + 1):
        line, after = rule.turn[first], rule.turn[min(end, len(rule.turn) - 1)]
        supplier = rule.supplier[line]
        is_same = rule.consolidates[supplier] or state.due[after] == state.due[line]
        if end == len(rule.turn) or rule.supplier[after] != supplier or not is_same:
            if rule.least_value[supplier] and state.lots[rule.turn[first:end]].any():
                _top_up(rule, clock, state, rule.turn[first:end], today, step)
            first = end


@inner
def _top_up(
    rule: Rule, clock: Clock, state: _State, lines: np.ndarray, today: int, step: int
) -> None:
    """A period's demand at a time, of the item whose stock runs out soonest. If capacity leaves no
    room for that, nothing is ordered.
    """
    horizon, supplier, lots = rule.capacity.shape[1], rule.supplier[lines[0]], state.lots
    while True:
        lacking, best, soonest, lot = rule.least_value[supplier], -1, np.inf, 0.0
        for line in lines:
            column = _column(today + state.due[line] - step, horizon, rule.repeats)
            lacking -= goods_value(rule.tiers[rule.tier_of[line, column]], lots[line])
        if lacking <= 1e-11 * rule.least_value[supplier]:
            return
        for line in lines:
            item, column = (
                rule.item[line],
                _column(today + state.due[line] - step, horizon, rule.repeats),
            )
            price = rule.tiers[rule.tier_of[line, column], 0]["price"]
            if not price:
                continue
            usual = rule.cumulative[item, horizon] / horizon
            more = min(lacking / price, max(usual, rule.least_value[supplier] / price / _TOP_UPS))
            wanted = lots[line] + max(more, 1e-4 * usual)
            raised = rounded_up(wanted, rule.minimum[line], rule.multiple[line] or rule.unit[line])
            added, position = raised - lots[line], state.position[item]
            if added > rule.capacity[supplier, column] - state.booked[supplier, state.due[line]]:
                continue
            lasts = min(position / usual, 1e6) - rule.lead_time[item] if usual else 2e6
            lasts += 1e7 * (position + added > _reach(rule, clock, item, today, step, step)[2])
            if lasts < soonest:
                best, soonest, lot = line, lasts, raised
        for line in lines:
            if best < 0 or line == best:
                state.position[rule.item[line]] += lot - lots[line]
                state.booked[supplier, state.due[line]] += lot - lots[line]
                lots[line] = lot
        if best < 0:
            return


@inner
def _column(period: int, horizon: int, repeats: bool) -> int:
    return period % horizon if repeats else min(max(period, 0), horizon - 1)


@inner
def _forecast(cumulative: np.ndarray, item: int, first: int, end: int, repeats: bool) -> float:
    """The item's forecast from period `first` until before `end`."""
    horizon = cumulative.shape[1] - 1
    laps = end // horizon if repeats and end > horizon else 0
    until = cumulative[item, min(max(end - laps * horizon, 0), horizon)]
    return laps * cumulative[item, horizon] + until - cumulative[item, min(max(first, 0), horizon)]
