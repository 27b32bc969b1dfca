"""One stock point's needs and rates, period by period, over all the time that a plan touches."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from simlot.model.lines import Line
from simlot.model.parties import Item, RetailerItem
from simlot.model.scenario import Scenario


class Timeline(NamedTuple):
    """`need` is what must have arrived by a period's end for stock to be exactly zero."""

    demand: np.ndarray
    need: np.ndarray
    holding_rate: np.ndarray


def span(scenario: Scenario, earliest: Iterable[int], latest: Iterable[int]) -> np.ndarray:
    """Every period in which anything is charged, given the earliest and latest arrivals."""
    safety_from = scenario.free_safety_stock_from
    stocked = scenario.first_period if safety_from is None else safety_from
    first = min(scenario.first_period, stocked, *earliest)
    last = max(scenario.last_period, scenario.last_holding_period, stocked, *latest)
    return np.arange(first, last + 1)


def timeline(
    scenario: Scenario, point: Item | RetailerItem, periods: np.ndarray, safety_stock: float = 0.0
) -> Timeline:
    demand = np.zeros(len(periods))
    start = scenario.first_period - periods[0]
    if point.demand:
        demand[start : start + len(point.demand)] = point.demand
    need = np.cumsum(demand)
    if isinstance(point, Item):
        need[start:] -= point.opening_stock
    if (safety_from := scenario.free_safety_stock_from) is not None:
        need[safety_from - periods[0] :] -= safety_stock
    rate = scenario.over(point.holding_cost, periods) * (periods <= scenario.last_holding_period)
    return Timeline(demand, need, rate)


def item_timeline(
    scenario: Scenario, item: str, periods: np.ndarray, safety_stock: float = 0.0
) -> Timeline:
    """The timeline of an item by name. If nobody sells it, its backlog ends with the horizon."""
    course = timeline(scenario, scenario.items[item], periods, safety_stock)
    if not scenario.is_sold(item):
        after = course.need[scenario.last_period + 1 - periods[0] :]
        np.minimum(after, 0.0, out=after)
    return course


def by_period(values: Sequence[float | tuple[float, ...]], columns: np.ndarray) -> np.ndarray:
    """[value, period], at `columns` [period] or [value, period]; past the ends, the nearest."""
    table = np.zeros((len(values), columns.shape[-1]))
    for row, value in enumerate(values):
        if isinstance(value, tuple):
            table[row] = np.array(value).take(
                columns[row] if columns.ndim > 1 else columns, mode="clip"
            )
        elif value:
            table[row] = value
    return table


def by_item(scenario: Scenario, lines: Iterable[Line]) -> dict[str, list[Line]]:
    grouped: dict[str, list[Line]] = {name: [] for name in scenario.items}
    for line in lines:
        grouped[line.item].append(line)
    return grouped
