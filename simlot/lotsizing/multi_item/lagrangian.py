"""A lower bound: the facility-location programme with "serve each customer" priced, not imposed.

    L(v) = sum of v[c]  +  sum over deliveries of min(0, reduced)
    reduced = order_cost + sum over its lines of min(0, line_cost + sum of min(0, arc cost - v[c]))

Any prices v give a bound. They move in steps that shrink when the bound stalls. A price never
passes its customer's ceiling, so the arcs that were left out would have added nothing.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.arcs import Arcs, arcs_of
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.ascent import Ascent, Relaxed
from simlot.lotsizing.problem.solution import closes
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.kernel import kernel

# Each customer's size, and what a unit of it pays for capacity in each line.
Loading = tuple[np.ndarray, np.ndarray]
_NO_LOADING = np.zeros(0), np.zeros(0)


class Lagrangian(Ascent):
    """The multipliers are the customers' prices."""

    def __init__(self, problem: Problem, arcs: Arcs, prices: np.ndarray | None = None) -> None:
        self.problem, self.arcs = problem, arcs
        self._fees = problem.order_cost.ravel()
        if problem.has_line_costs:
            used = np.zeros(problem.price.size, bool)
            used[arcs.cell] = True
            offer, period = np.divmod(np.flatnonzero(used), problem.periods)
            self._line = (np.cumsum(used, dtype=np.int32) - 1)[arcs.cell]
            self._delivery = problem.lane[offer] * problem.periods + period
            self._line_fees = problem.line_cost[offer, period]
        else:
            self._line, self._delivery = arcs.delivery, np.arange(self._fees.size)
            self._line_fees = np.zeros(self._fees.size)
        self.rank, self._step, self._failures = 0, SEARCH.steps[0], 0
        super().__init__(self._relaxed, self._first_prices() if prices is None else prices)
        self.wanted = np.zeros(self._fees.size)
        self._ceiling, self._weights = self._scales()

    def _scales(self) -> tuple[np.ndarray, np.ndarray]:
        """Each price's ceiling, and how fast it moves: by its size, since items differ in scale."""
        ceiling, prices = self.arcs.ceiling, self.multipliers
        return ceiling, np.minimum(prices + 0.2 * (prices.mean() or ceiling.mean()), ceiling)

    def _first_prices(self) -> np.ndarray:
        """The cost of every customer's arc at one `rank`: the rank that gives the best bound."""
        arcs, rank = self.arcs, 1
        best, prices = arcs.base, np.zeros(arcs.customers)
        while True:
            index = arcs.first[:-1] + rank
            inside = index < arcs.first[1:]
            trial = np.where(inside, arcs.cost.take(index, mode="clip"), arcs.ceiling)
            if (value := self._relaxed(trial).bound) < best:
                return prices
            best, prices, self.rank = value, trial, rank
            if not inside.any():
                return prices
            rank += 1 + rank // 3

    @property
    def settled(self) -> bool:
        return self._step < SEARCH.steps[-1]

    def ascend(self, cost: float, rounds: int, budget: Budget) -> None:
        """Raise the bound towards `cost`, which some plan has."""
        for _ in range(rounds):
            if self.settled or closes(cost, self.bound) or budget.expired:
                return
            self.step()

    def _moved(self) -> np.ndarray:
        free = np.where(self.direction > 0, self.trial < self._ceiling, self.trial > 0)
        self._move = self.direction * self._weights * free
        length = max((self._move * self.direction).sum(), 1e-3 * self._weights.mean(), 1e-300)
        hoped = self._step * (self.bound - self.arcs.base or self._weights.sum())
        return np.clip(self.trial + hoped / length * self._move, 0.0, self._ceiling)

    def _adapt(self, rose: bool) -> None:
        grow, shrink = SEARCH.step_factors
        self._failures = 0 if rose else self._failures + 1
        if rose and (self.last.subgradient * self._move).sum() >= 0:
            self._step = min(SEARCH.steps[1], grow * self._step)
        elif self._failures == SEARCH.step_patience:
            self._step, self._failures = shrink * self._step, 0

    def _relaxed(self, multipliers: np.ndarray) -> Relaxed:
        reduced, _, slope, _ = self.reduced_costs(multipliers)
        bound = self.arcs.base + multipliers.sum() + np.minimum(reduced, 0).sum()
        return Relaxed(float(bound), slope, reduced < 0)

    def reduced_costs(
        self, prices: np.ndarray, rebates: np.ndarray | float = 0.0, loading: Loading = _NO_LOADING
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The deliveries' and lines' reduced costs, the prices' slopes, and deliveries' loads."""
        arcs, reduced = self.arcs, (self._fees - rebates, self._line_fees.copy())
        relax = _relax.for_size(len(arcs.cost) + len(self._delivery))
        given = arcs.first, self._line, arcs.cost, self._delivery, prices
        return *reduced, *relax(*given, *loading, *reduced)

    def penalties(self) -> np.ndarray:
        """[arc]: any plan that uses the arc costs at least this much more than the bound."""
        reduced, line_reduced, _, _ = self.reduced_costs(self.multipliers)
        lines = np.maximum(line_reduced, 0) + np.maximum(reduced, 0)[self._delivery]
        penalty = self.arcs.cost - np.repeat(self.multipliers, np.diff(self.arcs.first))
        return np.maximum(penalty, 0, out=penalty) + lines[self._line]

    def surplus(self) -> tuple[np.ndarray, np.ndarray]:
        """What customers would pay beyond the arcs' costs: by arc, and by offer and period."""
        arcs, price = self.arcs, self.problem.price
        surplus = np.maximum(self.multipliers[arcs.customer] - arcs.cost, 0.0)
        return surplus, np.bincount(arcs.cell, surplus, price.size).reshape(price.shape)

    def priced(self) -> Problem:
        return self.problem

    def rounded(self) -> Lots:
        """The lots that take as paid the deliveries which the bound mostly opens."""
        paid = self.wanted.reshape(self.problem.order_cost.shape) > SEARCH.open_from
        return wagner_whitin(self.priced(), self.problem.setups(paid))


class CapacityLagrangian(Lagrangian):
    """The bound with "a delivery's load is at most capacity * y" priced too.

    A unit pays that price / capacity, and opening the delivery earns the price back. The
    multipliers are the customers' prices, from the bound without capacity, and then capacity's.
    """

    def __init__(self, problem: Problem, free: Lagrangian) -> None:
        # With capacity no arc is dominated, so each customer keeps a fixed number of the cheapest.
        customers, longest = free.arcs.customers, int(np.diff(free.arcs.first).max())
        width = min(max(SEARCH.capacity_width, longest), SEARCH.most_arcs // customers)
        undominated = replace(problem, order_cost=np.full(problem.order_cost.shape, np.inf))
        arcs = arcs_of(undominated, width * customers, width)
        assert arcs is not None
        capacity, self._alone = problem.capacity[problem.supplier].ravel(), free.arcs.alone
        self._sizes = problem.demand[problem.demand > 0]
        # A delivery that has no capacity at all is given a little, which only weakens the bound.
        self._capacity = np.maximum(capacity, 1e-3 * self._sizes.min())
        prices = np.append(np.minimum(free.multipliers, arcs.ceiling), np.zeros(len(capacity)))
        super().__init__(problem, arcs, prices)
        self.wanted = free.wanted

    def _scales(self) -> tuple[np.ndarray, np.ndarray]:
        limited = self._capacity < self._sizes.sum()
        ceiling = np.append(self.arcs.ceiling, np.where(limited, np.inf, 0.0))
        # A customer can always turn to its dearest arc, which is a measure of capacity's price.
        dearest = self.arcs.cost[self.arcs.first[1:] - 1]
        weights = np.maximum(self._alone, 0.3 * dearest)
        full_load = np.where(limited, self._capacity, 0.0) * weights.sum() / self._sizes.sum()
        return ceiling, np.append(weights, full_load)

    def _relaxed(self, multipliers: np.ndarray) -> Relaxed:
        prices, rebates = np.split(multipliers, [self.arcs.customers])
        loading = self._sizes, (rebates / self._capacity)[self._delivery]
        reduced, _, slope, load = self.reduced_costs(prices, rebates, loading)
        bound = self.arcs.base + prices.sum() + np.minimum(reduced, 0).sum()
        slope = np.append(slope, load / self._capacity - (reduced < 0))
        return Relaxed(float(bound), slope, reduced < 0)

    def priced(self) -> Problem:
        """The problem with the price of the capacity that a unit takes in its own."""
        problem, rates = self.problem, self.multipliers[self.arcs.customers :] / self._capacity
        return replace(
            problem, price=problem.price + rates.reshape(-1, problem.periods)[problem.lane]
        )


@kernel(small=5_000)
def _relax(
    first: np.ndarray,
    line: np.ndarray,
    cost: np.ndarray,
    delivery: np.ndarray,
    prices: np.ndarray,
    sizes: np.ndarray,
    rates: np.ndarray,
    reduced: np.ndarray,
    line_reduced: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Turn the fees into reduced costs in place. Gives customers' slopes and deliveries' loads."""
    ends, loaded = np.empty(len(prices), np.int64), len(rates) > 0
    for c in range(len(prices)):
        a = first[c]
        while a < first[c + 1] and cost[a] < prices[c]:
            if loaded:
                line_reduced[line[a]] += min(cost[a] + rates[line[a]] * sizes[c] - prices[c], 0.0)
            else:
                line_reduced[line[a]] += cost[a] - prices[c]
            a += 1
        ends[c] = a
    for k in range(len(delivery)):
        reduced[delivery[k]] += min(line_reduced[k], 0.0)
    taken = np.empty(len(delivery), np.int8)
    for k in range(len(delivery)):
        taken[k] = line_reduced[k] < 0 and reduced[delivery[k]] < 0
    slope, load = np.empty(len(prices)), np.zeros(len(reduced) * loaded)
    for c in range(len(prices)):
        served = 0
        for a in range(first[c], ends[c]):
            if not loaded:
                served += int(taken[line[a]])
            elif taken[line[a]] and cost[a] + rates[line[a]] * sizes[c] < prices[c]:
                served += 1
                load[delivery[line[a]]] += sizes[c]
        slope[c] = 1 - served
    return slope, load
