"""What is left to order once opening stock and open orders are counted.

Demand that nothing released today can reach moves to the item's first period that can be reached,
past the horizon if need be.
"""

import numpy as np

from simlot.costing.netting import demand_and_receipts, net_of
from simlot.costing.order_terms import ROUNDING
from simlot.lotsizing.problem.results import first_shortages
from simlot.model.scenario import Scenario


def requirements(
    scenario: Scenario, first_due: np.ndarray, sold: np.ndarray
) -> tuple[np.ndarray, np.ndarray, tuple[str, ...]]:
    """Net demand, each item's late quantity, and warnings of unavoidable shortages.

    An item that is not `sold` by anyone has no net demand.
    """
    horizon, items = scenario.periods, scenario.items
    demand, receipts = demand_and_receipts(scenario, items, max(horizon, first_due.max() + 1))
    demand[~sold], late = 0.0, np.zeros(len(items))
    if not (receipts.any() or first_due.any()):
        return demand, late, ()

    warnings = []
    for i, name in enumerate(items) if first_due.any() else ():
        first = int(first_due[i])
        needed = np.cumsum(demand[i, :first]) * (1 - ROUNDING)
        if len(short := np.flatnonzero(needed > np.cumsum(receipts[i, :first]))):
            missing = demand[i, :first].sum() - receipts[i, : first + 1].sum()
            late[i] = missing if missing > ROUNDING * needed[-1] else 0.0
            warnings.append(_shortage(scenario, name, int(short[0]), first, late[i]))
    demand = net_of(demand, receipts, first_due)
    periods = max(horizon, np.flatnonzero(demand.any(axis=0)).max(initial=0) + 1)
    return np.ascontiguousarray(demand[:, :periods]), late, first_shortages(warnings, "items")


def _shortage(scenario: Scenario, name: str, short: int, first: int, late: float) -> str:
    since, until = (scenario.label(scenario.first_period + t) for t in (short, first))
    outcome = (
        f"{late:g} units are ordered at once and marked late"
        if late
        else "open orders clear the shortage by then"
    )
    return f"{name!r} runs short in {since}, and no new order can arrive before {until}: {outcome}."
