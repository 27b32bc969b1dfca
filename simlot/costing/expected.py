"""The exact expected cost of any plan at one stock point."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from simlot.costing.atoms import bounded_shortages
from simlot.costing.lattice import INDEPENDENT, SHORT, STOCK, UNMET, cdf_table, expect_periods
from simlot.costing.order_terms import common_unit
from simlot.costing.outcome import StockCost, priced
from simlot.costing.subsets import expected_backlog
from simlot.costing.timeline import Timeline, by_item, item_timeline, span
from simlot.model.lines import Line, Shipment, lines_of
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario

TOLERANCE = 1e-5
# Up to this many units in flight the lattice is about as fast as the atoms, and it is exact.
_MOST_UNITS = 2**17
_FIRST_ATOMS, _MOST_ATOMS = 2_000, 500_000

Shortages = Callable[..., tuple[float, float, float]]


class _Flows(NamedTuple):
    """One item's orders, with releases counted from its timeline's first period.

    `shipment` numbers each line's shipment, and is empty where each line has its own.
    """

    quantity: np.ndarray
    release: np.ndarray
    shipment: np.ndarray
    law: np.ndarray
    cdf: np.ndarray
    course: Timeline
    backlog_cost: float


def expected_result(
    scenario: Scenario,
    plan: Plan,
    *,
    by_subsets: bool = False,
    known: Mapping[str, StockCost] = {},
    **fields: Any,
) -> Result:
    """The plan at its expected cost where shipments draw independent lead times.

    `by_subsets` uses the paper's recursion; `fields` are the result's others, such as `method`.
    `known` has the items whose stock is priced already.
    """
    lines = lines_of(scenario, plan)
    costs = _stock_costs(scenario, plan, lines, known, by_subsets)
    return priced(scenario, plan, lines, costs, **fields)


def expected_stock_costs(
    scenario: Scenario, plan: Plan, known: Mapping[str, StockCost] = {}
) -> dict[str, StockCost]:
    return _stock_costs(scenario, plan, lines_of(scenario, plan), known)


def _stock_costs(
    scenario: Scenario,
    plan: Plan,
    lines: list[Line],
    known: Mapping[str, StockCost],
    by_subsets: bool = False,
) -> dict[str, StockCost]:
    return {
        item: known.get(item)
        or expected_stock_cost(scenario, item, own, plan.safety_stock.get(item, 0.0), by_subsets)
        for item, own in by_item(scenario, lines).items()
    }


def expected_stock_cost(
    scenario: Scenario, item: str, lines: list[Line], safety_stock: float, by_subsets: bool = False
) -> StockCost:
    quantity = np.array([line.quantity for line in lines])
    release = np.array([line.shipment.release for line in lines], dtype=np.int64)
    earliest = release + np.array([line.law.shortest for line in lines], dtype=np.int64)
    latest = release + np.array([line.law.longest for line in lines], dtype=np.int64)
    periods = span(scenario, earliest, latest)
    numbers: dict[Shipment, int] = {}
    shipment = [numbers.setdefault(line.shipment, len(numbers)) for line in lines]
    flows = _Flows(
        quantity,
        release - periods[0],
        np.array(shipment, dtype=np.int64) if len(numbers) < len(lines) else INDEPENDENT,
        *cdf_table(line.law for line in lines),
        item_timeline(scenario, item, periods, safety_stock),
        scenario.items[item].backlog_cost or 0.0,
    )
    if by_subsets:
        return _period_by_period(flows, _by_subsets)
    unit = common_unit(quantity)
    peak = peak_in_flight(quantity, earliest - periods[0], latest - periods[0])
    if unit and peak / unit <= _MOST_UNITS and quantity.sum() / unit < 2**53:
        return _on_lattice(flows, unit)
    return _within_tolerance(flows)


def peak_in_flight(quantity: np.ndarray, start: np.ndarray, stop: np.ndarray) -> float:
    """The most that is ever in flight, for orders in flight from `start` until before `stop`."""
    length = int(stop.max(initial=0)) + 1
    change = np.bincount(start, quantity, length) - np.bincount(stop, quantity, length)
    return float(np.cumsum(change).max())


def _on_lattice(flows: _Flows, unit: float) -> StockCost:
    need = flows.course.need / unit
    # Sums of decimals drift, which would show as a shortage of 1e-13.
    need = np.where(np.abs(need - np.rint(need)) <= 1e-12 * np.abs(need).max(), np.rint(need), need)
    units = np.rint(flows.quantity / unit).astype(np.int64)
    means = np.empty((len(need), 3))
    demand = flows.course.demand / unit
    lines = units, flows.release, flows.law, flows.shipment
    expect_periods(*lines, flows.cdf, need, demand, 0, len(need), means)
    return _charged(flows, means * unit, np.zeros(len(need)))


def _within_tolerance(flows: _Flows) -> StockCost:
    atoms = _FIRST_ATOMS
    while True:
        cost = _period_by_period(flows, partial(bounded_shortages, atoms=atoms))
        allowed = TOLERANCE * (cost.holding + cost.backlog)
        if cost.error_bound <= allowed or allowed == 0 or atoms >= _MOST_ATOMS:
            return cost
        # The bound falls about as the square of the number of atoms.
        atoms = min(_MOST_ATOMS, int(1.25 * atoms * math.sqrt(cost.error_bound / allowed)))


def _by_subsets(
    quantities: np.ndarray,
    chances: np.ndarray,
    need: float,
    earlier_need: float,
    shipments: np.ndarray | None,
) -> tuple[float, float, float]:
    numbers = range(len(quantities)) if shipments is None else shipments.tolist()
    backlog = partial(expected_backlog, quantities.tolist(), chances.tolist(), numbers)
    return backlog(need), backlog(earlier_need), 0.0


def _period_by_period(flows: _Flows, shortages: Shortages) -> StockCost:
    course = flows.course
    means, errors = np.empty((len(course.need), 3)), np.empty(len(course.need))
    for period, (need, demand) in enumerate(zip(course.need, course.demand, strict=True)):
        age = period - flows.release
        chance = flows.cdf[flows.law, np.clip(age, 0, flows.cdf.shape[1] - 1)] * (age >= 0)
        flying = (chance > 0) & (chance < 1)
        level = need - flows.quantity[chance >= 1].sum()
        if abs(level) <= 1e-13 * abs(need):
            level = 0.0
        shipments = flows.shipment[flying] if len(flows.shipment) else None
        # Demand is unmet by as much as it deepens the backlog.
        short, short_earlier, errors[period] = shortages(
            flows.quantity[flying], chance[flying], level, level - demand, shipments=shipments
        )
        stock = flows.quantity[flying] @ chance[flying] - level + short
        means[period] = max(stock, 0.0), short, short - short_earlier
    return _charged(flows, means, errors)


def _charged(flows: _Flows, means: np.ndarray, errors: np.ndarray) -> StockCost:
    rate = flows.course.holding_rate
    return StockCost(
        holding=float(rate @ means[:, STOCK]),
        backlog=float(flows.backlog_cost * means[:, SHORT].sum()),
        unmet=float(means[:, UNMET].sum()),
        demand=float(flows.course.demand.sum()),
        error_bound=float((rate + flows.backlog_cost) @ errors),
    )
