"""The multi-commodity programme: each demand of a row and period is a flow of its own.

    minimise    the fixed costs of y, z and u  +  each flow's price, holding and shipping
    such that   each commodity's `sent` sum to 1
                bought + held before = sent + held after      at the warehouse, in each period
                bought <= z <= y      for the offer's order z, in the delivery y
                sent <= u             for the retailer's shipment u

Opening stock and open orders are sources without a fixed cost, up to their quantity. An order's
quantity, which pays the price and keeps to the offer's terms, is its flows plus a surplus.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.model import usual_unit
from simlot.lotsizing.mip.orders import OrderModel, rounded
from simlot.lotsizing.problem.arrays import ranges, summed
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.network.sources import Sources


class Commodities(OrderModel):
    """`first` [row, period] is where each commodity's flow may start."""

    def __init__(self, network: Network, sources: Sources, first: np.ndarray) -> None:
        self.network = network
        self._row, self._needed = np.nonzero(network.demand)
        self._demand = network.demand[self._row, self._needed]
        self._first = first[self._row, self._needed]
        gross = replace(network.warehouse, demand=network.departures(network.just_in_time))
        super().__init__(gross, usual_unit(self._demand))

        spans = network.deadline[self._row, self._needed] + 1 - self._first
        commodity, period = np.repeat(np.arange(len(spans)), spans), ranges(self._first, spans)
        balance = self.model.rows(len(period), 0, 0)
        item, demand = network.item[self._row[commodity]], self._demand[commodity]
        cell = np.flatnonzero(commodity[:-1] == commodity[1:])
        held = self.model.columns(gross.holding[item[cell], period[cell]] * demand[cell])
        self.model.entries(balance[cell], held, -1)
        self.model.entries(balance[cell + 1], held, 1)
        self._add_buying(item, period, demand, balance, sources)
        self._add_sending(balance[np.cumsum(spans) - spans] - self._first)

    def _add_buying(
        self,
        item: np.ndarray,
        period: np.ndarray,
        demand: np.ndarray,
        balance: np.ndarray,
        sources: Sources,
    ) -> None:
        network, problem, model = self.network, self.problem, self.model
        # [item, period]: what a unit costs that is never used, and so what using a receipt saves.
        unused = (problem.lowest_prices + network.kept)[:, None] - network.stored
        cell, slot = np.nonzero(sources.supply[item, period] < np.inf)
        item, period, weight = item[cell], period[cell], demand[cell] / self._unit
        new = (offer := sources.offer[item, slot]) >= 0
        bought = model.columns(np.where(new, 0.0, -unused[item, period] * demand[cell]))
        model.entries(balance[cell], bought, 1)
        if not new.all():
            stock = model.rows(network.receipts.shape, upper=network.receipts / self._unit)
            model.entries(stock[item[~new], period[~new]], bought[~new], weight[~new])

        cells = self._offer * problem.periods + self._period
        order = np.searchsorted(cells, offer[new] * problem.periods + period[new])
        made, minimum = self._add_quantity_rows(), problem.minimum[self._offer] / self._unit
        model.at_most(bought[new], self._ordered[order])
        model.entries(made[order], bought[new], weight[new])
        least = minimum > 0
        surplus = model.columns(
            unused[self._item, self._period][least] * self._unit, minimum[least]
        )
        model.entries(made[least], surplus, 1)
        model.at_most(surplus, self._ordered[least], minimum[least])

    def _add_sending(self, origin: np.ndarray) -> None:
        """A commodity's balance in a period is the row origin[commodity] + period."""
        network, model = self.network, self.model
        possible = network.order_cost < np.inf
        fees = np.where(possible, network.order_cost, 0.0)
        self._free_trips = possible & (fees == 0)
        self._trips = model.columns(fees, possible, lower=self._free_trips, integer=True)
        spans = self._needed + 1 - self._first
        commodity, due = np.repeat(np.arange(len(spans)), spans), ranges(self._first, spans)
        leaves = network.departure[network.retailer[self._row[commodity]], due]
        kept = leaves >= self._first[commodity]
        commodity, due, leaves = commodity[kept], due[kept], leaves[kept]
        row = self._row[commodity]
        carried = network.carried[row, self._needed[commodity]] - network.carried[row, due]
        sent = model.columns((network.shipping[row, due] + carried) * self._demand[commodity])
        model.entries(origin[commodity] + leaves, sent, -1)
        model.entries(model.rows(len(spans), 1, 1)[commodity], sent, 1)
        model.at_most(sent, self._trips[network.retailer[row], due])
        self._sent, self._sender, self._due = sent, commodity, due

    # Between plans and columns

    def start(self, flows: Flows) -> tuple[np.ndarray, np.ndarray]:
        """The whole-numbered columns, and their values in this plan."""
        columns, values = self.integers(flows.lots)
        trips = self.network.trips(flows.shipped) | self._free_trips
        return np.append(columns, self._trips), np.append(values, trips)

    def opened(self, values: np.ndarray) -> np.ndarray:
        """[lane, period]: the deliveries that these values pay for."""
        opened = self.problem.order_cost == 0
        opened.put(self._deliveries, values[self._opened] > 0.5)
        return opened

    def shipped(self, values: np.ndarray, digits: int) -> np.ndarray:
        """[row, period], with each demand's parts rounded, and summing to exactly the demand."""
        network, sender = self.network, self._sender
        row = self._row[sender]
        share = values[self._sent] * (values[self._trips][network.retailer[row], self._due] > 0.5)
        parts = rounded(np.where(share > 1e-9, share, 0.0) * self._demand[sender], digits)
        order = np.lexsort((parts, sender))
        largest = order[np.cumsum(np.bincount(sender)) - 1]
        parts[largest] = 0.0
        parts[largest] = self._demand - np.bincount(sender, parts)
        return summed(row, self._due, parts, network.demand.shape)
