"""From a network's plan back to orders, and to a priced result."""

from collections.abc import Iterator

import numpy as np

from simlot.costing.nominal import nominal_result
from simlot.costing.order_terms import tidy
from simlot.lotsizing.problem.results import first_shortages, with_gap
from simlot.lotsizing.warehouse.network.arrays import Flows, Found
from simlot.lotsizing.warehouse.network.lateness import Delay
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.model.plan import Order, Plan, Result


def result_of(layout: Layout, found: Found, method: str, warnings: tuple[str, ...] = ()) -> Result:
    """The plan at its nominal cost, with the bound on the same scale."""
    flows = found.flows
    plan = Plan(orders=(*layout.warehouse.orders(flows.lots), *_shipments(layout, flows)))
    warnings = (*_shortages(layout), *warnings, *found.warnings)
    result = nominal_result(layout.scenario, plan, method=method, warnings=warnings)
    cost = layout.network.cost(flows)
    costs = {name: own + (result.cost - cost) for name, own in found.costs.items()}
    result = result.model_copy(update={"details": found.details | costs})
    if shipments := layout.warehouse.shipments:
        cost -= shipments.saving(flows.lots)
    return with_gap(result, cost - found.bound, found.optimal)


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
            quantity=tidy(quantity),
            due=due,
            release=release,
            late=flag,
        )


def _shortages(layout: Layout) -> tuple[str, ...]:
    by_row: dict[int, list[Delay]] = {}
    for delay in sorted(layout.delays):
        by_row.setdefault(delay.row, []).append(delay)
    return first_shortages(
        [_shortage(layout, each) for each in by_row.values()], "items at retailers"
    )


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
