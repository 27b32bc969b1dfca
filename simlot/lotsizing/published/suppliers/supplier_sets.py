"""Who should supply given quantities in one period: Basnet and Leung's pruning rules 2 to 5."""

from itertools import combinations

import numpy as np


class Quotes:
    """The cheapest way to buy a set of items, at prices [item, lane] and order costs [lane]."""

    def __init__(self, price: np.ndarray, fee: np.ndarray) -> None:
        self._price, self._fee = price, fee
        self._envelopes = [_envelope(row, fee) for row in price]
        self._tables: dict[tuple[int, ...], tuple[np.ndarray, np.ndarray, np.ndarray]] = {}

    def cheapest(
        self, items: tuple[int, ...], quantities: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each row of positive quantities [row, item]: the least cost, and each item's lane."""
        # Rule 5: no set with a supplier for every item beats each item's own best (rule 4).
        lanes = np.zeros(quantities.shape, int)
        for k, item in enumerate(items):
            breaks, best = self._envelopes[item]
            lanes[:, k] = best[np.searchsorted(breaks, quantities[:, k])]
        used = np.zeros((len(lanes), len(self._fee)))
        np.put_along_axis(used, lanes, 1.0, axis=1)
        cost = (self._price[items, lanes] * quantities).sum(axis=1) + used @ self._fee
        if items not in self._tables:
            self._tables[items] = self.sets(items)
        for fee, prices, allocation in zip(*self._tables[items], strict=True):
            other = fee + quantities @ prices
            lanes[other < cost] = allocation
            cost = np.minimum(cost, other)
        return cost, lanes

    def sets(self, items: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The undominated sets with fewer suppliers than items: fee, prices and allocation."""
        price, found = self._price[list(items)], []
        for size in range(1, len(items)):
            for chosen in map(np.array, combinations(range(len(self._fee)), size)):
                # Rule 3: within a set, each item goes to its cheapest supplier.
                allocation = chosen[price[:, chosen].argmin(axis=1)]
                prices = price[:, chosen].min(axis=1)
                if np.isfinite(prices).all() and len(set(allocation)) == size:
                    found.append((self._fee[chosen].sum(), *prices, *allocation))
        table = np.array(sorted(found)).reshape(-1, 1 + 2 * len(items))
        # Rule 2: a set is dominated by one with no greater order cost and no greater price.
        costs = table[:, : 1 + len(items)]
        table = table[[not (costs[:k] <= row).all(axis=1).any() for k, row in enumerate(costs)]]
        return table[:, 0], table[:, 1 : 1 + len(items)], table[:, 1 + len(items) :].astype(int)


def _envelope(price: np.ndarray, fee: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Rule 4: the quantities at which one item's best supplier changes, and those suppliers."""
    best, breaks = [int(np.lexsort((price, np.where(price < np.inf, fee, np.inf)))[0])], []
    while len(cheaper := np.flatnonzero(price < price[best[-1]])):
        crossing = (fee[cheaper] - fee[best[-1]]) / (price[best[-1]] - price[cheaper])
        breaks.append(crossing.min())
        best.append(int(cheaper[crossing.argmin()]))
    return np.array(breaks), np.array(best)
