"""From a network's plan back to orders, and its warnings of shortages."""

from collections.abc import Iterator

import numpy as np

from simlot.lotsizing.problem.results import as_orders, first_shortages
from simlot.lotsizing.warehouse.network.arrays import Flows
from simlot.lotsizing.warehouse.network.lateness import Delay
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.model.plan import Order


def orders_of(layout: Layout, flows: Flows) -> Iterator[Order]:
    """The warehouse's orders, and then the retailers'."""
    network, warehouse = layout.network, layout.warehouse
    yield from warehouse.orders(flows.lots)
    late = np.zeros(flows.shipped.shape, bool)
    for delay in layout.delays:
        late[delay.row, delay.met] = True
    periods, rows = np.nonzero(flows.shipped.T)
    site, cells = network.retailer[rows], (rows, periods)
    due, release = (
        layout.first_due[site] + periods,
        warehouse.start + network.departure[site, periods],
    )
    columns = network.item[rows], site, flows.shipped[cells], due, release, late[cells]
    yield from as_orders(list(warehouse.scenario.items), "site", layout.sites, *columns)


def shortages(layout: Layout) -> tuple[str, ...]:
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
        layout.warehouse.scenario.label(int(layout.first_due[retailer]) + period)
        for period in (delays[0].needed, max(delay.met for delay in delays))
    )
    return (
        f"{item!r} runs short at {layout.sites[retailer]!r} in {since}, and cannot be made up "
        f"before {until}: {sum(delay.quantity for delay in delays):g} units are shipped as soon "
        "as they can be and marked late."
    )
