"""From each stock point's expected stock and shortage to a result."""

import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from simlot.costing.terms import credit, goods_cost, ordering_cost, spend_on
from simlot.model.lines import Line, lines_of
from simlot.model.plan import Costs, Plan, Result, dated
from simlot.model.scenario import Scenario


class StockCost(NamedTuple):
    """One item at one site. `unmet` is the demand not met in its own period."""

    holding: float
    backlog: float
    unmet: float
    demand: float
    error_bound: float = 0.0

    @classmethod
    def sum_of(cls, parts: Iterable["StockCost"]) -> "StockCost":
        return cls(*map(sum, zip(*parts, strict=True)))

    @property
    def fill_rate(self) -> float:
        return min(1.0, max(0.0, 1 - self.unmet / self.demand)) if self.demand else 1.0


def priced(
    scenario: Scenario,
    plan: Plan,
    lines: list[Line],
    by_item: Mapping[str, StockCost],
    **fields: Any,
) -> Result:
    """The plan as a result; `fields` are the result's others, such as `method`."""
    total = StockCost.sum_of(by_item.values())
    goods = goods_cost(scenario, lines)
    costs = Costs(
        purchase=goods - credit(scenario, lines),
        ordering=ordering_cost(scenario, lines),
        holding=total.holding,
        backlog=total.backlog,
    )
    exact = total.error_bound <= 1e-12 * abs(costs.total)
    fields |= {"exact": exact, "error_bound": None if exact else total.error_bound}
    fields["spend"] = spend_on(scenario, lines, goods + costs.ordering)
    fill_rates = {item: own.fill_rate for item, own in by_item.items()}
    return _result(scenario, plan, costs, fill_rates, math.inf, fill_rate=total.fill_rate, **fields)


def estimated(
    scenario: Scenario,
    plan: Plan,
    parts: Iterable[float],
    fill_rates: Mapping[str, float],
    runs: int,
    **fields: Any,
) -> Result:
    """The plan as a result, from the means over some runs of its costs and its items' service."""
    costs = Costs(**dict(zip(Costs.model_fields, parts, strict=True)))
    fields |= {"exact": False, "details": {"runs": runs}}
    fields["spend"] = spend_on(scenario, lines_of(scenario, plan))
    return _result(scenario, plan, costs, fill_rates, runs, **fields)


def _result(
    scenario: Scenario,
    plan: Plan,
    costs: Costs,
    rates: Mapping[str, float],
    runs: float,
    **fields: Any,
) -> Result:
    if scenario.earliest_release is not None:
        fields["details"] = fields.get("details", {}) | {"today": scenario.earliest_release}
    # The orders are checked already.
    return Result(
        orders=(),
        safety_stock={name: plan.safety_stock.get(name, 0.0) for name in scenario.items},
        cost=costs.total,
        costs=costs,
        missed_targets=_missed(scenario, rates, runs),
        **fields,
    ).model_copy(update={"orders": dated(scenario, plan.orders)})


def _missed(scenario: Scenario, fill_rates: Mapping[str, float], runs: float) -> dict[str, float]:
    """The rates that fall short of their items' targets, by more than the noise of these `runs`."""
    # About three standard errors, as a run's unmet demand scatters by some twice its mean.
    noise = 1 + 6 / math.sqrt(runs)
    targets = ((name, scenario.items[name].fill_rate) for name in fill_rates)
    return {
        name: float(fill_rates[name])
        for name, target in targets
        if target is not None and 1 - fill_rates[name] > noise * (1 - target) + 1e-7
    }
