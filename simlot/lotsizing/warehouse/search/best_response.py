"""Good plans for any network, from a set of warehouse deliveries to aim at.

The retailers respond to the prices that those deliveries imply, as in the paper's model. The
warehouse then plans for the shipments as one stock point, with all of its stock and limits. Where
it cannot, or only at the cost of an earlier delivery, its stock is rationed by a surcharge. Failing
that, the shipments are split so that what is not yet needed leaves later.
"""

from collections.abc import Iterator

import numpy as np

from simlot.lotsizing.mip.fill import quick_lots
from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.problem.arrays import summed
from simlot.lotsizing.warehouse.network.arrays import Flows, Network, running_best
from simlot.lotsizing.warehouse.search.chains import Chains, stocked_chains
from simlot.lotsizing.warehouse.search.deliveries import Priced


class RetailerBestResponse:
    """`suggested` [retailer, period] are shipments to try as well.

    They matter where a retailer's items want to be shipped at different times, which its best
    response does not foresee.
    """

    def __init__(self, network: Network) -> None:
        self.network = network
        self.suggested: np.ndarray | None = None
        self._least_bought = np.cumsum(network.upstream(network.just_in_time).demand, axis=1)
        self._work = 0
        self._premiums: dict[bytes, np.ndarray] = {}
        tables = network.demand, network.onward, network.last_departure, network.receipts
        self._chains = Chains(network.first_row, network.item, *tables)

    def price(self, opened: np.ndarray) -> Priced:
        self._work = 0
        plans = list(filter(None, self._plans(opened.reshape(self.network.periods, -1).T)))
        return min(
            map(self.priced, plans),
            key=lambda each: each.cost,
            default=Priced(np.inf, opened, self._work),
        )

    def priced(self, flows: Flows) -> Priced:
        used = self.network.warehouse.deliveries(flows.lots).T.ravel()
        return Priced(self.network.cost(flows), used, self._work, flows)

    def _plans(self, opened: np.ndarray) -> Iterator[Flows | None]:
        network = self.network
        prices = network.prices(opened)
        before = np.isinf(prices)
        prices, stocked = _with_stock(network, prices, opened, self._least_bought)
        if self.suggested is not None:
            serving = self._among(self.suggested, self._unit(prices))
            yield self._completed(np.where(serving < 0, network.latest, serving), opened)
        serving = self._serving(prices)
        yield (flows := self._completed(serving, opened))

        if network.receipts.any() and (short := self._short(serving, stocked)).any():
            prices = prices + stocked * self._premium(prices, stocked, short)
            serving = self._serving(prices)
            yield (flows := self._completed(serving, opened))
        early = self._short(serving, before)
        if flows is not None and not early.any():
            return

        awaited = (early * before.sum(axis=1, keepdims=True))[network.item]
        ready = np.where(network.deadline >= awaited, awaited, 0)
        ready = np.maximum(ready, network.ready * (early[network.item] | (flows is None)))
        # With a capacity, more and more of the first periods get only what they need.
        until = 0
        while (flows := self._completed(self._held_back(prices, serving, ready), opened)) is None:
            if until >= network.periods or not network.warehouse.has_capacity:
                break
            until = 2 * until + 1
            ready = np.maximum(ready, np.minimum(network.deadline, until))
        yield flows

    def _serving(self, prices: np.ndarray, paid: np.ndarray | bool = False) -> np.ndarray:
        """[row, period]: the retailers' response, with shipments chosen for all items together."""
        network, unit = self.network, self._unit(prices)
        paths = stocked_chains(self._chains, unit, np.where(paid, 0.0, network.order_cost))
        self._work += paths.work + 10 * (unit.size + network.bought.size) + 30_000
        return self._among(paths.shipments > 0, unit)

    def _unit(self, prices: np.ndarray) -> np.ndarray:
        return self.network.onward + prices[self.network.item[:, None], self.network.leaves]

    def _among(self, trips: np.ndarray, unit: np.ndarray) -> np.ndarray:
        """[row, period]: each demand's cheapest of these shipments; -1 before the first."""
        return running_best(np.where(trips[self.network.retailer], unit, np.inf))

    def _completed(self, serving: np.ndarray, opened: np.ndarray) -> Flows | None:
        shipped = self.network.shipments(serving)
        lots = quick_lots(self.network.upstream(shipped), opened)
        return None if lots is None else Flows(lots, shipped)

    def _short(self, serving: np.ndarray, during: np.ndarray) -> np.ndarray:
        """[item, 1]: whether these shipments need a purchase for any of those periods."""
        upstream = self.network.upstream(self.network.shipments(serving))
        return (upstream.demand * during).any(axis=1, keepdims=True)

    def _premium(self, prices: np.ndarray, stocked: np.ndarray, scarce: np.ndarray) -> np.ndarray:
        """[item, 1]: about the least surcharge that makes stock last until the next delivery."""
        network = self.network
        # Later deliveries hardly bear on it, and most moves change only those.
        key = prices[:, : 2 * np.nonzero(stocked)[1].max() + 6].tobytes() + scarce.tobytes()
        if key not in self._premiums:
            trips = np.where(network.order_cost < np.inf, network.order_cost, 0.0).mean(axis=1)
            usual = np.bincount(network.item, network.demand.mean(axis=1))
            saving = np.bincount(network.item, trips[network.retailer]) / usual
            low, high = np.zeros(scarce.shape), 4 * saving[:, None] * scarce
            for _ in range(WAREHOUSE.halvings):
                middle = (low + high) / 2
                short = self._short(self._serving(prices + stocked * middle), stocked)
                low, high = np.where(short, middle, low), np.where(short, high, middle)
            self._premiums[key] = high
        return self._premiums[key]

    def _held_back(self, prices: np.ndarray, serving: np.ndarray, ready: np.ndarray) -> np.ndarray:
        """The shipments, changed so that no demand leaves before it is `ready`."""
        network = self.network
        rows, earliest = np.arange(len(ready))[:, None], _first_leaving(network, ready)
        moved = (network.leaves[rows, serving] < ready) & (network.demand > 0)
        # The shipments that this forces are paid for, so the others are chosen again around them.
        serving = self._serving(prices, network.trips(summed(rows, earliest, moved, moved.shape)))
        return np.where(network.leaves[rows, serving] < ready, earliest, serving)


def _with_stock(
    network: Network, prices: np.ndarray, opened: np.ndarray, least_bought: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """[item, period]: the prices, and whether receipts can last until the next delivery.

    Where they can, using a unit only means buying one more then, so that is its price.
    """
    warehouse, periods = network.warehouse, np.arange(network.periods)
    due = np.zeros(prices.shape, bool)
    np.logical_or.at(due, warehouse.item, opened[warehouse.lane] & (warehouse.price < np.inf))
    following = np.where(due, periods, len(periods))
    following = np.minimum.accumulate(following[:, ::-1], axis=1)[:, ::-1]
    later = np.take_along_axis(prices, np.minimum(following, periods[-1]), axis=1)
    bought = np.pad(least_bought, ((0, 0), (1, 0)))
    lasting = np.take_along_axis(bought, following, axis=1) == bought[:, :-1]
    received, delivered = (
        np.maximum.accumulate(np.where(event, periods, -1), axis=1)
        for event in (network.receipts > 0, due)
    )
    stocked = lasting & (received > delivered)
    prices = np.where(stocked | np.isinf(prices), later, prices)
    return np.where(prices < np.inf, prices, 0.0), stocked


def _first_leaving(network: Network, ready: np.ndarray) -> np.ndarray:
    """[row, period]: the first shipment to leave once that demand is ready."""
    # Each row's deadlines rise, so an offset for each row makes them one sorted list.
    rows = np.arange(len(ready))[:, None]
    offset = rows * (network.periods + 1)
    wanted = np.minimum(ready, network.deadline) + offset
    return np.searchsorted((network.deadline + offset).ravel(), wanted) - rows * network.periods
