"""How much partitioning can lose at worst (Federgruen and Tzur, Theorems 1 and 2).

Each cut between intervals adds at most rho to the optimum, which is at least gamma * N. So I
intervals are within (I - 1) * rho / (gamma * N) of it.

The paper takes for gamma Roundy's (1985) bound for continuous time. That is too high for stock
counted at a period's end, by half a period's holding, and is corrected here. Where some demand is
zero, the bound by sharing out fixed costs stands in for the paper's Remark 2.
"""

import math
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.warehouse.network.arrays import Network
from simlot.lotsizing.warehouse.search.bounds import Sharing
from simlot.lotsizing.warehouse.search.polyak import first_multipliers
from simlot.lotsizing.warehouse.search.two_level import TwoLevel, speculates


class Guarantee(NamedTuple):
    """`loss` is rho, and `floor` is gamma * N."""

    loss: float
    floor: float

    def gap(self, intervals: int) -> float:
        return (intervals - 1) * self.loss / self.floor

    def length(self, gap: float, periods: int) -> int:
        """Corollary 2: the length of interval that keeps within this gap."""
        needed = min(self.loss * periods / self.floor / gap, periods)
        return max(math.ceil(needed), math.ceil(math.log2(periods)), 1)


def guarantee(network: Network, two_level: TwoLevel) -> Guarantee | str:
    """The guarantee, or else the condition for it that the network fails."""
    delivering = two_level.exists.reshape(network.periods, -1).max(axis=1)
    if not delivering[delivering.argmax() :].all():
        return "a delivery is possible in every period"
    trips = np.where(network.order_cost < np.inf, network.order_cost, 0.0)
    loss = float(two_level.fixed[two_level.exists].max() + trips.max(axis=1).sum())
    if speculates(network):
        loss += _lost_speculation(network, loss)
        if loss == math.inf:
            return "holding_cost is above 0 wherever there is a speculative motive"
    floor = _floor(network, two_level)
    return Guarantee(loss, floor) if floor > 0 else "the demand has some cost"


def _lost_speculation(network: Network, setups: float) -> float:
    """Theorem 2's second term. A retailer that holds more cheaply than the warehouse sets h."""
    prices = network.warehouse.price[network.warehouse.price < np.inf]
    spread = float(np.ptp(prices) + np.ptp(network.shipping, axis=1).max())
    awaited = np.cumsum(network.demand[:, :0:-1], axis=1)[:, ::-1] > 0
    rates = np.append(network.warehouse.holding[0, :-1], network.holding[:, :-1][awaited])
    holding = float(rates.min(initial=math.inf))
    if spread <= holding:
        return 0.0
    if not holding:
        return math.inf
    most = float(network.demand.max(axis=1).sum())
    return (spread - holding) * (math.ceil(spread / holding) * most + setups / holding)


def _floor(network: Network, two_level: TwoLevel) -> float:
    """Theorem 1, over the periods that all retailers' horizons share."""
    steady = np.flatnonzero((network.demand > 0).all(axis=0))
    needed = np.flatnonzero(network.demand.any(axis=0))
    if len(steady) < max(2, len(needed) / 2) or len(steady) <= np.ptp(steady):
        sharing = Sharing(two_level)
        return float(sharing.solve(first_multipliers(sharing)).bound)
    demand = network.demand[:, steady].min(axis=1)
    own = network.holding[:, steady[:-1]].min(axis=1)
    shared = np.minimum(own, network.warehouse.holding[:, steady[:-1]].min(axis=1)[network.item])
    price = np.full(network.warehouse.items, np.inf)
    np.minimum.at(price, network.warehouse.item, network.warehouse.price.min(axis=1))
    rate = _stationary_rate(
        float(two_level.fixed.min()),
        network.order_cost.min(axis=1),
        np.bincount(network.retailer, shared * demand),
        np.bincount(network.retailer, (own - shared) * demand),
        len(steady),
    )
    return len(steady) * (
        rate + float(demand @ (price[network.item] + network.shipping.min(axis=1)))
    )


def _stationary_rate(
    setup: float, setups: np.ndarray, shared: np.ndarray, extra: np.ndarray, periods: int
) -> float:
    """Roundy's relaxation, with reorder intervals from one period to the whole horizon.

    Holding a period's demand costs a retailer `shared` + `extra`, and the warehouse `shared`.
    """
    shortest, longest = (
        np.clip(np.sqrt(2 * setups / np.maximum(holding, 1e-200)), 1, periods)
        for holding in (shared + extra, extra)
    )

    def rate(logarithm: float) -> float:
        cycle = math.exp(logarithm)
        own = np.clip(cycle, shortest, longest)
        holding = extra * (own - 1) + shared * (np.maximum(cycle, own) - 1)
        return setup / cycle + float((setups / own + holding / 2).sum())

    # The rate is convex in the logarithm. Importing SciPy's search would outlast most solves.
    low, high = 0.0, math.log(periods)
    while (third := (high - low) / 3) > 1e-12:
        falling = rate(low + third) > rate(high - third)
        low, high = (low + third, high) if falling else (low, high - third)
    return rate(low)
