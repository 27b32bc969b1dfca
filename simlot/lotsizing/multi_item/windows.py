"""Fix and optimise: HiGHS plans a few periods of a few items again, while the rest stands."""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.solve import solve_mip
from simlot.lotsizing.multi_item.parts import Part, part_of
from simlot.lotsizing.parameters import MIP, SEARCH
from simlot.lotsizing.problem.arrays import Problem
from simlot.lotsizing.problem.solution import BestLots
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import report_progress


def hardness(problem: Problem) -> int:
    return MIP.minimums_slowdown if problem.has_minimums else 1


class Windows:
    """Windows that slide over the horizon, each with items that share a supplier."""

    def __init__(self, best: BestLots, rng: np.random.Generator) -> None:
        self._best, self._rng = best, rng
        self._size, self._start, self._failures = float(SEARCH.window_size), 0, 0

    def run(self, effort: Effort) -> None:
        """Windows grow as they stop paying, and the search ends when they are too large."""
        problem, first = self._best.problem, SEARCH.window_size
        while not self._best.optimal and self._size <= min(4 * first, problem.demand.size):
            effort.spend(SEARCH.window_cell_work * self._size**2 / first * hardness(problem))
            if effort.spent:
                return
            report_progress("search", effort.progress)
            self._improve(effort.budget)

    def _improve(self, budget: Budget) -> None:
        """Plan one window again."""
        best, problem = self._best, self._best.problem
        # Short and wide, to move whole deliveries; or long and narrow, to shift a few items' lots.
        interval = problem.demand.size / len(best.plan.offer)
        length = max(self._size / problem.items, interval * self._rng.uniform(2, 6) + 1)
        length = int(min(length, problem.periods, self._size))
        start = min(self._start, problem.periods - length)
        self._start = 0 if start + length == problem.periods else start + 1 + length // 2
        items = self._items(problem, max(1, round(self._size / length)))
        part = part_of(problem, best.plan, items, start, start + length)
        found = solve_mip(self._narrowed(part), budget, start=part.lots, steps=SEARCH.window_steps)
        self._failures = 0 if found and best.offer(part.whole(found.plan)) else self._failures + 1
        if self._failures > 2 * problem.demand.size / self._size:
            self._size, self._failures = min(1.5 * self._size, 5.0 * SEARCH.window_size), 0

    def _items(self, problem: Problem, count: int) -> np.ndarray:
        lots = self._best.plan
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
        kept = rank < SEARCH.window_offers + self._rng.exponential(1.0, len(rank)) - 1
        kept[part.lots.offer] = True
        return replace(problem, price=np.where(kept[:, None], problem.price, np.inf))
