"""What a method returns, and the best plan and bound while it searches, for any kind of plan."""

import math
from dataclasses import dataclass, field, replace
from typing import Any, Generic, Protocol, TypeVar

from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.runtime.budget import Budget

P = TypeVar("P")


class Costed(Protocol):
    def cost(self, plan: Any, /) -> float: ...


@dataclass(frozen=True)
class Solution(Generic[P]):
    """A plan, and a proven `bound` on its problem's cost, less any shipments' saving.

    `costs` are more details, on that same scale; the result shows them on the nominal one.
    """

    plan: P
    bound: float = -math.inf
    optimal: bool = False
    details: dict[str, Any] = field(default_factory=dict)
    costs: dict[str, float] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def least(self, problem: Costed) -> float:
        """No plan of the problem costs less."""
        return problem.cost(self.plan) if self.optimal else self.bound

    def unproven(self) -> "Solution[P]":
        details = self.details | dict.fromkeys(self.details.keys() & {"worst_case_gap"})
        costs = {name: cost for name, cost in self.costs.items() if name != "root_bound"}
        return replace(self, bound=-math.inf, optimal=False, details=details, costs=costs)


def cheapest(problem: Costed, *plans: P | None) -> P:
    """The first of the cheapest."""
    return min((plan for plan in plans if plan is not None), key=problem.cost)


def closes(cost: float, bound: float, tolerance: float = 1e-10) -> bool:
    """Whether the bound proves the cost optimal, to within the rounding of long sums."""
    return bool(cost < math.inf and cost - bound <= tolerance * abs(cost))


class Incumbent(Generic[P]):
    """Every stage of a search offers its plans and bounds here."""

    tolerance = 1e-10

    def __init__(self, plan: P, cost: float, bound: float = -math.inf) -> None:
        self.plan, self.cost, self.bound = plan, cost, bound

    def proves(self, bound: float) -> bool:
        """Whether nothing with this bound can beat the best plan."""
        return closes(self.cost, bound, self.tolerance)

    @property
    def optimal(self) -> bool:
        return self.proves(self.bound)

    def stops(self, budget: Budget) -> bool:
        return self.optimal or budget.expired

    def keep(self, plan: P, cost: float) -> bool:
        """Keep the plan if it is cheaper, and say whether it was."""
        if cheaper := cost < self.cost and not self.proves(cost):
            self.plan, self.cost = plan, float(cost)
        return cheaper

    def prove(self, bound: float) -> None:
        self.bound = max(self.bound, bound)

    def solution(self) -> Solution[P]:
        return Solution(self.plan, min(self.bound, self.cost), self.optimal)


class BestLots(Incumbent[Lots]):
    """The incumbent of one stock point's problem."""

    def __init__(self, problem: Problem, lots: Lots, bound: float) -> None:
        super().__init__(lots, problem.cost(lots), bound)
        self.problem = problem

    def offer(self, lots: Lots | None) -> bool:
        allowed = lots if lots and self.problem.allows(lots) else None
        return allowed is not None and self.keep(allowed, self.problem.cost(allowed))
