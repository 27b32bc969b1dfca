"""A plan's cost in any scenario: exact where there is one, else a simulated average."""

from typing import Any

from simlot.costing.expected import expected_result
from simlot.costing.nominal import nominal_result
from simlot.costing.outcome import estimated
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.parameters import REPLAY


def exact_price(scenario: Scenario, plan: Plan, **fields: Any) -> Result:
    """For scenarios that need no simulation. With certain lead times, nominal is exact."""
    costing = expected_result if scenario.has_random_lead_times else nominal_result
    return costing(scenario, plan, **fields)


def price(
    scenario: Scenario,
    plan: Plan,
    *,
    method: str,
    seed: int = 0,
    most_runs: int = REPLAY.estimate[1],
) -> Result:
    """The plan as a result. An estimate is from draws that no search uses."""
    if not scenario.needs_simulation:
        return exact_price(scenario, plan, method=method, seed=seed)
    from simlot.simulation.replay import Sampling, layouts_of, replay, runs_within
    from simlot.simulation.summary import Replayed

    layouts = layouts_of(scenario, [plan])
    runs = runs_within(layouts, "fast", REPLAY.estimate[0], most_runs)
    sampling = Sampling(runs, engine="fast", seed=seed, purpose="estimate")
    (tally,) = replay(layouts, sampling, Budget(), Workers(1))
    found = Replayed(method, None, layouts[0], tally)
    own_site = {item: rate for (site, item), rate in found.fill_rates.items() if site is None}
    figures = {"standard_error": found.standard_error, "fill_rate": found.fill_rate}
    runs = len(found.costs)
    return estimated(
        scenario, plan, tally.parts / runs, own_site, runs, method=method, seed=seed, **figures
    )
