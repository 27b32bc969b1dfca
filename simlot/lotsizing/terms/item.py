"""One item's quantities on given lines, by a dynamic programme over the total ordered so far.

An order worth trying lasts exactly until some later line, or is the least that reaches a minimum, a
price break or the shipment's least value, or the most that fits. Of the totals that last equally
long only the cheapest few are kept. So quantities are exact, but the optimum is not proven.
"""

from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import (
    goods_value,
    rounded_down,
    rounded_up,
)
from simlot.lotsizing.terms.arrays import ItemLines
from simlot.runtime.compiled import compiled, inner, unmanaged

# The totals kept between one goal and the next, and past the last.
_BETWEEN, _BEYOND = 3, 8
# Trying one quantity, in `Effort`'s units.
_WORK = 130


class Found(NamedTuple):
    """`cost` includes penalties and fines."""

    quantity: np.ndarray
    cost: float
    work: int


class Limits(NamedTuple):
    """By line. A line holds at `most` that much; where it is `kept`, just that.

    Its shipment is `lacking` that value without it, and each unit of that costs the `fine`. If the
    fine is infinite, the line reaches the value or stays empty.
    """

    most: np.ndarray
    kept: np.ndarray
    lacking: np.ndarray
    fine: np.ndarray


def limits_of(most: np.ndarray) -> Limits:
    lines = len(most)
    return Limits(most.astype(float), np.zeros(lines, bool), np.zeros(lines), np.zeros(lines))


def best_quantities(item: ItemLines, limits: Limits) -> Found:
    return Found(*_programme(item, limits, item.barred))


@compiled
def _programme(item: ItemLines, limits: Limits, barred: float) -> tuple[np.ndarray, float, int]:
    lines, periods = np.flatnonzero(limits.most > 0), len(item.target)
    ends = np.full(len(lines) + 1, periods)
    dearest = 0.0
    for k in range(len(lines)):
        ends[k], dearest = item.arrival[lines[k]], max(dearest, item.tiers[lines[k], 0]["price"])
    goals, held, pressed = _goals(item, ends)
    width = _BETWEEN * (len(goals) + 1) + _BEYOND
    cost, total = np.full((2, width), np.inf), np.zeros((2, width))
    parent, taken = np.zeros((len(lines), width), np.int32), np.zeros((len(lines), width))
    cost[0, 0], work = _stock_cost(item, barred, 0, ends[0], 0.0), 10 * periods
    tried = np.empty(2 * len(goals) + 3 * item.tiers.shape[1] + 4)
    for k in range(len(lines)):
        now, line = k % 2, lines[k]
        cost[1 - now] = np.inf
        for state in range(width):
            if cost[now, state] == np.inf:
                continue
            so_far = total[now, state]
            count = _worth_trying(item, limits, line, so_far, goals, held, dearest, tried)
            work += count
            for quantity in tried[:count]:
                reached = so_far + quantity
                found = cost[now, state] + _line_cost(item, limits, line, quantity)
                found += _stock_cost(item, barred, ends[k], ends[k + 1], reached)
                place = _place(goals, reached)
                if found < cost[1 - now, place]:
                    cost[1 - now, place], total[1 - now, place] = found, reached
                    parent[k, place], taken[k, place] = state, quantity
        _prune(cost[1 - now], total[1 - now], pressed[ends[k + 1]])
    best, quantities = np.argmin(cost[len(lines) % 2]), np.zeros(len(item.arrival))
    least = cost[len(lines) % 2, best]
    for k in range(len(lines) - 1, -1, -1):
        quantities[lines[k]], best = taken[k, best], parent[k, best]
    return quantities, least, _WORK * work


@inner
def _goals(item: ItemLines, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The totals that last until each line arrives, each with its period; what a unit costs to hold
    before each period; and the most that one more can cost from each period on.
    """
    periods = len(item.target)
    goals, count, goal, k = np.zeros((len(ends) + 1, 2)), 0, 0.0, 0
    held, pressed = np.zeros(periods + 1), np.zeros(periods + 1)
    since = 0
    for t in range(periods - 1):
        goal, held[t + 1] = max(goal, item.target[t], item.low[t]), held[t] + item.over[t]
        while ends[k] <= t:
            k, since = k + 1, t
        if (ends[k] == t + 1 or t == periods - 2) and goal > (goals[count - 1, 0] if count else 0):
            goals[count, 0], goals[count, 1] = goal, since
            count += 1
    for t in range(periods - 1, -1, -1):
        pressed[t] = pressed[t + 1] + item.over[t] + item.penalty * (item.high[t] < np.inf)
    return goals[:count], held, pressed


@unmanaged
def _worth_trying(
    item: ItemLines,
    limits: Limits,
    line: int,
    so_far: float,
    goals: np.ndarray,
    held: np.ndarray,
    dearest: float,
    tried: np.ndarray,
) -> int:
    """Fill `tried`, and return how many there are."""
    most, lacking = limits.most[line], limits.lacking[line]
    if limits.kept[line]:
        tried[0] = most
        return 1
    minimum, step, arrival = item.minimum[line], item.step[line], item.arrival[line]
    tried[0], count, largest = 0.0, 1, minimum
    for tier in item.tiers[line]:
        enough = (lacking - tier["fixed"]) / tier["price"] if tier["price"] > 0 else 0.0
        for wanted in (tier["least"], enough if enough > tier["least"] else np.inf):
            if 0 < max(wanted, minimum) < np.inf:
                tried[count] = rounded_up(wanted, minimum, step)
                largest, count = max(largest, tried[count]), count + 1
    for room in (most, item.high[arrival] - so_far):
        if 0 < room < np.inf:
            tried[count] = rounded_down(room, minimum, step)
            count += 1
    saved = dearest - item.tiers[line, -1]["price"]
    holding, before, goes_on = 0.0, so_far, 3
    for goal in goals:
        wanted = goal[0] - so_far
        if wanted <= 1e-12 * goal[0]:
            continue
        tried[count] = rounded_up(wanted, minimum, step)
        count += 1
        less = rounded_down(wanted, minimum, step)
        if 0 < less < wanted * (1 - 1e-9):
            tried[count] = less
            count += 1
        holding += (goal[0] - before) * max(held[int(goal[1])] - held[arrival], 0.0)
        before = goal[0]
        # Holding this much costs more than any fee or price that it could save.
        is_dear = holding >= 2 * item.line_cost[line] + saved * wanted and wanted >= largest
        goes_on -= is_dear and most == np.inf
        if not goes_on or wanted > most:
            break
    return count


@unmanaged
def _line_cost(item: ItemLines, limits: Limits, line: int, quantity: float) -> float:
    fine, value = limits.fine[line], goods_value(item.tiers[line], quantity)
    if quantity > limits.most[line] * (1 + 1e-12):
        return np.inf
    cost = value - item.lowest_price * quantity + item.line_cost[line] * (quantity > 0)
    if value >= limits.lacking[line] * (1 - 1e-12) or (fine == np.inf and not quantity):
        return cost
    return cost + fine * (limits.lacking[line] - value)


@unmanaged
def _stock_cost(item: ItemLines, barred: float, first: int, end: int, arrived: float) -> float:
    cost, noise = 0.0, 1e-12 * arrived
    for t in range(first, end):
        spare = arrived - item.target[t]
        if spare >= -noise:
            cost += item.over[t] * spare
        else:
            cost -= spare * (barred if item.under[t] == np.inf else item.under[t])
        if arrived < item.low[t] - noise:
            cost += item.penalty * item.low_weight * (item.low[t] - arrived)
        elif arrived > item.high[t] + noise:
            cost += item.penalty * (arrived - item.high[t])
    return cost


@inner
def _place(goals: np.ndarray, total: float) -> int:
    """Totals that pass the same goals share a few places, the first for those exactly at one."""
    passed, end = 0, len(goals)
    while passed < end:
        middle = (passed + end) // 2
        if goals[middle, 0] <= total * (1 + 1e-12):
            passed = middle + 1
        else:
            end = middle
    below = goals[passed - 1, 0] if passed else 0.0
    if total <= below * (1 + 1e-12):
        return _BETWEEN * passed
    if passed == len(goals):
        return _BETWEEN * passed + 1 + min(int(_BEYOND * (1 - below / total)), _BEYOND)
    share = (total - below) / (goals[passed, 0] - below)
    return _BETWEEN * passed + 1 + int((_BETWEEN - 1) * share)


@inner
def _prune(cost: np.ndarray, total: np.ndarray, pressed: float) -> None:
    """Drop a total that costs more than a larger one does with its extra units held to the end."""
    least = np.inf
    for state in range(len(cost) - 1, -1, -1):
        if cost[state] < np.inf:
            whole = cost[state] + pressed * total[state]
            if whole > least * (1 + 1e-9):
                cost[state] = np.inf
            least = min(least, whole)
