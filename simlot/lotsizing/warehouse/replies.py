"""Good plans for any network, from a set of warehouse deliveries to aim at.

The retailers reply to the prices that those deliveries imply, as in the paper's model. The
warehouse then plans for the shipments as one stock point, with all of its stock and limits. Where
it cannot, or only at the cost of an earlier delivery, the shipments are split so that what is not
yet needed leaves later.
"""

from collections.abc import Iterator

import numpy as np

from simlot.lotsizing.problem import NO_LOTS, Lots, Problem
from simlot.lotsizing.programmes.fill import fill
from simlot.lotsizing.wagner_whitin import wagner_whitin
from simlot.lotsizing.warehouse.chains import Chains, stocked_chains
from simlot.lotsizing.warehouse.network import Flows, Network, running_best, summed
from simlot.lotsizing.warehouse.search import Priced


class Replies:
    """`best` is the cheapest plan that `price` has come upon, or else the one given."""

    def __init__(self, network: Network, start: Flows) -> None:
        self.network, self.best = network, start
        self._cost = network.cost(start)
        self._work = 0
        departure = np.maximum.accumulate(network.departure, axis=1)
        tables = network.demand, network.onward, departure, network.receipts
        self._chains = Chains(network.first_row, network.item, *tables)

    def price(self, opened: np.ndarray) -> Priced:
        network, self._work = self.network, 0
        cost, used = np.inf, opened
        for flows in self._plans(opened.reshape(network.periods, -1).T):
            if (own := network.cost(flows)) < cost:
                cost, used = own, network.warehouse.deliveries(flows.lots).T.ravel()
            if own < self._cost:
                self.best, self._cost = flows, own
        return Priced(cost, used, self._work)

    def _plans(self, opened: np.ndarray) -> Iterator[Flows]:
        network, warehouse = self.network, self.network.warehouse
        prices = np.full(network.receipts.shape, np.inf)
        np.minimum.at(
            prices, warehouse.item, np.where(opened[warehouse.lane], network.bought, np.inf)
        )
        prices = np.minimum.accumulate(prices, axis=1)
        first = np.isinf(prices).sum(axis=1, keepdims=True)
        # Stock that is used before the first delivery is worth what that delivery charges.
        dearest = np.where(prices < np.inf, prices, -np.inf).max(axis=1, keepdims=True)
        prices = np.minimum(prices, np.where(dearest > -np.inf, dearest, 0.0))
        unit = network.onward + prices[network.item[:, None], network.leaves]

        serving = self._serving(unit, network.order_cost)
        shipped = network.shipments(serving)
        upstream = network.upstream(shipped)
        lots = restocked(upstream, opened)
        if lots is not None:
            yield Flows(lots, shipped)
        early = (upstream.demand * (np.arange(network.periods) < first)).any(axis=1)
        if lots is not None and not early.any():
            return
        awaited = (early[:, None] * first)[network.item]
        ready = np.where(network.deadline >= awaited, awaited, 0)
        ready = np.maximum(ready, network.ready * (early[network.item, None] | (lots is None)))
        # With a capacity, more and more of the first periods get only what they need.
        until = 0
        while (flows := self._held_back(unit, serving, ready, opened)) is None:
            if until >= network.periods or not warehouse.has_capacity:
                return
            until = 2 * until + 1
            ready = np.maximum(ready, np.minimum(network.deadline, until))
        yield flows

    def _serving(self, unit: np.ndarray, order_cost: np.ndarray) -> np.ndarray:
        """[row, period]: the shipments as if all items went together, each using the cheapest."""
        paths = stocked_chains(self._chains, unit, order_cost)
        self._work += paths.work + 15 * unit.size + 10 * self.network.bought.size + 50_000
        return running_best(np.where(paths.shipments[self.network.retailer] > 0, unit, np.inf))

    def _held_back(
        self, unit: np.ndarray, serving: np.ndarray, ready: np.ndarray, opened: np.ndarray
    ) -> Flows | None:
        """The plan in which no demand leaves before it is `ready`."""
        network = self.network
        rows = np.arange(len(unit))[:, None]
        earliest = _first_leaving(network, ready)
        moved = (network.leaves[rows, serving] < ready) & (network.demand > 0)
        # The shipments that this forces are paid for, so the others are chosen again around them.
        forced = network.trips(summed(rows, earliest, moved, moved.shape))
        serving = self._serving(unit, np.where(forced, 0.0, network.order_cost))
        shipped = network.shipments(
            np.where(network.leaves[rows, serving] < ready, earliest, serving)
        )
        lots = restocked(network.upstream(shipped), opened)
        return None if lots is None else Flows(lots, shipped)


def restocked(upstream: Problem, opened: np.ndarray) -> Lots | None:
    """Quick lots for the warehouse, where the `opened` [lane, period] count as paid for."""
    wished = wagner_whitin(upstream, upstream.setups(opened))
    if upstream.has_limits:
        return fill(upstream, wished) or fill(upstream, NO_LOTS)
    return wished if upstream.allows(wished) else None


def _first_leaving(network: Network, ready: np.ndarray) -> np.ndarray:
    """[row, period]: the first shipment to leave once that demand is ready."""
    # Each row's deadlines rise, so an offset for each row makes them one sorted list.
    rows = np.arange(len(ready))[:, None]
    offset = rows * (network.periods + 1)
    wanted = np.minimum(ready, network.deadline) + offset
    return np.searchsorted((network.deadline + offset).ravel(), wanted) - rows * network.periods
