"""From each stock point's expected stock and shortage to a result."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from simlot.costing.terms import ordering_cost, purchase_cost
from simlot.model.lines import Line
from simlot.model.plan import Costs, Plan, Result, dated
from simlot.model.scenario import Scenario


class StockCost(NamedTuple):
    """One item at one site. `unmet` is the demand not met in its own period."""

    holding: float
    backlog: float
    unmet: float
    demand: float
    error_bound: float = 0.0

    @property
    def fill_rate(self) -> float:
        return min(1.0, max(0.0, 1 - self.unmet / self.demand)) if self.demand else 1.0


def priced(
    scenario: Scenario, plan: Plan, lines: list[Line], points: Iterable[StockCost], **fields: Any
) -> Result:
    """The plan as a result; `fields` are the result's others, such as `method`."""
    total = StockCost(*map(sum, zip(*points, strict=True)))
    costs = Costs(
        purchase=purchase_cost(scenario, lines),
        ordering=ordering_cost(scenario, lines),
        holding=total.holding,
        backlog=total.backlog,
    )
    exact = total.error_bound <= 1e-12 * abs(costs.total)
    return Result(
        orders=dated(scenario, plan.orders),
        safety_stock={name: plan.safety_stock.get(name, 0.0) for name in scenario.items},
        cost=costs.total,
        costs=costs,
        fill_rate=total.fill_rate,
        exact=exact,
        error_bound=None if exact else total.error_bound,
        **fields,
    )
