"""The items for which a plan has no usual orders, so that none is left out in silence."""

from collections.abc import Mapping
from typing import NamedTuple

from simlot.model.scenario import Scenario
from simlot.model.scenario.planned_demand import last_successor


class ItemRemark(NamedTuple):
    """`reason` reads on from the item's name, as in "has no supplier"."""

    item: str
    reason: str


def unplanned_items(
    scenario: Scenario, failed: Mapping[str, str], left_out: Mapping[str, str]
) -> list[ItemRemark]:
    """Those that could not be planned, with the ones known to have demand first.

    `failed` has the causes for which the planner gave no plan, and `left_out` an import's reasons.
    """
    reasons = {name: f"has no plan: {cause}" for name, cause in failed.items()}
    for name, item in scenario.items.items():
        if any(item.demand or ()) and not item.replaced_by and not scenario.is_sold(name):
            reasons[name] = left_out.get(name, "has no supplier, so it cannot be ordered")
    # One that is in the scenario with no demand needs no order.
    reasons |= {name: reason for name, reason in left_out.items() if name not in scenario.items}
    return [ItemRemark(*entry) for entry in reasons.items()]


def not_stocked_items(written: Scenario) -> list[ItemRemark]:
    """Those that are replaced, or bought only to order. The scenario is not yet `as_planned`."""
    remarks, open_orders = [], written.open_orders_by_item()
    for name, item in written.items.items():
        if item.replaced_by:
            successor = last_successor(written, name)
            reason = f"is replaced by {successor}, so it is no longer bought; "
            reason += _moved_stock(item.opening_stock, successor)
            if on_order := sum(order.quantity for order in open_orders[name]):
                reason += f"; the {on_order:,.10g} on order are taken off {successor}'s forecast"
            remarks.append(ItemRemark(name, reason))
        elif not item.stocked:
            reason = "is not stocked, so it is bought only for customer orders and backlog"
            remarks.append(ItemRemark(name, reason))
    return remarks


def _moved_stock(stock: float, successor: str) -> str:
    if stock < 0:
        return f"its backlog of {-stock:,.10g} is counted with that of {successor}"
    what = f"its stock of {stock:,.10g}" if stock else "any stock of it"
    return f"{what} is counted with that of {successor}, and is used first"
