"""Annealing over which supplier delivers in which period, for the plain problem.

Each round heats the best plan and cools it again. Time's far ends barely touch, so whatever part
of the cooled plan is better is kept, even when the whole of it is not.
"""

import numpy as np

from simlot.lotsizing.mip.arcs import Arcs
from simlot.lotsizing.multi_item.moves import Network, assign, crossed, sweep
from simlot.lotsizing.problem.arrays import Problem
from simlot.runtime.budget import Budget

# Temperatures, as shares of a delivery's order cost.
_HOT, _COLD = 0.08, 0.01
_QUENCH = np.full(2, 1e-9)
_ARCS_A_SLICE = 5_000_000


class Annealing:
    """The search among the `candidates` [lane, period], from the `opened` ones."""

    def __init__(
        self, problem: Problem, arcs: Arcs, candidates: np.ndarray, opened: np.ndarray
    ) -> None:
        self._shape = problem.order_cost.shape
        # In order of time, so that a sweep stays among the same customers for a while.
        period, lane = np.nonzero((candidates | opened).T)
        self._deliveries = lane * problem.periods + period
        self._network = _network(problem, arcs, self._deliveries)
        self._best = np.append(opened.take(self._deliveries), True) | (self._network.fee == 0)

    @property
    def size(self) -> int:
        """The arcs that one sweep may look at."""
        return len(self._network.cost)

    @property
    def opened(self) -> np.ndarray:
        """[lane, period]: the best so far."""
        opened = np.zeros(self._shape, bool)
        opened.put(self._deliveries, self._best[:-1])
        return opened

    def round(self, sweeps: int, rng: np.random.Generator, budget: Budget) -> None:
        """Heat and cool once. Cut short, it still keeps what it has gained."""
        network, opened = self._network, self._best.copy()
        state = assign(network, opened)
        heats = np.geomspace(_HOT, _COLD, sweeps)
        length = int(np.clip(_ARCS_A_SLICE // self.size, 4, 20))
        for start in range(0, sweeps, length):
            if budget.expired:
                return
            some = heats[start : start + length]
            sweep(network, opened, *state, some, rng.standard_exponential((len(some), len(opened))))
            quenched, (arc, paying, gain) = opened.copy(), (part.copy() for part in state)
            sweep(
                network, quenched, arc, paying, gain, _QUENCH, np.ones((len(_QUENCH), len(opened)))
            )
            self._best = crossed(network, self._best, quenched)


def _network(problem: Problem, arcs: Arcs, deliveries: np.ndarray) -> Network:
    index = np.full(problem.order_cost.size, -1, np.int32)
    index[deliveries] = np.arange(len(deliveries))
    arcs = arcs.where(index[arcs.delivery] >= 0)
    first = arcs.first + np.arange(arcs.customers + 1)
    delivery = np.insert(index[arcs.delivery], arcs.first[1:], len(deliveries))
    cost = np.insert(arcs.cost, arcs.first[1:], arcs.alone)
    customer = np.repeat(np.arange(arcs.customers, dtype=np.int32), np.diff(first))
    order = np.argsort(delivery, kind="stable").astype(np.int32)
    column = np.searchsorted(delivery[order], np.arange(len(deliveries) + 1))
    fee = np.append(problem.order_cost.take(deliveries), 0.0)
    return Network(first, delivery, cost, column, customer[order], cost[order], order, fee)
