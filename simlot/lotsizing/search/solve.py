"""`auto` for items that share order costs or capacity. Each stage ends early once all is proven.

1. A first plan, and a first bound from sharing out the order costs.
2. With quantities free: the Lagrangian bound, and annealing over the deliveries that it favours.
3. With minimums, capacity or offers' own order costs: fit that plan to them, then improve it an
   item at a time and a window at a time.
4. HiGHS on what the bound leaves open, if that is small enough. Otherwise more of 2 or 3.

Work is counted, never timed, until stage 4 spends whatever a time limit leaves.
"""

import math

import numpy as np

from simlot.lotsizing.mip import MAX_ARCS, solve_mip
from simlot.lotsizing.problem import Lots, Problem, Solution
from simlot.lotsizing.programmes.arcs import arcs_of
from simlot.lotsizing.programmes.facility import solve_facility
from simlot.lotsizing.programmes.feasibility import first_plan
from simlot.lotsizing.programmes.fill import fill
from simlot.lotsizing.search import relaxation
from simlot.lotsizing.search.annealing import Annealing
from simlot.lotsizing.search.descent import descend
from simlot.lotsizing.search.incumbent import Incumbent
from simlot.lotsizing.search.lagrangian import Lagrangian
from simlot.lotsizing.search.windows import Windows
from simlot.lotsizing.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.progress import report_progress

# The work allowed without a time limit; each is worth some ten seconds at most.
_ANNEALING_ARCS = 2e9
_WINDOW_CELLS = 10_000
_HIGHS_ARC_STEPS = 3e6
# HiGHS is worth starting on this many arcs for each second that it has.
_ARCS_A_SECOND = 1_500
_UNLIMITED_SECONDS = 15
_LONGEST_ROUND = 3_200


def search(problem: Problem, budget: Budget, seed: int, effort: float = 1.0) -> Solution | None:
    """The best lots found and a proven bound; None with a proof that there are no lots."""
    if (start := first_plan(problem, budget)) is None:
        return None
    return _Search(problem, start, np.random.default_rng(abs(seed)), effort).run(budget)


class _Search:
    def __init__(
        self, problem: Problem, start: Lots, rng: np.random.Generator, effort: float
    ) -> None:
        self.problem, self.rng, self.effort = problem, rng, max(effort, 0.01)
        wished, bound = relaxation.shared_out(problem)
        self.best = Incumbent(problem, start, bound)
        self.best.offer(wished if not problem.has_limits else None)
        # The best for the problem with quantities free, which may be the problem itself.
        free = relaxation.relaxed(problem)
        self.free = self.best if free is problem else Incumbent(free, wished, bound)
        self.lagrangian: Lagrangian | None = None
        self.annealing: Annealing | None = None
        self.sweeps, self.annealed = 25, 0.0

    def run(self, budget: Budget) -> Solution:
        problem, best = self.problem, self.best
        plain = not (problem.has_limits or problem.has_line_costs)
        self.bound(budget.share(0.6 if plain else 0.3))
        if plain:
            self.anneal(budget, _ANNEALING_ARCS * self.effort)
            self.close_gap(budget)
            if budget.limited:
                self.anneal(budget, math.inf)
            return best.solution()
        self.anneal(budget.share(0.2), 0.05 * _ANNEALING_ARCS * self.effort)
        self.fit(budget)
        windows = Windows(best, self.rng)
        stage = budget.share(0.7)
        while not (best.stops(stage) or windows.exhausted or windows.work > self.window_work):
            self.report(budget, windows.work / self.window_work)
            windows.improve(stage)
        self.close_gap(budget)
        while budget.limited and not best.stops(budget):
            self.report(budget, 1.0)
            windows.improve(budget)
        return best.solution()

    @property
    def window_work(self) -> float:
        return _WINDOW_CELLS * self.effort

    def report(self, budget: Budget, done: float) -> None:
        if budget.limited and budget.seconds:
            done = budget.elapsed / budget.seconds
        report_progress("lot sizing", done)

    def bound(self, budget: Budget) -> None:
        free = self.free
        for lagrangian in relaxation.lagrangians(free, budget):
            self.lagrangian = lagrangian
            for rounds in (30, 70, 150, 250, 500, 1000):
                if free.stops(budget) or lagrangian.settled:
                    break
                lagrangian.ascend(free.cost, rounds, budget)
                free.prove(lagrangian.bound)
                free.offer(relaxation.rounded(lagrangian, 0.4))
        self.best.prove(free.bound)

    def anneal(self, budget: Budget, work: float) -> None:
        free = self.free
        if self.lagrangian is None or free.stops(budget):
            return
        if self.annealing is None:
            if budget.remaining < relaxation.SECONDS_AN_ARC * len(self.lagrangian.arcs.cost):
                return
            self.annealing = relaxation.annealing_of(free, self.lagrangian)
        stalled = 0
        while not free.stops(budget) and self.annealed < work and (stalled < 4 or work == math.inf):
            self.report(budget, self.annealed / work)
            self.annealing.round(self.sweeps, self.rng, budget)
            lots = wagner_whitin(free.problem, free.problem.setups(self.annealing.opened))
            stalled = 0 if free.offer(lots) else stalled + 1
            self.annealed += self.sweeps * self.annealing.size
            self.sweeps = min(2 * self.sweeps, _LONGEST_ROUND)

    def fit(self, budget: Budget) -> None:
        problem, best = self.problem, self.best
        if best.stops(budget):
            return
        lots = fill(problem, self.free.lots) if problem.has_limits else None
        best.offer(descend(problem, lots or best.lots, budget))

    def close_gap(self, budget: Budget) -> None:
        """Hand the problem to HiGHS, less the arcs that the bound rules out."""
        problem, best = self.problem, self.best
        if best.stops(budget):
            return
        seconds = budget.remaining if budget.limited else _UNLIMITED_SECONDS * self.effort
        most = int(min(_ARCS_A_SECOND * max(seconds, 2), MAX_ARCS / 3))

        def steps(size: int) -> float:
            return math.inf if budget.limited else 30 + _HIGHS_ARC_STEPS * self.effort / size

        if problem.has_limits:
            # Each possible order brings a few arcs.
            if (size := 4 * int(np.isfinite(problem.price).sum())) <= most:
                best.take(solve_mip(problem, budget, start=best.lots, steps=steps(size)))
        elif self.lagrangian and (arcs := arcs_of(problem, min(20 * most, MAX_ARCS))):
            prices = Lagrangian(problem, arcs, self.lagrangian.prices)
            arcs = arcs.where(prices.penalties() <= best.cost * (1 + 1e-9) - prices.bound)
            if (size := len(arcs.cost)) <= most:
                best.take(solve_facility(problem, arcs, best.lots, budget, steps(size)))
