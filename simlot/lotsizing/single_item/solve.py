"""Choose among the exact programmes for one item."""

from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.single_item.grid import grid_lots
from simlot.lotsizing.single_item.rounded import rounded_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin

# About a tenth of a second, and 100 MB.
_STATES = 20_000_000


def exact_lots(problem: Problem) -> Lots | None:
    """The optimal lots of a problem of one item; None if no programme fits, or there are none."""
    if not problem.has_limits:
        return wagner_whitin(problem)
    return rounded_lots(problem) or grid_lots(problem, _STATES)
