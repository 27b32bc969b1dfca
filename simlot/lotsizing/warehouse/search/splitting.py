"""A lower bound for any network: the sharing of fixed costs, carried one step further.

Each item at each retailer is a chain of its own. It pays a share of the supplier's order cost, of
the offer's, and of its retailer's. Stock on hand, open orders and capacity are unlimited but have
a price. Minimums and multiples are dropped. Without those, the best such bound is at least that of
the multi-commodity linear programme.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.problem.arrays import summed
from simlot.lotsizing.problem.ascent import Relaxed
from simlot.lotsizing.warehouse.network.arrays import Network
from simlot.lotsizing.warehouse.network.sources import Sources
from simlot.lotsizing.warehouse.search.bounds import sizes
from simlot.lotsizing.warehouse.search.chains import Chains
from simlot.lotsizing.warehouse.search.polyak import PRICE, first_multipliers


class Splitting:
    """The multipliers are shares by [kind of cost, row, inflow], by [row, shipment], then prices.

    `trips` [retailer, period] is how far each shipment has been wanted of late, from 0 to 1.
    """

    def __init__(self, network: Network, sources: Sources) -> None:
        self.network = network
        rows, items = len(network.item), network.warehouse.items
        supply = sources.supply.reshape(items, -1)
        tables = network.demand, network.onward, network.deadline, supply
        self._chains = Chains(np.arange(rows + 1), network.item, *tables)
        self._shut = np.where(network.order_cost < np.inf, 0.0, np.inf)[network.retailer]
        self._constant = float((network.demand * network.carried).sum())
        self.trips = np.zeros(network.order_cost.shape)
        self._add_shares(sources)
        self._add_prices(sources)

    def _add_shares(self, sources: Sources) -> None:
        network, warehouse = self.network, self.network.warehouse
        offer, period = sources.offer[:, None, :], np.arange(network.periods)[:, None]
        lanes = len(warehouse.supplier)
        lane = np.append(warehouse.lane, 0)[offer]
        # Each kind of fixed cost: its values, and which of them each [item, period, slot] pays.
        kinds = [(warehouse.order_cost.T, period * lanes + lane)]
        if warehouse.has_line_costs:
            kinds.append((warehouse.line_cost, offer * network.periods + period))
        real = (offer >= 0) & (sources.supply < np.inf)
        totals, groups = [np.zeros(1)], []
        for costs, index in kinds:
            group = np.where(real, index + sum(map(len, totals)), 0)
            groups.append(group.reshape(warehouse.items, -1)[network.item])
            totals.append(costs.ravel())
        trips = np.arange(network.order_cost.size).reshape(network.order_cost.shape)
        groups.append(trips[network.retailer] + sum(map(len, totals)))
        totals.append(np.where(network.order_cost < np.inf, network.order_cost, 0.0).ravel())

        size = sizes(self._chains)
        self._inflows = (len(kinds), *groups[0].shape)
        self._delivery, self._deliveries = groups[0].ravel(), warehouse.order_cost.size
        self.totals = np.concatenate(totals)
        self.group = np.concatenate([group.ravel() for group in groups])
        self.weight = np.concatenate([np.repeat(size, group.shape[1]) for group in groups])

    def _add_prices(self, sources: Sources) -> None:
        network, warehouse = self.network, self.network.warehouse
        offer, period = sources.offer[:, None, :], np.arange(network.periods)[:, None]
        supplier = np.append(warehouse.supplier[warehouse.lane], 0)[offer]
        owner = np.where(
            offer < 0, np.arange(warehouse.items)[:, None, None], warehouse.items + supplier
        )
        amounts = np.concatenate([network.receipts, warehouse.capacity]).ravel()
        cell = (owner * network.periods + period).reshape(warehouse.items, -1)
        self._limited = (self._chains.supply < np.inf) & (amounts[cell] < np.inf)
        cells, self._limit = np.unique(cell[self._limited], return_inverse=True)
        self._amount = amounts[cells]

        # A price is counted for some periods' worth of the demand that it bears on.
        item = np.nonzero(self._limited)[0]
        usual = np.bincount(network.item, network.demand.mean(axis=1))
        stakes = np.bincount(network.item, sizes(self._chains))
        self._unit = np.maximum(self._amount, 3 * np.bincount(self._limit, usual[item]))
        self.group = np.append(self.group, np.full(len(cells), PRICE))
        self.weight = np.append(self.weight, np.bincount(self._limit, stakes[item]))
        worth = np.append(self._worth().ravel(), np.zeros(warehouse.capacity.size))
        self._first_prices = worth[cells]

    def _worth(self) -> np.ndarray:
        """[item, period]: about what a unit of the receipts saves: the first purchase's price."""
        network = self.network
        prices = network.prices() + network.kept[:, None]
        needed = network.upstream(network.just_in_time).demand > 0
        worth = np.zeros(prices.shape)
        for period in range(network.periods - 1, -1, -1):
            later = worth[:, min(period + 1, network.periods - 1)]
            worth[:, period] = np.where(needed[:, period], prices[:, period], later)
        return np.maximum(worth, 0.0)

    def start(self) -> np.ndarray:
        multipliers = first_multipliers(self)
        multipliers[self.group == PRICE] = self._first_prices * self._unit
        return multipliers

    def solve(self, multipliers: np.ndarray) -> Relaxed:
        network, chains = self.network, self._chains
        ends = np.cumsum([np.prod(self._inflows), self._shut.size])
        inflow_shares, shares, prices = np.split(multipliers, ends)
        shares, prices = shares.reshape(self._shut.shape), prices / self._unit
        if len(prices):
            supply = chains.supply.copy()
            supply[self._limited] += prices[self._limit]
            chains = replace(chains, supply=supply)
        fees = inflow_shares.reshape(self._inflows)
        paths = chains.cheapest(fees.sum(axis=0), shares + self._shut)

        inflow = np.maximum(paths.inflow, 0)
        drawn = summed(network.item[:, None], inflow, network.demand, chains.supply.shape)
        excess = np.bincount(self._limit, drawn[self._limited], len(prices)) - self._amount
        used = paths.inflows.ravel()
        subgradient = [*[used] * len(fees), paths.shipments.ravel(), excess / self._unit]
        deliveries = slice(1, 1 + self._deliveries)
        paid = np.bincount(self._delivery, fees[0].ravel() * used, deliveries.stop)[deliveries]
        wanted = _share(paid, self.totals[deliveries])
        paid = np.add.reduceat(shares * paths.shipments, network.first_row[:-1])
        self.trips += 0.1 * (_share(paid, network.order_cost) - self.trips)
        bound = paths.cost + self._constant - prices @ self._amount
        return Relaxed(bound, np.concatenate(subgradient), wanted, paths.work + len(multipliers))


def _share(paid: np.ndarray, fixed: np.ndarray) -> np.ndarray:
    """An order is wanted as far as its fixed cost is paid; a free one always is."""
    return np.divide(paid, fixed, out=np.ones(paid.shape), where=fixed > 0)
