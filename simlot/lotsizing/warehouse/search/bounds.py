"""Federgruen and Tzur's two lower bounds (section 3.3), each as a `Relaxation`.

Both take the fixed costs of a node of the search tree: 0 for a delivery that is already paid for,
and infinity for one that is forbidden.
"""

import numpy as np

from simlot.lotsizing.problem.arrays import summed
from simlot.lotsizing.problem.ascent import Relaxed
from simlot.lotsizing.warehouse.search.chains import Chains, stocked_chains
from simlot.lotsizing.warehouse.search.polyak import PRICE
from simlot.lotsizing.warehouse.search.two_level import TwoLevel


class Sharing:
    """Each retailer gets a depot of its own, and pays a share of each delivery's fixed cost.

    The multipliers are the shares, by [retailer, delivery].
    """

    def __init__(self, two_level: TwoLevel) -> None:
        chains, deliveries = two_level.chains, len(two_level.fixed)
        self.two_level = two_level
        size = sizes(chains)
        self.group = np.tile(np.arange(deliveries), chains.count)
        self.weight = np.repeat(size, deliveries)
        self._votes = size / size.sum()
        self.restrict(np.zeros(deliveries, bool), two_level.exists)

    def restrict(self, opened: np.ndarray, free: np.ndarray) -> None:
        self.totals = np.where(free, self.two_level.fixed, 0.0)
        self._free = free
        self._fee = np.where(opened, 0.0, np.inf)
        self._paid = self.two_level.constant + self.two_level.fixed[opened].sum()

    def solve(self, multipliers: np.ndarray) -> Relaxed:
        fee = np.where(self._free, multipliers.reshape(-1, len(self._fee)), self._fee)
        paths = self.two_level.chains.cheapest(fee, self.two_level.order_cost)
        wanted = self._votes @ paths.inflows
        return Relaxed(paths.cost + self._paid, paths.inflows.ravel(), wanted, paths.work)


class Lagrangian:
    """The warehouse may ship what it has not yet received, at a price: constraints (3).

    The multipliers are by [item, period]. The warehouse then meets the whole system's demand as one
    lot-sizing problem, and each retailer solves another.
    """

    def __init__(self, two_level: TwoLevel) -> None:
        chains = two_level.chains
        items, periods = len(chains.supply), chains.demand.shape[1]
        self.two_level, self._shape = two_level, (items, periods)
        self._leaves = np.maximum(chains.departure, 0)[chains.chain]
        self._needed = summed(chains.item[:, None], self._leaves, chains.demand, self._shape)
        # Measured in a period's demand, the multipliers of large and small items move alike.
        self._unit = np.maximum(self._needed.mean(axis=1, keepdims=True), 1e-300)
        self._most = self._limits() * self._unit
        self.group = np.full(items * periods, PRICE)
        self.weight, self.totals = np.ones(items * periods), np.zeros(0)
        self.restrict(np.zeros(len(two_level.fixed), bool), two_level.exists)

    def restrict(self, opened: np.ndarray, free: np.ndarray) -> None:
        self._fee = np.where(free, self.two_level.fixed, np.where(opened, 0.0, np.inf))[None]
        self._paid = self.two_level.constant + self.two_level.fixed[opened].sum()

    def solve(self, multipliers: np.ndarray) -> Relaxed:
        chains, (items, periods) = self.two_level.chains, self._shape
        prices = multipliers.reshape(self._shape)
        np.minimum(prices, self._most, out=prices)
        transfer = np.cumsum((prices / self._unit)[:, ::-1], axis=1)[:, ::-1]

        nothing = np.zeros(self._shape)
        onward = chains.onward + transfer[chains.item[:, None], self._leaves]
        below = stocked_chains(chains, onward, self.two_level.order_cost)
        supply = chains.supply - np.repeat(transfer, chains.slots, axis=1)
        each, calendar = np.arange(items), np.arange(periods)[None]
        warehouse = Chains(np.array([0, items]), each, self._needed, nothing, calendar, supply)
        above = warehouse.cheapest(self._fee, np.zeros((1, periods)))

        leaves = np.take_along_axis(self._leaves, np.maximum(below.serving, 0)[chains.chain], 1)
        shipped = summed(chains.item[:, None], leaves, chains.demand, self._shape)
        arrives = np.maximum(above.inflow, 0) // chains.slots
        received = summed(each[:, None], arrives, self._needed, self._shape)
        excess = np.cumsum(shipped - received, axis=1) / self._unit
        excess[(prices >= self._most) & (excess > 0)] = 0.0
        bound = below.cost + above.cost + self._paid
        return Relaxed(bound, excess.ravel(), above.inflows[0], below.work + above.work)

    def _limits(self) -> np.ndarray:
        """With several items, the prices may not give the warehouse a speculative motive."""
        chains = self.two_level.chains
        limits = np.full(self._shape, np.inf)
        if len(chains.supply) > 1:
            inflows = np.flatnonzero(self.two_level.exists)
            periods = inflows // chains.slots
            fall = np.maximum(-np.diff(chains.supply[:, inflows], axis=1), 0.0) / np.diff(periods)
            if len(inflows):
                limits[:, periods[0] : periods[-1]] = np.repeat(fall, np.diff(periods), axis=1)
        return limits


def sizes(chains: Chains) -> np.ndarray:
    """[chain]: how much it has at stake, from 0 (excluded) to 1."""
    demand = np.add.reduceat(chains.demand.sum(axis=1), chains.first_row[:-1])
    return np.maximum(demand / max(demand.max(), 1e-300), 1e-6)


BOUNDS: dict[str, type[Sharing | Lagrangian]] = {"sharing": Sharing, "lagrangian": Lagrangian}
