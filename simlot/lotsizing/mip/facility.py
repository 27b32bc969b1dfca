"""The facility-location programme, for problems without minimums or capacity.

    minimise    order_cost * y  +  line_cost * z  +  arc cost * x
    such that   each customer's x sum to 1,   x <= z <= y,   y and z are 0 or 1

An arc whose offer has no order cost of its own needs no z.
"""

import math

import numpy as np

from simlot.lotsizing.mip.arcs import Arcs
from simlot.lotsizing.mip.model import Model, judged, minimise
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import Solution, cheapest
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget


def solve_facility(
    problem: Problem, arcs: Arcs, start: Lots, budget: Budget, steps: float = math.inf
) -> Solution[Lots]:
    """The better of `start` and what HiGHS finds. The bound holds for plans on these arcs."""
    customer = arcs.customer
    deliveries, delivery = np.unique(arcs.delivery, return_inverse=True)
    charged = np.flatnonzero(problem.line_cost.take(arcs.cell))
    cells, example, line = np.unique(arcs.cell[charged], return_index=True, return_inverse=True)

    model = Model()
    opened = model.columns(problem.order_cost.take(deliveries), integer=True)
    ordered = model.columns(problem.line_cost.take(cells), integer=True)
    served = model.columns(arcs.cost)
    model.entries(model.rows(arcs.customers, 1, 1)[customer], served, 1)
    model.at_most(ordered, opened[delivery[charged[example]]])
    limit = opened[delivery]
    limit[charged] = ordered[line]
    model.at_most(served, limit)

    chosen = _arcs_of_plan(problem, arcs, customer, start)
    used = np.concatenate([served[chosen], limit[chosen], opened[delivery[chosen]]])
    values = np.zeros(model.column_count)
    values[used] = 1.0
    answer = minimise(model, budget, start=(np.arange(len(values)), values), steps=steps)

    found = None
    if answer.values is not None:
        paid = np.zeros(problem.order_cost.shape, bool)
        paid.put(deliveries, answer.values[opened] > 0.5)
        found = wagner_whitin(problem, problem.setups(paid))
    return judged(problem, cheapest(problem, found, start), answer, arcs.base)


def _arcs_of_plan(problem: Problem, arcs: Arcs, customer: np.ndarray, lots: Lots) -> np.ndarray:
    """Each customer's cheapest arc, once the plan's order costs are paid."""
    unpaid = problem.setups(problem.deliveries(lots))
    unpaid[lots.offer, lots.period] = 0.0
    cost = arcs.cost + unpaid.take(arcs.cell)
    if not len(cost):
        return np.zeros(0, int)
    best = np.flatnonzero(cost == np.minimum.reduceat(cost, arcs.first[:-1])[customer])
    return best[np.searchsorted(best, arcs.first[:-1])]
