"""What is likely to run out and why, and the open orders to chase."""

import datetime as dt
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from simlot.buying.requests import arrival, particulars
from simlot.model.parties import OpenOrder
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.model.scenario.planned_demand import last_successor
from simlot.simulation.summary import Replayed
from simlot.studies.parameters import WEEK


class Shortage(NamedTuple):
    """A spell from the `period` on, with that `chance` at worst; and the order to chase.

    `cause` is `lead time` where a new order would come too late. Where one could prevent it, it is
    `cost` or `target` if the plan accepts the shortage for that reason, and else `limits`.
    """

    item: str
    period: int
    date: dt.date | None
    chance: float
    number: str | None = None
    supplier: str | None = None
    quantity: float | None = None
    release: int | None = None
    arrival: int | None = None
    cause: str = "lead time"
    overdue: bool = False


class Overdue(NamedTuple):
    """An open order line to chase. `arrival` is when the plan takes it to come."""

    item: str
    number: str | None
    supplier: str
    quantity: float
    release: int
    expected: int | None
    arrival: int


def overdue_orders(scenario: Scenario) -> list[Overdue]:
    """Oldest first."""
    orders = sorted(filter(scenario.is_overdue, scenario.open_orders), key=lambda o: o.release)
    return [
        Overdue(item=order.item, expected=order.expected, **particulars(scenario, order))
        for order in orders
        if order.quantity > 0
    ]


def shortages_in(scenario: Scenario, result: Result, replayed: Replayed) -> list[Shortage]:
    """Those that start before every supplier's new order can be counted on, soonest first."""
    # An open order of a replaced item is stock to come for its successor.
    placed: dict[str, list[OpenOrder]] = defaultdict(list)
    for order in scenario.open_orders:
        placed[last_successor(scenario, order.item)].append(order)
    shortages = []
    for item in _served_items(scenario):
        periods, figures = replayed.at(None, item)
        is_near = (periods >= scenario.first_period) & (periods <= _near_until(scenario, item))
        chances = figures["shortage_chance"] * is_near
        edges = np.flatnonzero(
            np.diff(chances >= WEEK.shortage_chance, prepend=False, append=False)
        )
        for start, end in edges.reshape(-1, 2)[: WEEK.most_spells]:
            period, chance = int(periods[start]), float(chances[start:end].max())
            cause = _cause(scenario, result, item, period)
            shortage = Shortage(item, period, scenario.date_of(period), chance, cause=cause)
            shortages.append(_with_order(scenario, shortage, placed[item]))
    return sorted(shortages, key=lambda shortage: (shortage.period, -shortage.chance))


def later_shortages(scenario: Scenario, result: Result, replayed: Replayed) -> list[Shortage]:
    """Each item's first likely shortage after those, which orders not yet placed could prevent."""
    shortages = []
    for item in _served_items(scenario):
        periods, figures = replayed.at(None, item)
        is_later = (periods > _near_until(scenario, item)) & (periods <= scenario.last_period)
        chances = figures["shortage_chance"] * is_later
        is_uncertain = scenario.items[item].error_field is not None
        likely = WEEK.planned_shortage_chance if is_uncertain else WEEK.shortage_chance
        if chances.max() >= likely:
            start = int(np.argmax(chances >= likely))
            period, chance = int(periods[start]), float(chances[start])
            cause = _cause(scenario, result, item, period)
            shortages.append(Shortage(item, period, scenario.date_of(period), chance, cause=cause))
    return sorted(shortages, key=lambda shortage: shortage.period)


def _served_items(scenario: Scenario) -> list[str]:
    """A replaced item's customers are served from its successor's stock."""
    return [name for name, item in scenario.items.items() if not item.replaced_by]


def _new_arrivals(scenario: Scenario, item: str, level: float) -> list[int]:
    """By supplier: the period by which an order at its next chance has come, with that chance."""
    arrivals = []
    for supplier in scenario.offers(item):
        time = scenario.working_time(supplier)
        wait = scenario.law(supplier, item, scenario.today).quantile(level)
        arrivals.append(int(time.arrival(time.next_release(scenario.today), wait)))
    return arrivals


def _near_until(scenario: Scenario, item: str) -> int:
    until = max(_new_arrivals(scenario, item, WEEK.late_level), default=scenario.last_period)
    return min(max(until, scenario.first_period), scenario.last_period)


def _cause(scenario: Scenario, result: Result, name: str, period: int) -> str:
    arrivals = _new_arrivals(scenario, name, 1 - WEEK.shortage_chance)
    if not arrivals or min(arrivals) > period:
        return "lead time"
    item = scenario.items[name]
    is_rationed = any(scenario.suppliers[key].capacity is not None for key in scenario.offers(name))
    if item.fill_rate is not None and name not in result.missed_targets:
        return "target"
    if is_rationed or item.max_stock is not None:
        return "limits"
    return "cost" if item.fill_rate is None else "target"


def _with_order(scenario: Scenario, shortage: Shortage, placed: list[OpenOrder]) -> Shortage:
    """Of the open orders that may well not be there by then, an overdue one, or else the next."""
    level = 1 - WEEK.shortage_chance / 2
    awaited = [order for order in placed if arrival(scenario, order, level) > shortage.period]
    if not awaited:
        return shortage
    order = min(awaited, key=lambda o: (not scenario.is_overdue(o), arrival(scenario, o)))
    return shortage._replace(**particulars(scenario, order), overdue=scenario.is_overdue(order))
