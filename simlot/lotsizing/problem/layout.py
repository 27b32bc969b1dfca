"""From a scenario to one stock point's arrays, and from lots back to orders.

Demand that nothing released today can reach moves to the item's first period that can be reached,
past the horizon if need be.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simlot.costing.cautions import unsold_cautions
from simlot.costing.netting import demand_and_receipts, net_of
from simlot.costing.order_terms import ROUNDING, rounded_up
from simlot.costing.timeline import by_period
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.results import as_orders, first_shortages
from simlot.lotsizing.problem.shipments import Shipments
from simlot.model.errors import InputError
from simlot.model.limits import MAX_CELLS
from simlot.model.parties import Offer
from simlot.model.plan import Order
from simlot.model.scenario import Scenario


@dataclass(frozen=True, eq=False)
class Netted:
    """A scenario's `problem`, whose items and suppliers are in the scenario's order."""

    scenario: Scenario
    start: int  # the scenario's period for the problem's period 0
    problem: Problem
    lead: np.ndarray  # [lane]
    first_due: np.ndarray  # [item]: the first period that an order can reach
    late: np.ndarray  # [item]: how much of that period's demand was needed before it
    warnings: tuple[str, ...] = ()

    @cached_property
    def shipments(self) -> Shipments | None:
        """None where no two deliveries can share an order cost or a minimum."""
        consolidates = [self.scenario.consolidates(name) for name in self.scenario.suppliers]
        return Shipments.of(self.problem, self.lead, np.array(consolidates, bool))

    def saving(self, lots: Lots) -> float:
        return self.shipments.saving(lots) if self.shipments else 0.0

    def orders(self, lots: Lots) -> Iterator[Order]:
        """The lots as orders, by due period."""
        lots = lots.where(np.lexsort((lots.offer, lots.period)))
        item, lane = self.problem.item[lots.offer], self.problem.lane[lots.offer]
        due = lots.period + self.start
        late = (self.late[item] > 0) & (lots.period == self.first_due[item])
        columns = item, self.problem.supplier[lane], lots.quantity, due, due - self.lead[lane], late
        return as_orders(
            list(self.scenario.items), "supplier", list(self.scenario.suppliers), *columns
        )


class _Route(NamedTuple):
    """An offer at one nominal lead time. `applies` marks its due periods, where laws vary."""

    item: int
    supplier: int
    lead: int
    offer: Offer
    applies: np.ndarray | None


class Supply:
    """The ways to buy each item, over a `horizon` of periods from `start`."""

    def __init__(self, scenario: Scenario, start: int, horizon: int) -> None:
        self.scenario, self.start, self.horizon = scenario, start, horizon
        self._routes = sorted(self._all_routes(), key=lambda route: route.item)
        self._item = np.array([route.item for route in self._routes], dtype=int)
        self._earliest = np.array(list(map(self._first_period, self._routes)), dtype=int)
        self.first_due = np.full(len(scenario.items), MAX_CELLS)
        np.minimum.at(self.first_due, self._item, self._earliest)
        self.sold = self.first_due < MAX_CELLS
        self.first_due[~self.sold] = 0

    def netted(self, demand: np.ndarray) -> Netted:
        """The stock point with this net demand [item, period], which may outlast the horizon."""
        scenario, routes, periods = self.scenario, self._routes, demand.shape[1]
        if len(routes) * periods > 2 * MAX_CELLS:
            raise InputError(
                f"suppliers: {len(routes):,} offers and lead times over {periods:,} periods are "
                "too many to plan at once; split the scenario"
            )
        lanes = {key: k for k, key in enumerate(sorted({(r.supplier, r.lead) for r in routes}))}
        suppliers, offers = list(scenario.suppliers.values()), [route.offer for route in routes]
        capacity = [np.inf if each.capacity is None else each.capacity for each in suppliers]
        multiple = [offer.multiple or 0.0 for offer in offers]
        minimum = map(rounded_up, [offer.min_quantity for offer in offers], multiple, multiple)
        columns, (holding, tail) = self._columns(periods), self._holding(periods)
        problem = Problem(
            demand=demand,
            holding=holding,
            leftover=tail - [scenario.lowest_price(name) for name in scenario.items],
            item=self._item,
            lane=np.array([lanes[route.supplier, route.lead] for route in routes], dtype=int),
            price=self._prices(demand),
            line_cost=by_period([offer.order_cost for offer in offers], columns),
            minimum=np.fromiter(minimum, float),
            multiple=np.array(multiple, dtype=float),
            supplier=np.array([supplier for supplier, _ in lanes], dtype=int),
            order_cost=by_period([suppliers[each].order_cost for each, _ in lanes], columns),
            capacity=by_period(capacity, columns),
        )
        lead = np.array([lead for _, lead in lanes], dtype=int)
        return Netted(scenario, self.start, problem, lead, self.first_due, np.zeros(len(demand)))

    def _columns(self, periods: int) -> np.ndarray:
        """Each period's place in the scenario's lists, or beyond their ends."""
        return np.arange(periods) + (self.start - self.scenario.first_period)

    def _all_routes(self) -> Iterator[_Route]:
        index = {name: position for position, name in enumerate(self.scenario.items)}
        for position, supplier in enumerate(self.scenario.suppliers.values()):
            for name in supplier.offers or index:
                offer, laws = supplier.offer(name), supplier.lead_time_of(name)
                assert offer is not None
                if not isinstance(laws, tuple):
                    yield _Route(index[name], position, laws.nominal, offer, None)
                    continue
                leads = np.take(
                    [law.nominal for law in laws], self._columns(self.horizon), mode="clip"
                )
                for lead in np.unique(leads).tolist():
                    yield _Route(index[name], position, lead, offer, leads == lead)

    def _first_period(self, route: _Route) -> int:
        """The first period in which the route can deliver, or a huge one for never."""
        today = self.scenario.earliest_release
        first = 0 if today is None else max(0, today + route.lead - self.start)
        if route.applies is None:
            return first
        start = min(first, self.horizon - 1)
        later = np.flatnonzero(route.applies[start:])
        return max(first, start + int(later[0])) if len(later) else MAX_CELLS

    def _prices(self, demand: np.ndarray) -> np.ndarray:
        """[offer, period]; infinite where nothing can be due."""
        periods = np.arange(demand.shape[1])
        price = by_period(
            [route.offer.price for route in self._routes], self._columns(len(periods))
        )
        if self._earliest.any():
            price[periods < self._earliest[:, None]] = np.inf
        if len(periods) > self.horizon:
            price[:, self.horizon :][demand[self._item, self.horizon :] == 0] = np.inf
        for row, route in enumerate(self._routes):
            if route.applies is not None:
                price[row, ~route.applies.take(periods, mode="clip")] = np.inf
        return price

    def _holding(self, periods: int) -> tuple[np.ndarray, np.ndarray]:
        """The rates in each period, and what a unit costs to hold after the last of them."""
        scenario = self.scenario
        listed = max(periods, scenario.last_period + 1 - self.start)
        rates = by_period(
            [item.holding_cost for item in scenario.items.values()], self._columns(listed)
        )
        charged = scenario.last_holding_period + 1 - self.start
        tail = rates[:, -1] * max(0, charged - listed)
        rates[:, max(0, charged) :] = 0.0
        return np.ascontiguousarray(rates[:, :periods]), tail + rates[:, periods:].sum(axis=1)


def net(scenario: Scenario) -> Netted:
    """The arrays of a scenario without retailers. An item that nobody sells has no net demand."""
    supply = Supply(scenario, scenario.first_period, scenario.periods)
    horizon, items, first_due = scenario.periods, scenario.items, supply.first_due
    demand, receipts = demand_and_receipts(scenario, items, max(horizon, first_due.max() + 1))
    demand[~supply.sold] = 0.0
    late, shortages = unreachable_demand(scenario, demand, receipts, first_due)
    if receipts.any() or first_due.any():
        demand = net_of(demand, receipts, first_due)
        periods = max(horizon, np.flatnonzero(demand.any(axis=0)).max(initial=0) + 1)
        demand = np.ascontiguousarray(demand[:, :periods])
    warnings = *unsold_cautions(scenario), *first_shortages(shortages, "items")
    return replace(supply.netted(demand), late=late, warnings=warnings)


def unreachable_demand(
    scenario: Scenario, demand: np.ndarray, receipts: np.ndarray, first_due: np.ndarray
) -> tuple[np.ndarray, list[str]]:
    """By item, what is short when its first order can arrive; and a warning for each shortage."""
    late, shortages = np.zeros(len(demand)), []
    for i, name in enumerate(scenario.items) if first_due.any() else ():
        first = int(first_due[i])
        needed = np.cumsum(demand[i, :first]) * (1 - ROUNDING)
        if len(short := np.flatnonzero(needed > np.cumsum(receipts[i, :first]))):
            missing = demand[i, :first].sum() - receipts[i, : first + 1].sum()
            late[i] = missing if missing > ROUNDING * needed[-1] else 0.0
            shortages.append(_shortage(scenario, name, int(short[0]), first, late[i]))
    return late, shortages


def _shortage(scenario: Scenario, name: str, short: int, first: int, late: float) -> str:
    since, until = (scenario.label(scenario.first_period + t) for t in (short, first))
    is_open = (scenario.working_time(e).takes_orders(scenario.today) for e in scenario.offers(name))
    whose = "today's" if all(is_open) else "the first"
    outcome = (
        f"{whose} order is marked late, and the first {late:,.10g} of its units clear the shortage"
        if late
        else "open orders clear the shortage by then"
    )
    wait = f"at its mean lead time a new order takes until {until}"
    return f"{name!r} runs short in {since}, and {wait}: {outcome}."
