"""A lower bound: the facility-location programme with "serve each customer" priced, not imposed.

    L(v) = sum of v[c]  +  sum over deliveries of min(0, reduced)
    reduced = order_cost + sum over its lines of min(0, line_cost + sum of min(0, arc cost - v[c]))

Any prices v give a bound. They are raised by Barahona and Anbil's volume algorithm, whose running
average of the deliveries opened also approaches the linear programme's solution. A price never
passes its customer's ceiling, so the arcs that were left out would have added nothing.
"""

import numpy as np

from simlot.lotsizing.problem import Problem, closes
from simlot.lotsizing.programmes.arcs import Arcs
from simlot.runtime.budget import Budget
from simlot.runtime.compiled import compiled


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
        self.prices = np.zeros(arcs.customers) if prices is None else prices
        self.bound, self._direction, *_ = self._relaxed(self.prices)
        self.openness = np.zeros(self._fees.size)
        # A customer's price moves in proportion to the spread of its first few arcs.
        near = np.minimum(arcs.first[:-1] + 5, arcs.first[1:] - 1)
        spread = np.where(near == arcs.first[1:] - 1, arcs.ceiling, arcs.cost[near])
        self._weights = np.minimum(spread + 0.2 * spread.mean(), arcs.ceiling)
        self._step, self._memory, self._failures = 0.1, 0.1, 0

    @property
    def settled(self) -> bool:
        return self._step < 2e-4

    def ascend(self, cost: float, rounds: int, budget: Budget) -> None:
        """Raise the bound towards `cost`, which some plan has."""
        arcs = self.arcs
        for _ in range(rounds):
            if self.settled or closes(cost, self.bound) or budget.expired:
                return
            free = np.where(self._direction > 0, self.prices < arcs.ceiling, self.prices > 0)
            move = self._direction * self._weights * free
            length = max((move * self._direction).sum(), 1e-9 * self._weights.mean(), 1e-300)
            trial = self.prices + self._step * (cost - self.bound) / length * move
            trial = np.clip(trial, 0.0, arcs.ceiling)
            value, slope, reduced, _ = self._relaxed(trial)
            self._learn(value > self.bound, slope, reduced < 0)
            if value > self.bound:
                self.bound, self.prices = value, trial

    def _learn(self, better: bool, slope: np.ndarray, opened: np.ndarray) -> None:
        if better and (slope * self._weights * self._direction).sum() >= 0:
            self._step = min(2.0, 1.1 * self._step)
        self._failures = 0 if better else self._failures + 1
        if self._failures == 20:
            self._step, self._failures = 0.66 * self._step, 0
            self._memory = max(0.01, 0.8 * self._memory)
        self._direction += self._memory * (slope - self._direction)
        self.openness += self._memory * (opened - self.openness)

    def _relaxed(self, prices: np.ndarray) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
        arcs = self.arcs
        reduced, line_reduced = self._fees.copy(), self._line_fees.copy()
        slope = _relax(arcs.first, self._line, arcs.cost, self._gate, prices, reduced, line_reduced)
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


@compiled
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
            served += taken[line[a]]
        slope[c] = 1 - served
    return slope
