"""One item's best quantities between bounds: a projected Newton method on its convex cost.

A search prices thousands of schedules, each from a good start, where a few Newton steps take a
hundredth of the time of a call to SciPy's L-BFGS-B.
"""

import math
from typing import NamedTuple

import numpy as np

from simlot.planning.live.stock_cost import Flight, Supply, expected_cost, flights
from simlot.runtime.compiled import compiled, inner

_MOST_EVALUATIONS = 60
_FIRST_DAMPING, _LEAST_DAMPING = 0.02, 1e-4


class Bounds(NamedTuple):
    """By line. Past `room`, a quantity pays `stiffness` / 2 * excess ** 2."""

    least: np.ndarray
    most: np.ndarray
    room: np.ndarray
    stiffness: np.ndarray

    @classmethod
    def between(cls, least: np.ndarray, most: np.ndarray) -> "Bounds":
        return cls(least, most, np.zeros(len(least)), np.zeros(len(least)))


@compiled
def minimise(
    supply: Supply,
    quantity: np.ndarray,
    limits: Bounds,
    depth: int,
    smoothing: float,
    tolerance: float,
) -> tuple[float, int]:
    """Improve `quantity` in place until a step promises less than `tolerance` of the cost.

    Returns the cost, and a measure of the work done.
    """
    lines = len(quantity)
    for j in range(lines):
        quantity[j] = min(max(quantity[j], limits.least[j]), limits.most[j])
    flight = flights(supply, quantity, limits.most, depth, smoothing)
    slope, step, trial = np.zeros(lines), np.zeros(lines), quantity.copy()
    cost, damping, length, work = math.inf, _FIRST_DAMPING, 1.0, 0
    for _ in range(_MOST_EVALUATIONS):
        # first[0] is 0; as a literal, that would make Numba compile the callee a second time.
        found = expected_cost(
            supply, flight, trial, flight.first[0], len(flight.shortage), damping, slope
        )
        work += evaluation_work(supply, flight)
        for j in range(lines):
            excess = max(trial[j] - limits.room[j], 0.0)
            found += limits.stiffness[j] * excess * excess / 2
            slope[j] += limits.stiffness[j] * excess
        if found < cost:
            damping = max(damping / 4, _LEAST_DAMPING) if length == 1 else damping
            cost, length = found, 1.0
            for j in range(lines):
                quantity[j] = trial[j]
            promise, stepping = _newton_step(supply, flight, quantity, slope, limits, step)
            work += stepping
            if promise <= tolerance * cost:
                break
        elif length < 1e-3:
            break
        else:
            damping, length = min(4 * damping, 1.0), length / 3
        for j in range(lines):
            trial[j] = max(quantity[j] + length * step[j], limits.least[j])
    return cost, work


@inner
def evaluation_work(supply: Supply, flight: Flight) -> int:
    work = 0
    for t in range(len(flight.shortage)):
        flying = flight.first[t + 1] - flight.first[t]
        listed = flying if supply.arrivals.shape[1] else min(flying, flight.depth)
        outcomes = supply.arrivals.shape[1] or 1 << listed
        work += 300 + 30 * flying + outcomes * (200 + 5 * listed)
    return work


@inner
def _newton_step(
    supply: Supply,
    flight: Flight,
    quantity: np.ndarray,
    slope: np.ndarray,
    limits: Bounds,
    step: np.ndarray,
) -> tuple[float, int]:
    """Fill `step`, and return the fall in cost that its slope promises, and the work done."""
    free, count = np.empty(len(quantity), np.int64), 0
    for j in range(len(quantity)):
        step[j] = 0.0
        if quantity[j] > limits.least[j] if slope[j] > 0 else quantity[j] < limits.most[j]:
            free[count] = j
            count += 1
    free = free[:count]
    hessian = _hessian(supply, flight, free)
    for a in range(count):
        if quantity[free[a]] > limits.room[free[a]]:
            hessian[a, a] += limits.stiffness[free[a]]
        hessian[a, a] = hessian[a, a] * (1 + 1e-7) + 1e-100

    # A line that the step takes past a bound is held there, and the others are solved for again.
    held, work = np.zeros(count), 10 * count * count
    for _ in range(6):
        solution, crossed = _solved(hessian, free, held, slope, step), False
        work += count**3 // 3
        for a in range(count):
            j = free[a]
            if not held[a]:
                low, high = limits.least[j] - quantity[j], limits.most[j] - quantity[j]
                step[j] = min(max(solution[a], low), high)
                if step[j] != solution[a]:
                    held[a], crossed = 1.0, True
        if not crossed:
            break
    promise = plain = 0.0
    for a in range(count):
        j = free[a]
        promise -= slope[j] * step[j]
        low, high = limits.least[j] - quantity[j], limits.most[j] - quantity[j]
        held[a] = min(max(-slope[j] / hessian[a, a], low), high)
        plain -= slope[j] * held[a]
    if promise >= plain / max(count, 1):
        return promise, work
    # Holding lines can spoil the step. Each line's own step always leads downhill.
    for a in range(count):
        step[free[a]] = held[a]
    return plain, work


@inner
def _hessian(supply: Supply, flight: Flight, free: np.ndarray) -> np.ndarray:
    """Sum over periods of curvature * P(both lines have arrived | net stock is 0)."""
    periods, count = len(flight.curvature), len(free)
    row, chance = np.zeros(len(supply.release), np.int64), np.zeros((count, periods))
    for a in range(count):
        row[free[a]] = a + 1
        for t in range(supply.landed[free[a]], periods):
            chance[a, t] = 1.0
    hessian, later = np.zeros((count, count)), np.zeros(periods + 1)
    for t in range(periods - 1, -1, -1):
        later[t] = later[t + 1] + flight.curvature[t]
        for entry in range(flight.first[t], flight.first[t + 1]):
            own, p = row[flight.line[entry]] - 1, flight.chance_at_zero[entry]
            if own >= 0:
                chance[own, t] = p
                hessian[own, own] += flight.curvature[t] * p * (1 - p)
    for a in range(count):
        for b in range(a + 1):
            landed = max(supply.landed[free[a]], supply.landed[free[b]])
            total = later[landed]
            for t in range(max(supply.start[free[a]], supply.start[free[b]]), landed):
                total += flight.curvature[t] * chance[a, t] * chance[b, t]
            hessian[a, b] += total
            hessian[b, a] = hessian[a, b]
    return hessian


@inner
def _solved(
    hessian: np.ndarray, free: np.ndarray, held: np.ndarray, slope: np.ndarray, step: np.ndarray
) -> np.ndarray:
    """The Newton step of the lines not held, given that of the others, by Cholesky's method."""
    count = len(free)
    factor, solution = np.zeros((count, count)), np.zeros(count)
    for a in range(count):
        if held[a]:
            continue
        right = -slope[free[a]]
        for b in range(count):
            right -= held[b] * hessian[a, b] * step[free[b]]
        for b in range(a + 1):
            if held[b]:
                continue
            rest = hessian[a, b]
            for c in range(b):
                rest -= factor[a, c] * factor[b, c]
            if b < a:
                factor[a, b] = rest / factor[b, b]
                right -= factor[a, b] * solution[b]
            else:
                factor[a, a] = math.sqrt(max(rest, 1e-9 * hessian[a, a]))
        solution[a] = right / factor[a, a]
    for a in range(count - 1, -1, -1):
        if not held[a]:
            solution[a] /= factor[a, a]
            for b in range(a):
                solution[b] -= factor[a, b] * solution[a]
    return solution
