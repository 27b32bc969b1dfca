"""What a search on a plan's sampled futures needs: the futures, and the changes to try."""

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.lost_sales.futures import Futures
from simlot.planning.live.lost_sales.need import futures_of
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem

# As shares of a period's demand.
_STRIDES = (0.4, 0.1, 0.0)


def futures_of_plan(problem: LiveProblem, item: LiveItem, lines: np.ndarray) -> Futures:
    """Over the whole horizon, for judging a plan as it stands."""
    first = problem.scenario.first_period - problem.origin
    runs = PARAMETERS.lost_sales_rough_runs
    return futures_of(item, item.supply, lines, first, len(problem.periods), runs)


def strides_of(item: LiveItem, lines: np.ndarray) -> list[np.ndarray]:
    """By line, the changes of quantity to try in turn. The last is one unit or pack."""
    step = item.step[lines]
    return [step * np.maximum(np.rint(share * item.usual_demand / step), 1) for share in _STRIDES]
