"""A plan's cost in any scenario: exact where there is one, else a simulated average."""

from typing import Any

from simlot.costing.expected import expected_result
from simlot.costing.nominal import nominal_result
from simlot.costing.outcome import missed_targets
from simlot.model.plan import Costs, Plan, Result, dated
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers


def exact_price(scenario: Scenario, plan: Plan, **fields: Any) -> Result:
    """For scenarios that need no simulation. With certain lead times, nominal is exact."""
    costing = expected_result if scenario.has_random_lead_times else nominal_result
    return costing(scenario, plan, **fields)


def price(scenario: Scenario, plan: Plan, *, method: str, seed: int = 0) -> Result:
    """The plan as a result. An estimate is from draws that no search uses."""
    if not scenario.needs_simulation:
        return exact_price(scenario, plan, method=method, seed=seed)
    from simlot.simulation.replay import Sampling, layouts_of, replay, runs_within
    from simlot.simulation.summary import Replayed

    layouts = layouts_of(scenario, [plan])
    runs = runs_within(0.3, layouts, "fast", 50_000)
    sampling = Sampling(runs, engine="fast", seed=seed, purpose="estimate")
    (tally,) = replay(layouts, sampling, Budget(), Workers(1))
    found = Replayed(method, None, layouts[0], tally)
    costs = Costs(**dict(zip(Costs.model_fields, tally.parts / len(found.costs), strict=True)))
    own_site = {item: rate for (site, item), rate in found.fill_rates.items() if site is None}
    return Result(
        orders=dated(scenario, plan.orders),
        safety_stock={name: plan.safety_stock.get(name, 0.0) for name in scenario.items},
        method=method,
        seed=seed,
        cost=costs.total,
        costs=costs,
        exact=False,
        standard_error=found.standard_error,
        fill_rate=found.fill_rate,
        details={"runs": len(found.costs)},
        missed_targets=missed_targets(scenario, own_site, len(found.costs)),
    )
