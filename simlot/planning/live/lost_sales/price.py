"""The cost of a lost sale at which a fill rate is met in the long run.

In steady state, orders every `cycle` periods bring the stock position up to a level. The target
gives the level, and the price is the stock that one more unit sold takes there.
"""

import math
from functools import lru_cache

import numpy as np

from simlot.model.law import Law
from simlot.planning.live.lost_sales.futures import (
    Futures,
    Rule,
    blurred,
    outcome_of,
    sampled_demand,
    sampled_lead_times,
)
from simlot.planning.live.parameters import PARAMETERS
from simlot.problem.demand import Demand, UsualPeriod

_BISECTIONS = 12
_HIGHEST_RATIO = 1e5


@lru_cache(maxsize=4096)
def lost_sale_ratio(law: Law, cycle: int, usual: UsualPeriod, target: float) -> tuple[float, float]:
    """The price as a multiple of the holding cost, and the blur that goes with it."""
    if law.is_certain and not usual.variance(1):
        # Nothing is left to chance, so every sale is worth serving.
        return PARAMETERS.lost_sales_least_price * 2 * cycle, 0.0
    steady = _SteadyState(law, cycle, usual)
    spread = steady.mean * math.sqrt(usual.variance(law.mean + cycle) + law.variance)
    step = max(0.1 * spread, 1.0 if usual.units else 0.01)
    too_low, enough = 0.0, steady.mean * (law.longest + cycle) + 8 * spread
    for _ in range(_BISECTIONS):
        level = (too_low + enough) / 2
        if steady.lost_and_stock(level)[0] <= (1 - target) * steady.mean:
            enough = level
        else:
            too_low = level
    # With an exact forecast, the level would jump from one kink to the next as the price rises.
    blur = 0.0
    if not (usual.units or law.is_certain):
        blur = math.sqrt(max(PARAMETERS.lost_sales_blur**2 - usual.variance(1), 0.0))
        steady.futures = steady.futures._replace(demand=blurred(steady.futures.demand, blur))
    (lost_below, stock_below), (lost, stock), (lost_above, stock_above) = (
        steady.lost_and_stock(max(enough + change, 0.0)) for change in (-step, 0.0, step)
    )
    # Any price between the two on either side makes this level the cheapest.
    lower = (stock - stock_below) / max(lost_below - lost, 1e-12)
    upper = (stock_above - stock) / max(lost - lost_above, 1e-12)
    ratio = math.sqrt(max(lower, 0.0) * min(max(upper, 0.0), 10 * lower))
    if cycle > 1:
        # A lost sale must cost more than its share of the orders and the stock that would have
        # served it. Otherwise waiting one period more would always look cheapest.
        serving = max(cycle + spread / steady.mean, 2 * stock / steady.mean)
        ratio = max(ratio, PARAMETERS.lost_sales_least_price * serving)
    return min(max(ratio, 1 / _HIGHEST_RATIO), _HIGHEST_RATIO), blur


class _SteadyState:
    def __init__(self, law: Law, cycle: int, usual: UsualPeriod) -> None:
        self.warm_up = cycle * (2 + 2 * law.quantile(0.95) // cycle)
        periods = self.warm_up + cycle * max(4, 24 // cycle)
        release, runs = np.arange(0, periods, cycle), PARAMETERS.lost_sales_steady_runs
        self.mean = usual.units or 1.0
        self.step = np.full(len(release), 1.0 if usual.units else 1e-6)
        self.futures = Futures(
            demand=sampled_demand(Demand.steady(usual, periods), periods, runs).copy(),
            arrival=release + sampled_lead_times([law.cdf] * len(release), runs),
            release=release,
            placed=np.zeros(len(release)),
            price=np.zeros(len(release)),
            holding=np.zeros(periods),
            stock=0.0,
            lost_sale_cost=0.0,
        )

    def lost_and_stock(self, level: float) -> tuple[float, float]:
        """For a period. A run starts with the level in stock, so its first orders are usual."""
        level, lines = round(level / self.step[0]) * self.step[0], len(self.step)
        rule = Rule(np.full(lines, level), np.zeros(lines), np.full(lines, np.inf), self.step)
        _, lost, stock = outcome_of(self.futures._replace(stock=level), rule)
        return float(lost[self.warm_up :].mean()), float(stock[self.warm_up :].mean())
