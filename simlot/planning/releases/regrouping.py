"""Local search over releases where shipments that meet on a period become one."""

import numpy as np

from simlot.planning.releases.consolidation import Consolidation
from simlot.planning.releases.moves import Descent, Freedom, Grid
from simlot.runtime.effort import CALL, Effort


class RegroupingDescent(Descent):
    """The one-pass prices take shipments as independent, so here they only suggest moves.

    Every move is tried at its true cost, with the order costs that it saves or adds.
    """

    def __init__(
        self,
        grid: Grid,
        freedom: Freedom,
        release: np.ndarray,
        effort: Effort,
        consolidation: Consolidation,
    ) -> None:
        super().__init__(grid, freedom, release, effort)
        self._consolidation = consolidation
        self._ordering = consolidation.ordering_cost(release)
        self._tolerance += 1e-11 * self._ordering

    def run(self, swaps: bool) -> None:
        while not self.effort.spent and (
            self._move_singly() or self._regroup() or (swaps and self._swap())
        ):
            pass

    def changes(self) -> np.ndarray:
        """As for independent shipments, with none for a move to a period that is taken."""
        change, source = super().changes(), self._consolidation.source
        targets = np.add.outer(self.freedom.earliest, np.arange(change.shape[1]))
        change[np.isin((targets << 32) + source[:, None], (self.release << 32) + source)] = 0.0
        self.effort.spend(10 * CALL + 200 * change.size)
        return change

    def _regroup(self) -> bool:
        """Move each shipment, alone or with its companions, by a period or to its neighbours'."""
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
                self._try(dict.fromkeys(group, to))
                for group in (*groups, [shipment])
                for to in sorted(targets)
            )
        return moved

    def _attempt(self, a: int, to_a: int, b: int, to_b: int) -> bool:
        return self._try({a: to_a, b: to_b})

    def _try(self, targets: dict[int, int]) -> bool:
        """Give these shipments these releases, if they are open to them and it pays."""
        release, (earliest, latest, shortest, longest, items, _) = self.release, self.freedom
        if not all(earliest[each] <= to <= latest[each] for each, to in targets.items()):
            return False
        before = {each: release.item(each) for each in targets}
        start = min(min(before[each], to) + shortest[each] for each, to in targets.items())
        stop = max(max(before[each], to) + longest[each] for each, to in targets.items())
        touched = np.array(sorted({item for each in targets for item in items[each].tolist()}))
        for each, to in targets.items():
            release[each] = to
        ordering = self._consolidation.ordering_cost(release)
        self.effort.spend(CALL + 400 * len(self._consolidation.fees.amount))
        below = self._ordering - ordering - self._tolerance
        if self._recost(touched, start, stop, below) < below:
            self._ordering = ordering
            return True
        for each, period in before.items():
            release[each] = period
        return False
