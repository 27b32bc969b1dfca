"""One item, several suppliers: Wagner and Whitin's programme as Moqri et al. (2011) extend it.

    F(t) = min over offers o and periods s <= t of
           F(s - 1) + setup[o, s] + the price and holding of demand s to t, bought from o in s

Each (o, s) is a candidate for the last order, with a cost so far and a cost for one more unit.
One that cannot overtake the leader on all the demand that remains is dropped, which keeps the
list about as long as a reorder interval.
"""

import numpy as np

from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.runtime.kernel import kernel


def wagner_whitin(problem: Problem, setup: np.ndarray | None = None) -> Lots:
    """Each item's cheapest lots, were it alone and free of minimums and capacity.

    `setup` [offer, period] replaces an order's fixed cost. Ties go to the later order.
    """
    if setup is None:
        setup = problem.setups()
    programme = _programme.for_size(setup.size)
    found = programme(problem.demand, problem.holding, problem.first_offer, problem.price, setup)
    return Lots(*found)


def order_periods(demand: np.ndarray, setup: np.ndarray) -> np.ndarray:
    """The periods that order, for one item at one price and a holding cost of 1."""
    rows = demand[None], np.ones((1, len(demand)))
    return _programme.for_size(len(demand))(*rows, np.arange(2), 0 * rows[1], setup[None])[1]


@kernel(small=400)
def _programme(
    demand: np.ndarray,
    holding: np.ndarray,
    first_offer: np.ndarray,
    price: np.ndarray,
    setup: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    items, periods = demand.shape
    offers, dues = np.empty(demand.size, np.int64), np.empty(demand.size, np.int64)
    quantities, lots = np.empty(demand.size), 0
    # The candidates: cost beyond F, cost of one more unit, and offer * periods + period.
    extra, unit, cell = np.empty(price.size), np.empty(price.size), np.empty(price.size, np.int64)
    last = np.empty(periods, np.int64)
    for i in range(items):
        count, remaining = 0, 0.0
        for t in range(periods):
            remaining += demand[i, t]
        for t in range(periods):
            for o in range(first_offer[i + 1] - 1, first_offer[i] - 1, -1):
                if price[o, t] + setup[o, t] < np.inf:
                    extra[count], unit[count] = setup[o, t], price[o, t]
                    cell[count] = o * periods + t
                    count += 1
            need, least, leader = demand[i, t], np.inf, -1
            for k in range(count):
                extra[k] = cost = extra[k] + unit[k] * need
                if cost <= least * (1 + 1e-13):
                    least, leader = min(cost, least), k
            last[t] = cell[leader] if need > 0 and leader >= 0 else -1
            if leader < 0:
                continue
            remaining = max(remaining - need, 0.0)
            spent, ceiling = least if need > 0 else 0.0, least + unit[leader] * remaining
            kept, rate = 0, holding[i, t]
            for k in range(count):
                if k == leader or extra[k] + unit[k] * remaining < ceiling:
                    extra[kept], unit[kept] = max(extra[k] - spent, 0.0), unit[k] + rate
                    cell[kept] = cell[k]
                    kept += 1
            count = kept
        t = periods - 1
        while t >= 0:
            if last[t] >= 0:
                offers[lots], dues[lots] = last[t] // periods, last[t] % periods
                quantities[lots] = 0.0
                for u in range(dues[lots], t + 1):
                    quantities[lots] += demand[i, u]
                t = dues[lots]
                lots += 1
            t -= 1
    return offers[:lots], dues[:lots], quantities[:lots]
