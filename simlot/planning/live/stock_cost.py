"""One item's expected stock cost as a smooth function of its quantities, with its slopes.

    cost = sum of price * quantity  +  sum over periods of  holding * E[N+]  +  backlog * E[N-]

N is net stock: the lines that have arrived, less the need and the forecast's error. The cost is
convex in the quantities. In each period the `depth` lines in flight that vary most are enumerated,
arrived or not, so with few in flight the distribution is exact. The other lines and the forecast's
error are one shifted lognormal with their first three moments.
"""

import math
from typing import NamedTuple

import numpy as np

from simlot.costing.lattice import arrival_chance
from simlot.runtime.compiled import compiled, inlined, inner


class Supply(NamedTuple):
    """An item's lines in order of release, and its periods, counted from 0.

    A line may have arrived from `start` on, and has from `landed` on; `law` is its row of `cdf`.
    `placed` is what is on order on it already. A line that `replenishes` makes up for the
    forecast's error before its release. Where lead times depend on each other, `arrivals` has each
    line's period in each sampled run.

    `forecast` is the demand not yet booked up to each period's end, and `variance` and
    `third_moment` are those of its periods' own errors. `level_cv` is the error that they share.
    `added_variance` only rounds the cost's kinks.
    """

    release: np.ndarray
    start: np.ndarray
    landed: np.ndarray
    law: np.ndarray
    replenishes: np.ndarray
    price: np.ndarray
    placed: np.ndarray
    cdf: np.ndarray
    arrivals: np.ndarray
    need: np.ndarray
    holding: np.ndarray
    backlog: np.ndarray
    forecast: np.ndarray
    variance: np.ndarray
    third_moment: np.ndarray
    level_cv: float
    added_variance: np.ndarray


class Flight(NamedTuple):
    """The lines in flight in period t are entries first[t] to first[t + 1], enumerated ones first.

    `variance` and `third_moment` are the parts that no quantity changes. The last three fields are
    where `expected_cost` leaves each period's shortage and the terms of its second derivatives.
    """

    first: np.ndarray
    line: np.ndarray
    chance: np.ndarray
    variance: np.ndarray
    third_moment: np.ndarray
    depth: int
    shortage: np.ndarray
    curvature: np.ndarray
    chance_at_zero: np.ndarray


@compiled
def flights(
    supply: Supply, quantity: np.ndarray, most: np.ndarray, depth: int, smoothing: float
) -> Flight:
    """Lay out the lines that are, or may become, positive. `smoothing` rounds the cost's kinks."""
    periods = len(supply.need)
    first = np.zeros(periods + 1, np.int64)
    for j in range(len(quantity)):
        if most[j] > 0 or supply.placed[j] > 0:
            for t in range(supply.start[j], supply.landed[j]):
                first[t + 1] += 1
    for t in range(periods):
        first[t + 1] += first[t]
    entries, filled = first[periods], first.copy()
    line, chance, spread = np.empty(entries, np.int64), np.zeros(entries), np.zeros(entries)
    for j in range(len(quantity)):
        if most[j] > 0 or supply.placed[j] > 0:
            size = supply.placed[j] + quantity[j] + smoothing
            for t in range(supply.start[j], supply.landed[j]):
                p = arrival_chance(supply.cdf, supply.law[j], t - supply.release[j])
                own, at = size * size * p * (1 - p), filled[t]
                filled[t] += 1
                # An insertion sort that keeps only the first `depth` in order.
                while at > first[t]:
                    before = min(at - 1, first[t] + depth - 1)
                    if before < first[t] or spread[before] >= own:
                        break
                    line[at], chance[at], spread[at] = line[before], chance[before], spread[before]
                    at = before
                line[at], chance[at], spread[at] = j, p, own
    variance = _not_made_up(supply, most, supply.variance)
    third_moment = _not_made_up(supply, most, supply.third_moment)
    if supply.level_cv:
        # Each new plan has a new forecast, so the level's error only counts for what is uncovered.
        uncovered, shared = _not_made_up(supply, most, supply.forecast), supply.level_cv**2
        for t in range(periods):
            third_moment[t] += 3 * shared * uncovered[t] * variance[t]
            third_moment[t] += (3 + shared) * shared**2 * uncovered[t] ** 3
            variance[t] += shared * uncovered[t] ** 2
    for t in range(periods):
        variance[t] += smoothing * smoothing + supply.added_variance[t]
    shortage, curvature = np.zeros(periods), np.zeros(periods)
    return Flight(first, line, chance, variance, third_moment, depth, shortage, curvature, spread)


@inner
def _not_made_up(supply: Supply, most: np.ndarray, so_far: np.ndarray) -> np.ndarray:
    """By period: how much of a running total the orders that have arrived do not make up for."""
    periods = len(so_far)
    left, gone, made_up = np.zeros(periods), np.zeros(periods), 0.0
    for j in range(len(most)):
        if supply.replenishes[j] and most[j] > 0 and supply.release[j] > 0:
            seen = so_far[supply.release[j] - 1]
            for t in range(supply.start[j], supply.landed[j]):
                p = arrival_chance(supply.cdf, supply.law[j], t - supply.release[j])
                left[t] -= p * (seen - made_up)
            gone[supply.landed[j]] += seen - made_up
            made_up = seen
    made_up = 0.0
    for t in range(periods):
        made_up += gone[t]
        left[t] = max(left[t] + so_far[t] - made_up, 0.0)
    return left


@inner
def _normal_cdf(z: float) -> float:
    return 0.5 * math.erfc(-0.7071067811865476 * z)


@inner
def _loss(
    mean: float, sd: float, cv: float, sigma: float
) -> tuple[float, float, float, float, float]:
    """For X = mean + sd * (Y - 1) / cv, with Y lognormal of mean 1 and that signed cv and sigma:

    E[X+], its slopes in the mean, the sd and the cv, and X's density at 0.
    """
    strike = 1 - mean * cv / sd
    z = -(math.log(strike) + sigma * sigma / 2) / sigma if strike > 0 else math.inf * cv
    if z < -6 - abs(sigma):
        return 0.0, 0.0, 0.0, 0.0, 0.0
    if z > 6 + abs(sigma):
        return mean, 1.0, 0.0, 0.0, 0.0
    short, bell = _normal_cdf(z), 0.3989422804014327 * math.exp(-z * z / 2)
    by_sd = (_normal_cdf(z + sigma) - short) / cv
    by_cv = sd * (strike * bell / ((1 + cv * cv) * sigma) - by_sd / cv)
    return mean * short + sd * by_sd, short, by_sd, by_cv, bell * cv / (sigma * strike * sd)


@inlined
def _outcomes(
    arrivals: np.ndarray, flight: Flight, t: int, listed: int, size: np.ndarray, table: np.ndarray
) -> int:
    """Fill the table's first rows with each outcome's weight and the quantity arrived in it."""
    runs, first = arrivals.shape[1], flight.first[t]
    count = max(runs, 1)
    for outcome in range(count):
        table[0, outcome], table[1, outcome] = 1 / count, 0.0
    for entry in range(first, first + listed):
        j, p = flight.line[entry], flight.chance[entry]
        if runs:
            for run in range(runs):
                table[1, run] += size[j] * (arrivals[j, run] <= t)
            continue
        for outcome in range(count):
            table[0, count + outcome] = table[0, outcome] * p
            table[1, count + outcome] = table[1, outcome] + size[j]
            table[0, outcome] *= 1 - p
        count *= 2
    return count


@compiled
def expected_cost(
    supply: Supply,
    flight: Flight,
    quantity: np.ndarray,
    start: int,
    stop: int,
    damping: float,
    slope: np.ndarray,
) -> float:
    """Prices, and the stock cost of periods `start` to `stop`. Fills `slope` unless it is empty.

    `damping` adds curvature by the distance to each kink, which keeps a Newton step short of it.
    """
    periods, runs = len(supply.need), supply.arrivals.shape[1]
    size, landed, cost = np.zeros(len(quantity)), np.zeros(periods), 0.0
    for j in range(len(quantity)):
        size[j] = supply.placed[j] + quantity[j]
        landed[max(start, supply.landed[j])] += size[j]
        cost += supply.price[j] * quantity[j]
    for j in range(len(slope)):
        slope[j] = supply.price[j]
    table, arrived = np.zeros((4, max(runs, 1 << flight.depth))), 0.0
    for t in range(start, stop):
        arrived += landed[t]
        first, end = flight.first[t], flight.first[t + 1]
        listed = end - first if runs else min(end - first, flight.depth)
        mean, variance, third = supply.need[t] - arrived, flight.variance[t], flight.third_moment[t]
        for entry in range(first + listed, end):
            q, p = size[flight.line[entry]], flight.chance[entry]
            mean -= p * q
            variance += p * (1 - p) * q * q
            third += p * (1 - p) * (2 * p - 1) * q * q * q
        sd = math.sqrt(variance)
        skew = third / (variance * sd)
        cv = 2 * math.sinh(math.asinh(skew / 2) / 3) if abs(skew) > 3e-4 else 1e-4
        sigma = math.copysign(math.sqrt(math.log1p(cv * cv)), cv)

        holding, both = supply.holding[t], supply.holding[t] + supply.backlog[t]
        shortage = by_mean = by_sd = by_cv = curvature = 0.0
        count = _outcomes(supply.arrivals, flight, t, listed, size, table)
        for outcome in range(count):
            weight, missing = table[0, outcome], mean - table[1, outcome]
            loss, short, sd_slope, cv_slope, density = _loss(missing, sd, cv, sigma)
            cost += weight * (both * loss - holding * missing)
            shortage += weight * loss
            by_sd, by_cv = by_sd + weight * sd_slope, by_cv + weight * cv_slope
            table[2, outcome] = weight * (holding - both * short)
            table[3, outcome] = weight * (density + damping / (abs(missing) + sd))
            by_mean, curvature = by_mean + table[2, outcome], curvature + table[3, outcome]
        flight.shortage[t], flight.curvature[t], landed[t] = shortage, both * curvature, by_mean
        if not len(slope):
            continue

        for entry in range(first, first + listed):
            j, own, at_zero = flight.line[entry], 0.0, 0.0
            for outcome in range(count):
                if supply.arrivals[j, outcome] <= t if runs else outcome >> (entry - first) & 1:
                    own, at_zero = own + table[2, outcome], at_zero + table[3, outcome]
            slope[j] += own
            flight.chance_at_zero[entry] = at_zero / curvature
        by_skew = both * by_cv / (3 + 3 * cv * cv)
        by_variance = both * by_sd / (2 * sd) - 1.5 * by_skew * skew / variance
        by_third = by_skew / (variance * sd)
        for entry in range(first + listed, end):
            j, p = flight.line[entry], flight.chance[entry]
            by_size = 2 * by_variance + 3 * (2 * p - 1) * size[j] * by_third
            slope[j] += p * (by_mean + (1 - p) * size[j] * by_size)
            flight.chance_at_zero[entry] = p
    if len(slope):
        # `landed` now has each period's slope for a unit that has surely arrived.
        for t in range(stop - 1, start, -1):
            landed[t - 1] += landed[t]
        for j in range(len(slope)):
            slope[j] += landed[supply.landed[j]]
    return cost


def unmet_demand(
    supply: Supply, quantity: np.ndarray, demand: np.ndarray, depth: int, smoothing: float
) -> tuple[np.ndarray, bool]:
    """The demand expected to wait, by period, and whether every line in flight was enumerated.

    It is each period's shortage after its demand, less that before.
    """
    after = supply._replace(added_variance=np.zeros(len(demand)))
    before = after._replace(
        need=after.need - demand,
        forecast=np.append(0.0, after.forecast[:-1]),
        variance=np.append(0.0, after.variance[:-1]),
        third_moment=np.append(0.0, after.third_moment[:-1]),
    )
    shortages = []
    for own in (after, before):
        flight = flights(own, quantity, quantity, depth, smoothing)
        expected_cost(own, flight, quantity, 0, len(flight.shortage), 0.0, quantity[:0])
        shortages.append(flight.shortage)
    is_exact = bool(np.diff(flight.first).max() <= depth)
    return (shortages[0] - shortages[1]) * (demand > 0), is_exact
