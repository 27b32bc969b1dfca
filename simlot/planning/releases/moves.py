"""Local search over releases, on the lattice: single moves by their prices, and swaps by trial."""

from typing import NamedTuple

import numpy as np

from simlot.costing.lattice import SHORT, STOCK, UNMET, expect_periods
from simlot.planning.releases.prices import price_moves
from simlot.runtime.compiled import compiled
from simlot.runtime.effort import CALL, Effort

# How many of the following shipments each one tries to swap with.
_SWAP_REACH = 6


class Grid(NamedTuple):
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


class Freedom(NamedTuple):
    """By shipment: its releases, its lead times and its items. By item: `price_moves`'s reach."""

    earliest: list[int]
    latest: list[int]
    shortest: list[int]
    longest: list[int]
    items: list[np.ndarray]
    reach: list[np.ndarray]


class Descent:
    """Improves `release` in place, keeping each item's cost in each period."""

    def __init__(self, grid: Grid, freedom: Freedom, release: np.ndarray, effort: Effort) -> None:
        self.grid, self.freedom, self.release, self.effort = grid, freedom, release, effort
        self._costs = np.zeros(grid.need.shape)
        total = self._recost(np.arange(len(grid.need)), 0, grid.need.shape[1], np.inf)
        self._tolerance = 1e-11 * total + 1e-300

    def run(self, swaps: bool) -> None:
        while not self.effort.spent and (self._move_singly() or (swaps and self._swap())):
            pass

    def changes(self) -> np.ndarray:
        """The change in cost, by shipment and by periods after its earliest release."""
        grid, freedom = self.grid, self.freedom
        width = 1 + max(map(int.__sub__, freedom.latest, freedom.earliest))
        change = np.zeros((len(self.release), width))
        for item, reach in enumerate(freedom.reach):
            lines = slice(grid.first_line[item], grid.first_line[item + 1])
            shipments = grid.shipment_of[lines]
            own = grid.units[lines], self.release[shipments], grid.law_of[lines], grid.cdf
            course = grid.need[item], grid.demand[item], grid.holding_rate[item]
            rates = grid.backlog_rate[item], grid.unmet_rate[item]
            self.effort.spend(CALL + price_moves(*own, shipments, reach, *course, *rates, change))
        return change

    def _move_singly(self) -> bool:
        """Each move makes the other prices stale, so try them best first until several fail."""
        change = self.changes()
        offsets, least = change.argmin(axis=1).tolist(), change.min(axis=1)
        moved, failures = False, 0
        for count, shipment in enumerate(least.argsort(kind="stable").tolist(), 1):
            if least[shipment] >= -self._tolerance or failures >= 2 + len(least) // 16:
                break
            if count % 16 == 0 and self.effort.spent:
                break
            to = self.freedom.earliest[shipment] + offsets[shipment]
            if self._attempt(shipment, to, shipment, to):
                moved = True
            else:
                failures += 1
        return moved

    def _swap(self) -> bool:
        earliest, latest, moved = self.freedom.earliest, self.freedom.latest, False
        for a in range(len(self.release)):
            for b in range(a + 1, min(a + 1 + _SWAP_REACH, len(self.release))):
                to_a, to_b = self.release.item(b), self.release.item(a)
                fits = earliest[a] <= to_a <= latest[a] and earliest[b] <= to_b <= latest[b]
                if fits and to_a != to_b:
                    moved |= self._attempt(a, to_a, b, to_b)
            if self.effort.spent:
                break
        return moved

    def _attempt(self, a: int, to_a: int, b: int, to_b: int) -> bool:
        """Move shipments a and b (which may be the same), and keep the move if it pays."""
        release, (_, _, shortest, longest, items, _) = self.release, self.freedom
        from_a, from_b = release.item(a), release.item(b)
        start = min(min(from_a, to_a) + shortest[a], min(from_b, to_b) + shortest[b])
        stop = max(max(from_a, to_a) + longest[a], max(from_b, to_b) + longest[b])
        touched = items[a] if a == b or len(self._costs) == 1 else np.union1d(items[a], items[b])
        release[a], release[b] = to_a, to_b
        if self._recost(touched, start, stop, -self._tolerance) < -self._tolerance:
            return True
        release[a], release[b] = from_a, from_b
        return False

    def _recost(self, items: np.ndarray, start: int, stop: int, below: float) -> float:
        change, work = _recost(*self.grid, self.release, items, start, stop, below, self._costs)
        self.effort.spend(CALL // 2 + work)
        return change


@compiled
def _recost(
    first_line: np.ndarray,
    shipment_of: np.ndarray,
    law_of: np.ndarray,
    source: np.ndarray,
    cdf: np.ndarray,
    units: np.ndarray,
    need: np.ndarray,
    demand: np.ndarray,
    holding_rate: np.ndarray,
    backlog_rate: np.ndarray,
    unmet_rate: np.ndarray,
    release: np.ndarray,
    items: np.ndarray,
    start: int,
    stop: int,
    below: float,
    costs: np.ndarray,
) -> tuple[float, int]:
    """The change in these items' costs over the periods, and the work done.

    The new costs replace the old if the change is `below` the given one.
    """
    trial, means = np.empty((len(items), stop - start)), np.empty((need.shape[1], 3))
    change, work = 0.0, 0
    for row in range(len(items)):
        item = items[row]
        low, high = first_line[item], first_line[item + 1]
        own = np.empty(high - low, np.int64)
        for line in range(low, high):
            own[line - low] = release[shipment_of[line]]
        work += 2000 + expect_periods(
            units[low:high],
            own,
            law_of[low:high],
            source[low:high],
            cdf,
            need[item],
            demand[item],
            start,
            stop,
            means,
        )
        for t in range(start, stop):
            cost = holding_rate[item, t] * means[t, STOCK] + backlog_rate[item] * means[t, SHORT]
            cost += unmet_rate[item] * means[t, UNMET]
            trial[row, t - start] = cost
            change += cost - costs[item, t]
    if change < below:
        for row in range(len(items)):
            for t in range(start, stop):
                costs[items[row], t] = trial[row, t - start]
    return change, work
