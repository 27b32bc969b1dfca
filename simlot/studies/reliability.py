"""What each supplier's unreliability costs per unit: the figure to take into a negotiation.

The supplier is made the only source of its main items, and they are planned twice: with its real
lead times, and with the usual one made certain. The difference is shared over the units bought.
"""

import math
from collections import Counter
from typing import TYPE_CHECKING, NamedTuple

from simlot.model.law import Law
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.catalogue import plan_catalogue
from simlot.planning.request import Request
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers
from simlot.studies.factors import moments
from simlot.studies.parameters import STUDIES
from simlot.studies.variants import with_laws

if TYPE_CHECKING:
    import pandas as pd


class _Task(NamedTuple):
    scenario: Scenario
    request: Request
    seconds: float
    budget: Budget


def supplier_reliability(
    scenario: Scenario, plan: Plan, seed: int, budget: Budget, workers: Workers
) -> "pd.DataFrame":
    """One row for each supplier that sells something in demand."""
    import pandas as pd

    demand: Counter[str] = Counter()
    for _, item, point in scenario.demand_points():
        demand[item] += sum(point.demand or ())  # type: ignore[assignment]
    bought: Counter[tuple[str | None, str]] = Counter()
    units: Counter[str | None] = Counter()
    for order in plan.orders:
        bought[order.supplier, order.item] += order.quantity  # type: ignore[assignment]
        units[order.supplier] += order.quantity  # type: ignore[assignment]
    alone = {}
    for name, supplier in scenario.suppliers.items():
        sold = [item for item in supplier.offers or scenario.items if demand[item]]
        sold.sort(key=lambda item, name=name: (-bought[name, item], -demand[item]))  # type: ignore[misc]
        if sold:
            alone[name] = _only_source(scenario, name, sold[: STUDIES.main_items])

    request = Request("best", seed, STUDIES.reliability_seconds / max(2, len(alone)))
    team = workers if len(alone) > 1 and workers.cluster else Workers(1)
    seconds = budget.remaining / max(1, len(alone))
    tasks = [_Task(own, request, seconds, budget) for own in alone.values()]
    costs = team.map(_cost_per_unit, tasks, "Pricing unreliability")
    rows = []
    for (name, own), cost in zip(alone.items(), costs, strict=True):
        mean, variance = moments(own.model_copy(update={"retailers": {}}))
        rows.append((name, units[name], mean, math.sqrt(variance), cost, list(own.items)))
    columns = ["supplier", "units", "mean_lead_time", "sd_lead_time", "cost_per_unit", "items"]
    return pd.DataFrame(rows, columns=columns)


def _only_source(scenario: Scenario, supplier: str, items: list[str]) -> Scenario:
    """Without capacity, open orders or a late start, so that only unreliability makes a cost."""
    own = scenario.only(items)
    if own.earliest_release is not None:
        in_time = own.first_period - sum(sorted(law.longest for law in own.laws())[-2:])
        own = own.model_copy(update={"earliest_release": min(own.earliest_release, in_time)})
    stocked = dict(own.items)
    for order in own.open_orders:
        stock = stocked[order.item].opening_stock + order.quantity
        stocked[order.item] = stocked[order.item].model_copy(update={"opening_stock": stock})
    source = own.suppliers[supplier].model_copy(update={"capacity": None})
    return own.model_copy(
        update={"items": stocked, "suppliers": {supplier: source}, "open_orders": ()}
    )


def _cost_per_unit(task: _Task) -> float | None:
    scenario, budget = task.scenario, task.budget.at_most(task.seconds)
    certain = with_laws(scenario, lambda law: Law.certain(law.nominal), retailers=False)
    if certain == scenario:
        return 0.0
    if task.budget.expired:
        return None
    with listening(None):
        real, ideal = (
            plan_catalogue(each, None, task.request, budget.share(share), Workers(1)).result
            for each, share in ((scenario, 0.6), (certain, 1))
        )
    units = sum(order.quantity for order in ideal.orders if order.supplier)
    if real.failed or ideal.failed or not units:
        return None
    return max(0.0, real.cost - ideal.cost) / units
