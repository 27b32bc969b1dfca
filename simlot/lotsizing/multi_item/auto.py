"""The default for one group: an exact programme where one applies, otherwise the search.

Both are imported when called, so that one item loads no compiler.
"""

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.obstacles import not_additive
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.single_item.solve import exact_lots


def solve_auto(problem: Problem, run: Run) -> Solution[Lots] | None:
    if problem.items == 1 and not run.budget.expired and (lots := exact_lots(problem)):
        return Solution(lots, optimal=True)
    if not (problem.has_limits or problem.has_line_costs or not_additive(problem)):
        from simlot.lotsizing.published.suppliers.echelon import additive_lots, steps_needed

        quick = steps_needed(problem) < SEARCH.quick_echelon_steps
        if quick and (lots := additive_lots(problem, run.budget)):
            return Solution(lots, optimal=True)
    from simlot.lotsizing.multi_item.search import search

    return search(problem, run)
