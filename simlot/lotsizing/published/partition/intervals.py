"""The warehouse and its retailers, an interval at a time (Federgruen and Tzur, section 3.5).

An interval starts with one dummy period, free of fixed costs and demand. A delivery in it adds to
the warehouse's last order. A shipment in it adds to that retailer's last order, and so to the
delivery that fed it, which may be an older one: the difference is part of the shipment's unit cost.
"""

import numpy as np

from simlot.lotsizing.published.partition.frame import Interval, Settled
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.search.bounds import Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.branching import branch_and_bound, cheapest_to_open
from simlot.lotsizing.warehouse.search.chains import Chains, Paths
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.lotsizing.warehouse.search.two_level import TwoLevel, best_flows, flows_of
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort


def obstacle(network: Network) -> str | None:
    """Every shipment must leave in the network's period in which it is due."""
    departure = network.departure[network.retailer]
    shifted = ((departure >= 0) | (network.demand > 0)) & (departure != np.arange(network.periods))
    changing = "a retailer's lead_time whose mean, rounded up, changes from period to period"
    return changing if shifted.any() else None


class Intervals:
    def __init__(
        self, network: Network, two_level: TwoLevel, bound: type[Sharing | Lagrangian]
    ) -> None:
        self.network, self.two_level, self._bound = network, two_level, bound
        # [retailer, period]: the delivery and the shipment that serve each demand settled so far.
        self._inflow, self._serving = np.full((2, *network.departure.shape), -1)
        # The warehouse's last order, and each retailer's with the delivery that fed it.
        self._delivery = -1
        self._shipment, self._source = np.full((2, len(network.departure)), -1)

    def settle(self, interval: Interval, budget: Budget) -> Settled:
        # Until there is an order to add to, all of the earlier periods stay open.
        start = interval.start if self._delivery >= 0 else 0
        part = self._part(start, interval.stop)
        if not part.chains.demand[:, : 1 + interval.keep - start].any():
            return Settled(0.0, True)
        search = DeliverySearch(part.price, Effort(np.inf, budget))
        proof = branch_and_bound(part, self._bound(part), cheapest_to_open, search)
        paths = part.paths(proof.plan)
        paths.serving[:, 1 + interval.keep - start :] = -1
        self._record(paths, start)
        kept = slice(start, interval.keep)
        carried = float((self.network.demand[:, kept] * self.network.carried[:, kept]).sum())
        return Settled(_cost(part, paths) + carried, proof.optimal)

    def _part(self, start: int, stop: int) -> TwoLevel:
        network, whole, slots = self.network, self.two_level.chains, self.two_level.chains.slots
        supply, fixed = np.full((len(whole.supply), slots), np.inf), np.full(slots, np.inf)
        onward, earlier = np.zeros(len(whole.item)), self._shipment >= 0
        if self._delivery >= 0:
            supply[:, 0], fixed[0] = whole.supply[:, self._delivery], 0.0
            rows = np.flatnonzero(earlier[whole.chain])
            retailer, item = whole.chain[rows], whole.item[rows]
            older = whole.supply[item, self._source[retailer]] - supply[item, 0]
            onward[rows] = whole.onward[rows, self._shipment[retailer]] + older

        def after(dummy: np.ndarray, table: np.ndarray) -> np.ndarray:
            return np.column_stack([dummy, table[:, start:stop]])

        inflows = slice(start * slots, stop * slots)
        chains = Chains(
            whole.first_row,
            whole.item,
            after(np.zeros(len(onward)), whole.demand),
            after(onward, whole.onward),
            np.tile(np.arange(1 + stop - start), (whole.count, 1)),
            np.hstack([supply, whole.supply[:, inflows]]),
        )
        order_cost = after(np.where(earlier, 0.0, np.inf), network.order_cost)
        constant = float((whole.demand[:, start:stop] * network.carried[:, start:stop]).sum())
        return TwoLevel(
            chains, np.append(fixed, self.two_level.fixed[inflows]), order_cost, constant
        )

    def _record(self, paths: Paths, start: int) -> None:
        slots = self.two_level.chains.slots
        retailer, period = np.nonzero(paths.serving >= 0)
        serving, inflow = paths.serving[retailer, period], paths.inflow[retailer, period]
        inflow = np.where(inflow < slots, self._delivery, inflow + (start - 1) * slots)
        inflow = np.where(serving == 0, self._source[retailer], inflow)
        serving = np.where(serving == 0, self._shipment[retailer], serving + start - 1)
        self._inflow[retailer, period + start - 1] = inflow
        self._serving[retailer, period + start - 1] = serving

        last = np.append(retailer[1:] != retailer[:-1], True)
        self._shipment[retailer[last]], self._source[retailer[last]] = serving[last], inflow[last]
        # The last order is the cheapest; among several suppliers in one period, that picks it.
        used = np.unique(self._source[self._source >= 0])[::-1]
        self._delivery = int(used[self.two_level.chains.supply[:, used].sum(axis=0).argmin()])

    def joined(self) -> Flows:
        return flows_of(self.network, self._inflow, self._serving)

    def reoptimised(self, budget: Budget) -> Flows:
        opened = self.two_level.fixed == 0
        opened[self._inflow[self._inflow >= 0]] = True
        return best_flows(self.network, self.two_level, opened)

    def cost(self, plan: Flows) -> float:
        return self.network.cost(plan)


def _cost(part: TwoLevel, paths: Paths) -> float:
    """What the interval's own problem charges for the demand that the paths serve."""
    chains = part.chains
    row, period = np.nonzero(paths.serving[chains.chain] >= 0)
    retailer = chains.chain[row]
    inflow, serving = paths.inflow[retailer, period], paths.serving[retailer, period]
    unit = chains.supply[chains.item[row], inflow] + chains.onward[row, serving]
    trips = np.zeros(part.order_cost.shape, bool)
    trips[retailer, serving] = True
    fixed = part.fixed[np.unique(inflow)].sum() + part.order_cost[trips].sum()
    return float(unit @ chains.demand[row, period] + fixed)
