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
    if scenario.holidays.spells:
        no_holidays = scenario.model_copy(update={"holidays": Spells()})
        if all(_has_same_time(scenario, no_holidays, name) for name in scenario.suppliers):
            changes["holidays"] = Spells()
    for name, supplier in scenario.suppliers.items():
        idle = _idle_limits(scenario, supplier) | _idle_days(scenario, name)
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


def _idle_days(scenario: Scenario, name: str) -> dict[str, Any]:
    """The fields that lift a supplier's closures and order days, if they close no period."""
    supplier, idle = scenario.suppliers[name], dict[str, Any]()
    lifted = dict[str, Any]()
    if supplier.closed.spells:
        lifted["closed"] = Spells()
    if supplier.order_days:
        lifted["order_days"] = None
    for field, value in lifted.items():
        without = {name: supplier.model_copy(update=idle | {field: value})}
        if _has_same_time(scenario, scenario.model_copy(update={"suppliers": without}), name):
            idle[field] = value
    return idle


def _has_same_time(scenario: Scenario, other: Scenario, supplier: str) -> bool:
    """Whether the same periods are closed, from the oldest open order until the last arrival."""
    first = min([scenario.today, *(order.release for order in scenario.open_orders)])
    last = max([scenario.last_period, *(order.expected or 0 for order in scenario.open_orders)])
    periods = np.arange(first, last + scenario.longest_wait + 1)
    flags, other_flags = (one.working_time(supplier).flags(periods) for one in (scenario, other))
    return all(map(np.array_equal, flags, other_flags))
