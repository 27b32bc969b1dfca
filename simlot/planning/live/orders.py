"""Quantities by line as a plan: orders with their due periods, and the safety stock they keep."""

import math

import numpy as np

from simlot.costing.order_terms import tidy
from simlot.model.plan import Order, Plan
from simlot.planning.live.item import LiveItem
from simlot.planning.live.problem import LiveProblem


def plan_of(problem: LiveProblem, quantities: list[np.ndarray]) -> Plan:
    pairs = list(zip(problem.items, quantities, strict=True))
    orders = [order for item, own in pairs for order in orders_of(problem, item, own)]
    safety_stock = {item.name: _safety_stock(problem, item, own) for item, own in pairs}
    return Plan.unchecked(_in_one_shipment(problem, orders), safety_stock)


def orders_of(problem: LiveProblem, item: LiveItem, quantity: np.ndarray) -> list[Order]:
    """Each line is due when its first unit is needed, or else as soon as it can arrive.

    Units are used in the order of their mean arrivals. A line of safety stock alone is due at its
    mean arrival, and one whose terms depend on its due period keeps the one that it was priced at.
    """
    scenario, origin = problem.scenario, problem.origin
    size, turn = quantity + item.placed, np.argsort(item.nominal_arrival, kind="stable")
    ahead = np.empty(len(size))
    ahead[turn] = np.cumsum(size[turn]) - quantity[turn]
    start = scenario.first_period - origin
    need = item.supply.need[start : start + scenario.periods]
    needed = scenario.first_period + np.searchsorted(need, ahead + 1e-9 * item.usual_demand)
    # A line's terms are those of its mean arrival, and it is likely to come by its median.
    today = [(item.due[e], item.laws[e]) for e in np.flatnonzero(problem.is_today(item))]
    soonest = min((due - law.nominal + law.quantile(0.5) for due, law in today), default=0)
    is_dated = {
        s: problem.is_dated(problem.suppliers[s], item.name)
        for s in set(item.supplier[quantity > 0])
    }
    orders: list[Order] = []
    for line in np.flatnonzero(quantity).tolist():
        release, due = int(item.release[line]), int(item.due[line])
        is_needed = needed[line] <= scenario.last_period
        if is_needed and not is_dated[item.supplier[line]]:
            due = max(int(needed[line]), int(item.supply.start[line]) + origin)
        elif orders and not is_dated[item.supplier[line]]:
            due = max(due, orders[-1].due)
        is_late = bool(is_needed and release == problem.today and needed[line] < soonest)
        supplier, units = problem.suppliers[item.supplier[line]], tidy(float(quantity[line]))
        orders.append(Order.unchecked(item.name, supplier, units, due, release, is_late))
    return orders


def _in_one_shipment(problem: LiveProblem, orders: list[Order]) -> list[Order]:
    """Where a supplier does not consolidate, lines share a shipment by sharing a due period."""
    apart = [
        not problem.scenario.consolidates(order.supplier or "")
        and not problem.is_dated(order.supplier or "", order.item)
        for order in orders
    ]
    first: dict[tuple[str | None, int], int] = {}
    for order in (order for order, own in zip(orders, apart, strict=True) if own):
        shipment = order.supplier, order.release
        first[shipment] = min(order.due, first.get(shipment, order.due))
    return [
        order.model_copy(update={"due": first[order.supplier, order.release]}) if own else order
        for order, own in zip(orders, apart, strict=True)
    ]


def _safety_stock(problem: LiveProblem, item: LiveItem, quantity: np.ndarray) -> float:
    """The usual stock just before a delivery, were each to take its mean lead time, rounded up."""
    need, arrival = item.supply.need, item.nominal_arrival
    stock = np.cumsum(np.bincount(arrival, quantity + item.placed, len(need))) - need
    last = problem.scenario.last_period - problem.origin
    before = np.unique(arrival[quantity > 0])[1:] - 1
    lows = stock[before[(before >= last + 1 - problem.scenario.periods) & (before < last)]]
    level = min(np.median(lows) if len(lows) else stock[last], quantity.sum() - item.uncovered)
    if not quantity.any() or level <= 0:
        return 0.0
    return tidy(item.unit * math.floor(level / item.unit + 1e-6))
