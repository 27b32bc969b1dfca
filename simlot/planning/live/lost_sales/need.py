"""An item's futures, and its need once the sales that no order can save are taken off."""

from dataclasses import replace

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.lost_sales.futures import (
    Futures,
    Rule,
    outcome_of,
    sampled_demand,
    sampled_lead_times,
)
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.stock_cost import Supply


def futures_of(
    item: LiveItem, supply: Supply, lines: np.ndarray, first: int, end: int, runs: int
) -> Futures:
    """On these lines, until before the supply's period `end`. The horizon starts at its `first`."""
    scenario = item.problem.scenario
    if item.problem.demand.is_known and all(item.laws[line].is_certain for line in lines):
        runs = 1
    demand, periods = np.zeros((runs, end)), min(max(end - first, 0), scenario.periods)
    demand[:, first : first + periods] = sampled_demand(item.problem.demand, periods, runs)
    lead_times = sampled_lead_times(list(supply.cdf[supply.law[lines]]), runs)
    return Futures(
        demand=demand,
        arrival=np.maximum(supply.release[lines] + lead_times, 0),
        release=supply.release[lines],
        placed=supply.placed[lines],
        price=supply.price[lines],
        holding=supply.holding[:end],
        stock=float(scenario.items[item.name].opening_stock),
        lost_sale_cost=float(supply.backlog[first]),
    )


def less_sure_losses(item: LiveItem, first: int) -> LiveItem:
    """What is lost even if every supplier is sent all that could be needed is not owed."""
    supply, orderable = item.supply, np.flatnonzero(item.orderable)
    if not len(orderable):
        return item
    end = min(int(supply.landed[orderable].min()), len(supply.need) - 2)
    lines = np.flatnonzero((supply.placed > 0) | (item.orderable & (supply.start < end)))
    if not len(lines):
        lines = orderable[:1]
    futures = futures_of(item, supply, lines, first, end, PARAMETERS.lost_sales_rough_runs)
    plenty = (futures.demand.sum(axis=1).max() - min(futures.stock, 0)) * item.orderable[lines]
    lost = np.zeros(len(supply.need))
    lost[:end] = outcome_of(futures, Rule.fixed(plenty)).lost
    return replace(
        item,
        supply=supply._replace(need=supply.need - lost.cumsum()),
        uncovered=item.uncovered - float(lost.sum()),
    )
