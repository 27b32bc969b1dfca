"""Raising a Lagrangian bound by subgradient steps, deflected by the steps before them.

A multiplier is either a share of a fixed cost, and then its group always sums to that cost, or a
price on a constraint, and then it is only kept from going negative. The step is Polyak's, aimed at
the best plan's cost. The running mean of the relaxed solutions says how far each of the warehouse's
deliveries is wanted, and rounding it gives the plans.
"""

from typing import NamedTuple, Protocol

import numpy as np

from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.runtime.compiled import compiled

PRICE = -1
_MEMORY = 0.7
_ROUND_EVERY = 10


class Relaxed(NamedTuple):
    bound: float
    subgradient: np.ndarray  # [multiplier]
    wanted: np.ndarray  # [delivery], from 0 to 1
    work: int


class Relaxation(Protocol):
    group: np.ndarray  # [multiplier]: its fixed cost's index in `totals`, or PRICE
    totals: np.ndarray
    weight: np.ndarray  # [multiplier]: its share at the start, and how fast it moves

    def solve(self, multipliers: np.ndarray) -> Relaxed: ...


class Ascent(NamedTuple):
    bound: float
    multipliers: np.ndarray
    wanted: np.ndarray


def first_multipliers(relaxation: Relaxation) -> np.ndarray:
    """Each fixed cost shared out by weight, and no prices."""
    group, weight, totals = relaxation.group, relaxation.weight, relaxation.totals
    shared = group != PRICE
    weights = np.bincount(group[shared], weight[shared], len(totals))
    multipliers = np.zeros(len(group))
    multipliers[shared] = weight[shared] * totals[group[shared]] / weights[group[shared]]
    return multipliers


def ascend(
    relaxation: Relaxation, multipliers: np.ndarray, search: DeliverySearch, patience: int
) -> Ascent:
    """The best bound reached. The step halves after `patience` tries without progress."""
    problem = relaxation.group, relaxation.totals, relaxation.weight
    relaxed = relaxation.solve(multipliers)
    best = Ascent(relaxed.bound, multipliers, relaxed.wanted)
    direction, wanted = relaxed.subgradient, relaxed.wanted
    pace, mark, stalled, steps = 1.0, relaxed.bound, 0, 0
    while best.bound < np.inf:
        search.spend(relaxed.work + len(multipliers))
        if steps % _ROUND_EVERY == 0:
            search.consider_rounded(wanted)
        if search.proves(best.bound) or search.over or pace < 1e-2:
            break
        multipliers = multipliers.copy()
        if not _step(multipliers, direction, *problem, pace * (search.cost - relaxed.bound)):
            # No way leads up, so the relaxed solution is a plan, and the best one.
            search.consider(relaxed.wanted > 0)
            break
        relaxed, steps, stalled = relaxation.solve(multipliers), steps + 1, stalled + 1
        direction = _MEMORY * direction + (1 - _MEMORY) * relaxed.subgradient
        wanted = 0.9 * wanted + 0.1 * relaxed.wanted
        if relaxed.bound > best.bound:
            best = Ascent(relaxed.bound, multipliers, wanted)
        if best.bound > mark + 0.02 * (search.cost - mark):
            mark, stalled = best.bound, 0
        elif stalled >= patience:
            pace, stalled = pace / 2, 0
    return best._replace(wanted=wanted)


@compiled
def _step(
    multipliers: np.ndarray,
    direction: np.ndarray,
    group: np.ndarray,
    totals: np.ndarray,
    weight: np.ndarray,
    rise: float,
) -> bool:
    """Move so that the bound would rise this much, if it went on as it starts."""
    # Prices use the last entry, which stays zero.
    level, mass = np.zeros(len(totals) + 1), np.zeros(len(totals) + 1)
    for k in range(len(group)):
        if group[k] != PRICE and multipliers[k] > 0:
            level[group[k]] += weight[k] * direction[k]
            mass[group[k]] += weight[k]
    steepness = 0.0
    for k in range(len(group)):
        g = group[k]
        if g == PRICE or mass[g] > 0:
            lean = direction[k] - (0.0 if g == PRICE else level[g] / mass[g])
            if abs(lean) > 1e-9 and (multipliers[k] > 0 or lean > 0):
                steepness += weight[k] * lean * lean
    if steepness == 0:
        return False
    for k in range(len(group)):
        moved = multipliers[k] + rise / steepness * weight[k] * direction[k]
        multipliers[k] = max(moved, 0.0) if group[k] == PRICE or totals[group[k]] > 0 else 0.0

    # Michelot's projection: take each group's excess from the shares that are still positive.
    emptied = True
    while emptied:
        emptied = False
        for g in range(len(totals)):
            level[g], mass[g] = -totals[g], 0.0
        for k in range(len(group)):
            if group[k] != PRICE and multipliers[k] > 0:
                level[group[k]] += multipliers[k]
                mass[group[k]] += weight[k]
        for k in range(len(group)):
            if group[k] != PRICE and multipliers[k] > 0:
                multipliers[k] -= weight[k] * level[group[k]] / mass[group[k]]
                if multipliers[k] < 0:
                    multipliers[k], emptied = 0.0, True
    return True
