"""A lower bound: the facility-location programme with "serve each customer" priced, not imposed.

    L(v) = sum of v[c]  +  sum over deliveries of min(0, reduced)
    reduced = order_cost + sum over its lines of min(0, line_cost + sum of min(0, arc cost - v[c]))

Any prices v give a bound. They follow a running average of L's slope, in steps that shrink when
the bound stalls; the same average of the deliveries opened approaches the linear programme's
solution, as in Barahona and Anbil's volume algorithm. A price never passes its customer's ceiling,
so the arcs that were left out would have added nothing.
"""

import numpy as np

from simlot.lotsizing.mip.arcs import Arcs
from simlot.lotsizing.problem.arrays import Problem, closes
from simlot.runtime.budget import Budget
from simlot.runtime.kernel import kernel

# The newest slope's weight in the average, and the failures that shrink the step.
_MEMORY, _PATIENCE = 0.1, 10


class Lagrangian:
    """`bound` is the best so far, and `openness` the share of each delivery that is open."""

    def __init__(self, problem: Problem, arcs: Arcs, prices: np.ndarray | None = None) -> None:
        self.problem, self.arcs = problem, arcs
        self._fees = problem.order_cost.ravel()
        if problem.has_line_costs:
            used = np.zeros(problem.price.size, bool)
            used[arcs.cell] = True
            offer, period = np.divmod(np.flatnonzero(used), problem.periods)
            self._line = (np.cumsum(used, dtype=np.int32) - 1)[arcs.cell]
            self._gate = problem.lane[offer] * problem.periods + period
            self._line_fees = problem.line_cost[offer, period]
        else:
            self._line, self._gate = arcs.delivery, np.arange(self._fees.size)
            self._line_fees = np.zeros(self._fees.size)
        self.rank = 0
        self.prices = self._first_prices() if prices is None else prices
        self.bound, self._direction, *_ = self._relaxed(self.prices)
        self.openness = np.zeros(self._fees.size)
        self._ceiling, self._weights = self._scales()
        self._trial, self._step, self._failures = self.prices, 0.005, 0

    def _scales(self) -> tuple[np.ndarray, np.ndarray]:
        """Each price's ceiling, and how fast it moves: by its size, since items differ in scale."""
        ceiling = self.arcs.ceiling
        return ceiling, np.minimum(
            self.prices + 0.2 * (self.prices.mean() or ceiling.mean()), ceiling
        )

    def _first_prices(self) -> np.ndarray:
        """The cost of every customer's arc at one `rank`: the rank that gives the best bound."""
        arcs, rank = self.arcs, 1
        best, prices = arcs.base, np.zeros(arcs.customers)
        while True:
            index = arcs.first[:-1] + rank
            inside = index < arcs.first[1:]
            trial = np.where(inside, arcs.cost.take(index, mode="clip"), arcs.ceiling)
            if (value := self._relaxed(trial)[0]) < best:
                return prices
            best, prices, self.rank = value, trial, rank
            if not inside.any():
                return prices
            rank += 1 + rank // 3

    @property
    def settled(self) -> bool:
        return self._step < 1e-7

    def ascend(self, cost: float, rounds: int, budget: Budget) -> None:
        """Raise the bound towards `cost`, which some plan has."""
        for _ in range(rounds):
            if self.settled or closes(cost, self.bound) or budget.expired:
                return
            free = np.where(self._direction > 0, self._trial < self._ceiling, self._trial > 0)
            move = self._direction * self._weights * free
            length = max((move * self._direction).sum(), 1e-3 * self._weights.mean(), 1e-300)
            hoped = self._step * (self.bound - self.arcs.base or self._weights.sum())
            self._trial = np.clip(self._trial + hoped / length * move, 0.0, self._ceiling)
            value, slope, reduced, _ = self._relaxed(self._trial)
            if value > self.bound:
                self.bound, self.prices, self._failures = value, self._trial, 0
                if (slope * move).sum() >= 0:
                    self._step = min(0.1, 1.05 * self._step)
            elif (failures := self._failures + 1) == _PATIENCE:
                self._step, self._failures = 0.66 * self._step, 0
            else:
                self._failures = failures
            self._direction += _MEMORY * (slope - self._direction)
            self.openness += _MEMORY * ((reduced < 0) - self.openness)

    def _relaxed(self, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        arcs = self.arcs
        reduced, line_reduced = self._fees.copy(), self._line_fees.copy()
        relax = _relax.for_size(len(arcs.cost) + len(self._gate))
        slope = relax(arcs.first, self._line, arcs.cost, self._gate, prices, reduced, line_reduced)
        value = arcs.base + prices.sum() + np.minimum(reduced, 0).sum()
        return float(value), slope, reduced, line_reduced

    def reduced_costs(self) -> np.ndarray:
        """[delivery]: what opening it adds to the bound, if positive."""
        return self._relaxed(self.prices)[2]

    def penalties(self) -> np.ndarray:
        """[arc]: any plan that uses the arc costs at least this much more than the bound."""
        _, _, reduced, line_reduced = self._relaxed(self.prices)
        lines = np.maximum(line_reduced, 0) + np.maximum(reduced, 0)[self._gate]
        penalty = self.arcs.cost - np.repeat(self.prices, np.diff(self.arcs.first))
        return np.maximum(penalty, 0, out=penalty) + lines[self._line]


@kernel(small=5_000)
def _relax(
    first: np.ndarray,
    line: np.ndarray,
    cost: np.ndarray,
    gate: np.ndarray,
    prices: np.ndarray,
    reduced: np.ndarray,
    line_reduced: np.ndarray,
) -> np.ndarray:
    """Turn the fees into reduced costs in place, and give the slope of L."""
    ends = np.empty(len(prices), np.int64)
    for c in range(len(prices)):
        a = first[c]
        while a < first[c + 1] and cost[a] < prices[c]:
            line_reduced[line[a]] += cost[a] - prices[c]
            a += 1
        ends[c] = a
    for k in range(len(gate)):
        reduced[gate[k]] += min(line_reduced[k], 0.0)
    taken = np.empty(len(gate), np.int8)
    for k in range(len(gate)):
        taken[k] = line_reduced[k] < 0 and reduced[gate[k]] < 0
    slope = np.empty(len(prices))
    for c in range(len(prices)):
        served = 0
        for a in range(first[c], ends[c]):
            served += int(taken[line[a]])
        slope[c] = 1 - served
    return slope
