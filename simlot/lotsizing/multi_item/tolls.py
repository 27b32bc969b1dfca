"""The Lagrangian bound with capacity priced too.

"A delivery's load is at most capacity * y" gets a price of its own, a toll. A unit then pays toll /
capacity, and opening the delivery earns the toll back. Tolls also show which items should have the
capacity that is scarce.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.arcs import arcs_of
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.multi_item.relaxation import MOST_ARCS
from simlot.lotsizing.problem.arrays import Problem
from simlot.runtime.kernel import kernel

_WIDTH = 64


class CapacityLagrangian(Lagrangian):
    """`prices` are the customers', from the bound without capacity, and then the tolls."""

    def __init__(self, problem: Problem, untolled: Lagrangian) -> None:
        # With tolls no arc is dominated, so each customer keeps a fixed number of the cheapest.
        customers = untolled.arcs.customers
        width = min(max(_WIDTH, int(np.diff(untolled.arcs.first).max())), MOST_ARCS // customers)
        undominated = replace(problem, order_cost=np.full(problem.order_cost.shape, np.inf))
        arcs = arcs_of(undominated, width * customers, width)
        assert arcs is not None
        capacity, self._alone = problem.capacity[problem.supplier].ravel(), untolled.arcs.alone
        self._sizes = problem.demand[problem.demand > 0]
        # A delivery that has no capacity at all is given a little, which only weakens the bound.
        self._capacity = np.maximum(capacity, 1e-3 * self._sizes.min())
        prices = np.append(np.minimum(untolled.prices, arcs.ceiling), np.zeros(len(capacity)))
        super().__init__(problem, arcs, prices)
        self.openness = untolled.openness.copy()

    def _scales(self) -> tuple[np.ndarray, np.ndarray]:
        limited = self._capacity < self._sizes.sum()
        ceiling = np.append(self.arcs.ceiling, np.where(limited, np.inf, 0.0))
        # A customer can always turn to its dearest arc, which is a measure of what tolls may be.
        dearest = self.arcs.cost[self.arcs.first[1:] - 1]
        weights = np.maximum(self._alone, 0.3 * dearest)
        full_load = np.where(limited, self._capacity, 0.0) * weights.sum() / self._sizes.sum()
        return ceiling, np.append(weights, full_load)

    def _relaxed(self, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        arcs, (prices, tolls) = self.arcs, np.split(prices, [self.arcs.customers])
        reduced, line_reduced = self._fees - tolls, self._line_fees.copy()
        rates = (tolls / self._capacity)[self._gate]
        given = arcs.first, self._line, arcs.cost, self._gate, self._sizes, rates
        relax = _relax.for_size(len(arcs.cost) + len(self._gate))
        slope, load = relax(*given, prices, reduced, line_reduced)
        value = arcs.base + prices.sum() + np.minimum(reduced, 0).sum()
        slope = np.append(slope, load / self._capacity - (reduced < 0))
        return float(value), slope, reduced, line_reduced

    def priced(self) -> Problem:
        """The problem with each unit's toll in its price."""
        problem = self.problem
        rates = self.prices[self.arcs.customers :] / self._capacity
        return replace(
            problem, price=problem.price + rates.reshape(-1, problem.periods)[problem.lane]
        )


@kernel(small=5_000)
def _relax(
    first: np.ndarray,
    line: np.ndarray,
    cost: np.ndarray,
    gate: np.ndarray,
    sizes: np.ndarray,
    rates: np.ndarray,
    prices: np.ndarray,
    reduced: np.ndarray,
    line_reduced: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Turn the fees into reduced costs in place. Gives customers' slopes and deliveries' loads."""
    taken, owner, count = np.empty(len(cost), np.int32), np.empty(len(cost), np.int32), 0
    for c in range(len(prices)):
        for a in range(first[c], first[c + 1]):
            if cost[a] >= prices[c]:
                break
            net = cost[a] + rates[line[a]] * sizes[c] - prices[c]
            if net < 0:
                line_reduced[line[a]] += net
                taken[count], owner[count] = line[a], c
                count += 1
    for k in range(len(gate)):
        reduced[gate[k]] += min(line_reduced[k], 0.0)
    slope, load = np.ones(len(prices)), np.zeros(len(reduced))
    for k in range(count):
        if line_reduced[taken[k]] < 0 and reduced[gate[taken[k]]] < 0:
            slope[owner[k]] -= 1
            load[gate[taken[k]]] += sizes[owner[k]]
    return slope, load
