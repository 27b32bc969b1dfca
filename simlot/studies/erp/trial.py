"""What MRP settings cost a period in the long run, on fixed draws.

Once built up, a safety stock changes no order: it only lifts the stock in every period. So one
run without it gives the cost of every level, and the best level needs no search of its own.
"""

import math

import numpy as np

from simlot.costing.order_terms import is_counted
from simlot.model.scenario import Scenario
from simlot.runtime.compiled import compiled, inner
from simlot.runtime.effort import CALL, Effort
from simlot.simulation.rolling.environment import Drawn, Stratified
from simlot.simulation.rolling.fast import FastEngine
from simlot.simulation.rolling.mrp import Mrp, Settings
from simlot.simulation.rolling.start import warm_up
from simlot.simulation.rolling.terms import Terms
from simlot.studies.erp.rules import service_level
from simlot.studies.parameters import ERP

# One item's period, and a trial's fixed part, in `Effort`'s units.
_WORK_A_CELL, _WORK_A_TRIAL = 200, 10 * CALL
# Most order cycles divide one of these.
_CYCLES = (60, 12)


def trial_draws(scenario: Scenario, periods: int, seed: int) -> Drawn:
    """Stratified by the laps after which both the forecast and the usual order cycles repeat."""
    laps = [math.lcm(scenario.periods, each) for each in _CYCLES if scenario.has_order_costs]
    lap = next((each for each in laps if each * ERP.least_strata <= periods), scenario.periods)
    return Stratified(seed, "search", 0, lap)


class Trial:
    """For a scenario from `long_run`. With `tuned`, each item gets its best safety stock."""

    def __init__(self, scenario: Scenario, periods: int, draws: Drawn, tuned: bool) -> None:
        # Longer than a backtest's, since the settings tried can be far from sensible.
        self.warm_up, self.periods, self.tuned = 2 * warm_up(scenario), periods, tuned
        self.terms = terms = Terms(scenario)
        self.engine = FastEngine(terms, draws, range(self.warm_up + periods))
        self.demand = self.engine.demand[:, self.warm_up :].copy()
        self.holding_cost = terms.holding_cost.take(
            terms.column(np.arange(periods) + self.warm_up), axis=1
        )
        items = list(scenario.items.values())
        shortages = [problem.shortage for problem in terms.items]
        has_price = np.array([rule.cost is not None for rule in shortages])
        level = np.array([service_level(item) for item in items])
        # Where a target is not tuned for or is out of reach, its shortages must still count.
        implied = np.maximum(terms.holding_cost.mean(axis=1), 1e-9) * level / (1 - level)
        self.shortage_price = np.where(has_price, terms.shortage_cost, implied)
        target = np.array([1.0 if rule.fill_rate is None else rule.fill_rate for rule in shortages])
        self.allowed = np.where(has_price, -1.0, (1 - target + 1e-10) * self.demand.sum(axis=1))
        self.unit = np.array([_unit(scenario, name) for name in scenario.items])
        spread = np.array([1 + problem.demand.usual_period.variance(1) for problem in terms.items])
        self.most = ERP.most_cover * spread * terms.cumulative[:, -1]
        self.most *= [item.stocked for item in items]
        self.most *= tuned * (1 + self.warm_up / terms.horizon)

    def cost(self, settings: Settings, effort: Effort) -> tuple[float, np.ndarray]:
        """The cost a period, and the safety stock added to each item's."""
        effort.spend(_WORK_A_TRIAL + _WORK_A_CELL * self.engine.demand.size)
        floor, room = self._bounds(settings)
        if floor.any():
            pairs = zip(self.terms.scenario.items, floor.tolist(), strict=True)
            settings = {item: settings[item]._replace(safety_stock=level) for item, level in pairs}
        found = self.engine.deliver(Mrp(self.terms, settings).roll(0, self.engine.demand))
        first = np.searchsorted(found.release, self.warm_up)
        buying = found.premium[first:].sum() + found.ordering[first:].sum()
        stocking, added = _best_levels(
            found.stock,
            self.demand,
            self.holding_cost,
            self.shortage_price,
            self.allowed,
            self.unit,
            self.most,
            room,
        )
        return float(buying + stocking) / self.periods, (floor + added).round(12)

    def _bounds(self, settings: Settings) -> np.ndarray:
        """By item: the safety stock that `min_stock` amounts to, and the room for more."""
        terms, bounds = self.terms, np.full((2, len(self.unit)), [[0.0], [np.inf]])
        for number, (name, item) in enumerate(terms.scenario.items.items()):
            if self.tuned and item.is_bounded:
                supplier, lead_time, _, cycle = settings[name]
                usual, unit = terms.forecast[number].mean(), self.unit[number]
                early = usual * (lead_time - terms.nominal[terms.offers[name, supplier]])
                floor = unit * math.ceil(max(terms.min_stock[number] - early, 0) / unit)
                room = terms.max_stock[number] - floor - early - usual * (cycle - 1)
                bounds[:, number] = floor, max(room, 0.0)
        return bounds


def _unit(scenario: Scenario, item: str) -> float:
    """Whole units where the item is counted; else a thousandth of a period's demand, or less."""
    if is_counted(scenario, item):
        return 1.0
    return min(1.0, 10.0 ** (math.floor(math.log10(np.mean(scenario.items[item].demand or 0))) - 3))


@compiled
def _best_levels(
    stock: np.ndarray,
    demand: np.ndarray,
    holding_cost: np.ndarray,
    shortage_price: np.ndarray,
    allowed: np.ndarray,
    unit: np.ndarray,
    most: np.ndarray,
    room: np.ndarray,
) -> tuple[float, np.ndarray]:
    """The cost of stock and shortage, and each item's level, by bisection over its units.

    An item with a target is `allowed` that much unmet demand; for the others it is negative.
    """
    cost, levels = 0.0, np.zeros(len(stock))
    for item in range(len(stock)):
        net, rate = stock[item, stock.shape[1] - demand.shape[1] :], holding_cost[item]
        price = shortage_price[item]
        too_few, enough = -1, int(min(max(-net.min(), 0.0), 2 * most[item]) / unit[item]) + 1
        while most[item] and enough - too_few > 1:
            middle = (too_few + enough) // 2
            if allowed[item] >= 0:
                suffices = _unmet(net, demand[item], middle * unit[item]) <= allowed[item]
            else:
                suffices = _slope(net, rate, price, (middle + 0.5) * unit[item]) >= 0
            too_few, enough = (too_few, middle) if suffices else (middle, enough)
        if enough * unit[item] > room[item]:
            levels[item] = unit[item] * np.floor(room[item] / unit[item])
        elif enough * unit[item] <= most[item]:
            levels[item] = enough * unit[item]
            price *= allowed[item] < 0
        for period in range(len(net)):
            left = net[period] + levels[item]
            cost += max(rate[period] * left, -price * left)
    return cost, levels


@inner
def _unmet(net: np.ndarray, demand: np.ndarray, level: float) -> float:
    unmet = 0.0
    for period in range(len(net)):
        unmet += min(max(-net[period] - level, 0.0), demand[period])
    return unmet


@inner
def _slope(net: np.ndarray, rate: np.ndarray, price: float, level: float) -> float:
    """What a unit more than the level would cost."""
    slope = -price * len(net)
    for period in range(len(net)):
        slope += (rate[period] + price) * (net[period] + level > 0)
    return slope + 1e-12 * price * len(net)
