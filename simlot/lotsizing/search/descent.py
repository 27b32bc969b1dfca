"""Plan one item again at a time, in the deliveries and the capacity that the others leave it."""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.problem import Lots, Problem, closes
from simlot.lotsizing.programmes.fill import fill
from simlot.lotsizing.search.parts import Part, part_of
from simlot.lotsizing.single.grid import grid_lots
from simlot.lotsizing.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget

_STATES = 2_000_000
# Items that one descent may plan: every item a few times, unless they are very many.
_PASSES, _MOST_VISITS = 4, 3_000


def descend(problem: Problem, lots: Lots, budget: Budget) -> Lots:
    """Lots that are no dearer."""
    unchanged = 0
    for visit in range(min(_PASSES * problem.items, _MOST_VISITS)):
        if budget.expired or unchanged == problem.items:
            break
        part = part_of(problem, lots, np.array([visit % problem.items]), 0, problem.periods)
        found = _response(part)
        if found is None or closes(part.problem.cost(part.lots), part.problem.cost(found)):
            unchanged += 1
        else:
            lots, unchanged = part.whole(found), 1
    return lots


def _response(part: Part) -> Lots | None:
    problem = part.problem
    wished = wagner_whitin(problem)
    if not problem.has_limits:
        return wished
    # The grid stays small if stock stays modest and, with many offers, few deliveries are tried.
    most = 1.5 * max(part.lots.quantity.max(), wished.quantity.max()) + problem.minimum.max()
    narrow = problem
    if len(problem.item) > 3:
        tried = (problem.order_cost == 0) | problem.deliveries(Lots.joined([part.lots, wished]))
        narrow = replace(problem, price=np.where(tried[problem.lane], problem.price, np.inf))
    return grid_lots(narrow, _STATES, most) or fill(problem, wished)
