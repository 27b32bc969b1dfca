"""The exact change in cost for every move of a single shipment, from one pass over the periods.

A period's expected cost is linear in each order's chance of having arrived. Its slope for one order
needs the arrivals without that order, and those follow from the arrivals with it by undoing one
step of the recursion, which is a short geometric series.
"""

from typing import NamedTuple

import numpy as np

from simlot.costing.lattice import arrival_chance, distribution, in_flight, windows
from simlot.runtime.compiled import compiled, inner


class LatticeLots(NamedTuple):
    """Lots in whole units, with lines in order of item and periods counted from the first.

    `need`, `demand` and `holding_rate` are by item and period; rates are for one lattice unit.
    `source` is as `expect_periods` takes it.
    """

    first_line: np.ndarray
    shipment_of: np.ndarray
    law_of: np.ndarray
    source: np.ndarray
    cdf: np.ndarray
    units: np.ndarray
    need: np.ndarray
    demand: np.ndarray
    holding_rate: np.ndarray
    backlog_rate: np.ndarray
    unmet_rate: np.ndarray


@compiled
def price_moves(
    grid: LatticeLots, item: int, releases: np.ndarray, reach: np.ndarray, change: np.ndarray
) -> int:
    """Add one item's change in cost to `change`, by shipment and by periods after its earliest.

    The rows of `reach` have each line's earliest and latest release, and the periods from which and
    until which it can then be in flight. Returns a measure of the work done.
    """
    first, end = grid.first_line[item], grid.first_line[item + 1]
    units, law_of = grid.units[first:end], grid.law_of[first:end]
    shipment_of, holding_rate = grid.shipment_of[first:end], grid.holding_rate[item]
    backlog_rate, unmet_rate = grid.backlog_rate[item], grid.unmet_rate[item]
    release, cdf, need, demand = releases[shipment_of], grid.cdf, grid.need[item], grid.demand[item]
    sizes, chances = np.empty(len(units), np.int64), np.empty(len(units))
    old, new, loss = np.empty(1024), np.empty(1024), np.empty(1024)
    opens, closes = reach[2], reach[3]
    # A literal 0 would make Numba compile the callee again, for that one value.
    window = windows(opens, closes, len(need) - len(demand), len(need))
    work = behind = passed = 0
    for t in range(len(need)):
        low, high = window[t, 0], window[t, 1]
        for line in range(passed, low):
            behind += units[line]
        passed = low
        count, arrived, total, _ = in_flight(
            t, low, high, units, release, law_of, cdf, sizes, chances
        )
        if total + 2 > len(loss):
            old, new, loss = np.empty(2 * total), np.empty(2 * total), np.empty(2 * total)
        _losses(distribution(sizes, chances, count, total, old, new), total, loss)
        work += count * (total // 2 + 60) + 6 * total + 20 * (high - low)
        level, wanted = int(need[t]) - behind - arrived, int(demand[t])
        for line in range(low, high):
            size = units[line]
            if size == 0 or t < opens[line] or t >= closes[line]:
                continue
            chance = arrival_chance(cdf, law_of[line], t - release[line])
            relief = _relief(loss, total, level, size, chance)
            slope = holding_rate[t] * (size - relief) - backlog_rate * relief
            if wanted > 0:
                slope -= unmet_rate * (relief - _relief(loss, total, level - wanted, size, chance))
            choices = reach[1, line] - reach[0, line] + 1
            for offset in range(choices):
                then = arrival_chance(cdf, law_of[line], t - reach[0, line] - offset)
                change[shipment_of[line], offset] += slope * (then - chance)
            work += 200 + 5 * choices
    return work


@inner
def _losses(masses: np.ndarray, total: int, loss: np.ndarray) -> None:
    """E[(level - A)+] for each level from 0 to one past the total."""
    below = loss[0] = 0.0
    for level in range(total + 1):
        below += masses[level]
        loss[level + 1] = loss[level] + below


@inner
def _drop(loss: np.ndarray, total: int, level: int, size: int) -> float:
    """E[(level - A)+] - E[(level - size - A)+]; past all that is in flight, the loss is linear."""
    top = total + 1
    upper = loss[min(max(level, 0), top)] + max(level - top, 0)
    return upper - loss[min(max(level - size, 0), top)] - max(level - size - top, 0)


@inner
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
