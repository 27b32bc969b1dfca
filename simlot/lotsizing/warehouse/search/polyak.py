"""The subgradient step for a warehouse's bounds: Polyak's, aimed at the best plan's cost.

A multiplier is either a share of a fixed cost, and then its group always sums to that cost, or a
price on a constraint, and then it is only kept from going negative.
"""

from typing import Protocol

import numpy as np

from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.problem.ascent import Ascent, Relaxed
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.runtime.compiled import compiled

PRICE = -1


class Relaxation(Protocol):
    group: np.ndarray  # [multiplier]: its fixed cost's index in `totals`, or PRICE
    totals: np.ndarray
    weight: np.ndarray  # [multiplier]: its share at the start, and how fast it moves

    def solve(self, multipliers: np.ndarray) -> Relaxed: ...


def first_multipliers(relaxation: Relaxation) -> np.ndarray:
    """Each fixed cost shared out by weight, and no prices."""
    group, weight, totals = relaxation.group, relaxation.weight, relaxation.totals
    shared = group != PRICE
    weights = np.bincount(group[shared], weight[shared], len(totals))
    multipliers = np.zeros(len(group))
    multipliers[shared] = weight[shared] * totals[group[shared]] / weights[group[shared]]
    return multipliers


class PolyakAscent(Ascent):
    deflection = 0.3

    def __init__(self, relaxation: Relaxation, start: np.ndarray, search: DeliverySearch) -> None:
        super().__init__(relaxation.solve, start)
        self._groups = relaxation.group, relaxation.totals, relaxation.weight
        self._search, self._pace, self._mark, self._stalled = search, 1.0, self.bound, 0

    def run(self, patience: int) -> "PolyakAscent":
        """Step until that stops paying. The step halves after `patience` tries without progress."""
        search, steps, self._patience = self._search, 0, patience
        while self.bound < np.inf:
            search.spend(self.last.work + len(self.trial))
            if steps % WAREHOUSE.steps_between_plans == 0:
                search.consider_rounded(self.wanted)
            if (
                search.proves(self.bound)
                or search.effort.spent
                or self._pace < WAREHOUSE.least_pace
            ):
                break
            if not self.step():
                # No way leads up, so the relaxed solution is a plan, and the best one.
                search.consider(self.last.wanted > 0)
                break
            steps += 1
        return self

    def _moved(self) -> np.ndarray | None:
        moved, rise = self.trial.copy(), self._pace * (self._search.cost - self.last.bound)
        return moved if _step(moved, self.direction, *self._groups, rise) else None

    def _adapt(self, rose: bool) -> None:
        self._stalled += 1
        if self.bound > self._mark + WAREHOUSE.progress * (self._search.cost - self._mark):
            self._mark, self._stalled = self.bound, 0
        elif self._stalled >= self._patience:
            self._pace, self._stalled = self._pace / 2, 0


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
