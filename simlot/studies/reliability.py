"""Each supplier's record, and what its unreliability costs: figures to take into a negotiation.

The supplier is made the only source of its main items, and they are planned twice: with its real
lead times, and with the usual one made certain. In live planning that is done for the long run,
where neither today's stock nor the horizon's end can hide the difference.
"""

import math
from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simlot.costing.cautions import unpriced_shortage
from simlot.estimation.lead_times.estimates import SCORES, Scorecard
from simlot.model.calendar import PERIODS_A_YEAR
from simlot.model.law import Law
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.catalogue import plan_catalogue
from simlot.planning.live.service import main_supplier
from simlot.planning.request import Request
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.start import long_run
from simlot.studies.erp.rules import usual_law
from simlot.studies.erp.search import search_settings
from simlot.studies.factors import moments
from simlot.studies.parameters import STUDIES
from simlot.studies.variants import with_laws

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = (
    "supplier",
    "units",
    "mean_lead_time",
    "sd_lead_time",
    "cost_per_unit",
    "items",
    "median_lead_time",
    "p90_lead_time",
    "cost_per_year",
    *SCORES,
)


class _Task(NamedTuple):
    scenario: Scenario
    request: Request
    seconds: float
    budget: Budget


def supplier_reliability(
    scenario: Scenario,
    plan: Plan,
    scorecards: Mapping[str, Scorecard],
    seed: int,
    budget: Budget,
    workers: Workers,
) -> "pd.DataFrame":
    """One row for each supplier that sells something in demand."""
    import pandas as pd

    demand: Counter[str] = Counter()
    for _, item, point in scenario.demand_points():
        demand[item] += sum(point.demand or ())  # type: ignore[assignment]
    units: Counter[str | None] = Counter()
    for order in plan.orders:
        units[order.supplier] += order.quantity  # type: ignore[assignment]
    # What it costs to hold a period's demand: a delay's cost goes by this.
    stake = {
        e: demand[e] * (np.mean(own.holding_cost) or 1e-9) for e, own in scenario.items.items()
    }
    supplied = _supplied(scenario, plan, stake)
    alone, shares = {}, {}
    for name, items in supplied.items():
        main = items[: STUDIES.main_items]
        shares[name] = sum(stake[item] for item in main) / sum(stake[item] for item in items)
        alone[name] = _only_source(scenario, name, main, shares[name])

    largest = sorted(alone, key=lambda name: -sum(map(stake.__getitem__, supplied[name])))
    largest = largest[: STUDIES.priced_suppliers]
    request = Request("best", seed, STUDIES.reliability_seconds / max(2, len(largest)))
    likely = min(2 * STUDIES.reliability_seconds, budget.remaining)
    team = workers.if_worth(likely) if len(largest) > 1 else Workers(1)
    seconds = budget.remaining / max(1, len(largest))
    tasks = [_Task(alone[name], request, seconds, budget) for name in largest]
    costs = dict(
        zip(largest, team.map(_cost_per_unit, tasks, "Pricing unreliability"), strict=True)
    )
    years = scenario.calendar and scenario.periods / PERIODS_A_YEAR[scenario.calendar.period]
    rows = []
    for name, own in alone.items():
        cost = costs.get(name)
        mean, variance = moments(own.model_copy(update={"retailers": {}}))
        law, yearly = usual_law(own, name, supplied[name][0]), None
        if years and cost is not None:
            yearly = cost * sum(demand[item] for item in own.items) / shares[name] / years
        record = scorecards[name].figures() if name in scorecards else dict.fromkeys(SCORES)
        priced = name, units[name], mean, math.sqrt(variance), cost, list(own.items)
        rows.append((*priced, law.quantile(0.5), law.quantile(0.9), yearly, *record.values()))
    return pd.DataFrame(rows, columns=_COLUMNS)


def _supplied(scenario: Scenario, plan: Plan, stake: Mapping[str, float]) -> dict[str, list[str]]:
    """By supplier, largest first: the items that come mostly from it or, if none does, could."""
    bought: dict[str, Counter[str | None]] = {item: Counter() for item in scenario.items}
    for order in (order for order in plan.orders if order.supplier):
        bought[order.item][order.supplier] += order.quantity  # type: ignore[assignment]
    needed = sorted((e for e in stake if stake[e] and scenario.is_sold(e)), key=lambda e: -stake[e])
    source = {
        item: bought[item].most_common(1)[0][0] if bought[item] else main_supplier(scenario, item)
        for item in needed
    }
    sold: dict[str, list[str]] = {name: [] for name in scenario.suppliers}
    for item in needed:
        for name in scenario.offers(item):
            sold[name].append(item)
    return {name: [e for e in own if source[e] == name] or own for name, own in sold.items() if own}


def _only_source(scenario: Scenario, supplier: str, items: list[str], share: float) -> Scenario:
    """Without capacity, open orders or a late start, so that only unreliability makes a cost.

    The items bear their `share` of the order cost and value, and so are ordered as often as usual.
    """
    own = scenario.only(items)
    if own.earliest_release is not None:
        in_time = own.first_period - sum(sorted(law.longest for law in own.laws())[-2:])
        own = own.model_copy(update={"earliest_release": min(own.earliest_release, in_time)})
    unstocked = {e: item.model_copy(update={"opening_stock": 0.0}) for e, item in own.items.items()}
    source = own.suppliers[supplier]
    order_cost = share * float(np.mean(source.order_cost))
    shared = {"order_cost": order_cost, "min_order_value": share * source.min_order_value}
    source = source.model_copy(update={"capacity": None, **shared})
    return own.model_copy(
        update={"items": unstocked, "suppliers": {supplier: source}, "open_orders": ()}
    )


def _cost_per_unit(task: _Task) -> float | None:
    scenario, budget = task.scenario, task.budget.at_most(task.seconds)
    certain = with_laws(scenario, lambda law: Law.certain(round(law.mean)), retailers=False)
    if certain == scenario:
        return 0.0
    if task.budget.expired or unpriced_shortage(scenario):
        return None
    cost = _in_the_long_run if scenario.plans_from_today else _over_the_horizon
    with listening(None):
        real, ideal = (
            cost(scenario, task.request, budget.share(0.6)),
            cost(certain, task.request, budget),
        )
    units = sum(sum(point.demand or ()) for _, _, point in scenario.demand_points())
    return None if real is None or ideal is None else max(0.0, real - ideal) / units


def _in_the_long_run(scenario: Scenario, request: Request, budget: Budget) -> float:
    """A horizon's cost with the best ERP settings."""
    periods = STUDIES.reliability_periods + -STUDIES.reliability_periods % scenario.periods
    effort = Effort(request.seconds, budget)
    return (
        scenario.periods
        * search_settings(long_run(scenario), "tuned", periods, request.seed, effort)[1]
    )


def _over_the_horizon(scenario: Scenario, request: Request, budget: Budget) -> float | None:
    result = plan_catalogue(scenario, None, request, budget, Workers(1)).result
    return None if result.failed else result.cost
