"""The demand that a plan must meet, once customer orders and successors are taken into account.

This is worked out once, before any solver runs. So to every engine an item's `demand` is its whole
mean demand, and its `customer_orders` are the part of that which is certain.
"""

from typing import Any

import numpy as np

from simlot.model.parties import ERROR_FIELDS, Item, OpenOrder
from simlot.model.scenario.lead_times import LeadTimes

# A replaced item's open order is counted on from when it has come with this chance.
_SURELY_ARRIVED = 0.95
_KNOWN: dict[str, Any] = {field: Item.model_fields[field].default for field in ERROR_FIELDS}


def planned_items(scenario: LeadTimes) -> dict[str, Item]:
    """The items that change. Planning the result again changes nothing more."""
    changed = {
        name: with_orders_as_demand(item)
        for name, item in scenario.items.items()
        if item.customer_orders or not item.stocked
    }
    replaced = [name for name, item in scenario.items.items() if item.replaced_by]
    open_orders = scenario.open_orders_by_item() if replaced else {}
    for name in replaced:
        successor = last_successor(scenario, name)
        old, new = (changed.get(item, scenario.items[item]) for item in (name, successor))
        changed[name], changed[successor] = _handed_over(scenario, old, new, open_orders[name])
    return changed


def last_successor(scenario: LeadTimes, item: str) -> str:
    while (successor := scenario.items[item].replaced_by) is not None:
        item = successor
    return item


def with_orders_as_demand(item: Item) -> Item:
    """A customer order consumes its period's forecast. An item that is not stocked has none."""
    booked = _booked(item)
    if item.stocked:
        return item.model_copy(update={"demand": _listed(np.maximum(item.demand or (), booked))})
    return item.model_copy(update=_KNOWN | {"demand": _listed(booked), "min_stock": None})


def _handed_over(
    scenario: LeadTimes, old: Item, new: Item, open_orders: list[OpenOrder]
) -> tuple[Item, Item]:
    """The successor takes the old item's demand and stock.

    An open order stays the old item's, since that is what was ordered. It keeps as much of the
    demand as it will serve, at no cost of shortage, so that nothing makes buying more of it pay.
    """
    demand = np.add(old.demand or (), new.demand or ())
    served = np.zeros(len(demand))
    for order in open_orders:
        lead_time = scenario.open_order_law(order).quantile(_SURELY_ARRIVED)
        arrival = order.release + lead_time - scenario.first_period
        still_open = (demand - served) * (np.arange(len(demand)) >= arrival)
        served += np.diff(np.minimum(still_open.cumsum(), order.quantity), prepend=0)
    demand = np.maximum(demand - served, 0)
    booked = np.minimum(_booked(old) + _booked(new), demand)
    taken_over = {
        "demand": _listed(demand),
        "customer_orders": _listed(booked) if booked.any() else None,
        "opening_stock": old.opening_stock + new.opening_stock,
    }
    retired = _KNOWN | {"demand": _listed(served), "customer_orders": None, "opening_stock": 0.0}
    retired |= {"backlog_cost": 0.0, "fill_rate": None, "min_stock": None, "max_stock": None}
    retired |= {"lost_sale_cost": None, "lost_sales": None}
    return old.model_copy(update=retired), new.model_copy(update=taken_over)


def _booked(item: Item) -> np.ndarray:
    return np.array(item.customer_orders or np.zeros(len(item.demand or ())), dtype=float)


def _listed(quantities: np.ndarray) -> tuple[float, ...]:
    return tuple(quantities.tolist())
