"""The items that are likely to run out before today's orders can help, and the order to chase."""

import datetime as dt
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from simlot.buying.requests import arrival, particulars
from simlot.model.parties import OpenOrder
from simlot.model.scenario import Scenario
from simlot.model.scenario.planned_demand import last_successor
from simlot.simulation.summary import Replayed
from simlot.studies.parameters import WEEK


class Shortage(NamedTuple):
    """A spell from the `period` on, with that `chance` at worst; and the order to chase."""

    item: str
    period: int
    date: dt.date | None
    chance: float
    number: str | None = None
    supplier: str | None = None
    quantity: float | None = None
    release: int | None = None
    arrival: int | None = None


def shortages_in(scenario: Scenario, replayed: Replayed) -> list[Shortage]:
    """Soonest first."""
    # An open order of a replaced item is stock to come for its successor.
    placed: dict[str, list[OpenOrder]] = defaultdict(list)
    for order in scenario.open_orders:
        placed[last_successor(scenario, order.item)].append(order)
    found = []
    for item in scenario.items:
        # A replaced item's customers are served from its successor's stock.
        if scenario.items[item].replaced_by:
            continue
        periods, figures = replayed.at(None, item)
        laws = [scenario.law(supplier, item, scenario.today) for supplier in scenario.offers(item)]
        wait = max((law.quantile(WEEK.late_level) for law in laws), default=scenario.periods)
        times = map(scenario.working_time, scenario.offers(item))
        ends = (int(time.arrival(time.next_release(scenario.today), wait)) for time in times)
        until = max(ends) if laws and scenario.has_terms else scenario.today + wait
        until = min(max(until, scenario.first_period), scenario.last_period)
        chances = (
            figures["shortage_chance"] * (periods >= scenario.first_period) * (periods <= until)
        )
        edges = np.flatnonzero(
            np.diff(chances >= WEEK.shortage_chance, prepend=False, append=False)
        )
        for start, end in edges.reshape(-1, 2)[: WEEK.most_spells]:
            period, chance = int(periods[start]), float(chances[start:end].max())
            shortage = Shortage(item, period, scenario.date_of(period), chance)
            found.append(_with_order(scenario, shortage, placed[item]))
    return sorted(found, key=lambda each: (each.period, -each.chance))


def _with_order(scenario: Scenario, shortage: Shortage, placed: list[OpenOrder]) -> Shortage:
    """The next to arrive of the open orders that may well not be there by then."""
    level = 1 - WEEK.shortage_chance / 2
    if not (awaited := [e for e in placed if arrival(scenario, e, level) > shortage.period]):
        return shortage
    order = min(awaited, key=lambda each: arrival(scenario, each))
    return shortage._replace(**particulars(scenario, order))
