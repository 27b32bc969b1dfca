"""The settings as erp.csv holds them."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING, NamedTuple

from simlot.model.calendar import DAYS
from simlot.model.plan import Result
from simlot.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

# SAP's field for safety time has two digits.
_MOST_SAFETY_WORKDAYS = 99


class Route(NamedTuple):
    """An item from a supplier, or to a retailer. `lead_time` includes the safety time.

    `usual` is the mean lead time, rounded up. Settings for a plan's own lots have no `cycle`.
    """

    item: str
    supplier: str | None
    site: str | None
    usual: int
    lead_time: int
    cycle: int | None = None


def erp_table(
    scenario: Scenario,
    routes: list[Route],
    result: Result,
    rule_costs: dict[str, float],
    plan_costs: dict[str, float],
) -> "pd.DataFrame":
    """One row for each route. Safety stock and costs stand on an item's first row."""
    import pandas as pd

    by_item: dict[str, list[Route]] = defaultdict(list)
    for route in routes:
        by_item[route.item].append(route)
    rows = []
    for item, own in by_item.items():
        for position, route in enumerate(sorted(own, key=lambda each: each.supplier is None)):
            row: dict[str, object] = {"item": item, "supplier": route.supplier}
            if scenario.retailers:
                row["site"] = route.site
            row |= _times(scenario, route)
            if position == 0:
                row["safety_stock"] = result.safety_stock.get(item, 0.0)
                costs = rule_costs[item], plan_costs[item], rule_costs[item] - plan_costs[item]
                names = ("rule_cost", "plan_cost", "extra_cost")
                row |= {name: round(cost, 2) + 0.0 for name, cost in zip(names, costs, strict=True)}
            rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else ["item", "supplier", "planned_lead_time"])


def _times(scenario: Scenario, route: Route) -> dict[str, int]:
    """The lead time takes up whatever no field for safety time holds: too much, or less than 0."""
    safety = max(route.lead_time - route.usual, 0)
    if scenario.calendar:
        days, workdays = DAYS[scenario.calendar.period]
        safety = min(safety, _MOST_SAFETY_WORKDAYS // workdays)
    times = {"planned_lead_time": route.lead_time - safety, "safety_time": safety}
    if route.cycle:
        times["order_cycle"] = route.cycle
    if scenario.calendar:
        times |= {f"{name}_days": math.ceil(periods * days) for name, periods in times.items()}
        times["safety_time_workdays"] = math.ceil(safety * workdays)
    return times
