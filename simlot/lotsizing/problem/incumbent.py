"""The best plan and the best bound so far."""

from simlot.lotsizing.problem.arrays import Lots, Problem, Solution, closes
from simlot.runtime.budget import Budget


class Incumbent:
    """Every stage of the search offers its plans and bounds here."""

    def __init__(self, problem: Problem, lots: Lots, bound: float) -> None:
        self.problem, self.lots, self.cost, self.bound = problem, lots, problem.cost(lots), bound

    @property
    def optimal(self) -> bool:
        return closes(self.cost, self.bound)

    def stops(self, budget: Budget) -> bool:
        return self.optimal or budget.expired

    def offer(self, lots: Lots | None) -> bool:
        """Keep the lots if they are allowed and cheaper, and say whether they were."""
        if lots is None:
            return False
        cost = self.problem.cost(lots)
        if closes(self.cost, cost) or not self.problem.allows(lots):
            return False
        self.lots, self.cost = lots, cost
        return True

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def take(self, solution: Solution) -> None:
        """A programme's answer to the whole problem."""
        self.offer(solution.lots)
        self.prove(self.problem.cost(solution.lots) if solution.optimal else solution.bound)

    def solution(self) -> Solution:
        return Solution(self.lots, min(self.bound, self.cost), self.optimal)
