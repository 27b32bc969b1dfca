"""Local search over releases, on the lattice: single moves by their prices, and swaps by trial."""

from typing import NamedTuple

import numpy as np

from simlot.costing.lattice import SHORT, STOCK, UNMET, expect_periods
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.consolidation import Consolidation
from simlot.planning.releases.lots import Lots
from simlot.planning.releases.move_prices import LatticeLots, price_moves
from simlot.runtime.compiled import compiled
from simlot.runtime.effort import CALL, Effort


class ReleaseWindows(NamedTuple):
    """By shipment: its releases, its lead times and its items. By item: `price_moves`'s reach."""

    earliest: list[int]
    latest: list[int]
    shortest: list[int]
    longest: list[int]
    items: list[np.ndarray]
    reach: list[np.ndarray]

    @classmethod
    def of(cls, lots: Lots, origin: int, lines_by_item: list[np.ndarray]) -> "ReleaseWindows":
        earliest, latest = lots.earliest - origin, lots.latest - origin
        reach = np.array([earliest, latest, earliest + lots.shortest, latest + lots.longest])
        by_shipment = lots.item_of[np.argsort(lots.shipment_of, kind="stable")]
        return cls(
            earliest.tolist(),
            latest.tolist(),
            lots.shortest.tolist(),
            lots.longest.tolist(),
            items=np.split(by_shipment, np.bincount(lots.shipment_of).cumsum()[:-1]),
            reach=[reach.take(lots.shipment_of[lines], axis=1) for lines in lines_by_item],
        )


class Descent:
    """Improves `release` in place, keeping each item's cost in each period.

    The one-pass prices take shipments as independent, so they only suggest moves. Every move is
    tried at its true cost, with any order costs that it saves or adds.
    """

    def __init__(
        self,
        grid: LatticeLots,
        windows: ReleaseWindows,
        consolidation: Consolidation,
        release: np.ndarray,
        effort: Effort,
    ) -> None:
        self.grid, self.windows, self.release, self.effort = grid, windows, release, effort
        self._consolidation, self._ordering = consolidation, consolidation.ordering_cost(release)
        self._costs = np.zeros(grid.need.shape)
        total = self._recost(np.arange(len(grid.need)), 0, grid.need.shape[1], np.inf)
        self._tolerance = 1e-11 * (total + self._ordering) + 1e-300

    def run(self, swaps: bool) -> None:
        joins, moved = self._consolidation.applies, True
        while moved and not self.effort.spent:
            moved = self._move_singly() or (joins and self._regroup()) or (swaps and self._swap())

    def changes(self) -> np.ndarray:
        """The change in cost, by shipment and by periods after its earliest release."""
        earliest, source = self.windows.earliest, self._consolidation.source
        change = np.zeros((len(earliest), 1 + max(map(int.__sub__, self.windows.latest, earliest))))
        for item, reach in enumerate(self.windows.reach):
            self.effort.spend(CALL + price_moves(self.grid, item, self.release, reach, change))
        if self._consolidation.applies:
            # A move that joins another shipment is left to `_regroup`.
            targets = np.add.outer(earliest, np.arange(change.shape[1]))
            change[np.isin((targets << 32) + source[:, None], (self.release << 32) + source)] = 0.0
            self.effort.spend(10 * CALL + 200 * change.size)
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
            to = self.windows.earliest[shipment] + offsets[shipment]
            if self._attempt({shipment: to}):
                moved = True
            else:
                failures += 1
        return moved

    def _regroup(self) -> bool:
        """Move each shipment, alone or with those joined to it, by a period or to a neighbour."""
        moved, source = False, self._consolidation.source
        for shipment in range(len(self.release)):
            if self.effort.spent:
                break
            now, same = self.release.item(shipment), source == source[shipment]
            taken = self.release[same]
            targets = {now - 1, now + 1}
            targets.add(int(taken[taken < now].max(initial=-1)))
            targets.add(int(taken[taken > now].min(initial=self.grid.need.shape[1])))
            together = np.flatnonzero(same & (self.release == now)).tolist()
            groups = [together] if len(together) > 1 and together[0] == shipment else []
            self.effort.spend(2 * CALL)
            moved |= any(
                self._attempt(dict.fromkeys(group, to))
                for group in (*groups, [shipment])
                for to in sorted(targets)
            )
        return moved

    def _swap(self) -> bool:
        release, moved = self.release, False
        for a in range(len(release)):
            for b in range(a + 1, min(a + 1 + RELEASES.neighbours, len(release))):
                if (to_a := release.item(b)) != (to_b := release.item(a)):
                    moved |= self._attempt({a: to_a, b: to_b})
            if self.effort.spent:
                break
        return moved

    def _attempt(self, targets: dict[int, int]) -> bool:
        """Give these shipments these releases, if they are open to them and it pays."""
        release, (earliest, latest, shortest, longest, items, _) = self.release, self.windows
        before, start, stop = {}, self.grid.need.shape[1], 0
        for each, to in targets.items():
            if not earliest[each] <= to <= latest[each]:
                return False
            before[each] = now = release.item(each)
            start = min(start, now + shortest[each], to + shortest[each])
            stop = max(stop, now + longest[each], to + longest[each])
        # A shipment's lines for several due periods can be of one item, which must count once.
        touched = items[each][:1]
        if len(self._costs) > 1:
            touched = np.array(sorted({item for each in targets for item in items[each].tolist()}))
        for each, to in targets.items():
            release[each] = to
        ordering = 0.0
        if self._consolidation.applies:
            ordering = self._consolidation.ordering_cost(release)
            self.effort.spend(CALL + 400 * len(self._consolidation.fees.amount))
        below = self._ordering - ordering - self._tolerance
        if self._recost(touched, start, stop, below) < below:
            self._ordering = ordering
            return True
        for each, period in before.items():
            release[each] = period
        return False

    def _recost(self, items: np.ndarray, start: int, stop: int, below: float) -> float:
        change, work = _recost(self.grid, self.release, items, start, stop, below, self._costs)
        self.effort.spend(CALL // 2 + work)
        return change


@compiled
def _recost(
    grid: LatticeLots,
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
    trial, means = np.empty((len(items), stop - start)), np.empty((costs.shape[1], 3))
    change, work = 0.0, 0
    for row, item in enumerate(items):
        low, high = grid.first_line[item], grid.first_line[item + 1]
        units, law_of, source = grid.units[low:high], grid.law_of[low:high], grid.source[low:high]
        own, need, demand = release[grid.shipment_of[low:high]], grid.need[item], grid.demand[item]
        work += 2000 + expect_periods(
            units, own, law_of, source, grid.cdf, need, demand, start, stop, means
        )
        for t in range(start, stop):
            cost = grid.holding_rate[item, t] * means[t, STOCK]
            cost += grid.backlog_rate[item] * means[t, SHORT]
            cost += grid.unmet_rate[item] * means[t, UNMET]
            trial[row, t - start] = cost
            change += cost - costs[item, t]
    if change < below:
        for row, item in enumerate(items):
            for t in range(start, stop):
                costs[item, t] = trial[row, t - start]
    return change, work
