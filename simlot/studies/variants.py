"""A scenario with one thing changed."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from simlot.model.law import Law
from simlot.model.parties import Item, RetailerItem, Supplier
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.problem.shortage import shortage_of


def with_laws(scenario: Scenario, change: Callable[[Law], Law], retailers: bool = True) -> Scenario:
    change = cache(change)

    def changed(party: Any) -> Any:
        laws = party.lead_time
        if laws is not None:
            laws = tuple(map(change, laws)) if isinstance(laws, tuple) else change(laws)
        update: dict[str, Any] = {"lead_time": laws}
        if isinstance(party, Supplier):
            update["offers"] = {item: changed(offer) for item, offer in party.offers.items()}
        return party.model_copy(update=update)

    parts = {"suppliers": {name: changed(each) for name, each in scenario.suppliers.items()}}
    if retailers:
        parts["retailers"] = {name: changed(each) for name, each in scenario.retailers.items()}
    return scenario.model_copy(update=parts)


def with_suppliers(scenario: Scenario, **fields: Any) -> Scenario:
    suppliers = {name: each.model_copy(update=fields) for name, each in scenario.suppliers.items()}
    return scenario.model_copy(update={"suppliers": suppliers})


def with_items(scenario: Scenario, **fields: Any) -> Scenario:
    items = {name: each.model_copy(update=fields) for name, each in scenario.items.items()}
    return scenario.model_copy(update={"items": items})


def with_backlog_ratio(scenario: Scenario, ratio: float) -> Scenario:
    """Each backlog cost at `ratio` times the mean holding cost, in place of any service target."""

    def priced(points: dict[str, Any]) -> dict[str, Any]:
        return {name: point.model_copy(update=terms(point)) for name, point in points.items()}

    def terms(point: Item | RetailerItem) -> dict[str, Any]:
        cost = ratio * float(np.mean(point.holding_cost))
        return (
            shortage_of(point).at_cost(cost) if isinstance(point, Item) else {"backlog_cost": cost}
        )

    if not scenario.retailers:
        return scenario.model_copy(update={"items": priced(scenario.items)})
    retailers = {
        name: retailer.model_copy(update={"items": priced(retailer.items)})
        for name, retailer in scenario.retailers.items()
    }
    return scenario.model_copy(update={"retailers": retailers})


def part(scenario: Scenario, plan: Plan, items: list[str]) -> tuple[Scenario, Plan]:
    """The scenario and the plan for some of their items."""
    kept = set(items)
    return scenario.only(items), Plan(
        orders=tuple(order for order in plan.orders if order.item in kept),
        safety_stock={item: plan.safety_stock.get(item, 0.0) for item in items},
    )
