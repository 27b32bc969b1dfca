"""Choose among the exact programmes for one item."""

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.single_item.grid import grid_lots
from simlot.lotsizing.single_item.rounded import rounded_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.model.errors import MethodError


def exact_lots(problem: Problem) -> Lots | None:
    """The optimal lots of a problem of one item; None if no programme fits, or there are none."""
    if not problem.has_limits:
        return wagner_whitin(problem)
    return rounded_lots(problem) or grid_lots(problem, LIMITS.grid_states)


def solve_exactly(problem: Problem, _: Run) -> Solution[Lots]:
    if lots := exact_lots(problem):
        return Solution(lots, optimal=True)
    raise MethodError(
        "min_quantity, multiple: with quantities this large or fine, method wagner-whitin would "
        "need too many states; use auto, mip or a planner's rule such as silver-meal"
    )
