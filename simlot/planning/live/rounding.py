"""Quantities that can be ordered: whole units or packs, minimums and capacity."""

import math

import numpy as np

from simlot.planning.live.newton import evaluation_work
from simlot.planning.live.problem import ItemProblem
from simlot.planning.live.stock_cost import LANDED, START, Flight, Supply, expected_cost, flights
from simlot.runtime.compiled import compiled, inner

# The rows of a descent's `terms`, by line.
_MINIMUM, _STEP, _MOST, _FIXED_COST = range(4)
# A line trades quantity with this many of the next lines.
_NEIGHBOURS = 3
_MOST_PASSES = 12


def rounded(
    item: ItemProblem, quantity: np.ndarray, most: np.ndarray, kept: np.ndarray
) -> np.ndarray:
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
            more = item.step[line] * math.ceil(_short(item, found) / item.step[line])
            found[line] = min(max(item.minimum[line], found[line] + more), most[line])
            if _short(item, found) <= 0:
                break
    return found


def covers(item: ItemProblem, quantity: np.ndarray) -> bool:
    return _short(item, quantity) <= 0


def _short(item: ItemProblem, quantity: np.ndarray) -> float:
    return item.uncovered - 1e-11 * item.demand.sum() - quantity.sum()


def descend(
    item: ItemProblem,
    supply: Supply,
    quantity: np.ndarray,
    most: np.ndarray,
    movable: np.ndarray,
    depth: int,
) -> int:
    """Add, drop and move units or whole lines in place, while that pays. Returns the work done."""
    terms = np.array([item.minimum, item.step, most, item.line_cost])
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
    terms: np.ndarray,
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
                    start = min(supply.timing[START, giver], supply.timing[START, taker])
                    stop = max(supply.timing[LANDED, giver], supply.timing[LANDED, taker])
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
    quantity: np.ndarray, terms: np.ndarray, giver: int, taker: int, move: int, stride: int
) -> tuple[float, float]:
    """What the giver loses and the taker gains: a stride, the whole line, or a minimum."""
    less, more = stride * max(terms[_STEP, giver], terms[_STEP, taker]), 0.0
    if move >= 2:
        less = quantity[giver] if move < 4 else terms[_MINIMUM, taker]
    if giver == taker and move % 2:
        less, more = 0.0, less if move == 1 else terms[_MINIMUM, taker] * (quantity[taker] == 0)
    elif less > quantity[giver]:
        return 0.0, 0.0
    else:
        less = terms[_STEP, giver] * math.floor(less / terms[_STEP, giver] + 1e-9)
        more = (
            0.0
            if giver == taker
            else terms[_STEP, taker] * math.ceil(less / terms[_STEP, taker] - 1e-9)
        )
    left, reached = quantity[giver] - less, quantity[taker] + more
    if less and 1e-9 * less < left < terms[_MINIMUM, giver] * (1 - 1e-9):
        return 0.0, 0.0
    if more and not terms[_MINIMUM, taker] * (1 - 1e-9) <= reached <= terms[_MOST, taker] * (
        1 + 1e-12
    ):
        return 0.0, 0.0
    return less, more


@inner
def _improved(
    supply: Supply,
    flight: Flight,
    quantity: np.ndarray,
    terms: np.ndarray,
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
        cost += terms[_FIXED_COST, giver] * (quantity[giver] > 0)
        cost += terms[_FIXED_COST, taker] * (quantity[taker] > 0) * (taker != giver)
        gain, size = gain + sign * cost, abs(cost)
        if sign > 0:
            quantity[giver] = given - less if given - less > 1e-9 * less else 0.0
            quantity[taker] += more
    if gain > 1e-13 * size:
        return True
    quantity[giver], quantity[taker] = given, taken
    return False
