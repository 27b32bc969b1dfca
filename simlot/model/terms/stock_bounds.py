"""`min_stock` and `max_stock`: bounds on stock as an ERP projects it, at mean lead times.

They hold from the first period that an order can affect to the horizon's end. `max_stock` holds
once more when all new orders are in, so that nothing is gained by having one arrive too late.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simlot.model.lines import Line, lines_of
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario


class Breach(NamedTuple):
    """One bound of one item: the first period outside it, the stock at its worst, and the units
    outside it over all periods.
    """

    item: str
    field: str
    period: int
    stock: float
    units: float

    def in_words(self, scenario: Scenario) -> str:
        bound = getattr(scenario.items[self.item], self.field)
        side, worst = ("below", "falls") if self.field == "min_stock" else ("above", "rises")
        return (
            f"{self.item!r} is {side} its {self.field} of {bound:,.10g} from "
            f"{scenario.label(self.period)}, and {worst} to {self.stock:,.6g}"
        )


def first_reach(scenario: Scenario, item: str) -> int | None:
    """The first period whose stock an order can affect; None if nobody sells the item."""
    if (today := scenario.earliest_release) is None:
        return scenario.first_period if scenario.is_sold(item) else None
    dues = (
        scenario.first_due(name, item, int(scenario.working_time(name).next_release(today)))
        for name in scenario.offers(item)
    )
    return min((max(due, scenario.first_period) for due in dues), default=None)


def stock_limits(scenario: Scenario, item: str, periods: np.ndarray) -> np.ndarray:
    """The least and the most stock at each period's end, or infinities where no bound holds."""
    terms, limits = scenario.items[item], np.full((2, len(periods)), [[-np.inf], [np.inf]])
    if terms.is_bounded and (first := first_reach(scenario, item)) is not None:
        for row, bound in zip(limits, (terms.min_stock, terms.max_stock), strict=True):
            if bound is not None:
                row[(periods >= first) & (periods <= scenario.last_period)] = bound
    return limits


def _projected(scenario: Scenario, item: str, lines: list[Line], safety_stock: float) -> np.ndarray:
    """At the end of each of the horizon's periods, and then once all new orders are in."""
    terms = scenario.items[item]
    dated = ((line.shipment.release + line.law.nominal, line) for line in lines)
    receipts = [(t, e.quantity) for t, e in dated if e.due is not None or t <= scenario.last_period]
    if (free_from := scenario.free_safety_stock_from) is not None:
        receipts.append((free_from, safety_stock))
    flow = -np.append(terms.demand or (), 0.0)
    for period, quantity in receipts:
        flow[min(max(period - scenario.first_period, 0), len(flow) - 1)] += quantity
    return terms.opening_stock + flow.cumsum()


def _projections(scenario: Scenario, plan: Plan) -> Iterator[tuple[str, np.ndarray]]:
    bounded = [name for name, item in scenario.items.items() if item.is_bounded]
    lines: dict[str, list[Line]] = defaultdict(list)
    for line in lines_of(scenario, plan) if bounded else ():
        lines[line.item].append(line)
    for item in bounded:
        yield item, _projected(scenario, item, lines[item], plan.safety_stock.get(item, 0.0))


def crowded_out(scenario: Scenario, plan: Plan) -> Iterator[tuple[str, int]]:
    """The items that are first short in a period for which `max_stock` holds an order back."""
    for item, stock in _projections(scenario, plan):
        terms, reach = scenario.items[item], first_reach(scenario, item)
        if terms.max_stock is not None and reach is not None:
            # What each period would end with, were the next one's receipts in already.
            sooner = stock[1:] + np.append(terms.demand or (), 0.0)[1:]
            held = (stock[:-1] < -1e-9 * (1 + np.abs(stock).max())) & (sooner > terms.max_stock)
            held[: reach - scenario.first_period] = False
            if held.any():
                yield item, scenario.first_period + int(held.argmax())


def breaches(scenario: Scenario, plan: Plan) -> Iterator[Breach]:
    periods = np.arange(scenario.first_period, scenario.last_period + 2)
    for item, stock in _projections(scenario, plan):
        least, most = stock_limits(scenario, item, periods)
        most[-1] = most[-2]
        noise = 1e-9 * (sum(scenario.items[item].demand or ()) + np.abs(stock).max())
        for field, outside in (("min_stock", least - stock), ("max_stock", stock - most)):
            if (broken := outside > noise).any():
                first, worst = int(periods[broken.argmax()]), float(stock[outside.argmax()])
                yield Breach(item, field, first, round(worst, 9), float(outside[broken].sum()))


def units_outside(scenario: Scenario, plan: Plan) -> float:
    """How far the plan is from its bounds. The nearest plan is the one with the least of this."""
    return round(sum(breach.units for breach in breaches(scenario, plan)), 6)
