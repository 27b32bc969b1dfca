"""Netting, as MRP does it: what is left to order once stock and open orders are counted."""

from collections.abc import Collection

import numpy as np

from simlot.model.scenario import Scenario


def scheduled_receipts(
    scenario: Scenario, items: Collection[str], start: int, periods: int = 1
) -> np.ndarray:
    """[item, period from `start`]: opening stock, and open orders at their nominal lead times.

    The table has these `periods`, or as many more as the last open order needs.
    """
    row = {name: position for position, name in enumerate(items)}
    arrivals = [(name, scenario.first_period, scenario.items[name].opening_stock) for name in items]
    arrivals += [
        (order.item, order.release + scenario.open_order_law(order).nominal, order.quantity)
        for order in scenario.open_orders
        if order.item in row
    ]
    cells = [(row[name], period - start, units) for name, period, units in arrivals if units]
    receipts = np.zeros((len(row), max([periods, *(period + 1 for _, period, _ in cells)])))
    for item, period, units in cells:
        receipts[item, period] += units
    return receipts


def demand_and_receipts(
    scenario: Scenario, items: Collection[str], periods: int
) -> tuple[np.ndarray, np.ndarray]:
    """Both by [item, period], over at least the horizon. An opening backlog counts as demand."""
    demand = np.zeros((len(items), periods))
    demand[:, : scenario.periods] = [scenario.items[name].demand for name in items]
    receipts = scheduled_receipts(scenario, items, scenario.first_period, periods)[:, :periods]
    backlog = np.maximum([-scenario.items[name].opening_stock for name in items], 0)
    demand[:, 0] += backlog
    receipts[:, 0] += backlog
    return demand, receipts


def net_requirement(scenario: Scenario, item: str) -> np.ndarray:
    """[period]: what new orders must bring of one item."""
    return net_of(*demand_and_receipts(scenario, [item], scenario.periods))[0]


def net_of(demand: np.ndarray, receipts: np.ndarray, first: np.ndarray | int = 0) -> np.ndarray:
    """What is still to order for each [item, period], where nothing is due before `first`.

    Orders must keep up with the greatest shortfall so far, so a later receipt hides no shortage.
    """
    total = np.cumsum(demand, axis=1)
    short = total - np.cumsum(receipts, axis=1)
    short *= np.arange(demand.shape[1]) >= np.reshape(first, (-1, 1))
    net = np.maximum.accumulate(np.maximum(short, 0.0), axis=1)
    net[:, 1:] -= net[:, :-1].copy()
    # Differences of sums carry rounding, which must neither force an order nor alter a quantity.
    noise = 1e-14 * total
    return np.where(np.abs(net - demand) <= noise, demand, np.where(net <= noise, 0.0, net))
