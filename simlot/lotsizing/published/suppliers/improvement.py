"""The moves of Basnet and Leung's improvement phases, which Lin, Huh and Wan borrow."""

import numpy as np

from simlot.lotsizing.problem.arrays import Lots
from simlot.lotsizing.published.suppliers.together import Catalogue
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget


def join_existing_orders(catalogue: Catalogue, lots: Lots, budget: Budget) -> Lots:
    """Move stock, carried or bought, to an order that exists, wherever that saves money."""
    problem = catalogue.problem
    # First every move that saves price or holding, then those that pay by emptying an order.
    lots = wagner_whitin(problem.with_deliveries(problem.deliveries(lots)))
    return switch_suppliers(catalogue, lots, budget, new_orders=False)


def switch_suppliers(
    catalogue: Catalogue, lots: Lots, budget: Budget, *, new_orders: bool = True
) -> Lots:
    """Keep each lot's period and quantity, and give it to the supplier that saves the most."""
    problem = catalogue.problem
    item, lane = problem.item[lots.offer], problem.lane[lots.offer]
    users = np.zeros(problem.order_cost.shape, int)
    np.add.at(users, (lane, lots.period), 1)
    for k, (i, t, quantity) in enumerate(zip(item, lots.period, lots.quantity, strict=True)):
        if budget.expired:
            break
        users[lane[k], t] -= 1
        fees = np.where(users[:, t] > 0, 0.0, problem.order_cost[:, t] if new_orders else np.inf)
        fees[lane[k]] = 0.0 if users[lane[k], t] else problem.order_cost[lane[k], t]
        costs = fees + quantity * catalogue.price[i, :, t]
        if costs.min() < costs[lane[k]]:
            lane[k] = costs.argmin()
        users[lane[k], t] += 1
    return lots._replace(offer=catalogue.offer[item, lane])


def merge_orders(catalogue: Catalogue, lots: Lots, budget: Budget) -> Lots:
    """In each period, give one supplier's whole order to another, while that saves money."""
    problem = catalogue.problem
    item, lane = problem.item[lots.offer], problem.lane[lots.offer]
    for t in np.unique(lots.period):
        lines = np.flatnonzero(lots.period == t)
        while not budget.expired:
            used, order = np.unique(lane[lines], return_inverse=True)
            # [giver, taker]: the giver's lots at the taker's prices.
            paid = np.zeros((len(used), len(used)))
            prices = catalogue.price[item[lines][:, None], used, t]
            np.add.at(paid, order, prices * lots.quantity[lines, None])
            saving = (paid.diagonal() + problem.order_cost[used, t])[:, None] - paid
            np.fill_diagonal(saving, 0.0)
            giver, taker = np.unravel_index(saving.argmax(), saving.shape)
            if saving[giver, taker] <= 0:
                break
            lane[lines[order == giver]] = used[taker]
    return lots._replace(offer=catalogue.offer[item, lane])
