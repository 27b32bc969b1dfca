"""Terms that cannot bind a live plan.

Any term sends a search down another path, to a plan that may differ. So those that cannot matter
are taken off first, and then change nothing.
"""

from typing import Any

import numpy as np

from simlot.model.parties import Supplier
from simlot.model.scenario import Scenario
from simlot.model.terms.days import Spells


def without_distant_breaks(scenario: Scenario) -> Scenario:
    """With only the price breaks that are within reach; the scenario itself, if all are."""
    suppliers = scenario.suppliers
    for name, supplier in scenario.suppliers.items():
        with_breaks = (item for item, offer in supplier.offers.items() if offer.price_breaks)
        in_reach = {item: scenario.offers_in_reach(item)[name] for item in with_breaks}
        if any(offer is not supplier.offers[item] for item, offer in in_reach.items()):
            offers = supplier.offers | in_reach
            suppliers = suppliers | {name: supplier.model_copy(update={"offers": offers})}
    if suppliers is scenario.suppliers:
        return scenario
    return scenario.model_copy(update={"suppliers": suppliers})


def without_idle_terms(scenario: Scenario) -> Scenario:
    """Without the limits that are far from any likely plan; the scenario itself, if none is.

    A plan for the result must still be checked against the scenario.
    """
    scenario = without_distant_breaks(scenario)
    changes: dict[str, Any] = {}
    if items := _with_ample_room(scenario):
        unbounded = {
            name: scenario.items[name].model_copy(update={"max_stock": None}) for name in items
        }
        changes["items"] = scenario.items | unbounded
    is_open = {name: _is_always_open(scenario, name) for name in scenario.suppliers}
    if scenario.holidays.spells and all(is_open.values()):
        changes["holidays"] = Spells()
    for name, supplier in scenario.suppliers.items():
        idle = _idle_limits(scenario, supplier)
        if is_open[name] and (supplier.closed.spells or supplier.order_days):
            idle |= {"closed": Spells(), "order_days": None}
        if idle:
            suppliers = changes.setdefault("suppliers", dict(scenario.suppliers))
            suppliers[name] = supplier.model_copy(update=idle)
    return scenario.model_copy(update=changes) if changes else scenario


def _with_ample_room(scenario: Scenario) -> list[str]:
    """The items whose `max_stock` has room for all that is in hand, on order and of use."""
    limits = {name: item.max_stock for name, item in scenario.items.items() if item.max_stock}
    open_orders = scenario.open_orders_by_item() if limits else {}

    def most_held(name: str) -> float:
        on_order = sum(order.quantity for order in open_orders[name])
        return max(scenario.items[name].opening_stock, 0) + on_order + scenario.most_of_use(name)

    return [name for name, limit in limits.items() if limit >= most_held(name)]


def _idle_limits(scenario: Scenario, supplier: Supplier) -> dict[str, Any]:
    """The fields that lift a least value which any order has, and a capacity that none fills."""
    idle: dict[str, Any] = {}
    if supplier.min_order_value and supplier.offers:
        least_values = (
            offer.lowest_price * max(offer.min_quantity, offer.multiple or 1)
            for offer in supplier.offers.values()
        )
        if supplier.min_order_value <= min(least_values):
            idle["min_order_value"] = 0.0
    if supplier.capacity is not None:
        most_bought = sum(map(scenario.most_of_use, supplier.offers or scenario.items))
        most_bought += sum(
            offer.min_quantity + (offer.multiple or 0) for offer in supplier.offers.values()
        )
        if np.min(supplier.capacity) >= most_bought:
            idle["capacity"] = None
    return idle


def _is_always_open(scenario: Scenario, supplier: str) -> bool:
    """From the oldest open order until the last arrival."""
    if not scenario.has_calendar(supplier):
        return True
    first = min([scenario.today, *(order.release for order in scenario.open_orders)])
    last = max([scenario.last_period, *(order.expected or 0 for order in scenario.open_orders)])
    periods = np.arange(first, last + scenario.longest_wait + 1)
    return bool(scenario.working_time(supplier).takes_orders(periods).all())
