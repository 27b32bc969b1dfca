"""The search with quantities free: the Lagrangian bound, and annealing where it points."""

import numpy as np

from simlot.lotsizing.multi_item import relaxation
from simlot.lotsizing.multi_item.annealing import Annealing
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.problem.incumbent import Incumbent
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.progress import report_progress

_FIRST_ROUND, _LONGEST_ROUND = 25, 3_200
# Rounds without a gain, each twice as long as the last, after which counted work stops.
_PATIENCE = 5


class FreeSearch:
    """Improves `best`, whose problem has no minimums, multiples or capacity."""

    def __init__(self, best: Incumbent, rng: np.random.Generator) -> None:
        self.best, self._rng = best, rng
        self.lagrangian: Lagrangian | None = None
        self._annealing: Annealing | None = None
        self._sweeps = _FIRST_ROUND

    def bound(self, budget: Budget, work: float) -> None:
        """Raise the bound, looking at about `work` arcs."""
        best = self.best
        for lagrangian in relaxation.lagrangians(best, budget):
            self.lagrangian = lagrangian
            for rounds in (100, 100, 150, 250, 400):
                report_progress("bound", budget.elapsed / max(budget.seconds, 1e-9))
                lagrangian.ascend(best.cost, rounds, budget)
                best.prove(lagrangian.bound)
                best.offer(relaxation.rounded(best.problem, lagrangian))
                work -= rounds * len(lagrangian.arcs.cost)
                if best.stops(budget) or work <= 0:
                    return
                if lagrangian.settled:
                    break

    def anneal(self, budget: Budget, work: float) -> None:
        """Sweep over `work` arcs, or until that stops paying."""
        best, done, stalled = self.best, 0.0, 0
        if self.lagrangian is None or not work or best.stops(budget):
            return
        if self._annealing is None:
            if budget.remaining < relaxation.SECONDS_AN_ARC * len(self.lagrangian.arcs.cost):
                return
            self._annealing = relaxation.annealing_of(best, self.lagrangian)
        while not best.stops(budget) and done < work and stalled < _PATIENCE:
            report_progress("search", max(done / work, budget.elapsed / budget.seconds))
            self._annealing.round(self._sweeps, self._rng, budget)
            lots = wagner_whitin(best.problem, best.problem.setups(self._annealing.opened))
            stalled = 0 if best.offer(lots) else stalled + 1
            done += self._sweeps * self._annealing.size
            self._sweeps = min(2 * self._sweeps, _LONGEST_ROUND)
