"""From a scenario with retailers to its arrays."""

from dataclasses import dataclass, replace

import numpy as np

from simlot.costing.netting import scheduled_receipts
from simlot.costing.timeline import by_period
from simlot.lotsizing.problem.layout import Netted, Supply
from simlot.lotsizing.warehouse.network.arrays import Network
from simlot.lotsizing.warehouse.network.lateness import Delay, reachable
from simlot.model.parties import Retailer
from simlot.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Layout:
    """A scenario's `network`, and what its numbers stand for."""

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
    sales = [scenario.retailers[site].items[name] for site, name, _ in points]
    leads = np.array([_leads(scenario, scenario.retailers[site]) for site in sites])
    start = scenario.first_period - int(leads.max())
    first_due = start + leads.min(axis=1)
    horizon = scenario.last_period + 1 - int(first_due.min())

    # The arrays first reach far enough for any late demand, and are then cut to what it took.
    # A late delivery takes its own period's lead time, even past the last departure.
    supply = Supply(supplied := scenario.only(items), start, scenario.last_period + 1 - start)
    receipts, column, departure = _timetable(supply, leads, first_due, horizon)
    within = ((column >= 0) & (column < scenario.periods))[retailer]
    demand = by_period([each.demand for each in sales], column[retailer]) * within
    urgency = np.array([each.backlog_cost or 0.0 for each in sales])
    # Stock alone covers an item that nobody sells; the scenario's checks have seen to that.
    stocked = receipts.shape[1] - 1 - np.argmax(receipts[:, ::-1] > 0, axis=1)
    supply_from = np.where(supply.sold, supply.first_due, stocked)
    demand, ready, delays = reachable(
        demand, item, departure[retailer], urgency, receipts, supply_from
    )

    periods = max([horizon, *(delay.met + 1 for delay in delays)])
    demand, ready, receipts, departure, column = (
        np.ascontiguousarray(table[:, :periods])
        for table in (demand, ready, receipts, departure, column)
    )
    # A shipment after a retailer's last demand would only confuse the test for speculation.
    ahead = np.zeros(departure.shape, bool)
    np.logical_or.at(ahead, retailer, np.logical_or.accumulate(demand[:, ::-1], axis=1)[:, ::-1])
    departure[~ahead] = -1
    charged = (scenario.first_period + column <= scenario.last_holding_period)[retailer]
    order_cost = by_period([scenario.retailers[site].order_cost for site in sites], column)
    warehouse = Supply(supplied, start, periods).netted(np.zeros((len(items), periods)))
    network = Network(
        warehouse=warehouse.problem,
        receipts=receipts,
        retailer=retailer,
        item=item,
        demand=demand,
        holding=by_period([each.holding_cost for each in sales], column[retailer]) * charged,
        shipping=by_period([each.shipping_cost for each in sales], column[retailer]),
        ready=ready,
        order_cost=np.where(departure < 0, np.inf, order_cost),
        departure=departure,
    )
    # What is late at the warehouse is the demand that waits for an item's first new delivery.
    late = np.zeros(len(items))
    for delay in delays:
        late[item[delay.row]] += delay.quantity * delay.awaits_supplier
    warehouse = replace(warehouse, first_due=supply.first_due, late=late)
    return Layout(network, warehouse, sites, first_due, delays)


def _timetable(
    supply: Supply, leads: np.ndarray, first_due: np.ndarray, horizon: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The receipts; and by [retailer, period], its place in the horizon and its departure."""
    scenario, start = supply.scenario, supply.start
    receipts = scheduled_receipts(scenario, scenario.items, start)
    today = 0 if scenario.earliest_release is None else max(0, scenario.earliest_release - start)
    settled = max(today, int(supply.first_due.max()), receipts.shape[1] - 1)
    span = max(horizon, settled + int(np.ptp(leads, axis=1).max()) + 1)
    column = first_due[:, None] + np.arange(span) - scenario.first_period
    lead = np.take_along_axis(leads, np.clip(column, 0, leads.shape[1] - 1), axis=1)
    departure = scenario.first_period + column - lead - start
    departure[departure < today] = -1
    return np.pad(receipts, ((0, 0), (0, span - receipts.shape[1]))), column, departure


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
