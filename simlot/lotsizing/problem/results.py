"""From a solution's arrays to orders and a priced result, with retailers or without."""

import math
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from simlot.costing.nominal import nominal_result
from simlot.costing.order_terms import tidy
from simlot.lotsizing.problem.solution import Costed, Solution
from simlot.model.plan import Order, Plan, Result
from simlot.model.scenario import Scenario

_LISTED = 5


def as_orders(
    items: list[str], field: str, parties: list[str], *columns: np.ndarray
) -> Iterator[Order]:
    """From columns of item, party, quantity, due, release and late. `field` takes the party."""
    rows = zip(*(column.tolist() for column in columns), strict=True)
    for item, party, quantity, due, release, late in rows:
        supplier, site = (parties[party], None) if field == "supplier" else (None, parties[party])
        yield Order.unchecked(items[item], supplier, tidy(quantity), due, release, bool(late), site)


def first_shortages(warnings: list[str], others: str) -> tuple[str, ...]:
    """The first few warnings, and a count of the `others`."""
    if len(warnings) <= _LISTED + 1:
        return tuple(warnings)
    more = len(warnings) - _LISTED
    return (*warnings[:_LISTED], f"{more:,} more {others} run short in the same way.")


def priced_result(
    scenario: Scenario,
    orders: Iterable[Order],
    solution: Solution[Any],
    problem: Costed,
    saving: float,
    method: str,
    warnings: tuple[str, ...],
) -> Result:
    """The orders at their nominal cost, with the solution's bound and costs on that scale.

    The problem's cost leaves out a constant, and the `saving` of deliveries that share shipments.
    """
    plan, warnings = Plan.unchecked(orders), (*warnings, *solution.warnings)
    result = nominal_result(scenario, plan, method=method, warnings=warnings)
    cost = problem.cost(solution.plan) if solution.costs or not solution.optimal else 0.0
    costs = {name: own + (result.cost - cost) for name, own in solution.costs.items()}
    update: dict[str, Any] = {
        "details": result.details | solution.details | costs,
        "optimal": solution.optimal,
    }
    gap = 0.0 if solution.optimal else max(0.0, float(cost - saving - solution.bound))
    if gap < math.inf:
        update["lower_bound"] = max(0.0, result.cost - gap) if gap else result.cost
    return result.model_copy(update=update)
