"""The orders of an item that loses its unmet demand, raised until they meet its fill rate.

The smooth cost takes the sales that will be lost anyway off the need, at their mean. In a future
where an order comes early they are sold after all, and the stock is short later. So the service is
measured on sampled futures here, and units are added wherever they save the most sales.
"""

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.lost_sales.futures import Futures, Rule, outcome_of
from simlot.planning.live.lost_sales.trials import futures_of_plan, strides_of
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem


def raised_to_target(problem: LiveProblem, item: LiveItem, quantity: np.ndarray) -> np.ndarray:
    """On the lines in use. Under a capacity or a `max_stock`, nothing is added."""
    shortage, scenario = item.problem.shortage, problem.scenario
    is_bounded = problem.is_limited or scenario.items[item.name].max_stock is not None
    if not shortage.is_lost or shortage.fill_rate is None or is_bounded or not quantity.any():
        return quantity
    lines, demand = np.flatnonzero(quantity + item.placed), float(item.demand.sum())
    futures = futures_of_plan(problem, item, lines)
    allowed = (1 - shortage.fill_rate) * demand
    if _lost(futures, quantity[lines]) <= allowed:
        return quantity
    goal = allowed / (1 + PARAMETERS.simulated_margin)
    in_use, is_today = quantity[lines] > 0, problem.is_today(item)[lines]
    best = _raised(futures, item, lines, quantity[lines], in_use & ~is_today, goal)
    if (lost := _lost(futures, best)) > allowed:
        # As with a backlog, today's order rises only to meet the target, or for a clear gain.
        with_today = _raised(futures, item, lines, quantity[lines], in_use, goal)
        enough = max(allowed, lost - PARAMETERS.near_best_today * demand)
        if _lost(futures, with_today) <= enough:
            best = with_today
    return np.bincount(lines, best, len(quantity)).astype(float)


def _lost(futures: Futures, ordered: np.ndarray) -> float:
    return float(outcome_of(futures, Rule.fixed(ordered)).lost.sum())


def _raised(
    futures: Futures,
    item: LiveItem,
    lines: np.ndarray,
    start: np.ndarray,
    may_rise: np.ndarray,
    goal: float,
) -> np.ndarray:
    """Until the goal is met, or until a further unit is unlikely to be sold in time."""
    ordered, lost, strides = start.copy(), _lost(futures, start), strides_of(item, lines)
    # Of lines that save as much, the latest holds the least stock.
    places = np.flatnonzero(may_rise)[::-1].tolist()
    for stride in strides:
        while places and lost > goal:
            more = [ordered + stride * (np.arange(len(lines)) == place) for place in places]
            saved = np.array([lost - _lost(futures, trial) for trial in more])
            best = int((saved / stride[places]).round(9).argmax())
            is_overshoot = stride is not strides[-1] and lost - saved[best] < goal
            if saved[best] < PARAMETERS.least_chance_of_use * stride[places[best]] or is_overshoot:
                break
            ordered, lost = more[best], lost - saved[best]
    return ordered
