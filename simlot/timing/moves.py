"""Compiled local search over releases, on the lattice.

A period's expected cost is linear in each order's chance of having arrived. Its slope for one order
needs the arrivals without that order, and those follow from the arrivals with it by undoing one
step of the recursion, which is a short geometric series. So one pass prices every move of a single
shipment exactly. Swaps of two shipments' releases are priced by trying them.
"""

from typing import NamedTuple

import numpy as np

from simlot.costing.lattice import (
    SHORT,
    STOCK,
    UNMET,
    arrival_chance,
    distribution,
    expect_periods,
    in_flight,
    windows,
)
from simlot.runtime.compiled import compiled

# How many of the following shipments each one tries to swap with.
_SWAP_REACH = 6


class Grid(NamedTuple):
    """Lots in whole units, with lines in order of item and periods counted from the first.

    `need`, `demand` and `holding_rate` are by item and period; rates are for one lattice unit.
    """

    first_line: np.ndarray
    shipment_of: np.ndarray
    item_of: np.ndarray
    law_of: np.ndarray
    cdf: np.ndarray
    units: np.ndarray
    need: np.ndarray
    demand: np.ndarray
    holding_rate: np.ndarray
    backlog_rate: np.ndarray
    unmet_rate: np.ndarray
    first_rider: np.ndarray
    riders: np.ndarray
    shortest: np.ndarray
    longest: np.ndarray
    earliest: np.ndarray
    latest: np.ndarray


@compiled
def descend(grid: Grid, release: np.ndarray, swaps: bool, most_work: int) -> tuple[bool, int]:
    """Improve `release` in place. Returns whether it is now a local optimum, and the work done."""
    items, periods = grid.need.shape
    costs, trial = np.empty((items, periods)), np.empty((items, periods))
    means = np.empty((periods, 3))
    # A literal 0 would make Numba compile each callee a second time, for that one value.
    start = periods - periods
    work, total = 0, 0.0
    for item in range(items):
        work += _cost_periods(grid, release, item, start, periods, means, costs)
        for t in range(periods):
            total += costs[item, t]
    tolerance = 1e-11 * total + 1e-300
    count = len(release)
    gain, target = np.empty(count), np.empty(count, np.int64)
    while True:
        work += _best_single_moves(grid, release, gain, target)
        # Whatever the pricing cost, it must be allowed to pay for itself in moves.
        enough = max(most_work, 2 * work)
        # Each move makes the other prices stale, so try them best first until several fail.
        moved = failures = 0
        while failures < 2 + count // 16 and work < enough:
            first = start
            for shipment in range(count):
                if gain[shipment] > gain[first]:
                    first = shipment
            if gain[first] <= tolerance:
                break
            gain[first], to = 0.0, target[first]
            kept, spent = _attempt(
                grid, release, first, to, first, to, tolerance, means, costs, trial
            )
            moved, failures, work = moved + kept, failures + 1 - kept, work + spent
        if swaps and not moved:
            for a in range(count):
                for b in range(a + 1, min(a + 1 + _SWAP_REACH, count)):
                    to_a, to_b = release[b], release[a]
                    fits = grid.earliest[a] <= to_a <= grid.latest[a]
                    if to_a != to_b and fits and grid.earliest[b] <= to_b <= grid.latest[b]:
                        kept, spent = _attempt(
                            grid, release, a, to_a, b, to_b, tolerance, means, costs, trial
                        )
                        moved, work = moved + kept, work + spent
                if work > 4 * enough:
                    break
        if not moved or work >= most_work:
            return not moved, work


@compiled
def _line_releases(grid: Grid, release: np.ndarray, item: int) -> np.ndarray:
    start = grid.first_line[item]
    own = np.empty(grid.first_line[item + 1] - start, np.int64)
    for line in range(len(own)):
        own[line] = release[grid.shipment_of[start + line]]
    return own


@compiled
def _cost_periods(
    grid: Grid,
    release: np.ndarray,
    item: int,
    start: int,
    stop: int,
    means: np.ndarray,
    costs: np.ndarray,
) -> int:
    lines = slice(grid.first_line[item], grid.first_line[item + 1])
    own = _line_releases(grid, release, item)
    need, demand = grid.need[item], grid.demand[item]
    work = expect_periods(
        grid.units[lines], own, grid.law_of[lines], grid.cdf, need, demand, start, stop, means
    )
    for t in range(start, stop):
        costs[item, t] = (
            grid.holding_rate[item, t] * means[t, STOCK]
            + grid.backlog_rate[item] * means[t, SHORT]
            + grid.unmet_rate[item] * means[t, UNMET]
        )
    return work + 2000


@compiled
def _attempt(
    grid: Grid,
    release: np.ndarray,
    a: int,
    to_a: int,
    b: int,
    to_b: int,
    tolerance: float,
    means: np.ndarray,
    costs: np.ndarray,
    trial: np.ndarray,
) -> tuple[int, int]:
    """Move shipments a and b (which may be the same), and keep the move if it pays."""
    from_a, from_b = release[a], release[b]
    start = min(min(from_a, to_a) + grid.shortest[a], min(from_b, to_b) + grid.shortest[b])
    stop = max(max(from_a, to_a) + grid.longest[a], max(from_b, to_b) + grid.longest[b])
    release[a], release[b] = to_a, to_b
    touched = np.zeros(len(costs), np.int64)
    for shipment in (a, b):
        for rider in range(grid.first_rider[shipment], grid.first_rider[shipment + 1]):
            touched[grid.item_of[grid.riders[rider]]] = 1
    work, change = 0, 0.0
    for item in range(len(costs)):
        if touched[item]:
            work += _cost_periods(grid, release, item, start, stop, means, trial)
            for t in range(start, stop):
                change += trial[item, t] - costs[item, t]
    if change >= -tolerance:
        release[a], release[b] = from_a, from_b
        return 0, work
    for item in range(len(costs)):
        if touched[item]:
            for t in range(start, stop):
                costs[item, t] = trial[item, t]
    return 1, work


@compiled
def _best_single_moves(
    grid: Grid, release: np.ndarray, gain: np.ndarray, target: np.ndarray
) -> int:
    """For each shipment, its best release with all others held, and what moving there gains."""
    width = 1
    for shipment in range(len(release)):
        width = max(width, grid.latest[shipment] - grid.earliest[shipment] + 1)
    change = np.zeros((len(release), width))
    work = 0
    for item in range(len(grid.need)):
        work += _price_item(grid, release, item, change)
    for shipment in range(len(release)):
        gain[shipment], target[shipment] = 0.0, release[shipment]
        for offset in range(grid.latest[shipment] - grid.earliest[shipment] + 1):
            if -change[shipment, offset] > gain[shipment]:
                gain[shipment] = -change[shipment, offset]
                target[shipment] = grid.earliest[shipment] + offset
    return work


@compiled
def _price_item(grid: Grid, release: np.ndarray, item: int, change: np.ndarray) -> int:
    """Add the item's change in cost, for each of its shipments and each release, to `change`."""
    lines = slice(grid.first_line[item], grid.first_line[item + 1])
    units, law_of, shipment_of = grid.units[lines], grid.law_of[lines], grid.shipment_of[lines]
    own, cdf = _line_releases(grid, release, item), grid.cdf
    sizes, chances = np.empty(len(units), np.int64), np.empty(len(units))
    old, new, loss = np.empty(1024), np.empty(1024), np.empty(1024)
    opens, closes = np.empty(len(units), np.int64), np.empty(len(units), np.int64)
    for line, shipment in enumerate(shipment_of):
        opens[line] = grid.earliest[shipment] + grid.shortest[shipment]
        closes[line] = grid.latest[shipment] + grid.longest[shipment]
    periods = grid.need.shape[1]
    window = windows(opens, closes, periods - periods, periods)
    work = behind = passed = 0
    for t in range(periods):
        low, high = window[t, 0], window[t, 1]
        for line in range(passed, low):
            behind += units[line]
        passed = low
        count, arrived, total, _ = in_flight(t, low, high, units, own, law_of, cdf, sizes, chances)
        if total + 2 > len(loss):
            old, new, loss = np.empty(2 * total), np.empty(2 * total), np.empty(2 * total)
        masses = distribution(sizes, chances, count, total, old, new)
        below = loss[0] = 0.0
        for level in range(total + 1):
            below += masses[level]
            loss[level + 1] = loss[level] + below
        work += count * (total // 2 + 60) + 6 * total + 20 * (high - low)
        level, holding = int(grid.need[item, t]) - behind - arrived, grid.holding_rate[item, t]
        unmet_rate, demand = grid.unmet_rate[item], int(grid.demand[item, t])
        for line in range(low, high):
            shipment, size = shipment_of[line], units[line]
            first, last = grid.earliest[shipment], grid.latest[shipment]
            if size == 0 or not opens[line] <= t < closes[line]:
                continue
            chance = arrival_chance(cdf, law_of[line], t - own[line])
            relief = _relief(loss, total, level, size, chance)
            slope = holding * (size - relief) - grid.backlog_rate[item] * relief
            if demand > 0:
                slope -= unmet_rate * (relief - _relief(loss, total, level - demand, size, chance))
            for offset in range(last - first + 1):
                then = arrival_chance(cdf, law_of[line], t - first - offset)
                change[shipment, offset] += slope * (then - chance)
            work += 200 + 5 * (last - first)
    return work


@compiled
def _drop(loss: np.ndarray, total: int, level: int, size: int) -> float:
    """E[(level - A)+] - E[(level - size - A)+]; past all that is in flight, the loss is linear."""
    top = total + 1
    upper = loss[min(max(level, 0), top)] + max(level - top, 0)
    return upper - loss[min(max(level - size, 0), top)] - max(level - size - top, 0)


@compiled
def _relief(loss: np.ndarray, total: int, level: int, size: int, chance: float) -> float:
    """How much less the expected backlog is with one order arrived than without it."""
    if chance <= 0:
        return _drop(loss, total, level, size)
    if chance >= 1:
        return _drop(loss, total, level + size, size)
    if level <= 0 or level >= total:
        return 0.0 if level <= 0 else float(size)
    # The series runs towards whichever end makes its terms shrink.
    found = 0.0
    if chance <= 0.5:
        weight = 1 / (1 - chance)
        while level > 0 and abs(weight) > 1e-10:
            found += weight * _drop(loss, total, level, size)
            level, weight = level - size, -weight * chance / (1 - chance)
        return found
    weight = 1 / chance
    while level < total and abs(weight) > 1e-10:
        found += weight * (size - _drop(loss, total, level + size, size))
        level, weight = level + size, -weight * (1 - chance) / chance
    return size - found
