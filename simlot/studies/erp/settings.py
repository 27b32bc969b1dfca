"""A run's ERP settings: found, priced exactly as they are printed, and set beside the plan."""

import math
from collections import Counter, defaultdict
from typing import TYPE_CHECKING, NamedTuple

from simlot.model.plan import Order, Plan, Result
from simlot.model.scenario import Scenario
from simlot.planning.catalogue import Planned
from simlot.planning.fitting import scheduled
from simlot.planning.request import FOR_ERP
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.pricing import price
from simlot.studies.erp.pricing import METHOD, item_costs, price_settings
from simlot.studies.erp.rules import usual_law
from simlot.studies.erp.table import Route, erp_table
from simlot.studies.erp.tuning import tune_settings

if TYPE_CHECKING:
    import pandas as pd


class _Priced(NamedTuple):
    routes: list[Route]
    result: Result
    costs: dict[str, float]


def erp_settings(
    planned: Planned, plan_costs: dict[str, float], budget: Budget, workers: Workers
) -> tuple["pd.DataFrame", Result]:
    """The table, and the orders that its settings give with their cost."""
    scenario, seed = planned.scenario, planned.result.seed
    if scenario.plans_from_today:
        found = _for_mrp(scenario, seed, budget, workers)
    else:
        found = _for_lots(scenario, planned.others[FOR_ERP], seed)
    return erp_table(scenario, *found, plan_costs), found.result


def _for_mrp(scenario: Scenario, seed: int, budget: Budget, workers: Workers) -> _Priced:
    settings = tune_settings(scenario, ["tuned"], seed, budget, workers)["tuned"]
    result, costs = price_settings(scenario, settings, seed)
    pairs = [(item, setting.supplier) for item, setting in settings.items()]
    pairs += [(order.item, order.supplier or "") for order in result.orders]
    routes = []
    for item, supplier in dict.fromkeys(pairs):
        usual, setting = usual_law(scenario, supplier, item).nominal, settings[item]
        lead_time = setting.lead_time
        if supplier != setting.supplier:
            # What the main supplier has no room for is ordered at once, whatever this one takes.
            lead_time = max(lead_time, usual)
        routes.append(Route(item, supplier, None, usual, lead_time, setting.cycle))
    return _Priced(routes, result, costs)


def _for_lots(scenario: Scenario, uniform: Plan, seed: int) -> _Priced:
    """The `uniform` rule times whole shipments, so an item's lines may differ. An ERP's cannot."""
    by_route: dict[tuple[str, str | None, str | None], list[Order]] = defaultdict(list)
    for order in uniform.orders:
        by_route[order.item, order.supplier, order.site].append(order)
    today = -math.inf if scenario.earliest_release is None else scenario.earliest_release
    routes, orders = [], []
    for route, own in by_route.items():
        laws = [
            scenario.law(e.supplier, e.item, e.due) if e.supplier else e.law(scenario) for e in own
        ]
        usual = math.ceil(sum(law.mean for law in laws) / len(own) - 1e-9)
        # An order held back to today has a shorter lead time than the rule's.
        counts = Counter(order.planned_lead_time for order in own if order.release > today)
        held = max(usual, *(order.planned_lead_time for order in own))
        lead_time = max(counts.most_common(1)[0][0] if counts else held, 0)
        routes.append(Route(*route, usual, lead_time))
        orders += [e.released(scheduled(scenario, e, lead_time)) for e in own]
    plan = Plan.unchecked(orders, uniform.safety_stock)
    result = price(scenario, plan, method=METHOD, seed=seed)
    return _Priced(routes, result, item_costs(scenario, plan, seed))
