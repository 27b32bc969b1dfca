"""Long-run costs under Poisson demand and no lead time, with a holding cost of 1. All are exact."""

from functools import cache

import numpy as np
from scipy.stats import poisson

import simlot
from simlot.simulation.rolling.policy import Review
from simlot.studies.backtest.replanner import replan


@cache
def period_cost(level, mean, backlog_cost):
    demand = np.arange(int(mean + 12 * mean**0.5 + 20))
    left = level - demand
    return float(poisson.pmf(demand, mean) @ np.maximum(left, -backlog_cost * left))


def best_policy(mean, order_cost, backlog_cost):
    """The least cost of any (s, S) policy by the renewal formula, with its s and S."""
    chances, visits = poisson.pmf(np.arange(200), mean), np.zeros(200)
    visits[0] = 1 / (1 - chances[0])
    for gap in range(1, 200):
        visits[gap] = visits[0] * (chances[1 : gap + 1] @ visits[gap - 1 :: -1])
    policies = []
    for level in range(-1, int(3 * mean + 3 * (order_cost * mean) ** 0.5 + 10)):
        costs = np.array([period_cost(level - gap, mean, backlog_cost) for gap in range(200)])
        by_gap = (order_cost + np.cumsum(visits * costs)) / np.cumsum(visits)
        policies.append((by_gap.min(), level - int(by_gap.argmin()) - 1, level))
    return min(policies)


def excess_over_best_policy(mean, order_cost, backlog_cost, horizon=26):
    """What replanning each period costs more, from the Markov chain of the stock."""
    best, reorder_point, level = best_policy(mean, order_cost, backlog_cost)
    item = {"demand": [mean] * horizon, "dispersion": 1}
    scenario = simlot.load(
        {
            "earliest_release": 1,
            "items": {"part": item | {"holding_cost": 1, "backlog_cost": backlog_cost}},
            "suppliers": {"acme": {"lead_time": 0, "order_cost": order_cost}},
        }
    )
    lowest = reorder_point - int(mean + 6 * mean**0.5) - 3
    stocks = np.arange(lowest, int(1.5 * level) + 10)
    moves, costs = np.zeros((len(stocks), len(stocks))), np.zeros(len(stocks))
    is_ordering = True
    for state, stock in enumerate(stocks.tolist()):
        # Above the first stock at which it waits, it is taken to wait too.
        review = Review(1, {"part": float(stock)}, [], {})
        quantity = int(sum(o.quantity for o in replan(scenario, 0, review))) if is_ordering else 0
        is_ordering = quantity > 0
        moves[state] = poisson.pmf(stock + quantity - stocks, mean)
        moves[state, 0] += 1 - moves[state].sum()
        costs[state] = order_cost * is_ordering + period_cost(stock + quantity, mean, backlog_cost)
    balance = moves.T - np.eye(len(stocks))
    balance[-1] = 1
    return np.linalg.solve(balance, np.eye(len(stocks))[-1]) @ costs / best - 1
