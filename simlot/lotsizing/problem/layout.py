"""From a scenario to its arrays, and from lots back to a priced result."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simlot.costing.cautions import unsold_cautions
from simlot.costing.nominal import nominal_result
from simlot.costing.order_terms import rounded_up, tidy
from simlot.lotsizing.problem.arrays import Lots, Problem, Solution
from simlot.lotsizing.problem.requirements import requirements
from simlot.lotsizing.problem.results import with_gap
from simlot.lotsizing.problem.shipments import Shipments
from simlot.model.errors import InputError
from simlot.model.limits import MAX_CELLS
from simlot.model.parties import Offer
from simlot.model.plan import Order, Plan, Result
from simlot.model.scenario import Scenario


class _Route(NamedTuple):
    """An offer at one nominal lead time. `applies` marks its due periods, where laws vary."""

    item: int
    supplier: int
    lead: int
    offer: Offer
    applies: np.ndarray | None


@dataclass(frozen=True, eq=False)
class Netted:
    """A scenario's `problem`, whose items and suppliers are in the scenario's order."""

    scenario: Scenario
    problem: Problem
    lead: np.ndarray  # [lane]
    first_due: np.ndarray  # [item]: the first period that an order can reach
    late: np.ndarray  # [item]: how much of that period's demand was needed before it
    warnings: tuple[str, ...]

    @cached_property
    def shipments(self) -> Shipments | None:
        """None where no two deliveries can share an order cost or a minimum."""
        consolidates = np.array(
            list(map(self.scenario.consolidates, self.scenario.suppliers)), bool
        )
        return Shipments.of(self.problem, self.lead, consolidates)

    def result(self, solution: Solution, method: str) -> Result:
        """The lots at their nominal cost, with the bound on the same scale."""
        result = nominal_result(
            self.scenario,
            Plan(orders=tuple(self.orders(solution.lots))),
            method=method,
            details=solution.details,
            warnings=(*unsold_cautions(self.scenario), *self.warnings, *solution.warnings),
        )
        cost_of = (self.shipments or self.problem).cost
        gap = 0.0 if solution.optimal else cost_of(solution.lots) - solution.bound
        return with_gap(result, gap, solution.optimal)

    def orders(self, lots: Lots) -> Iterator[Order]:
        """The lots as orders, by due period."""
        items, suppliers = list(self.scenario.items), list(self.scenario.suppliers)
        lots = lots.where(np.lexsort((lots.offer, lots.period)))
        item, lane = self.problem.item[lots.offer], self.problem.lane[lots.offer]
        due = lots.period + self.scenario.first_period
        late = (self.late[item] > 0) & (lots.period == self.first_due[item])
        columns = item, self.problem.supplier[lane], lots.quantity, due, due - self.lead[lane], late
        for i, j, quantity, period, release, flag in zip(
            *(column.tolist() for column in columns), strict=True
        ):
            yield Order(
                item=items[i],
                supplier=suppliers[j],
                quantity=tidy(quantity),
                due=period,
                release=release,
                late=flag,
            )


def net(scenario: Scenario) -> Netted:
    """The arrays of a scenario without retailers."""
    routes = _routes(scenario)
    item = np.array([route.item for route in routes], dtype=int)
    earliest = np.array([_earliest(scenario, route) for route in routes], dtype=int)
    first_due = np.full(len(scenario.items), MAX_CELLS)
    np.minimum.at(first_due, item, earliest)
    sold = first_due < MAX_CELLS
    first_due[~sold] = 0
    demand, late, warnings = requirements(scenario, first_due, sold)
    periods = demand.shape[1]
    if len(routes) * periods > 2 * MAX_CELLS:
        raise InputError(
            f"suppliers: {len(routes):,} offers and lead times over {periods:,} periods are too "
            "many to plan at once; split the scenario"
        )

    price = _table([route.offer.price for route in routes], periods)
    if earliest.any():
        price[np.arange(periods) < earliest[:, None]] = np.inf
    if periods > scenario.periods:
        price[:, scenario.periods :][demand[item, scenario.periods :] == 0] = np.inf
    for row, route in enumerate(routes):
        if route.applies is not None:
            price[row, ~route.applies.take(np.arange(periods), mode="clip")] = np.inf

    lanes = {key: k for k, key in enumerate(sorted({(r.supplier, r.lead) for r in routes}))}
    suppliers = list(scenario.suppliers.values())
    holding, tail = _holding(scenario, periods)
    problem = Problem(
        demand=demand,
        holding=holding,
        leftover=tail - [scenario.lowest_price(name) for name in scenario.items],
        item=item,
        lane=np.array([lanes[route.supplier, route.lead] for route in routes], dtype=int),
        price=price,
        line_cost=_table([route.offer.order_cost for route in routes], periods),
        minimum=np.array([_minimum(route.offer) for route in routes], dtype=float),
        multiple=np.array([route.offer.multiple or 0.0 for route in routes], dtype=float),
        supplier=np.array([supplier for supplier, _ in lanes], dtype=int),
        order_cost=_table([suppliers[supplier].order_cost for supplier, _ in lanes], periods),
        capacity=_table([np.inf if s.capacity is None else s.capacity for s in suppliers], periods),
    )
    lead = np.array([lead for _, lead in lanes], dtype=int)
    return Netted(scenario, problem, lead, first_due, late, warnings)


def _routes(scenario: Scenario) -> list[_Route]:
    index = {name: position for position, name in enumerate(scenario.items)}
    routes = []
    for position, supplier in enumerate(scenario.suppliers.values()):
        for name in supplier.offers or scenario.items:
            offer, laws = supplier.offer(name), supplier.lead_time_of(name)
            assert offer is not None
            if not isinstance(laws, tuple):
                routes.append(_Route(index[name], position, laws.nominal, offer, None))
                continue
            leads = np.array([law.nominal for law in laws])
            for lead in np.unique(leads).tolist():
                routes.append(_Route(index[name], position, lead, offer, leads == lead))
    return sorted(routes, key=lambda route: route.item)


def _earliest(scenario: Scenario, route: _Route) -> int:
    """The first period in which the route can deliver, or a huge one for never."""
    today = scenario.earliest_release
    first = 0 if today is None else max(0, today + route.lead - scenario.first_period)
    if route.applies is None:
        return first
    start = min(first, scenario.periods - 1)
    later = np.flatnonzero(route.applies[start:])
    return max(first, start + int(later[0])) if len(later) else MAX_CELLS


def _minimum(offer: Offer) -> float:
    multiple = offer.multiple or 0.0
    return rounded_up(offer.min_quantity, multiple, multiple)


def _table(values: Sequence[float | tuple[float, ...]], periods: int) -> np.ndarray:
    """[value, period]; past the horizon, the last period's value applies."""
    table = np.zeros((len(values), periods))
    for row, value in enumerate(values):
        if isinstance(value, tuple):
            table[row, : len(value)] = value
            table[row, len(value) :] = value[-1]
        elif value:
            table[row] = value
    return table


def _holding(scenario: Scenario, periods: int) -> tuple[np.ndarray, np.ndarray]:
    """The rates in each period, and what a unit costs to hold after the last of them."""
    holding = _table([item.holding_cost for item in scenario.items.values()], periods)
    charged = scenario.last_holding_period - scenario.first_period + 1
    tail = holding[:, -1] * max(0, charged - periods)
    holding[:, max(0, charged) :] = 0.0
    return holding, tail
