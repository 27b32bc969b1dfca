"""What HiGHS's answer proves about a plan."""

import math
from collections.abc import Callable

from simlot.lotsizing.mip.highs import Answer
from simlot.lotsizing.problem.arrays import Lots, Solution


def judged(
    cost_of: Callable[[Lots], float], lots: Lots, answer: Answer, constant: float
) -> Solution:
    """The lots with the answer's bound; `constant` is the cost that the model left out.

    HiGHS works to tolerances, so its optimum counts only if these lots really cost that.
    """
    if not math.isfinite(answer.bound):
        return Solution(lots)
    cost, bound = cost_of(lots), answer.bound + constant
    tolerance = 1e-7 * abs(answer.bound) + 1e-8 * abs(cost)
    return Solution(lots, min(cost, bound), answer.optimal and cost - bound <= tolerance)
