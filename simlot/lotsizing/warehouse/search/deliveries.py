"""The best set of warehouse deliveries found so far, and the effort left for finding a better one.

A *delivery* is period * lanes + lane, and a set of them is a mask.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from simlot.runtime.budget import Budget
from simlot.runtime.progress import report_progress

# A bound within this share of a cost proves it: sums of many floats are no more exact.
TOLERANCE = 1e-9
# Work is counted in steps of the chains' programme; a call from Python costs about this many.
_CALL = 10_000


class Priced(NamedTuple):
    """The cost of a set of deliveries, and those of them that its plan uses."""

    cost: float
    used: np.ndarray
    work: int


class DeliverySearch:
    """Stops at the budget's end, or after `work` steps, which are the same on every run."""

    def __init__(
        self, price: Callable[[np.ndarray], Priced], budget: Budget, work: float = np.inf
    ) -> None:
        self.budget, self.work, self.spent = budget, work, 0
        self.cost = np.inf
        self.opened = np.zeros(0, bool)
        self._price = price
        self._known: dict[bytes, float] = {}

    def spend(self, work: int) -> None:
        self.spent += work + _CALL
        if self.budget.limited and self.budget.seconds:
            report_progress("lot sizing", self.budget.elapsed / self.budget.seconds)
        else:
            # A search without any limit has no known end, so its bar only creeps towards one.
            whole = self.work if self.work < np.inf else self.spent + 1e9
            report_progress("lot sizing", self.spent / whole)

    @property
    def over(self) -> bool:
        return self.spent >= self.work or self.budget.expired

    def proves(self, bound: float) -> bool:
        """Whether nothing with this bound can beat the best plan."""
        return bool(bound >= self.cost - TOLERANCE * abs(self.cost))

    def consider(self, opened: np.ndarray) -> float:
        """The cost of these deliveries; they are kept if they are the best."""
        key = np.packbits(opened).tobytes()
        if key not in self._known:
            cost, used, work = self._price(opened)
            self.spend(work)
            if cost < self.cost:
                self.cost, self.opened = float(cost), used
            if len(self._known) * (len(key) + 100) > 1e8:
                self.forget()
            self._known[key] = cost
        return self._known[key]

    def forget(self) -> None:
        """Price every set afresh from now on."""
        self._known.clear()

    def consider_rounded(self, wanted: np.ndarray) -> None:
        """Round each delivery by itself, and then each run that adds up to one to its likeliest.

        Where the retailers' wishes are spread thin, the first way would open none.
        """
        self.consider(wanted > 0.5)
        run = np.ceil(np.cumsum(wanted) - 0.5 * wanted)
        order = np.lexsort((-wanted, run))
        likeliest = order[np.flatnonzero(np.diff(run[order], prepend=0))]
        opened = wanted > 0.5
        opened[likeliest] = True
        if not self.budget.expired:
            self.consider(opened)

    def descend(self, doubtful: np.ndarray, lanes: int) -> None:
        """Open, close and move the `doubtful` deliveries while that saves anything."""
        improved = True
        while improved:
            before = self.cost
            for delivery in np.flatnonzero(doubtful).tolist():
                for opened in _moves(self.opened, delivery, lanes):
                    if self.over:
                        return
                    self.consider(opened)
            improved = self.cost < before - TOLERANCE * abs(before)


def _moves(opened: np.ndarray, delivery: int, lanes: int) -> Iterator[np.ndarray]:
    """Flip the delivery; if that opens it, also in place of one or both of its neighbours."""
    closings: list[list[int]] = [[]]
    if not opened[delivery]:
        others = np.flatnonzero(opened)
        place = int(np.searchsorted(others, delivery))
        nearest = others[max(0, place - lanes) : place + lanes].tolist()
        closings += [[other] for other in nearest]
        if 0 < place < len(others):
            closings.append(others[place - 1 : place + 1].tolist())
    for closed in closings:
        moved = opened.copy()
        moved[delivery], moved[closed] = not opened[delivery], False
        yield moved
