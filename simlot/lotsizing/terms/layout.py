"""From a group of a scenario to `OrderProblem`, and from quantities back to orders."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from simlot.costing.netting import demand_and_receipts, net_of
from simlot.costing.order_terms import common_unit, each_rounded_up, tidy
from simlot.costing.timeline import timeline
from simlot.lotsizing.problem.layout import unreachable_demand
from simlot.lotsizing.terms.arrays import ItemLines, OrderProblem, Quantities, StockRates
from simlot.model.lines import Shipment, shipment_key
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.model.terms.stock_bounds import first_reach, stock_limits
from simlot.problem.item import ItemProblem, item_problems
from simlot.problem.suppliers import SupplierTerms


class _Line(NamedTuple):
    due: int
    release: int
    supplier: str


@dataclass(frozen=True, eq=False)
class Layout:
    """`is_complete` says that the problem has every order that a plan could hold, at its cost.

    `late` has the due period of each item's first order, if demand comes before it can arrive.
    """

    scenario: Scenario
    problem: OrderProblem
    lines: list[list[_Line]]
    late: list[int | None]
    shortages: list[str]
    is_complete: bool

    def orders(self, quantities: Quantities) -> list[Order]:
        orders = []
        for number, item in enumerate(self.scenario.items):
            is_awaited = self.problem.items[number].is_awaited(quantities[number]).tolist()
            rows = zip(self.lines[number], quantities[number].tolist(), is_awaited, strict=True)
            for line, quantity, awaited in rows:
                if quantity > 0:
                    late = awaited or line.due == self.late[number]
                    orders.append(
                        Order(item=item, quantity=tidy(quantity), late=late, **line._asdict())
                    )
        return orders

    def nearest(self, plan: Plan) -> list[np.ndarray]:
        """Each order on its supplier's last line that is due no later, or else on the first."""
        found = {
            item: np.zeros(len(e)) for item, e in zip(self.scenario.items, self.lines, strict=True)
        }
        lines = dict(zip(self.scenario.items, self.lines, strict=True))
        for order in plan.orders:
            own = [(n, e) for n, e in enumerate(lines[order.item]) if e.supplier == order.supplier]
            if places := [n for n, line in own if line.due <= order.due] or [n for n, _ in own[:1]]:
                found[order.item][places[-1]] += order.quantity
        return list(found.values())


def lay_out(scenario: Scenario, extra_periods: int = 0) -> Layout:
    """For items that are all sold. Orders may be due `extra_periods` after the horizon."""
    reach = {item: _first(scenario, item) for item in scenario.items}
    problems, suppliers = item_problems(scenario), SupplierTerms.of(scenario)
    lines, is_complete = _lines(scenario, problems, reach, extra_periods)
    dues = [line.due for own in lines for line in own]
    end = max(scenario.last_period, scenario.last_holding_period, *dues)
    periods = np.arange(min(scenario.first_period, *dues), end + 1)
    shipments = _Shipments(scenario, suppliers, lines)
    demand, receipts = demand_and_receipts(
        scenario, scenario.items, end + 1 - scenario.first_period
    )
    first = np.array(list(reach.values())) - scenario.first_period
    late, shortages = unreachable_demand(scenario, demand, receipts, first)
    before = ((0, 0), (scenario.first_period - periods[0], 0))
    needs = np.pad([net_of(demand, receipts, first), demand - receipts], ((0, 0), *before)).cumsum(
        2
    )
    items = [
        _item(item, lines[number], shipments, periods, needs[:, number])
        for number, item in enumerate(problems)
    ]
    capacity = suppliers.capacity.take(periods - scenario.first_period, axis=1, mode="clip").ravel()
    problem = OrderProblem(items, *shipments.arrays(), capacity)
    marks = [due if units else None for due, units in zip(reach.values(), late, strict=True)]
    return Layout(scenario, problem, lines, marks, shortages, is_complete and shipments.is_exact)


def lay_out_with_shortages(scenario: Scenario) -> Layout:
    """As `lay_out`, but demand may wait, for up to one more horizon, if nothing else will do."""
    layout = lay_out(scenario, extra_periods=scenario.periods)
    items = [item.allowing_shortages() for item in layout.problem.items]
    return replace(layout, problem=replace(layout.problem, items=items), is_complete=False)


def _first(scenario: Scenario, item: str) -> int:
    reach = first_reach(scenario, item)
    assert reach is not None
    return reach


def _lines(
    scenario: Scenario, problems: list[ItemProblem], reach: dict[str, int], extra_periods: int
) -> tuple[list[list[_Line]], bool]:
    """By item, in order of due period; and whether none was left out."""
    found: dict[str, list[_Line]] = {item: [] for item in scenario.items}
    is_complete, today = True, scenario.earliest_release
    nominal: dict[str, dict[str, tuple[int, ...]]] = {name: {} for name in scenario.suppliers}
    for problem in problems:
        for name, laws in zip(problem.offers.suppliers, problem.offers.lead_times, strict=True):
            nominal[name][problem.name] = tuple(law.nominal for law in laws)
    for name, supplier in scenario.suppliers.items():
        time, leads = scenario.working_time(name), nominal[name]
        starts = {e: time.latest_release(scenario.first_period, max(leads[e])) for e in leads}
        # Any item may be wanted to fill a shipment up to its least value.
        fills = supplier.min_order_value > 0 and scenario.consolidates(name)
        for item, own in leads.items():
            start = min(starts.values()) if fills else starts[item]
            last = max(scenario.last_period, *(reach.values() if fills else [reach[item]]))
            last += extra_periods
            releases = np.arange(start if today is None else max(start, today), last + 1)
            releases, lines = releases[time.takes_orders(releases)], list[_Line]()
            for lead in sorted(set(own)) if len(releases) else ():
                due = time.arrival(releases, lead)
                fits = (scenario.over(own, due) == lead) & (fills | (due <= last))
                lines += map(_Line, due[fits].tolist(), releases[fits].tolist(), [name] * len(due))
            if scenario.consolidates(name):
                # An item has one line in a shipment here, so that its terms apply to that line.
                single = {line.release: line for line in sorted(lines, reverse=True)}
                is_complete &= len(single) == len(lines)
                lines = list(single.values())
            found[item] += lines
    return [sorted(own) for own in found.values()], is_complete


class _Shipments:
    """The lines' shipments, numbered lane by lane. A fee that one item pays goes on its line."""

    def __init__(
        self, scenario: Scenario, suppliers: SupplierTerms, lines: list[list[_Line]]
    ) -> None:
        self.scenario = scenario
        dues: dict[Shipment, list[int]] = {}
        for line in (line for own in lines for line in own):
            dues.setdefault(self.key(line), []).append(line.due)
        # Where a supplier does not consolidate, each lead time's shipments are a lane.
        seen: Counter[tuple[str | None, int]] = Counter()
        self.lanes: dict[Shipment, tuple[str | None, int]] = {}
        for key in sorted(dues, key=lambda each: min(dues[each])):
            self.lanes[key] = key.supplier, seen[key.supplier, key.release]
            seen[key.supplier, key.release] += 1
        self.keys = sorted(dues, key=lambda key: (self.lanes[key], key.release))
        self.number = {key: number for number, key in enumerate(self.keys)}
        sources = [suppliers.names.index(key.supplier or "") for key in self.keys]
        order_costs = list(map(tuple, suppliers.order_cost.tolist()))
        fees = [
            [scenario.at(order_costs[source], due) for due in sorted(dues[key])]
            for key, source in zip(self.keys, sources, strict=True)
        ]
        self.fee = np.array([own[0] for own in fees], dtype=float)
        self.is_exact = all(len(set(own)) == 1 for own in fees)
        self.is_shared = np.array([len(own) > 1 for own in fees], dtype=bool)
        self.least_value = suppliers.least_value[sources]

    def key(self, line: _Line) -> Shipment:
        return shipment_key(self.scenario, Shipment(line.supplier, None, line.due, line.release))

    def arrays(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        lanes = {lane: number for number, lane in enumerate(dict.fromkeys(self.lanes.values()))}
        lane = np.array([lanes[self.lanes[key]] for key in self.keys])
        release = np.array([key.release for key in self.keys])
        return self.fee * self.is_shared, self.least_value, lane, release


def _item(
    problem: ItemProblem,
    lines: list[_Line],
    shipments: _Shipments,
    periods: np.ndarray,
    needs: np.ndarray,
) -> ItemLines:
    """`needs` has the running totals of the net demand, and of demand less receipts."""
    scenario, name, (net, gross) = problem.scenario, problem.name, needs
    offer = np.array([problem.offers.number(line.supplier) for line in lines], dtype=np.int64)
    due = np.array([line.due for line in lines], dtype=np.int64)
    options, arrival = problem.offers.options(offer, due), due - periods[0]
    shipment = np.array([shipments.number[shipments.key(line)] for line in lines], dtype=np.int64)
    place = {supplier: number * len(periods) for number, supplier in enumerate(scenario.suppliers)}
    # A least value would otherwise be met to the cent, with a fraction of a unit.
    whole = problem.is_counted * (shipments.least_value[shipment] > 0)
    step = np.where(options.multiple > 0, options.multiple, whole)
    item, demand = scenario.items[name], problem.demand.mean
    rates = StockRates(
        net,
        timeline(scenario, item, periods).holding_rate,
        np.full(len(net), np.inf),
        *(gross + stock_limits(scenario, name, periods)),
    )
    placed = sum(order.quantity for order in problem.open_orders)
    # Stock and open orders may leave units over already, and these use up the credit.
    spare = item.opening_stock + placed + net[-1] - sum(demand.tolist())
    credited = max(scenario.most_credited(name) - min(spare, net[-1]), 0.0)
    item_lines = ItemLines(
        arrival=arrival,
        shipment=shipment,
        cell=arrival + np.array([place[line.supplier] for line in lines], dtype=np.int64),
        tiers=problem.offers.tiers(offer, options.price),
        line_cost=options.line_cost + (shipments.fee * ~shipments.is_shared)[shipment],
        minimum=each_rounded_up(options.minimum, step, step),
        step=step,
        lowest_price=problem.lowest_price,
        **rates.closed(net[-1], credited, problem.lowest_price),
    )
    usual = float(demand.mean()) or 1.0
    unit = max(min(common_unit(demand) or 0.0, 1.0), 1e-3 * usual)
    return item_lines.weighed(shipments.fee.max(), shipments.least_value.max(), unit)
