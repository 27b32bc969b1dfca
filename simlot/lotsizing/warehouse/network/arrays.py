"""Lot sizing for a warehouse and its retailers, as arrays.

Choose the warehouse's lots and each retailer's shipments, to minimise

    the warehouse's own cost (see `Problem`), with the shipments' departures as its demand
      +  order_cost for each shipment  +  shipping * quantity  +  holding * the retailers' stock

so that no stock is negative and each retailer gets exactly its demand.

Periods count from the first in which anything may leave the warehouse. A retailer's periods are
shifted back by its shortest lead time, so with a constant lead time a shipment leaves in the very
period in which it is due, as in Federgruen and Tzur's model. A *row* is one item at one retailer.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simlot.costing.netting import net_of
from simlot.lotsizing.problem.arrays import Lots, Problem, summed


class Flows(NamedTuple):
    """A plan: the warehouse's lots, and the quantity shipped for each [row, due period]."""

    lots: Lots
    shipped: np.ndarray


@dataclass(frozen=True, eq=False)
class Network:
    """Only rows with some demand are kept, and only their retailers and items."""

    warehouse: Problem  # its demand is not used
    receipts: np.ndarray  # [item, period]: opening stock and open orders
    retailer: np.ndarray  # [row], ascending
    item: np.ndarray  # [row]
    demand: np.ndarray  # [row, period]
    holding: np.ndarray  # [row, period]
    shipping: np.ndarray  # [row, period]
    ready: np.ndarray  # [row, period]: from when the warehouse is sure to have this demand
    order_cost: np.ndarray  # [retailer, period]; infinite where nothing can be due
    departure: np.ndarray  # [retailer, period]; -1 where nothing can be due

    @property
    def periods(self) -> int:
        return self.demand.shape[1]

    @cached_property
    def first_row(self) -> np.ndarray:
        """Retailer i has the rows from first_row[i] up to first_row[i + 1]."""
        return np.searchsorted(self.retailer, np.arange(len(self.departure) + 1))

    @cached_property
    def leaves(self) -> np.ndarray:
        """[row, period]: the departure, or 0 where there is none."""
        return np.maximum(self.departure, 0)[self.retailer]

    @cached_property
    def last_departure(self) -> np.ndarray:
        """[retailer, period]: the latest departure of any shipment that is due by then."""
        return np.maximum.accumulate(self.departure, axis=1)

    @cached_property
    def deadline(self) -> np.ndarray:
        """[row, period]: the last period in which that demand can leave the warehouse."""
        return self.last_departure[self.retailer]

    @cached_property
    def latest(self) -> np.ndarray:
        """[row, period]: the shipment that leaves then; -1 for none."""
        return running_best(np.where(self.departure < 0, np.inf, -self.departure))[self.retailer]

    # A unit's cost is bought[offer, due] + onward[row, shipment] + carried[row, demand's period].
    # Each holding cost is split between two of the three, as a difference of running sums.

    @cached_property
    def stored(self) -> np.ndarray:
        """[item, period]: the cost of holding a unit at the warehouse from the start."""
        return _before(self.warehouse.holding)

    @cached_property
    def carried(self) -> np.ndarray:
        """[row, period]: the cost of holding a unit at the retailer from the start."""
        return _before(self.holding)

    @cached_property
    def bought(self) -> np.ndarray:
        return self.warehouse.price - self.stored[self.warehouse.item]

    @cached_property
    def onward(self) -> np.ndarray:
        return self.stored[self.item[:, None], self.leaves] + self.shipping - self.carried

    @cached_property
    def kept(self) -> np.ndarray:
        """[item]: what a unit left over adds to `bought`, and so what using a receipt saves."""
        return self.warehouse.holding.sum(axis=1) + self.warehouse.leftover

    def prices(self, opened: np.ndarray | bool = True) -> np.ndarray:
        """[item, period]: the least `bought` so far, among the `opened` [lane, period]."""
        warehouse, prices = self.warehouse, np.full(self.receipts.shape, np.inf)
        offered = np.broadcast_to(opened, warehouse.order_cost.shape)[warehouse.lane]
        np.minimum.at(prices, warehouse.item, np.where(offered, self.bought, np.inf))
        return np.minimum.accumulate(prices, axis=1)

    # What a plan comes to

    def shipments(self, serving: np.ndarray) -> np.ndarray:
        """[row, period]: the quantities, given the shipment that serves each demand."""
        rows = np.arange(len(self.item))[:, None]
        return summed(rows, np.maximum(serving, 0), self.demand, self.demand.shape)

    def departures(self, shipped: np.ndarray) -> np.ndarray:
        """[item, period]: what leaves the warehouse."""
        return summed(self.item[:, None], self.leaves, shipped, self.receipts.shape)

    def upstream(self, shipped: np.ndarray) -> Problem:
        """The warehouse's own problem, once the shipments are chosen."""
        demand = self.departures(shipped)
        if self.receipts.any():
            demand = net_of(demand, self.receipts)
        return replace(self.warehouse, demand=demand)

    @cached_property
    def just_in_time(self) -> np.ndarray:
        """[row, period]: the shipments that ask least of the warehouse by every period."""
        return self.shipments(self.latest)

    def trips(self, shipped: np.ndarray) -> np.ndarray:
        """[retailer, period]: whether a shipment is due."""
        return np.logical_or.reduceat(shipped > 0, self.first_row[:-1])

    def cost(self, flows: Flows) -> float:
        """The objective: the plan's nominal cost, less a constant that no choice changes."""
        shipped = flows.shipped
        return float(
            replace(self.warehouse, demand=self.departures(shipped)).cost(flows.lots)
            + self.order_cost[self.trips(shipped)].sum()
            + (self.shipping * shipped).sum()
            + (self.holding * np.cumsum(shipped - self.demand, axis=1)).sum()
        )


def running_best(values: np.ndarray) -> np.ndarray:
    """Along each row, where the least finite value so far last stood; -1 before there is one."""
    best = (values <= np.minimum.accumulate(values, axis=1)) & (values < np.inf)
    return np.maximum.accumulate(np.where(best, np.arange(values.shape[1]), -1), axis=1)


def _before(rates: np.ndarray) -> np.ndarray:
    sums = np.zeros(rates.shape)
    np.cumsum(rates[:, :-1], axis=1, out=sums[:, 1:])
    return sums
