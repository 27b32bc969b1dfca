"""The price on shortage that meets a fill rate in the long run, when the plan is made anew each
period. It depends on the laws and costs alone, so one late delivery does not move it.

In steady state, orders every `cycle` periods bring the stock position up to a level S. Net stock is
S less the demand of m periods: those since the last order, and those that the orders still out
replace. The target gives S, and the price is the one at which S is the cheapest level.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from simlot.model.law import Law
from simlot.model.parties import Supplier
from simlot.model.scenario import Scenario
from simlot.planning.live.lost_sales.price import lost_sale_ratio
from simlot.planning.live.parameters import PARAMETERS
from simlot.problem.counts import count_masses
from simlot.problem.demand import Demand, UsualPeriod
from simlot.problem.shortage import shortage_of
from simlot.simulation.draws import chained

_LEAST_CHANCE = 1e-7
_MOST_LEVELS = 5_000


class ShortagePrice(NamedTuple):
    backlog: float
    blur: float = 0.0


def shortage_price(
    scenario: Scenario, name: str, cycles: Callable[[], dict[str, int]]
) -> ShortagePrice:
    """The item's own backlog cost, or the price that stands in for its fill rate."""
    shortage = shortage_of(scenario.items[name])
    if shortage.cost is not None:
        return ShortagePrice(shortage.cost)
    holding = _holding(scenario, name)
    if shortage.fill_rate is None:
        fixed = sum(float(np.max(each.order_cost)) for each in scenario.suppliers.values())
        highest = max(float(np.max(each.price)) for each in scenario.offers(name).values())
        return ShortagePrice(PARAMETERS.prohibitive_periods * holding + 10 * (fixed + highest))
    supplier, cycle = main_supplier(scenario, name), cycles()[name]
    law, source = _usual_law(scenario, supplier, name), scenario.suppliers[supplier]
    if shortage.is_lost:
        waits, usual = queued(law, source, cycle), _usual_period(scenario, name)
        ratio, blur = lost_sale_ratio(waits, cycle, usual, shortage.fill_rate)
        return ShortagePrice(ratio * holding, blur)
    queue = source.correlation, source.overtaking
    # Shared shipments and order days go by the calendar, however stock runs.
    is_alone = len(source.offers or scenario.items) == 1
    follows_stock = cycle > 1 and is_alone and not source.order_days
    ratio, blur = _price_ratio(
        law, cycle, *queue, _usual_period(scenario, name), shortage.fill_rate, follows_stock
    )
    return ShortagePrice(ratio * holding, blur)


def queued(law: Law, supplier: Supplier, cycle: int) -> Law:
    """A shipment's law once it waits for those released every `cycle` periods before it."""
    if supplier.overtaking or law.is_certain:
        return law
    waits = np.bincount(_sampled_lead_times(law, cycle, supplier.correlation, False))
    return Law.from_weights(range(len(waits)), waits)


def main_supplier(scenario: Scenario, item: str) -> str:
    """The one with the least cost a period, in price, order costs and safety stock."""
    offers = scenario.offers(item)
    if len(offers) == 1:
        return next(iter(offers))
    demand, holding = _mean_demand(scenario, item), _holding(scenario, item)

    def cost(name: str) -> float:
        source, law = scenario.suppliers[name], _usual_law(scenario, name, item)
        shared = np.mean(source.order_cost) / len(source.offers or scenario.items)
        lots = math.sqrt(2 * (shared + np.mean(offers[name].order_cost)) * holding * demand)
        safety = 2 * _spread(law, 1, _usual_period(scenario, item))
        return float(demand * (np.mean(offers[name].price) + holding * safety) + lots)

    return min(offers, key=cost)


def by_main_supplier(scenario: Scenario) -> dict[str, list[str]]:
    bought: dict[str, list[str]] = defaultdict(list)
    for item in scenario.items:
        bought[main_supplier(scenario, item)].append(item)
    return bought


def order_cycles(scenario: Scenario) -> dict[str, int]:
    """By item: the periods between its orders in steady state."""
    tried, cycles = np.arange(1, scenario.periods + 1), {}
    for name, items in by_main_supplier(scenario).items():
        source, costs = scenario.suppliers[name], []
        for item in items:
            offer, demand = scenario.offers(item)[name], _mean_demand(scenario, item)
            law, usual = _usual_law(scenario, name, item), _usual_period(scenario, item)
            lot = np.maximum(tried, max(offer.min_quantity, offer.multiple or 0) / (demand or 1))
            # The stock that a uniform cycle and a normal error of these sizes need together.
            stock = np.hypot(lot / 2, 2 * _spread(law, lot, usual))
            cost = _holding(scenario, item) * demand * stock + np.mean(offer.order_cost) / lot
            if offer.price_breaks:
                price = float(np.mean(offer.price))
                cost += demand * np.array([offer.unit_price(price, e * demand) for e in lot])
            costs.append((cost, lot))
        # An item may skip shipments, so each pays its least cost at this cycle or a longer one.
        least = sum(np.minimum.accumulate(cost[::-1])[::-1] for cost, _ in costs)
        least = least + np.mean(source.order_cost) / tried
        shortest = min(round(shortest_cycle(scenario, name, items)), len(tried)) - 1
        first = shortest + int(np.argmin(least[shortest:]))
        for item, (cost, lot) in zip(items, costs, strict=True):
            cycles[item] = min(scenario.periods, round(lot[first + np.argmin(cost[first:])]))
    return cycles


def shortest_cycle(scenario: Scenario, supplier: str, items: Iterable[str]) -> float:
    """The periods between orders for these items that order days and a least value allow."""
    cycle = 1 / scenario.working_time(supplier).order_days.mean()
    if least := scenario.suppliers[supplier].min_order_value:
        prices = {item: np.mean(scenario.offers(item)[supplier].price) for item in items}
        value = sum(price * _mean_demand(scenario, item) for item, price in prices.items())
        cycle = max(cycle, least / (value or least))
    return float(cycle)


def _spread(law: Law, cycle: np.ndarray | float, usual: UsualPeriod) -> np.ndarray:
    """Net stock's standard deviation, in periods of demand."""
    return np.sqrt(cycle * (law.cdf @ (1 - law.cdf)) + usual.variance(law.mean + cycle))


def _usual_law(scenario: Scenario, supplier: str, item: str) -> Law:
    laws = scenario.suppliers[supplier].lead_time_of(item)
    return laws if isinstance(laws, Law) else sorted(laws, key=lambda e: e.mean)[len(laws) // 2]


def _mean_demand(scenario: Scenario, item: str) -> float:
    return sum(scenario.items[item].demand or ()) / scenario.periods


def _usual_period(scenario: Scenario, item: str) -> UsualPeriod:
    return Demand.of(scenario.items[item]).usual_period


def _holding(scenario: Scenario, item: str) -> float:
    """Where holding is free any price meets the target, but it must have a size."""
    holding = float(np.mean(scenario.items[item].holding_cost))
    return holding or 1e-3 * (scenario.lowest_price(item) or 1.0)


@lru_cache(maxsize=4096)
def _price_ratio(
    law: Law,
    cycle: int,
    correlation: float,
    overtaking: bool,
    usual: UsualPeriod,
    target: float,
    follows_stock: bool,
) -> tuple[float, float]:
    """The shortage price as a multiple of the holding cost, and the blur that goes with it.

    An order that `follows_stock` goes when stock is low, so its cycle is only an average.
    """
    cv = math.sqrt(usual.variance(1))
    if law.is_certain and not cv:
        target = min(max(target, _LEAST_CHANCE), 1 - _LEAST_CHANCE)
        return target / (1 - target), 0.0
    weight = _periods_uncovered(law, cycle, correlation, overtaking)
    periods = np.arange(len(weight), dtype=float)
    variance = usual.variance(periods)
    if 0 < usual.units * (law.mean + cycle) <= PARAMETERS.slow_units:
        return _counted_price_ratio(weight, usual, target), 0.0
    before = np.append(0.0, variance[:-1])
    if follows_stock and cv:
        # The next order's timing makes up for the error since the last. The stock position then
        # lies anywhere within a period's demand, which adds a uniform variance.
        unseen = np.clip(periods - cycle + 1, 0, None).clip(
            min=np.minimum(periods, law.shortest + 1)
        )
        variance = usual.variance(unseen) + 1 / 12
        before = usual.variance(np.maximum(unseen - 1, 0)) + 1 / 12
    in_flight_variance = float(law.cdf @ (1 - law.cdf)) / cycle
    allowed = (1 - target) * (1 - PARAMETERS.crossing_margin * min(in_flight_variance, 1.0))
    # Below the least demand that is ever uncovered, a lower level saves no stock.
    low, high = 0.0 if cv else float(np.argmax(weight > 0)), len(weight) * (1 + 20 * cv)
    for _ in range(40):
        level = (low + high) / 2
        short_after = _lognormal(periods, variance, level)[0]
        unmet = weight @ (short_after - _lognormal(periods - 1, before, level)[0])
        low, high = (level, high) if unmet > allowed + _LEAST_CHANCE else (low, level)
    blur = math.sqrt(max(0.0, PARAMETERS.blur**2 - usual.variance(law.mean + 1)))
    short = weight @ _lognormal(periods, variance + blur**2, high)[1]
    short = min(max(short, _LEAST_CHANCE), 1 - _LEAST_CHANCE)
    return (1 - short) / short, blur


def _counted_price_ratio(weight: np.ndarray, usual: UsualPeriod, target: float) -> float:
    """For a slow mover: one at which the least whole level that meets the target is cheapest."""
    periods = np.arange(len(weight), dtype=float)
    mean, variance = usual.units * periods, usual.units**2 * usual.variance(periods)
    dispersion = variance / np.maximum(mean, 1e-300)
    size = min(int(mean[-1] + 10 * (math.sqrt(variance[-1]) + dispersion[-1])), _MOST_LEVELS) + 2
    # By the periods uncovered and the level: P(demand > level), and the units expected above it.
    above = np.maximum(1 - count_masses(mean, dispersion, size).cumsum(axis=1), 0)
    excess = mean[:, None] - above.cumsum(axis=1) + above
    unmet = weight[1:] @ np.diff(excess, axis=0) / usual.units
    level = min(int(np.count_nonzero(unmet > 1 - target + _LEAST_CHANCE)), size - 1)
    # Any chance of a shortage between this level's and that of the level below makes it cheapest.
    chances = np.append(1.0, weight @ above)[level : level + 2]
    short = min(max(math.sqrt(chances.prod()), _LEAST_CHANCE), 1 - _LEAST_CHANCE)
    return (1 - short) / short


def _periods_uncovered(law: Law, cycle: int, correlation: float, overtaking: bool) -> np.ndarray:
    """P(m periods' demand has not been replaced), at a period's end in steady state."""
    weight = np.zeros(law.longest + 2 * cycle + 1)
    for age in range(cycle):
        out = np.ones(1)
        if correlation or not overtaking:
            sample = _sampled_lead_times(law, cycle, correlation, overtaking)
            ages = enumerate(range(age, law.longest, cycle))
            counts = sum((np.roll(sample, back) > old for back, old in ages), 0 * sample)
            out = np.bincount(counts) / len(sample)
        else:
            for arrived in law.cdf[age:-1:cycle]:
                out = np.convolve(out, [arrived, 1 - arrived])
        weight[age + 1 + cycle * np.arange(len(out))] += out / cycle
    return weight


@lru_cache(maxsize=64)
def _sampled_lead_times(law: Law, cycle: int, correlation: float, overtaking: bool) -> np.ndarray:
    """A long run of shipments. Their dependence leaves no exact distribution to use."""
    # At a correlation of 1 the run would never leave its first score.
    lean, count = 0.999 * correlation, PARAMETERS.queue_shipments
    shocks = np.random.default_rng(0).normal(size=count)
    scores = chained(
        shocks[:, None], np.arange(count), np.zeros(count, np.int64), np.array([lean])
    )[:, 0]
    lead_times, release = np.searchsorted(law.cdf, ndtr(scores)), cycle * np.arange(count)
    return lead_times if overtaking else np.maximum.accumulate(release + lead_times) - release


def _lognormal(mean: np.ndarray, variance: np.ndarray, level: float) -> tuple[np.ndarray, ...]:
    """E[(X - level)+] and P(X > level)."""
    mean = np.maximum(mean, 1e-12)
    sigma = np.sqrt(np.log1p(variance / mean**2)) + 1e-12
    z = np.log(mean / max(level, 1e-9)) / sigma - sigma / 2
    return mean * ndtr(z + sigma) - level * ndtr(z), ndtr(z)
