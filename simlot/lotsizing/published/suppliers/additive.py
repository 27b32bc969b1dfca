"""The case that Lin, Huh and Wan solve exactly: each price is an item's part plus a supplier's.

Then one supplier a period is enough, and the items that cost most to hold are ordered most often.
The argument still holds where order costs and the supplier's part vary by period, and where
holding costs do, so long as they rank the items alike in every period.
"""

import numpy as np

from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.published.suppliers.echelon import Echelon, work
from simlot.lotsizing.published.suppliers.together import MAX_TABLE, Catalogue, longest_lot
from simlot.runtime.budget import Budget


def steps_needed(problem: Problem) -> float:
    """The programme's work, or infinity where its tables would not fit."""
    lanes, span = len(problem.supplier), longest_lot(problem)
    fits = problem.items * problem.periods * max(span, lanes) <= MAX_TABLE
    return work(problem.items, lanes, problem.periods, span) if fits else np.inf


def echelon_dp(problem: Problem, budget: Budget) -> Lots | None:
    """The optimal lots of an additive problem; None if the budget ran out first."""
    catalogue = Catalogue(problem, "echelon-dp")
    sequence = np.argsort(-problem.holding.sum(axis=1), kind="stable")
    sets = np.arange(catalogue.lanes).reshape(-1, 1)
    programme = Echelon(catalogue, sequence, sets, longest_lot(problem), problem.order_cost)
    return None if programme.solve(budget) is None else catalogue.lots(list(programme.orders()))
