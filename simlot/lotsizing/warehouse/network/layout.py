"""From a scenario with retailers to its arrays."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np

from simlot.costing.netting import scheduled_receipts
from simlot.lotsizing.problem.layout import Netted, net
from simlot.lotsizing.warehouse.network.arrays import Network
from simlot.lotsizing.warehouse.network.lateness import Delay, reachable
from simlot.model.fields import Record
from simlot.model.parties import Retailer
from simlot.model.scenario import Scenario

R = TypeVar("R", bound=Record)


@dataclass(frozen=True, eq=False)
class Layout:
    """A scenario's `network`, and what its numbers stand for."""

    scenario: Scenario
    network: Network
    warehouse: Netted  # the warehouse alone, over the network's periods, with its late demand
    sites: list[str]
    first_due: np.ndarray  # [retailer]: the scenario's period for the network's period 0
    delays: list[Delay]


def lay_out(scenario: Scenario) -> Layout | None:
    """None where there is no demand at all."""
    points = [(s, n, p) for s, n, p in scenario.demand_points() if s and any(p.demand or ())]
    if not points:
        return None
    sites, retailer = _numbered([site for site, _, _ in points], list(scenario.retailers))
    items, item = _numbered([name for _, name, _ in points], list(scenario.items))
    retailers = [scenario.retailers[site] for site in sites]
    leads = np.array([_leads(scenario, each) for each in retailers])
    start = scenario.first_period - int(leads.max())
    first_due = start + leads.min(axis=1)
    horizon = scenario.last_period + 1 - int(first_due.min())

    # The arrays first reach far enough for any late demand, and are then cut to what it took.
    supplied = scenario.only(items)
    # A late delivery takes its own period's lead time, even past the last departure.
    whole = scenario.last_period + 1 - start
    warehouse = net(_warehouse_alone(supplied, start, whole))
    receipts = scheduled_receipts(supplied, supplied.items, start)
    today = 0 if scenario.earliest_release is None else max(0, scenario.earliest_release - start)
    settled = max(today, int(warehouse.first_due.max()), receipts.shape[1] - 1)
    span = max(horizon, settled + int(np.ptp(leads, axis=1).max()) + 1)
    receipts = np.pad(receipts, ((0, 0), (0, span - receipts.shape[1])))

    due = first_due[:, None] + np.arange(span)
    column = np.clip(due - scenario.first_period, 0, scenario.periods - 1)
    departure = due - np.take_along_axis(leads, column, axis=1) - start
    departure[departure < today] = -1
    within = (column == due - scenario.first_period)[retailer]
    demand = _spread([point.demand or () for _, _, point in points], column[retailer]) * within
    urgency = np.array([point.backlog_cost or 0.0 for _, _, point in points])
    # Stock alone covers an item that nobody sells; the scenario's checks have seen to that.
    sold = np.diff(warehouse.problem.first_offer) > 0
    stocked = span - 1 - np.argmax(receipts[:, ::-1] > 0, axis=1)
    supply_from = np.where(sold, warehouse.first_due, stocked)
    demand, ready, delays = reachable(
        demand, item, departure[retailer], urgency, receipts, supply_from
    )

    periods = max([horizon, *(delay.met + 1 for delay in delays)])
    if periods != whole:
        cut = net(_warehouse_alone(supplied, start, periods))
        warehouse = replace(cut, first_due=warehouse.first_due)
    demand, ready, receipts, departure, due, column = (
        np.ascontiguousarray(table[:, :periods])
        for table in (demand, ready, receipts, departure, due, column)
    )
    # A shipment after a retailer's last demand would only confuse the test for speculation.
    ahead = np.zeros(departure.shape, bool)
    np.logical_or.at(ahead, retailer, np.logical_or.accumulate(demand[:, ::-1], axis=1)[:, ::-1])
    departure[~ahead] = -1
    sales = [scenario.retailers[site].items[name] for site, name, _ in points]
    charged = (due <= scenario.last_holding_period)[retailer]
    order_cost = _spread([each.order_cost for each in retailers], column)
    network = Network(
        warehouse=replace(warehouse.problem, leftover=_leftover(supplied, start + periods)),
        receipts=receipts,
        retailer=retailer,
        item=item,
        demand=demand,
        holding=_spread([each.holding_cost for each in sales], column[retailer]) * charged,
        shipping=_spread([each.shipping_cost for each in sales], column[retailer]),
        ready=ready,
        order_cost=np.where(departure < 0, np.inf, order_cost),
        departure=departure,
    )
    # What is late at the warehouse is the demand that waits for an item's first new delivery.
    late = np.zeros(len(items))
    for delay in delays:
        late[item[delay.row]] += delay.quantity * delay.awaits_supplier
    return Layout(scenario, network, replace(warehouse, late=late), sites, first_due, delays)


def _numbered(names: list[str], order: list[str]) -> tuple[list[str], np.ndarray]:
    """The distinct names in the scenario's order, and each name's place among them."""
    present = set(names)
    places = {name: k for k, name in enumerate(name for name in order if name in present)}
    return list(places), np.array([places[name] for name in names])


def _leads(scenario: Scenario, retailer: Retailer) -> np.ndarray:
    laws = retailer.lead_time
    if isinstance(laws, tuple):
        return np.array([law.nominal for law in laws])
    return np.full(scenario.periods, laws.nominal)


def _spread(values: Sequence[float | tuple[float, ...]], column: np.ndarray) -> np.ndarray:
    """Each per-period value at its own row of places in the horizon."""
    table = np.empty(column.shape)
    for row, value in enumerate(values):
        table[row] = np.array(value)[column[row]] if isinstance(value, tuple) else value
    return table


def _leftover(scenario: Scenario, after: int) -> np.ndarray:
    """[item]: `Problem.leftover`, from costs that the network's periods may stop short of."""
    periods = np.arange(after, scenario.last_holding_period + 1)
    return np.array(
        [
            scenario.over(item.holding_cost, periods).sum() - scenario.lowest_price(name)
            for name, item in scenario.items.items()
        ]
    )


def _warehouse_alone(scenario: Scenario, start: int, periods: int) -> Scenario:
    """The warehouse as an empty stock point without demand, over periods of its own."""

    def shifted(record: R, **changes: Any) -> R:
        lists = {key: value for key, value in record if isinstance(value, tuple)}
        for key, value in lists.items():
            changes[key] = tuple(scenario.at(value, start + t) for t in range(periods))
        return record.model_copy(update=changes)

    calendar = scenario.calendar
    empty = {"demand": (0.0,) * periods, "opening_stock": 0.0}
    suppliers = {
        name: shifted(each, offers={item: shifted(offer) for item, offer in each.offers.items()})
        for name, each in scenario.suppliers.items()
    }
    return scenario.model_copy(
        update={
            "first_period": start,
            "holding_until": scenario.last_holding_period,
            "calendar": calendar and shifted(calendar, start=scenario.date_of(start)),
            "items": {name: shifted(item, **empty) for name, item in scenario.items.items()},
            "suppliers": suppliers,
            "retailers": {},
            "open_orders": (),
        }
    )
