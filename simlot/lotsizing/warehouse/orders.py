"""From a network's plan back to orders, and to a priced result."""

from collections.abc import Iterator

import numpy as np

from simlot.costing.nominal import nominal_result
from simlot.lotsizing.warehouse.lateness import Delay
from simlot.lotsizing.warehouse.layout import Layout
from simlot.lotsizing.warehouse.network import Flows, Found
from simlot.model.plan import Order, Plan, Result

_LISTED = 5


def result_of(layout: Layout, found: Found, method: str, warnings: tuple[str, ...] = ()) -> Result:
    """The plan at its nominal cost, with the bound on the same scale."""
    flows = found.flows
    plan = Plan(orders=(*_purchases(layout, flows), *_shipments(layout, flows)))
    warnings = (*_shortages(layout), *warnings, *found.warnings)
    result = nominal_result(layout.scenario, plan, method=method, warnings=warnings)
    offset = result.cost - layout.network.cost(flows)
    proven = {"details": found.details | {k: v + offset for k, v in found.costs.items()}}
    if found.optimal:
        return result.model_copy(update=proven | {"lower_bound": result.cost, "optimal": True})
    if found.bound == -np.inf:
        return result.model_copy(update=proven)
    bound = min(max(0.0, float(found.bound + offset)), result.cost)
    return result.model_copy(update=proven | {"lower_bound": bound})


def _purchases(layout: Layout, flows: Flows) -> Iterator[Order]:
    warehouse, problem = layout.warehouse, layout.network.warehouse
    items, suppliers = list(warehouse.scenario.items), list(warehouse.scenario.suppliers)
    lots = flows.lots.where(np.lexsort((flows.lots.offer, flows.lots.period)))
    for offer, period, quantity in zip(*(column.tolist() for column in lots), strict=True):
        item, lane = problem.item[offer], problem.lane[offer]
        due = warehouse.scenario.first_period + period
        yield Order(
            item=items[item],
            supplier=suppliers[problem.supplier[lane]],
            quantity=_tidy(quantity),
            due=due,
            release=due - int(warehouse.lead[lane]),
            late=bool(layout.awaited[item] and period == warehouse.first_due[item]),
        )


def _shipments(layout: Layout, flows: Flows) -> Iterator[Order]:
    network, alone = layout.network, layout.warehouse.scenario
    items = list(alone.items)
    late = np.zeros(flows.shipped.shape, bool)
    for delay in layout.delays:
        late[delay.row, delay.met] = True
    periods, rows = np.nonzero(flows.shipped.T)
    retailers = network.retailer[rows]
    columns = (
        network.item[rows],
        retailers,
        flows.shipped[rows, periods],
        layout.first_due[retailers] + periods,
        alone.first_period + network.departure[retailers, periods],
        late[rows, periods],
    )
    for item, retailer, quantity, due, release, flag in zip(
        *(column.tolist() for column in columns), strict=True
    ):
        yield Order(
            item=items[item],
            site=layout.sites[retailer],
            quantity=_tidy(quantity),
            due=due,
            release=release,
            late=flag,
        )


def _tidy(quantity: float) -> float:
    """A sum such as 0.1 + 0.2, as people would write it."""
    return quantity if quantity.is_integer() else float(f"{quantity:.15g}")


def _shortages(layout: Layout) -> list[str]:
    by_row: dict[int, list[Delay]] = {}
    for delay in sorted(layout.delays):
        by_row.setdefault(delay.row, []).append(delay)
    warnings = [_shortage(layout, delays) for delays in by_row.values()]
    if len(warnings) > _LISTED + 1:
        more = len(warnings) - _LISTED
        warnings[_LISTED:] = [f"{more:,} more items at retailers run short in the same way."]
    return warnings


def _shortage(layout: Layout, delays: list[Delay]) -> str:
    network, row = layout.network, delays[0].row
    retailer, item = network.retailer[row], list(layout.warehouse.scenario.items)[network.item[row]]
    since, until = (
        layout.scenario.label(int(layout.first_due[retailer]) + period)
        for period in (delays[0].needed, max(delay.met for delay in delays))
    )
    return (
        f"{item!r} runs short at {layout.sites[retailer]!r} in {since}, and cannot be made up "
        f"before {until}: {sum(delay.quantity for delay in delays):g} units are shipped as soon "
        "as they can be and marked late."
    )
