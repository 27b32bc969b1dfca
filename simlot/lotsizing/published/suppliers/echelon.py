"""Lin, Huh and Wan's (2021) programme: whenever an item is ordered, so is every item before it.

For items 1..i over periods s..t, with no stock at either end and supplier set m ordering in s:

    L[i, m](s, t) = C[i - 1, m](s, t) + item i bought in s to last through t
    C[i, m](s, t) = min over r of L[i, m](s, r) + C[i](r + 1, t)
    C[0, m](s, t) = the order costs of m
    C[i](s, t)    = min over m of C[i, m](s, t)

The first line gathers the paper's cases (13) and (14), and saves a factor I. Where items 1..i have
no demand in s, C[i](s, t) may also be C[i](s + 1, t), so that no empty order is paid for. Only
intervals no longer than `span` are kept; the whole horizon is a chain of them.

It is exact where each price is an item's part plus a supplier's: then one supplier a period is
enough, and the items that cost most to hold are ordered most often. That still holds where costs
vary by period, so long as holding costs rank the items alike in every period.
"""

from collections.abc import Iterator

import numpy as np

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.published.suppliers.together import Catalogue, longest_lot, refuse_past
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.compiled import compiled

_STEPS_A_SLICE = 30_000_000


def work(items: int, sets: int, periods: int, span: int) -> float:
    """The programme's steps, roughly."""
    return float(items) * sets * periods * (span * span / 2 + span + 5)


def steps_needed(problem: Problem) -> float:
    """The programme's work, or infinity where its tables would not fit."""
    lanes, span = len(problem.supplier), longest_lot(problem)
    fits = problem.items * problem.periods * max(span, lanes) <= LIMITS.table
    return work(problem.items, lanes, problem.periods, span) if fits else np.inf


def additive_lots(problem: Problem, budget: Budget) -> Lots | None:
    """The optimal lots of an additive problem; None if the budget ran out first."""
    catalogue = Catalogue(problem, "echelon-dp")
    sequence = np.argsort(-problem.holding.sum(axis=1), kind="stable")
    sets = np.arange(catalogue.lanes).reshape(-1, 1)
    programme = Echelon(catalogue, sequence, sets, longest_lot(problem), problem.order_cost)
    return None if programme.solve(budget) is None else catalogue.lots(list(programme.orders()))


def echelon_dp(problem: Problem, run: Run) -> Solution[Lots]:
    problem = problem.without_line_costs()
    refuse_past(LIMITS.echelon_steps, steps_needed(problem), problem, "echelon-dp")
    if lots := additive_lots(problem, run.budget):
        return Solution(lots, optimal=True)
    warning = "echelon-dp did not finish in the time allowed, so each item is planned alone."
    return Solution(wagner_whitin(problem), warnings=(warning,))


class Echelon:
    """The programme for these items, in this sequence. Each row of `sets` lists its lanes."""

    def __init__(
        self,
        catalogue: Catalogue,
        sequence: np.ndarray,
        sets: np.ndarray,
        span: int,
        fees: np.ndarray,
    ) -> None:
        problem = catalogue.problem
        self._sequence, self._sets, self._span = sequence, sets, span
        self._demand, self._holding = problem.demand[sequence], problem.holding[sequence]
        self._price = np.ascontiguousarray(catalogue.price[sequence].transpose(2, 1, 0))
        self._fees = np.ascontiguousarray(fees.T)
        # C[i](s, s + w), and the set that orders in s; -1 for none.
        self._cost = np.full((problem.periods + 1, len(sequence), span), np.inf)
        self._set = np.full(self._cost.shape, -1, np.int32)
        self._stop = np.zeros(problem.periods, int)

    def solve(self, budget: Budget) -> float | None:
        """The least cost; None if the budget ran out first."""
        items, periods = self._demand.shape
        length = max(1, int(_STEPS_A_SLICE / work(items, 1, 1, self._span)))
        idle = np.cumsum(self._demand, axis=0) == 0
        total = np.zeros(periods + 1)
        for s in reversed(range(periods)):
            self._cost[s, idle[:, s], 0] = 0.0
            self._cost[s, idle[:, s], 1:] = self._cost[s + 1, idle[:, s], :-1]
            for first in range(0, len(self._sets), length):
                if budget.expired:
                    return None
                self._try(s, first, min(first + length, len(self._sets)))
            later = total[s + 1 : s + 1 + self._span]
            chains = self._cost[s, -1, : len(later)] + later
            self._stop[s] = s + 1 + chains.argmin()
            total[s] = chains.min()
        return float(total[0])

    def _try(self, s: int, first: int, stop: int) -> np.ndarray:
        given = self._demand, self._holding, self._price[s], self._fees[s], self._sets
        return _try_sets(*given, s, first, stop, self._cost, self._set)

    def orders(self) -> Iterator[tuple[int, int, int, int]]:
        """After `solve`: each lot's item, lane, due period and first period not covered."""
        waiting, s = [], 0
        while s < len(self._stop):
            waiting.append((len(self._sequence) - 1, s, self._stop[s]))
            s = self._stop[s]
        while waiting:
            top, s, stop = waiting.pop()
            if s == stop:
                continue
            if (chosen := int(self._set[s, top, stop - s - 1])) < 0:
                waiting.append((top, s + 1, stop))
                continue
            lanes = self._sets[chosen][self._sets[chosen] >= 0]
            cheapest = lanes[self._price[s, lanes].argmin(axis=0)]
            lasts = self._try(s, chosen, chosen + 1)
            for i in range(top, -1, -1):
                end = s + 1 + lasts[i, stop - s - 1]
                yield self._sequence[i], cheapest[i], s, end
                if end < stop:
                    waiting.append((i, end, stop))
                stop = end


@compiled
def _try_sets(
    demand: np.ndarray,
    holding: np.ndarray,
    price: np.ndarray,
    fees: np.ndarray,
    sets: np.ndarray,
    s: int,
    first: int,
    stop: int,
    cost: np.ndarray,
    chosen: np.ndarray,
) -> np.ndarray:
    """Lower C[i](s, ...) by these sets. Gives the last set's best r - s, by item and t - s."""
    items, span = len(demand), min(cost.shape[2], demand.shape[1] - s)
    lasts, own = np.zeros((items, span), np.int64), np.empty(span)
    whole, lowest = np.empty(span), np.empty(items)
    for m in range(first, stop):
        fee = 0.0
        lowest[:] = np.inf
        for lane in sets[m]:
            if lane >= 0:
                fee += fees[lane]
                for i in range(items):
                    lowest[i] = min(lowest[i], price[lane, i])
        own[:] = fee
        for i in range(items):
            unit, bought = lowest[i], 0.0
            for w in range(span):
                if demand[i, s + w] > 0:
                    bought += unit * demand[i, s + w]
                unit += holding[i, s + w]
                whole[w] = own[w] + bought
                best, last = whole[w], w
                for r in range(w - 1, -1, -1):
                    value = whole[r] + cost[s + r + 1, i, w - r - 1]
                    if value <= best:
                        best, last = value, r
                own[w], lasts[i, w] = best, last
                if best < cost[s, i, w]:
                    cost[s, i, w], chosen[s, i, w] = best, m
    return lasts
