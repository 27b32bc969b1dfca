"""The best set of warehouse deliveries found so far, and the effort left for finding a better one.

A *delivery* is period * lanes + lane, and a set of them is a mask.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.problem.solution import Incumbent
from simlot.lotsizing.warehouse.network.arrays import Flows
from simlot.runtime.effort import Effort
from simlot.runtime.progress import report_progress


class Priced(NamedTuple):
    """The cost of a set of deliveries, those of them that its plan uses, and perhaps that plan."""

    cost: float
    used: np.ndarray
    work: int
    flows: Flows | None = None


class DeliverySearch(Incumbent[Priced]):
    # Subgradient steps near a bound only slowly, and sums of many floats are no more exact.
    tolerance = 1e-9

    def __init__(self, price: Callable[[np.ndarray], Priced], effort: Effort) -> None:
        super().__init__(Priced(np.inf, np.zeros(0, bool), 0), np.inf)
        self.effort, self._price = effort, price
        self._known: dict[bytes, float] = {}

    def spend(self, steps: int) -> None:
        effort = self.effort
        effort.spend(WAREHOUSE.step_work * (steps + WAREHOUSE.call_steps))
        # A search without any limit has no known end, so its bar only creeps towards one.
        creeping = effort.used / (effort.used + WAREHOUSE.seconds)
        report_progress("lot sizing", max(effort.progress, creeping))

    def consider(self, opened: np.ndarray) -> float:
        """The cost of these deliveries; they are kept if they are the best."""
        key = np.packbits(opened).tobytes()
        if key not in self._known:
            priced = self._price(opened)
            self.spend(priced.work)
            self.keep(priced, priced.cost)
            if len(self._known) * (len(key) + 100) > 1e8:
                self.forget()
            self._known[key] = priced.cost
        return self._known[key]

    def forget(self) -> None:
        """Price every set afresh from now on."""
        self._known.clear()

    def consider_rounded(self, wanted: np.ndarray) -> None:
        """Round each delivery by itself, and then each run that adds up to one to its likeliest.

        Where the retailers' choices are spread thin, the first way would open none.
        """
        self.consider(wanted > 0.5)
        run = np.ceil(np.cumsum(wanted) - 0.5 * wanted)
        order = np.lexsort((-wanted, run))
        likeliest = order[np.flatnonzero(np.diff(run[order], prepend=0))]
        opened = wanted > 0.5
        opened[likeliest] = True
        if not self.effort.budget.expired:
            self.consider(opened)

    def descend(self, doubtful: np.ndarray, lanes: int) -> None:
        """Open, close and move the `doubtful` deliveries while that saves anything."""
        improved = True
        while improved:
            before = self.cost
            for delivery in np.flatnonzero(doubtful).tolist():
                for opened in _moves(self.plan.used, delivery, lanes):
                    if self.effort.spent:
                        return
                    self.consider(opened)
            improved = self.cost < before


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
