"""Federgruen and Tzur's model, in which the warehouse's deliveries decide everything else.

Given the deliveries, each retailer solves a lot-sizing problem of its own, in which a unit costs
what the cheapest delivery so far charges plus its holding at the warehouse (section 3.2). Here a
retailer is one chain, and the chains' inflows are the deliveries.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from simlot.costing.order_terms import ROUNDING
from simlot.lotsizing.problem.arrays import Lots, summed
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.search.chains import Chains, Paths, fits_in_memory
from simlot.lotsizing.warehouse.search.deliveries import Priced

SPECULATION = "a speculative motive with several items"


@dataclass(frozen=True, eq=False)
class TwoLevel:
    chains: Chains
    fixed: np.ndarray  # [delivery]; infinite where there is none
    order_cost: np.ndarray  # [retailer, period]
    constant: float  # what `Network.cost` adds to the chains' cost

    @cached_property
    def exists(self) -> np.ndarray:
        return np.isfinite(self.fixed)

    def paths(self, opened: np.ndarray) -> Paths:
        """The retailers' best responses to these deliveries."""
        fee = np.where(opened & self.exists, 0.0, np.inf)
        return self.chains.cheapest(np.tile(fee, (self.chains.count, 1)), self.order_cost)

    def price(self, opened: np.ndarray) -> Priced:
        """The paper's Phi, except that a delivery which nobody draws on is not paid for."""
        paths = self.paths(opened)
        used = paths.inflows.max(axis=0) > 0
        return Priced(paths.cost + self.fixed[used].sum() + self.constant, used, paths.work)


def two_level_of(network: Network) -> TwoLevel:
    """The network must have no `obstacle`."""
    warehouse = network.warehouse
    supply = _supply(network)
    fixed = warehouse.order_cost.copy()
    np.add.at(fixed, warehouse.lane, warehouse.line_cost)
    tables = network.demand, network.onward, network.last_departure, supply
    chains = Chains(network.first_row, network.item, *tables)
    fixed = np.where(np.isfinite(supply[0]), fixed.T.ravel(), np.inf)
    constant = float((network.demand * network.carried).sum())
    return TwoLevel(chains, fixed, network.order_cost, constant)


def flows_of(network: Network, inflow: np.ndarray, serving: np.ndarray) -> Flows:
    """The plan in which each [retailer, period] is served by that delivery and that shipment."""
    warehouse = network.warehouse
    lanes = len(warehouse.supplier)
    period, lane = np.divmod(np.maximum(inflow, 0)[network.retailer], lanes)
    offers = np.zeros((warehouse.items, lanes), int)
    offers[warehouse.item, warehouse.lane] = np.arange(len(warehouse.item))
    offer = offers[network.item[:, None], lane]
    bought = summed(offer, period, network.demand, warehouse.price.shape)
    return Flows(Lots.of(bought), network.shipments(serving[network.retailer]))


def best_flows(network: Network, two_level: TwoLevel, opened: np.ndarray) -> Flows:
    """The best plan that uses only these deliveries."""
    paths = two_level.paths(opened)
    return flows_of(network, paths.inflow, paths.serving)


def obstacle(network: Network) -> str | None:
    """What keeps the network from being the paper's model, in the scenario's words."""
    warehouse = network.warehouse
    if network.receipts.any() or not np.diff(warehouse.first_offer).all():
        return "opening_stock or open_orders"
    if warehouse.has_capacity:
        return "capacity"
    if warehouse.has_minimums:
        return "min_quantity or multiple"
    departure = network.departure
    if not fits_in_memory(len(departure), network.periods, len(warehouse.supplier)):
        return "so many retailers, suppliers and periods within memory"
    if ((departure >= 0) & (departure < network.last_departure)).any():
        return "a retailer's lead_time that grows by more than a period from one to the next"
    if warehouse.items == 1:
        return None
    if warehouse.has_line_costs:
        return "an offer's own order_cost with several items"
    if len(warehouse.item) < warehouse.items * len(warehouse.supplier) or not _one_way(network):
        return "several items that do not all come from one supplier with one lead time"
    return SPECULATION if speculates(network) else None


def speculates(network: Network) -> bool:
    """Whether a unit's cost ever falls by its being bought, or shipped, earlier.

    This is the paper's condition (8), with a retailer's holding cost net of the warehouse's: an
    item that is cheaper to hold at the retailer wants to be shipped before the others.
    """
    supply = _supply(network)
    shipped = np.where(network.departure[network.retailer] < 0, np.inf, network.onward)
    return _rises(supply) or _rises(shipped)


def _rises(costs: np.ndarray) -> bool:
    finite = np.isfinite(costs)
    noise = ROUNDING * np.abs(costs[finite]).max(initial=0.0)
    return bool((finite & (costs > np.minimum.accumulate(costs, axis=1) + noise)).any())


def _one_way(network: Network) -> bool:
    """Whether each period has at most one delivery, which can bring every item."""
    offered = np.isfinite(_supply(network))
    alike = (offered == offered[0]).all()
    return bool(alike and offered[0].reshape(network.periods, -1).sum(axis=1).max() <= 1)


def _supply(network: Network) -> np.ndarray:
    """[item, delivery]: `Network.bought`."""
    warehouse = network.warehouse
    supply = np.full((warehouse.items, network.periods, len(warehouse.supplier)), np.inf)
    supply[warehouse.item, :, warehouse.lane] = network.bought
    return supply.reshape(warehouse.items, -1)
