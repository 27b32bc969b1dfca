"""A live group too large to search as one, because second sources tie its suppliers together.

Each supplier is first planned alone, for the items that it is the main source of. The items with a
choice are then planned again, free to join any shipment that goes anyway.
"""

from collections import defaultdict
from typing import NamedTuple

from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.planning.parameters import PLANNING
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.workers import Workers


def is_split(group: Scenario) -> bool:
    """Capacity would have to be shared out first, so a group with any stays whole."""
    suppliers = group.suppliers
    return (
        len(group.items) > PLANNING.most_items_together
        and len(suppliers) > 1
        and all(own.capacity is None and group.consolidates(e) for e, own in suppliers.items())
    )


class _Task(NamedTuple):
    scenario: Scenario
    sent: dict[str, set[int]]
    seed: int
    budget: Budget


def with_second_sources(
    scenario: Scenario, plan: Plan, items: list[str], seed: int, budget: Budget, workers: Workers
) -> Plan:
    """The plan with these items planned again. None leaves a shipment that has a least value."""
    sent: dict[str, set[int]] = defaultdict(set)
    bound = set()
    for order in plan.orders:
        sent[supplier := order.supplier or ""].add(order.release)
        if scenario.suppliers[supplier].min_order_value:
            bound.add(order.item)
    free, size = [item for item in items if item not in bound], PLANNING.second_source_items
    parts = (scenario.only(free[start : start + size]) for start in range(0, len(free), size))
    tasks = [_Task(own, {e: sent[e] for e in own.suppliers}, seed, budget) for own in parts]
    orders: list[Order] = []
    safety_stock: dict[str, float] = {}
    for found in filter(None, workers.map(_replanned, tasks, "Trying second sources")):
        orders += found.orders
        safety_stock |= found.safety_stock
    orders += (order for order in plan.orders if order.item not in safety_stock)
    return Plan.unchecked(orders, plan.safety_stock | safety_stock)


def _replanned(task: _Task) -> Plan | None:
    from simlot.planning.live.solve import plan_live

    if task.budget.expired:
        return None
    effort = Effort(PLANNING.second_source_seconds * len(task.scenario.items), task.budget)
    found = plan_live(task.scenario, [], task.seed, effort, sent=task.sent)
    return found and found.plan
