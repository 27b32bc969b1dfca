"""MRP followed on compiled code, for tuning and pricing. A test holds it to the SimPy model."""

from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import goods_values
from simlot.runtime.compiled import compiled
from simlot.simulation.draws import chained
from simlot.simulation.fast import keep_in_line
from simlot.simulation.rolling.environment import Environment
from simlot.simulation.rolling.mrp import Mrp, Orders
from simlot.simulation.rolling.policy import Figures
from simlot.simulation.rolling.terms import Terms

# The due period of an open order, which has none.
_OPEN = np.iinfo(np.int64).min


class Deliveries(NamedTuple):
    """What follows from a run's orders. `stock` is by item and period; the rest are by order.

    Where sales are lost, a stock below 0 is what was lost in that period. `premium` is what is paid
    above the lowest price. A shipment's lines share its order cost.
    """

    stock: np.ndarray
    item: np.ndarray
    release: np.ndarray
    arrival: np.ndarray
    premium: np.ndarray
    ordering: np.ndarray


class FastEngine:
    """One run's draws over the periods, on which any orders can be delivered."""

    def __init__(self, terms: Terms, environment: Environment, periods: range) -> None:
        scenario = terms.scenario
        self.terms, self.periods = terms, periods
        self.demand = environment.demand(scenario, periods)
        self.steps = steps = np.arange(periods.start, periods.stop)
        if not terms.repeats:
            self.demand *= (steps >= 0) & (steps < terms.horizon)
        self._without_orders = -self.demand.cumsum(axis=1)
        self._without_orders += terms.opening_stock[:, None] * (steps >= 0)
        # Without consolidation, each line may be a shipment of its own.
        lines = np.bincount(terms.supplier_of, minlength=len(scenario.suppliers))
        ranks = np.where(terms.suppliers.consolidates, 1, lines)
        streams = [(e, k) for e, n in zip(scenario.suppliers, ranks, strict=True) for k in range(n)]
        self._scores = environment.shipments(streams, periods)
        self._first_stream = np.cumsum(ranks) - ranks

    def follow(self, mrp: Mrp, reviews: int | None = None) -> Deliveries:
        """What comes of MRP's orders in the first so many periods, or in all.

        MRP replaces only what was sold, and where sales are lost that depends on its earlier
        orders. So the two are worked out in turn, each round being right for longer than the last.
        """
        sold = self.demand
        while True:
            deliveries = self.deliver(mrp.roll(self.periods.start, sold[:, :reviews]))
            if not self.terms.is_lost.any():
                return deliveries
            before, sold = sold, _lose_sales(deliveries.stock, self.demand, self.terms.is_lost)
            if np.allclose(sold, before, rtol=1e-9, atol=1e-9):
                return deliveries

    def deliver(self, orders: Orders) -> Deliveries:
        """Deliver the scenario's open orders and these."""
        terms, placed = self.terms, len(self.terms.open_order_law)
        cell = orders.offer * terms.horizon + (column := terms.column(orders.due))
        law = terms.law_of.take(cell)
        premium, ordering = terms.premium.take(cell) * orders.quantity, terms.line_cost.take(cell)
        if terms.has_breaks:
            premium = goods_values(terms.tiers[terms.tier_of.take(cell)], orders.quantity)
            premium -= orders.quantity * terms.lowest_price[terms.item_of[orders.offer]]
        if placed:
            first, laws = self._open_orders()
            orders = Orders(*map(np.concatenate, zip(first, orders, strict=True)))
            law, column = np.append(laws, law), np.pad(column, (placed, 0))
            premium, ordering = np.pad(premium, (placed, 0)), np.pad(ordering, (placed, 0))
        item, supplier = terms.item_of.take(orders.offer), terms.supplier_of.take(orders.offer)
        release = orders.release - self.periods.start
        shipment, rank = _shipments(supplier, release, orders.due, terms.suppliers.consolidates)
        _share(shipment, supplier, orders.due, column, terms.suppliers.order_cost, ordering)
        scores = self._scores[self._first_stream.take(supplier) + rank, release]
        if terms.suppliers.correlation.any():
            turn = np.flatnonzero(shipment == np.arange(len(shipment)))
            scores = chained(scores[:, None], turn, supplier, terms.suppliers.correlation)[
                shipment, 0
            ]
        arrival = release + _lead_times(scores, law, terms.thresholds)
        start = self.periods.start + terms.scenario.first_period
        for number, time in enumerate(terms.times):
            # An open order's law has its closed time in it already.
            if len(own := placed + np.flatnonzero(supplier[placed:] == number)):
                arrival[own] = time.arrival(start + release[own], (arrival - release)[own]) - start
        if not terms.suppliers.overtaking.all():
            turn = np.arange(len(arrival))
            keep_in_line(arrival[:, None], turn, release, supplier, terms.suppliers.overtaking)
        stock = _stock(self._without_orders, item, arrival, orders.quantity)
        return Deliveries(stock, item, release, arrival, premium, ordering)

    def figures(self, found: Deliveries) -> Figures:
        """The figures by period, as the SimPy model records them."""
        terms, periods = self.terms, len(self.periods)
        on_hand, short = np.maximum(found.stock, 0), np.maximum(-found.stock, 0)
        holding = terms.holding_cost.take(terms.column(self.steps), axis=1)
        return Figures(
            purchase=np.bincount(found.release, found.premium, periods),
            ordering=np.bincount(found.release, found.ordering, periods),
            holding=(holding * on_hand).sum(axis=0),
            backlog=terms.shortage_cost @ short,
            demand=self.demand.sum(axis=0),
            unmet=np.minimum(short, self.demand).sum(axis=0),
            stock=on_hand.sum(axis=0),
        )

    def _open_orders(self) -> tuple[Orders, np.ndarray]:
        terms, scenario = self.terms, self.terms.scenario
        offer = np.array([terms.offers[e.item, e.supplier] for e in scenario.open_orders])
        release = np.array([e.release - scenario.first_period for e in scenario.open_orders])
        quantity = np.array([e.quantity for e in scenario.open_orders], dtype=float)
        turn = np.lexsort((terms.supplier_of[offer], release))
        orders = Orders(offer[turn], release[turn], np.full(len(turn), _OPEN), quantity[turn])
        return orders, terms.open_order_law[turn]


@compiled
def _shipments(
    supplier: np.ndarray, release: np.ndarray, due: np.ndarray, consolidates: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each order's shipment, as the number of its first order, and its rank in its period."""
    shipment, rank = np.arange(len(due)), np.zeros(len(due), np.int64)
    for order in range(1, len(due)):
        before = order - 1
        same_day = supplier[order] == supplier[before] and release[order] == release[before]
        if same_day and (due[order] == _OPEN) == (due[before] == _OPEN):
            if consolidates[supplier[order]] or due[order] == due[before]:
                shipment[order], rank[order] = shipment[before], rank[before]
            else:
                rank[order] = rank[before] + 1
    return shipment, rank


@compiled
def _share(
    shipment: np.ndarray,
    supplier: np.ndarray,
    due: np.ndarray,
    column: np.ndarray,
    order_cost: np.ndarray,
    ordering: np.ndarray,
) -> None:
    """Add to each order its part of the order cost of its shipment's earliest due period."""
    end = len(shipment)
    while end:
        first = shipment[end - 1]
        if due[first] != _OPEN:
            part = order_cost[supplier[first], column[first]] / (end - first)
            for order in range(first, end):
                ordering[order] += part
        end = first


@compiled
def _lead_times(scores: np.ndarray, law: np.ndarray, thresholds: np.ndarray) -> np.ndarray:
    """For one run of many orders; `draws.lead_times` is quick only on many runs."""
    lead_times = np.empty(len(scores), np.int64)
    for order in range(len(scores)):
        score, row, passed = scores[order], law[order], 0
        for periods in range(thresholds.shape[1]):
            passed += score > thresholds[row, periods]
        lead_times[order] = passed
    return lead_times


@compiled
def _stock(
    without_orders: np.ndarray, item: np.ndarray, arrival: np.ndarray, quantity: np.ndarray
) -> np.ndarray:
    stock, periods = np.zeros(without_orders.shape), without_orders.shape[1]
    for order in range(len(item)):
        if arrival[order] < periods:
            stock[item[order], arrival[order]] += quantity[order]
    for row in range(len(stock)):
        arrived = 0.0
        for period in range(periods):
            arrived += stock[row, period]
            stock[row, period] = arrived + without_orders[row, period]
    return stock


@compiled
def _lose_sales(stock: np.ndarray, demand: np.ndarray, is_lost: np.ndarray) -> np.ndarray:
    """Turn a stock with backlog into one whose shortages are lost, and return what was sold."""
    sold = demand.copy()
    for item in np.flatnonzero(is_lost):
        lost_so_far = 0.0
        for period in range(stock.shape[1]):
            left = max(stock[item, period] + lost_so_far, -demand[item, period])
            stock[item, period] = left
            sold[item, period] += min(left, 0.0)
            lost_so_far -= min(left, 0.0)
    return sold
