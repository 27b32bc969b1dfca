"""The SimPy model: orders in transit, a warehouse queue, arrivals, demand and backlog.

It forms its own shipments, keeps its own books and shares no cost formula with `simlot.costing`, so
that agreement between the two is a real check. Period t lasts from time t to t + 1: stock arrives
at its start, retailers order a quarter of the way in, and demand is served and costs are counted
half way.
"""

from collections import defaultdict
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import simpy
from scipy.special import ndtr

from simlot.model.law import Law
from simlot.model.lines import Line, Shipment
from simlot.model.plan import Order
from simlot.model.plan_checks import slack
from simlot.model.scenario import Scenario
from simlot.problem.shortage import shortage_of
from simlot.simulation.books import invoiced_price, received_in
from simlot.simulation.draws import Draws, normal_scores
from simlot.simulation.layout import Layout, Point, shipment_keys
from simlot.simulation.tally import Runs

Process = Generator[simpy.Event, Any, None]


class Event(NamedTuple):
    """One row of a trace. `stock` is the site's after the event; negative is backlog."""

    period: int
    event: str
    site: str | None
    item: str
    supplier: str | None
    quantity: float
    stock: float


@dataclass
class _Books:
    purchase: float = 0.0
    ordering: float = 0.0
    holding: float = 0.0
    backlog: float = 0.0
    unmet: float = 0.0


class SimPyEngine:
    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        self.lines = _shipped(layout.scenario, layout.orders)

    def replay(self, draws: Draws, trace: list[Event] | None = None) -> Runs:
        runs = draws.lead_times.shape[1]
        figures = np.empty((5, runs))
        stock = np.empty((len(self.layout.points), len(self.layout.periods), runs))
        lead_times = self._lead_times(draws)
        for run in range(runs):
            demand = draws.demand[:, :, min(run, draws.demand.shape[2] - 1)]
            chain = _Chain(self.layout, self.lines, trace)
            stock[:, :, run] = chain.run(lead_times[:, run].tolist(), demand.tolist())
            figures[:, run] = list(vars(chain.books).values())
        purchase, ordering, holding, backlog, unmet = figures
        return Runs(purchase, ordering, holding, backlog, unmet, stock)

    def _lead_times(self, draws: Draws) -> np.ndarray:
        """By line and run. Each shipment draws one quantile for all of its lines."""
        scenario = self.layout.scenario
        shipments = list(dict.fromkeys(line.shipment for line in self.lines))
        scores = normal_scores(shipment_keys(scenario, shipments), *draws.origin)
        quantiles: dict[Shipment, np.ndarray] = {}
        previous: dict[str, np.ndarray] = {}
        for shipment, score in zip(shipments, scores, strict=True):
            if supplier := shipment.supplier:
                if supplier in previous:
                    lean = scenario.suppliers[supplier].correlation
                    score = lean * previous[supplier] + np.sqrt(1 - lean * lean) * score
                previous[supplier] = score
            quantiles[shipment] = ndtr(score)
        found = [np.searchsorted(line.law.cdf, quantiles[line.shipment]) for line in self.lines]
        return np.reshape(found, (len(found), scores.shape[1]))


def _shipped(scenario: Scenario, orders: tuple[Order, ...]) -> list[Line]:
    """The open orders and the plan's, each in its shipment, in the order of their release."""
    placed = [
        Line(
            Shipment(e.supplier, None, None, e.release),
            e.item,
            e.quantity,
            scenario.open_order_law(e),
        )
        for e in scenario.open_orders
    ]
    sites = [None, *scenario.retailers]
    planned = [
        Line(
            Shipment(e.supplier, e.site, e.due, e.release),
            e.item,
            e.quantity,
            scenario.law(e.supplier, e.item, e.due) if e.supplier else e.law(scenario),
            e.due,
        )
        for e in sorted(orders, key=lambda order: (order.due, sites.index(order.site)))
    ]
    # Taken by due period, so the first order that a supplier gets in a period names the shipment.
    sent: dict[tuple[str, int], Shipment] = {}
    for line in planned + placed:
        supplier, _, _, release = line.shipment
        if line.quantity and supplier and scenario.consolidates(supplier):
            sent.setdefault((supplier, release), line.shipment)
    lines: dict[tuple[Shipment, str, Law], Line] = {}
    for line in sorted(placed + planned, key=lambda line: line.shipment.release):
        own = line.shipment
        if earlier := lines.get(key := (own, line.item, line.law)):
            lines[key] = earlier._replace(quantity=earlier.quantity + line.quantity)
        elif line.quantity:
            shipment = sent.get((own.supplier or "", own.release), own)
            lines[key] = line._replace(shipment=shipment)
    return list(lines.values())


class _Chain:
    """One run of the supply chain."""

    def __init__(self, layout: Layout, lines: list[Line], trace: list[Event] | None) -> None:
        self.layout, self.scenario, self.lines, self.trace = layout, layout.scenario, lines, trace
        self.env = simpy.Environment(int(layout.periods[0]))
        self.books = _Books()
        self.stock = dict.fromkeys(layout.points, 0.0)
        self.awaited = dict.fromkeys(layout.points, 0)
        self.invoiced: set[Shipment | tuple[Shipment, str]] = set()
        asked: dict[str, float] = defaultdict(float)
        self.ordered: dict[tuple[Shipment, str], float] = defaultdict(float)
        for line in lines:
            self.ordered[line.shipment, line.item] += line.quantity * (line.due is not None)
            self.awaited[line.shipment.site, line.item] += 1
            if line.shipment.site:
                asked[line.item] += line.quantity
        # A container serves its queue first come, first served, and each request whole.
        self.shelves = {
            item: simpy.Container(self.env, init=slack(1.0) * total)
            for item, total in asked.items()
        }

    def run(self, lead_times: list[int], demand: list[list[float]]) -> list[list[float]]:
        """Play every event, and return each point's stock at each period's end."""
        scenario, env = self.scenario, self.env
        for name, item in scenario.items.items():
            if item.opening_stock:
                env.process(
                    self._appear(name, item.opening_stock, scenario.first_period, "opening")
                )
            safety, start = self.layout.safety_stock.get(name), scenario.free_safety_stock_from
            if safety and start is not None:
                env.process(self._appear(name, safety, start, "safety stock"))
        convoys: dict[str | None, _Convoy] = defaultdict(lambda: _Convoy(env))
        for line, lead_time in zip(self.lines, lead_times, strict=True):
            supplier = line.shipment.supplier
            if supplier is None:
                env.process(self._transfer(line, lead_time))
            elif scenario.suppliers[supplier].overtaking:
                env.process(self._purchase(line, lead_time, None))
            else:
                ahead = convoys[supplier].ahead_of(line.shipment.release)
                convoys[supplier].join(env.process(self._purchase(line, lead_time, ahead)))
        levels: list[list[float]] = [[] for _ in self.stock]
        env.process(self._trade(demand, levels))
        env.run()
        self._credit_leftovers()
        return levels

    def _until(self, time: float) -> simpy.Event:
        return self.env.timeout(time - self.env.now)

    def _appear(self, item: str, quantity: float, period: int, event: str) -> Process:
        yield self._until(period)
        self._receive(event, (None, item), None, quantity)

    def _purchase(self, line: Line, lead_time: int, ahead: simpy.Event | None) -> Process:
        yield self._until(line.shipment.release)
        self._invoice(line)
        supplier, release = line.shipment.supplier or "", line.shipment.release
        # An open order's law has its closed time in it already.
        if line.due is not None and self.scenario.has_calendar(supplier):
            time = self.scenario.working_time(supplier)
            lead_time = received_in(time, release, lead_time) - release
        yield self.env.timeout(lead_time)
        if ahead is not None:
            yield ahead
        self._arrive(line)

    def _transfer(self, line: Line, lead_time: int) -> Process:
        yield self._until(line.shipment.release + 0.25)
        self._invoice(line)
        yield self.shelves[line.item].get(line.quantity)
        self.stock[None, line.item] -= line.quantity
        self._note("dispatch", (None, line.item), None, line.quantity)
        yield self.env.timeout(lead_time)
        self._arrive(line)

    def _arrive(self, line: Line) -> None:
        point = line.shipment.site, line.item
        self.awaited[point] -= 1
        self._receive("arrival", point, line.shipment.supplier, line.quantity)

    def _receive(self, event: str, point: Point, supplier: str | None, quantity: float) -> None:
        site, item = point
        self.stock[point] += quantity
        if site is None and item in self.shelves:
            self.shelves[item].put(quantity)
        self._note(event, point, supplier, quantity)

    def _trade(self, demand: list[list[float]], levels: list[list[float]]) -> Process:
        scenario, books = self.scenario, self.books
        first, last = scenario.first_period, scenario.last_period
        last_held = scenario.last_holding_period
        shortages = {point: shortage_of(terms) for point, terms in self.layout.points.items()}
        places = list(zip(self.layout.points.items(), demand, levels, strict=True))
        for period in self.layout.periods.tolist():
            yield self._until(period + 0.5)
            for (point, terms), wanted, level in places:
                quantity = wanted[period - first] if first <= period <= last else 0.0
                before = self.stock[point]
                on_hand, charge = shortages[point].settle(before, quantity)
                self.stock[point] = on_hand
                if quantity:
                    missed = quantity - min(quantity, max(before, 0.0))
                    books.unmet += missed
                    self._note("demand", point, None, quantity)
                    if missed > slack(quantity):
                        self._note("shortage", point, None, missed)
                if on_hand > 0 and period <= last_held:
                    books.holding += on_hand * scenario.at(terms.holding_cost, period)
                elif charge and (period <= last or self.awaited[point]):
                    books.backlog += charge
                level.append(before - quantity)

    def _invoice(self, line: Line) -> None:
        scenario, (supplier, site, _, _), due = self.scenario, line.shipment, line.due
        self._note("release", (site, line.item), supplier, line.quantity)
        if due is None:
            return
        if supplier is None:
            retailer = scenario.retailers[site or ""]
            fee = retailer.order_cost
            price = scenario.at(retailer.items[line.item].shipping_cost, due)
        else:
            offer = scenario.suppliers[supplier].offer(line.item)
            assert offer is not None
            fee, price = scenario.suppliers[supplier].order_cost, scenario.at(offer.price, due)
            if offer.price_breaks:
                price = invoiced_price(offer, price, self.ordered[line.shipment, line.item])
            self._charge_once((line.shipment, line.item), scenario.at(offer.order_cost, due))
        self.books.purchase += line.quantity * price
        self._charge_once(line.shipment, scenario.at(fee, due))

    def _charge_once(self, what: Shipment | tuple[Shipment, str], fee: float) -> None:
        """Lines are invoiced by due period, so the earliest sets the fee."""
        if what not in self.invoiced:
            self.invoiced.add(what)
            self.books.ordering += fee

    def _credit_leftovers(self) -> None:
        """Leftovers are measured against the forecast: its errors average out."""
        scenario = self.scenario
        bought = dict.fromkeys(scenario.items, 0.0)
        left = {name: item.opening_stock for name, item in scenario.items.items()}
        for (_, name), terms in self.layout.points.items():
            left[name] -= sum(terms.demand or ())
        for line in self.lines:
            if line.shipment.supplier is not None:
                left[line.item] += line.quantity
                bought[line.item] += line.quantity * (line.due is not None)
        for name, quantity in left.items():
            if quantity > 0:
                credited = min(quantity, bought[name], scenario.most_credited(name))
                self.books.purchase -= credited * scenario.lowest_price(name)
            elif scenario.items[name].lost_sales_field or scenario.most_left_short(name):
                # A lost sale saves no purchase, and nor does one left for the next plan.
                self.books.purchase += -quantity * scenario.lowest_price(name)

    def _note(self, event: str, point: Point, supplier: str | None, quantity: float) -> None:
        if self.trace is not None:
            period = int(self.env.now // 1)
            self.trace.append(Event(period, event, *point, supplier, quantity, self.stock[point]))


class _Convoy:
    """The deliveries of a supplier that allows no overtaking, joined in order of release."""

    def __init__(self, env: simpy.Environment) -> None:
        self.env = env
        self.release: int | None = None
        self.ahead: simpy.Event | None = None
        self.abreast: list[simpy.Event] = []

    def ahead_of(self, release: int) -> simpy.Event | None:
        """The event that all deliveries released before this period have arrived."""
        if release != self.release:
            self.release, self.ahead, self.abreast = release, self.env.all_of(self.abreast), []
        return self.ahead

    def join(self, delivery: simpy.Event) -> None:
        self.abreast.append(delivery)
