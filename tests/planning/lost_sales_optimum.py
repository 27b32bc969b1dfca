"""The optimal policy with lost sales, by value iteration: mean demand 5, and a holding cost of 1.

A state is the stock after a period's arrival, and the orders that are still to come.
"""

from functools import cache

import numpy as np
from scipy import stats

import simlot
from simlot.model.plan import Order
from simlot.simulation.rolling.policy import Review
from simlot.studies.backtest.replanner import replan

MEAN = 5


def demand_of(dispersion):
    if dispersion == 1:
        return stats.poisson(MEAN)
    return stats.nbinom(MEAN / (dispersion - 1), 1 / dispersion)


def optimum(dispersion, lost_sale_cost, lead_time):
    """The least cost a period, and what each order in each state costs above the best one."""
    demand = demand_of(dispersion)
    level = lost_sale_cost / (lost_sale_cost + 1)
    orders = int(demand.ppf(level)) + 4
    stocks = int(MEAN * lead_time**0.5 * dispersion**0.5) + 2 * orders
    units, stock = np.arange(400), np.arange(stocks)[:, None]
    period_cost = np.maximum(stock - units, lost_sale_cost * (units - stock)) @ demand.pmf(units)
    left = demand.pmf(stock - stock.T)
    left[:, 0] = demand.sf(stock[:, 0] - 1)
    following = np.minimum(stock + np.arange(orders), stocks - 1)
    value = np.zeros((stocks,) + (orders,) * (lead_time - 1))
    while True:
        # By stock, the orders to come and today's order.
        later = np.tensordot(left, value[following], axes=1)
        best = later.min(axis=-1)
        change = best + period_cost.reshape(-1, *[1] * (lead_time - 1)) - value
        if np.ptp(change) < 1e-3:
            return float(change.mean()), later - best[..., None]
        value += 0.9 * (change - change.min())


def excess_over_optimum(dispersion, lost_sale_cost, lead_time, periods):
    """The optimal cost, and the share by which replanning each period passes it.

    That excess is the mean of what each order costs above the best, which takes few periods.
    """
    least, regret = optimum(dispersion, lost_sale_cost, lead_time)
    item = {"demand": [MEAN] * 24, "dispersion": dispersion, "lost_sale_cost": lost_sale_cost}
    scenario = simlot.load(
        {
            "earliest_release": 1,
            "items": {"part": item | {"holding_cost": 1}},
            "suppliers": {"acme": {"lead_time": lead_time}},
        }
    )

    @cache
    def order(stock, coming):
        placed = [
            Order(item="part", supplier="acme", quantity=units, due=1, release=release)
            for release, units in enumerate(coming, 2 - lead_time)
        ]
        review = Review(1, {"part": float(stock)}, placed, {})
        return int(sum(line.quantity for line in replan(scenario, 0, review)))

    stock, coming, regrets = MEAN, (MEAN - 1,) * (lead_time - 1), []
    for wanted in demand_of(dispersion).rvs(periods, random_state=0).tolist():
        arriving = (*coming, order(stock, coming))
        regrets.append(regret[stock, *arriving])
        stock, coming = max(stock - wanted, 0) + arriving[0], arriving[1:]
    return least, float(np.mean(regrets[2 * lead_time :])) / least
