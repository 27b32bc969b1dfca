"""What to type into an ERP: the `uniform` rule's settings, and what that simpler rule costs."""

import math
from collections import defaultdict
from typing import TYPE_CHECKING

from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

# A period's length in calendar days and in workdays.
_DAYS = {"day": (1, 5 / 7), "workday": (7 / 5, 1), "week": (7, 5), "month": (30, 21.5)}


def erp_settings(
    scenario: Scenario, uniform: Plan, rule_costs: dict[str, float], plan_costs: dict[str, float]
) -> "pd.DataFrame":
    """One row for each item and source. Safety stock and costs stand on an item's first row."""
    import pandas as pd

    lanes: dict[str, dict[tuple[str | None, str | None], list[Order]]] = defaultdict(dict)
    for order in uniform.orders:
        lanes[order.item].setdefault((order.supplier, order.site), []).append(order)
    rows = []
    for item, sources in lanes.items():
        for position, (supplier, site) in enumerate(sorted(sources, key=lambda e: e[0] is None)):
            row: dict[str, object] = {"item": item, "supplier": supplier}
            if scenario.retailers:
                row["site"] = site
            row |= _times(scenario, sources[supplier, site])
            if position == 0:
                row["safety_stock"] = uniform.safety_stock.get(item, 0.0)
                costs = rule_costs[item], plan_costs[item], rule_costs[item] - plan_costs[item]
                names = ("rule_cost", "plan_cost", "extra_cost")
                row |= {name: round(cost, 2) for name, cost in zip(names, costs, strict=True)}
            rows.append(row)
    return pd.DataFrame(rows, columns=None if rows else ["item", "supplier", "planned_lead_time"])


def _times(scenario: Scenario, orders: list[Order]) -> dict[str, int]:
    usual = math.ceil(sum(order.law(scenario).mean for order in orders) / len(orders) - 1e-9)
    # An order held back to today has a shorter lead time than the rule's.
    planned = max(order.planned_lead_time for order in orders)
    if all(order.release == scenario.earliest_release for order in orders):
        planned = max(planned, usual)
    times = {"planned_lead_time": usual, "safety_time": planned - usual}
    if scenario.calendar:
        days, workdays = _DAYS[scenario.calendar.period]
        times["planned_lead_time_days"] = round(usual * days)
        times["safety_time_days"] = round(times["safety_time"] * days)
        times["safety_time_workdays"] = round(times["safety_time"] * workdays)
    return times
