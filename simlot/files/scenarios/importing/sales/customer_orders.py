"""Sales that are dated from today on, as each item's `customer_orders`.

The record keeps them by date, so that one beyond the horizon comes in when the horizon reaches it.
"""

import datetime as dt
from collections.abc import Mapping

import numpy as np

from simlot.files.erp.stock.usable import ItemStock
from simlot.files.scenarios.importing.merge import Merge
from simlot.files.scenarios.importing.moving import written_demand
from simlot.files.scenarios.importing.record import CustomerOrder
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import Calendar


def orders_by_item(later: Flows) -> dict[str, list[CustomerOrder]]:
    """A return that is dated ahead is no order."""
    orders = {
        item: [
            CustomerOrder(*later.spans[span], float(quantities[span]))
            for span in np.flatnonzero(quantities > 0)
        ]
        for item, quantities in later.quantities.items()
    }
    return {item: lines for item, lines in orders.items() if lines}


def reserved_orders(
    stock: Mapping[str, ItemStock], booked: Mapping[str, list[CustomerOrder]], today: dt.date
) -> dict[str, list[CustomerOrder]]:
    """Reserved stock, as orders that are due today. Stock may be reserved for those `booked`."""
    orders = {}
    for item, counted in stock.items():
        ahead = ordered_between(booked.get(item, []), today, dt.date.max)
        if counted.reserved > ahead:
            orders[item] = [CustomerOrder(today, today + dt.timedelta(1), counted.reserved - ahead)]
    return orders


def ordered_between(orders: list[CustomerOrder], first: dt.date, end: dt.date) -> float:
    """What was due from `first` until before `end`."""
    total = 0.0
    for order in orders:
        days = (min(order.end, end) - max(order.first, first)).days
        total += order.quantity * max(days, 0) / (order.end - order.first).days
    return total


def put_customer_orders(
    merge: Merge, orders: dict[str, list[CustomerOrder]], calendar: Calendar, periods: int
) -> list[str]:
    """Write them around any that the user typed. Give the items with some beyond the horizon."""
    entries = [
        (item, (order.first, order.end), order.quantity)
        for item, lines in orders.items()
        for order in lines
    ]
    flows = Flows.summed((span for _, span, _ in entries), entries)
    by_period = dict(zip(flows.quantities, flows.between(calendar, 0, periods), strict=True))
    items, written = merge.document["items"], merge.written.get("items", {})
    for item in items:
        if item in by_period or "customer_orders" in written.get(item, {}):
            booked = written_demand(by_period.get(item, np.zeros(periods)))
            merge.put_sparse_list(("items", item, "customer_orders"), booked)
    end = calendar.date_after(periods)
    return [item for item in items if any(order.end > end for order in orders.get(item, ()))]
