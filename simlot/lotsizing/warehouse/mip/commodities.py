"""The multi-commodity programme: each demand of a row and period is a flow of its own.

    minimise    the fixed costs of y, z and u  +  each flow's price, holding and shipping
    such that   each commodity's `sent` sum to 1
                bought + held before = sent + held after      at the warehouse, in each period
                bought <= z <= y      for the offer's order z, in the delivery y
                sent <= u             for the retailer's shipment u

Opening stock and open orders are sources without a fixed cost, up to their quantity. Minimums,
multiples and capacity bear on an order's quantity, which is its flows plus a surplus.
"""

import numpy as np

from simlot.lotsizing.mip.model import Model, usual_unit
from simlot.lotsizing.problem.arrays import ranges, summed
from simlot.lotsizing.warehouse.network.arrays import Flows, Network
from simlot.lotsizing.warehouse.network.sources import Sources


class Commodities:
    """`first` [row, period] is where each commodity's flow may start. The cost omits `constant`."""

    def __init__(self, network: Network, sources: Sources, first: np.ndarray) -> None:
        self.network, self.model = network, Model()
        self._row, self._needed = np.nonzero(network.demand)
        self._demand = network.demand[self._row, self._needed]
        self._item, self._first = network.item[self._row], first[self._row, self._needed]
        self._unit = usual_unit(self._demand)
        self._lowest = -np.minimum(network.warehouse.leftover, 0.0)
        self.constant = float(self._lowest[self._item] @ self._demand)
        self._add_switches()

        spans = network.deadline[self._row, self._needed] + 1 - self._first
        commodity, period = np.repeat(np.arange(len(spans)), spans), ranges(self._first, spans)
        balance = self.model.rows(len(period), 0, 0)
        self._add_holding(commodity, period, balance)
        self._add_buying(commodity, period, balance, sources)
        self._add_sending(balance[np.cumsum(spans) - spans] - self._first)

    def _add_switches(self) -> None:
        warehouse, model = self.network.warehouse, self.model
        fees = warehouse.order_cost
        self._opened = model.columns(fees, lower=fees == 0, integer=True)
        self._ordered = self._opened[warehouse.lane]
        self._own = (warehouse.line_cost > 0) | (warehouse.minimum[:, None] > 0)
        lines = model.columns(warehouse.line_cost[self._own], integer=True)
        model.at_most(lines, self._ordered[self._own])
        self._ordered[self._own] = lines
        possible = self.network.order_cost < np.inf
        fees = np.where(possible, self.network.order_cost, 0.0)
        self._free_trips = possible & (fees == 0)
        self._trips = model.columns(fees, possible, lower=self._free_trips, integer=True)

    def _add_holding(self, commodity: np.ndarray, period: np.ndarray, balance: np.ndarray) -> None:
        cell = np.flatnonzero(commodity[:-1] == commodity[1:])
        rate = self.network.warehouse.holding[self._item[commodity[cell]], period[cell]]
        held = self.model.columns(rate * self._demand[commodity[cell]])
        self.model.entries(balance[cell], held, -1)
        self.model.entries(balance[cell + 1], held, 1)

    def _add_buying(
        self, commodity: np.ndarray, period: np.ndarray, balance: np.ndarray, sources: Sources
    ) -> None:
        network, model = self.network, self.model
        cell, slot = np.nonzero(sources.supply[self._item[commodity], period] < np.inf)
        commodity, period = commodity[cell], period[cell]
        item, demand = self._item[commodity], self._demand[commodity]
        price = sources.supply[item, period, slot] + network.stored[item, period]
        bought = model.columns((price - self._lowest[item]) * demand)
        model.entries(balance[cell], bought, 1)

        offer = sources.offer[item, slot]
        new, weight = offer >= 0, demand / self._unit
        model.at_most(bought[new], self._ordered[offer[new], period[new]])
        if not new.all():
            stock = model.rows(network.receipts.shape, upper=network.receipts / self._unit)
            model.entries(stock[item[~new], period[~new]], bought[~new], weight[~new])
        self._counts = np.zeros((0, network.periods), int)
        if network.warehouse.has_limits:
            made = self._add_quantities()
            model.entries(made[offer[new], period[new]], bought[new], weight[new])

    def _add_quantities(self) -> np.ndarray:
        """Each order's quantity, and the rows [offer, period] that its flows must join."""
        network, warehouse, model = self.network, self.network.warehouse, self.model
        possible = warehouse.price < np.inf
        whole, minimum = warehouse.multiple[:, None] > 0, warehouse.minimum[:, None] / self._unit
        self._step = np.where(whole, warehouse.multiple[:, None], self._unit)
        step = np.broadcast_to(self._step / self._unit, possible.shape)
        free = np.zeros(possible.shape)
        self._counts = model.columns(free, np.where(possible, np.inf, 0.0), integer=whole)
        spare = np.where(possible, network.bought + network.kept[warehouse.item, None], 0.0)
        surplus = model.columns(spare * self._unit, minimum)
        made = model.rows(possible.shape, 0, 0)
        model.entries(made, self._counts, -step)
        model.entries(made, surplus, 1)
        least = warehouse.minimum > 0
        model.at_most(surplus[least], self._ordered[least], minimum[least])
        model.at_most(self._ordered[least], self._counts[least], step[least] / minimum[least])

        # A capacity that no plan can reach would only be a large coefficient.
        capacity = warehouse.capacity / self._unit
        capacity[warehouse.capacity >= self._demand.sum() + warehouse.minimum.sum()] = np.inf
        shared = model.rows(capacity.shape, upper=capacity)
        model.entries(shared[warehouse.supplier[warehouse.lane]], self._counts, step)
        room = capacity[warehouse.supplier]
        tight = room < np.inf
        own = model.rows(room.shape, upper=np.where(tight, 0.0, np.inf))
        model.entries(own[warehouse.lane], self._counts, step)
        model.entries(own[tight], self._opened[tight], -room[tight])
        return made

    def _add_sending(self, origin: np.ndarray) -> None:
        """A commodity's balance in a period is the row origin[commodity] + period."""
        network, model = self.network, self.model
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

    def integers(self, flows: Flows) -> tuple[np.ndarray, np.ndarray]:
        """The whole-numbered columns, and their values in this plan."""
        warehouse, lots = self.network.warehouse, flows.lots
        quantity = summed(*lots, warehouse.price.shape)
        pairs = [
            (self._opened, warehouse.deliveries(lots) | (warehouse.order_cost == 0)),
            (self._ordered[self._own], quantity[self._own] > 0),
            (self._trips, self.network.trips(flows.shipped) | self._free_trips),
        ]
        if (whole := warehouse.multiple > 0).any():
            pairs.append((self._counts[whole], np.round(quantity / self._step)[whole]))
        columns, values = (
            np.concatenate([part.ravel() for part in parts]) for parts in zip(*pairs, strict=True)
        )
        return columns, values

    def opened(self, values: np.ndarray) -> np.ndarray:
        """[lane, period]: the deliveries that these values pay for."""
        return values[self._opened] > 0.5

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

    def quantities(self, values: np.ndarray, digits: int) -> np.ndarray:
        """[offer, period], where the warehouse has limits."""
        warehouse, counts = self.network.warehouse, values[self._counts]
        placed = (values[self._ordered] > 0.5) & (counts > 1e-9)
        whole = warehouse.multiple[:, None] > 0
        tidy = np.where(whole, np.round(counts) * self._step, rounded(counts * self._step, digits))
        return np.where(placed, np.maximum(tidy, warehouse.minimum[:, None]), 0.0)


def rounded(quantities: np.ndarray, digits: int) -> np.ndarray:
    """To that many digits after the first: HiGHS gives 100 as 99.99999999997."""
    size = 10.0 ** np.floor(np.log10(np.where(quantities > 0, quantities, 1.0)))
    return np.round(quantities / size * 10.0**digits) * size / 10.0**digits
