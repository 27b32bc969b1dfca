"""A plan's cost when each lead time is its mean rounded up, as an ERP takes it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np

from simlot.costing.outcome import StockCost, priced
from simlot.costing.timeline import Timeline, by_item, item_timeline, span, timeline
from simlot.model.lines import Line, lines_of
from simlot.model.plan import Plan, Result
from simlot.model.plan_checks import slack
from simlot.model.scenario import Scenario


def nominal_result(scenario: Scenario, plan: Plan, **fields: Any) -> Result:
    """The plan at its nominal cost; `fields` are the result's others, such as `method`."""
    lines = lines_of(scenario, plan)
    costs = {
        item: StockCost.sum_of(_stock_points(scenario, item, own, plan.safety_stock.get(item, 0.0)))
        for item, own in by_item(scenario, lines).items()
    }
    return priced(scenario, plan, lines, costs, **fields)


def _stock_points(
    scenario: Scenario, name: str, lines: list[Line], safety_stock: float
) -> Iterator[StockCost]:
    inbound = [line for line in lines if line.shipment.site is None]
    outbound = [line for line in lines if line.shipment.site is not None]
    onward = max((line.law.nominal for line in outbound), default=0)
    periods = span(
        scenario,
        (line.shipment.release for line in lines),
        (line.shipment.release + line.law.nominal + onward for line in lines),
    )
    # A retailer's order may wait for stock that appears only within the horizon.
    periods = np.arange(periods[0], periods[-1] + onward + 1)
    item = scenario.items[name]
    course = item_timeline(scenario, name, periods, safety_stock)
    flow = np.zeros(len(periods))
    for line in inbound:
        flow[line.shipment.release + line.law.nominal - periods[0]] += line.quantity

    available = np.cumsum(flow) - course.need
    received: dict[str | None, np.ndarray] = defaultdict(lambda: np.zeros(len(periods)))
    sent, leaves = 0.0, 0
    for line in outbound:
        sent += line.quantity
        filled = int(np.searchsorted(available, sent - slack(sent)))
        leaves = max(leaves, filled, line.shipment.release - periods[0])
        flow[leaves] -= line.quantity
        received[line.shipment.site][leaves + line.law.nominal] += line.quantity

    yield _charged(course, flow, item.backlog_cost)
    for site, retailer in scenario.retailers.items():
        if point := retailer.items.get(name):
            yield _charged(timeline(scenario, point, periods), received[site], point.backlog_cost)


def _charged(course: Timeline, flow: np.ndarray, backlog_cost: float | None) -> StockCost:
    stock = np.cumsum(flow) - course.need
    stock[np.abs(stock) <= 1e-3 * slack(np.abs(course.need).max() + flow.max())] = 0.0
    short = np.maximum(-stock, 0)
    return StockCost(
        holding=float(course.holding_rate @ np.maximum(stock, 0)),
        backlog=float((backlog_cost or 0.0) * short.sum()),
        unmet=float(np.minimum(short, course.demand).sum()),
        demand=float(course.demand.sum()),
    )
