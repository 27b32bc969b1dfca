"""Fix and optimise: HiGHS plans a few periods of a few items again, while the rest stands."""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.solve import solve_mip
from simlot.lotsizing.multi_item.parts import Part, part_of
from simlot.lotsizing.problem.arrays import Problem
from simlot.lotsizing.problem.incumbent import Incumbent
from simlot.runtime.budget import Budget
from simlot.runtime.progress import report_progress

# A window's item-periods at first; it grows as windows stop paying.
_SIZE = 30
_OFFERS = 3
_STEPS = 30


def hardness(problem: Problem) -> int:
    """Minimums and multiples make a programme of the same size about this much slower."""
    return 8 if problem.has_minimums else 1


class Windows:
    """Windows that slide over the horizon, each with items that share a supplier."""

    def __init__(self, best: Incumbent, rng: np.random.Generator) -> None:
        self._best, self._rng = best, rng
        self._size, self._start, self._failures = float(_SIZE), 0, 0

    def run(self, budget: Budget, work: float) -> None:
        """Cover `work` item-periods, or stop when windows no longer pay."""
        done, largest = 0.0, min(4 * _SIZE, self._best.problem.demand.size)
        while not self._best.stops(budget):
            done += self._size**2 / _SIZE * hardness(self._best.problem)
            if done > work or self._size > largest:
                return
            report_progress("search", max(done / work, budget.elapsed / budget.seconds))
            self._improve(budget)

    def _improve(self, budget: Budget) -> None:
        """Plan one window again."""
        best, problem = self._best, self._best.problem
        # Short and wide, to move whole deliveries; or long and narrow, to shift a few items' lots.
        interval = problem.demand.size / len(best.lots.offer)
        length = max(self._size / problem.items, interval * self._rng.uniform(2, 6) + 1)
        length = int(min(length, problem.periods, self._size))
        start = min(self._start, problem.periods - length)
        self._start = 0 if start + length == problem.periods else start + 1 + length // 2
        items = self._items(problem, max(1, round(self._size / length)))
        part = part_of(problem, best.lots, items, start, start + length)
        found = solve_mip(self._narrowed(part), budget, start=part.lots, steps=_STEPS)
        self._failures = 0 if found and best.offer(part.whole(found.lots)) else self._failures + 1
        if self._failures > 2 * problem.demand.size / self._size:
            self._size, self._failures = min(1.5 * self._size, 5.0 * _SIZE), 0

    def _items(self, problem: Problem, count: int) -> np.ndarray:
        lots = self._best.lots
        supplier = problem.supplier[problem.lane[lots.offer]]
        rank = self._rng.random(problem.items)
        for bonus, chosen in zip((2, 1), self._rng.choice(supplier, 2), strict=True):
            rank[problem.item[lots.offer[supplier == chosen]]] -= bonus
        return np.sort(np.argsort(rank)[:count])

    def _narrowed(self, part: Part) -> Problem:
        """With only the offers in use, and a few cheap ones."""
        problem = part.problem
        price = problem.price.min(axis=1)
        order = np.lexsort((price, problem.item))
        rank = np.empty(len(order))
        rank[order] = np.arange(len(order)) - problem.first_offer[problem.item]
        kept = rank < _OFFERS + self._rng.exponential(1.0, len(rank)) - 1
        kept[part.lots.offer] = True
        return replace(problem, price=np.where(kept[:, None], problem.price, np.inf))
