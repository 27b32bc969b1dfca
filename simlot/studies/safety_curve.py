"""One item's cost against its safety stock, with the releases held."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.studies.item_costs import stock_costs
from simlot.studies.parameters import STUDIES
from simlot.studies.variants import part

if TYPE_CHECKING:
    import pandas as pd


def safety_curves(
    scenario: Scenario, plans: dict[str, Plan], item: str, seed: int
) -> "pd.DataFrame":
    """Holding and backlog cost by plan and safety stock; `chosen` marks the plan's."""
    import pandas as pd

    demand = sum(sum(e.demand or ()) for _, name, e in scenario.demand_points() if name == item)
    levels = [plan.safety_stock.get(item, 0.0) for plan in plans.values()]
    most = 2 * max(*levels, demand / scenario.periods)
    curve = _by_quantities if scenario.plans_from_today else _by_lots
    rows = [
        (name, *point)
        for name, plan in plans.items()
        for point in curve(*part(scenario, plan, [item]), most, seed)
    ]
    return pd.DataFrame(rows, columns=["plan", "safety_stock", "cost", "chosen"])


def _by_lots(
    scenario: Scenario, plan: Plan, most: float, seed: int
) -> Iterator[tuple[float, float, bool]]:
    optimizer = ReleaseOptimizer(scenario, plan, seed, Effort(3, Budget()))
    lots, objective = optimizer.lots, optimizer.fine
    chosen = float(lots.given_safety[0])
    for level in sorted(
        {*np.linspace(0, min(most, lots.most_safety(0)), STUDIES.curve_points), chosen}
    ):
        holding, backlog, _ = objective.measure(0, lots.given, level)
        yield level, holding + backlog, level == chosen


def _by_quantities(
    scenario: Scenario, plan: Plan, most: float, seed: int
) -> Iterator[tuple[float, float, bool]]:
    """A live plan's safety stock is in its quantities, so all of them move together."""
    ((item, chosen),) = plan.safety_stock.items()
    # A round step keeps whole quantities whole, and their cost exact and quick.
    step = 10.0 ** min(0, math.floor(math.log10(most / 3 or 1)))
    changes = step * np.trunc((np.linspace(0, most, STUDIES.curve_points) - chosen) / step)
    for change in sorted({0.0, *changes.tolist()}) if plan.orders else [0.0]:
        cost = stock_costs(scenario, _raised(plan, change), seed, STUDIES.curve_runs)[item]
        yield chosen + change, cost, not change


def _raised(plan: Plan, change: float) -> Plan:
    """The plan with this much more ordered by every release: the first orders take the change."""
    orders = []
    for order in sorted(plan.orders, key=lambda each: each.release):
        own = max(change, -order.quantity)
        orders.append(order.model_copy(update={"quantity": order.quantity + own}))
        change -= own
    return plan.model_copy(update={"orders": tuple(orders)})
