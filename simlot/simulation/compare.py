"""Replay several plans, and set each beside its analytic cost."""

from simlot.costing.cautions import cost_cautions
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.layout import Layout
from simlot.simulation.pricing import exact_price
from simlot.simulation.replay import Sampling, layouts_of, replay
from simlot.simulation.summary import Replayed, Simulation


def simulate_plans(
    scenario: Scenario, plans: dict[str, Plan], sampling: Sampling, budget: Budget, workers: Workers
) -> Simulation:
    expected = {
        name: None if scenario.needs_simulation else exact_price(scenario, plan, method=name).cost
        for name, plan in plans.items()
    }
    layouts = layouts_of(scenario, list(plans.values()))
    return simulate_layouts(layouts, expected, sampling, budget, workers)


def simulate_layouts(
    layouts: list[Layout],
    expected: dict[str, float | None],
    sampling: Sampling,
    budget: Budget,
    workers: Workers,
) -> Simulation:
    """For plans that are laid out and priced already. `expected` has their names and costs."""
    tallies = replay(layouts, sampling, budget, workers)
    replayed = list(map(Replayed, expected, expected.values(), layouts, tallies))
    runs = len(replayed[0].costs)

    warnings = cost_cautions(layouts[0].scenario, min(plan.fill_rate for plan in replayed))
    if sampling.runs and runs < sampling.runs:
        warnings.append(f"stopped after {runs:,} of {sampling.runs:,} runs")
    if (target := sampling.precision) and any(
        plan.interval[1] - plan.mean > target * abs(plan.mean) for plan in replayed
    ):
        warnings.append(f"stopped after {runs:,} runs, short of the precision {target:g}")
    return Simulation(
        replayed, runs, sampling.engine, sampling.seed, budget.elapsed, tuple(warnings)
    )
