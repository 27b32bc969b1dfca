"""The compiled engine: SimPy's costs on the same draws, with all runs of a block side by side."""

from typing import NamedTuple

import numpy as np

from simlot.costing.terms import ordering_cost, purchase_cost
from simlot.costing.timeline import timeline
from simlot.model.plan_checks import slack
from simlot.problem.shortage import shortage_of
from simlot.runtime.compiled import compiled, inner
from simlot.simulation.draws import Draws
from simlot.simulation.layout import Layout
from simlot.simulation.tally import Runs

_NO_STOCK = np.empty((0, 0, 0))


class Network(NamedTuple):
    """By stock point, then by line. An item's points are consecutive, the warehouse first.

    Periods count from the layout's first. `safety_from` is past the end where no stock is free.
    """

    first_point: np.ndarray
    opening: np.ndarray
    holding_rate: np.ndarray
    first_period: int
    safety_from: int
    first_line: np.ndarray
    lines_by_point: np.ndarray
    is_lost: np.ndarray


class Charges(NamedTuple):
    """By run: the holding cost, the cost of shortage, and the units not met in their period."""

    holding: np.ndarray
    backlog: np.ndarray
    unmet: np.ndarray


class Schedule(NamedTuple):
    """Each line's release and, by run, its arrival; `queue` has the lines by leg, then by turn."""

    released: np.ndarray
    arrives: np.ndarray
    queue: np.ndarray


class FastEngine:
    def __init__(self, layout: Layout) -> None:
        scenario, lines = layout.scenario, layout.lines
        self.layout = layout
        self.quantity = np.array([line.quantity for line in lines])
        self.safety = np.array([layout.safety_stock.get(name, 0.0) for name in scenario.items])
        points = list(layout.points.values())
        self.backlog_cost = np.array([shortage_of(point).cost or 0.0 for point in points])
        self.purchase = purchase_cost(scenario, lines)
        self.ordering = ordering_cost(scenario, lines)

        number = {point: position for position, point in enumerate(layout.points)}
        point_of = np.array([number[e.shipment.site, e.item] for e in lines], dtype=np.int64)
        first_point = np.array([*(number[None, name] for name in scenario.items), len(number)])
        start, safety_from = int(layout.periods[0]), scenario.free_safety_stock_from
        self.network = Network(
            first_point=first_point,
            opening=np.array([item.opening_stock for item in scenario.items.values()]),
            holding_rate=np.array(
                [timeline(scenario, point, layout.periods).holding_rate for point in points]
            ),
            first_period=scenario.first_period - start,
            safety_from=len(layout.periods) if safety_from is None else safety_from - start,
            first_line=np.searchsorted(np.sort(point_of), np.arange(len(number) + 1)),
            lines_by_point=np.argsort(point_of, kind="stable"),
            is_lost=layout.is_lost,
        )
        # An item's inbound lines are at its warehouse's point, and its outbound ones come next.
        warehouse = first_point[np.searchsorted(first_point, point_of, side="right") - 1]
        self._leg_of = np.minimum(point_of, warehouse + 1)

    def replay(self, draws: Draws) -> Runs:
        runs = draws.lead_times.shape[1]
        stock = np.empty((len(self.backlog_cost), len(self.layout.periods), runs))
        schedule = self.schedule(draws.lead_times, self.layout.release)
        items = range(len(self.safety))
        charges = self.charges(items, draws, schedule, self.quantity, self.safety, stock)
        purchase, ordering = np.full(runs, self.purchase), np.full(runs, self.ordering)
        return Runs(purchase, ordering, *charges, stock)

    def schedule(self, lead_times: np.ndarray, release: np.ndarray) -> Schedule:
        """When each line arrives from its supplier, for these releases of the shipments."""
        layout = self.layout
        rank = np.argsort(layout.turn(release))[layout.shipment_of]
        released = release[layout.shipment_of] - layout.periods[0]
        arrives = lead_times + released[:, None]
        if not layout.overtaking.all():
            supplier = layout.supplier_of[layout.shipment_of]
            keep_in_line(arrives, np.argsort(rank), released, supplier, layout.overtaking)
        return Schedule(released, arrives, np.lexsort((rank, self._leg_of)))

    def charges(
        self,
        items: range,
        draws: Draws,
        schedule: Schedule,
        quantity: np.ndarray,
        safety: np.ndarray,
        stock: np.ndarray = _NO_STOCK,
    ) -> Charges:
        """For these items together. Fills any `stock`."""
        charges = Charges(*np.zeros((3, draws.lead_times.shape[1])))
        _replay(
            self.network,
            schedule,
            draws.lead_times,
            draws.demand,
            quantity,
            safety,
            self.backlog_cost,
            items.start,
            items.stop,
            slack(1.0),
            charges,
            stock,
        )
        return charges


@compiled
def keep_in_line(
    arrives: np.ndarray,
    turn: np.ndarray,
    released: np.ndarray,
    supplier_of: np.ndarray,
    overtaking: np.ndarray,
) -> None:
    """Hold each line until all that its supplier was sent in earlier periods has arrived."""
    runs = arrives.shape[1]
    ahead = np.zeros((len(overtaking), runs), np.int64)
    latest = np.zeros((len(overtaking), runs), np.int64)
    current = np.zeros(len(overtaking), np.int64)
    for line in turn:
        supplier = supplier_of[line]
        if overtaking[supplier]:
            continue
        if released[line] > current[supplier]:
            current[supplier] = released[line]
            for run in range(runs):
                ahead[supplier, run] = latest[supplier, run]
        for run in range(runs):
            arrives[line, run] = max(arrives[line, run], ahead[supplier, run])
            latest[supplier, run] = max(latest[supplier, run], arrives[line, run])


@compiled
def _replay(
    network: Network,
    schedule: Schedule,
    lead_times: np.ndarray,
    demand: np.ndarray,
    quantity: np.ndarray,
    safety: np.ndarray,
    backlog_cost: np.ndarray,
    first_item: int,
    end_item: int,
    rounding: float,
    charges: Charges,
    stock: np.ndarray,
) -> None:
    periods, runs = network.holding_rate.shape[1], len(charges.unmet)
    flow = np.empty((periods, runs))
    last_arrival = np.empty(runs, np.int64)
    for item in range(first_item, end_item):
        warehouse, end = network.first_point[item], network.first_point[item + 1]
        for point in range(warehouse, end):
            flow[:] = 0.0
            last_arrival[:] = 0
            for line in network.lines_by_point[
                network.first_line[point] : network.first_line[point + 1]
            ]:
                for run in range(runs):
                    arrival = schedule.arrives[line, run]
                    flow[arrival, run] += quantity[line]
                    last_arrival[run] = max(last_arrival[run], arrival)
            if point == warehouse:
                for run in range(runs):
                    flow[network.first_period, run] += network.opening[item]
                    if network.safety_from < periods:
                        flow[network.safety_from, run] += safety[item]
                if end > warehouse + 1:
                    first_line = network.first_line
                    outbound = schedule.queue[first_line[warehouse + 1] : first_line[end]]
                    _dispatch(outbound, schedule, lead_times, quantity, rounding, flow)
            _charge(network, point, flow, demand, last_arrival, backlog_cost, charges, stock)


@inner
def _dispatch(
    outbound: np.ndarray,
    schedule: Schedule,
    lead_times: np.ndarray,
    quantity: np.ndarray,
    rounding: float,
    flow: np.ndarray,
) -> None:
    """Send retailers' orders in turn, each once the warehouse can fill it whole."""
    leeway = 0.0
    for line in outbound:
        leeway += rounding * quantity[line]
    last = flow.shape[0] - 1
    for run in range(flow.shape[1]):
        now, on_hand = 0, flow[0, run] + leeway
        for line in outbound:
            while (now < schedule.released[line] or on_hand < quantity[line]) and now < last:
                now += 1
                on_hand += flow[now, run]
            on_hand -= quantity[line]
            flow[now, run] -= quantity[line]
            schedule.arrives[line, run] = min(now + lead_times[line, run], last)


@inner
def _charge(
    network: Network,
    point: int,
    flow: np.ndarray,
    demand: np.ndarray,
    last_arrival: np.ndarray,
    backlog_cost: np.ndarray,
    charges: Charges,
    stock: np.ndarray,
) -> None:
    periods, runs = flow.shape
    level, wanted = np.zeros(runs), np.zeros(runs)
    holding, backlog, unmet = charges
    after_horizon, is_lost = network.first_period + demand.shape[1], network.is_lost[point]
    for t in range(periods):
        if not network.first_period <= t < after_horizon:
            wanted[:] = 0.0
        elif demand.shape[2] < runs:
            wanted[:] = demand[point, t - network.first_period, 0]
        else:
            for run in range(runs):
                wanted[run] = demand[point, t - network.first_period, run]
        rate, penalty, arriving = network.holding_rate[point, t], backlog_cost[point], flow[t]
        for run in range(runs):
            level[run] += arriving[run] - wanted[run]
        for run in range(runs):
            short = max(-level[run], 0.0)
            if is_lost:
                short = min(short, wanted[run])
            holding[run] += rate * max(level[run], 0.0)
            # Demand above the forecast may never be met, so its charge ends with the last arrival.
            backlog[run] += penalty * short * ((t < after_horizon) | (t < last_arrival[run]))
            unmet[run] += min(short, wanted[run])
        if len(stock):
            for run in range(runs):
                stock[point, t, run] = level[run]
        if is_lost:
            for run in range(runs):
                level[run] += min(max(-level[run], 0.0), wanted[run])
