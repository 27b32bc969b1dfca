"""How often a backtest's 95% intervals hold the long-run figures, for short runs and long ones.

MRP rules stand in for all policies, since hundreds of their runs take only seconds.
"""

from collections.abc import Iterator

import numpy as np

import simlot
from benchmarks.common import Figure, live_case
from benchmarks.order_costs import SCENARIOS
from simlot.simulation.rolling.batches import Sample
from simlot.studies.backtest.study import mrp_costs

LENGTHS, RUNS = (8, 26, 104, 800), (1, 4, 50)
ALL_RUNS, TRIALS = 300, 200


def coverages(scenario) -> Iterator[tuple[int, float]]:
    """For each length and number of runs: of `tuned`'s cost, and of that less `textbook`'s."""
    rules = simlot.backtest(scenario, periods=2, runs=1, policies=["tuned", "textbook"], jobs=1)
    costs = [mrp_costs(scenario, max(LENGTHS), run=run) for run in range(ALL_RUNS)]
    tuned, textbook = (
        np.array([run(rules.settings[name]) for run in costs]) for name in ("tuned", "textbook")
    )
    long_run = mrp_costs(scenario, 780_000, run=ALL_RUNS)
    cost, other = (long_run(rules.settings[name]).mean() for name in ("tuned", "textbook"))
    rng = np.random.default_rng(0)
    for periods in LENGTHS:
        for runs in RUNS:
            sample = Sample(scenario, periods, runs, rules.memory)
            for figures, true in ((tuned, cost), (tuned - textbook, cost - other)):
                held = 0
                for _ in range(TRIALS):
                    chosen = rng.choice(ALL_RUNS, runs, replace=False)
                    least = min(tuned[chosen, :periods].mean(), textbook[chosen, :periods].mean())
                    mean = sample.long_run_mean(list(figures[chosen, :periods]), least)
                    held += abs(mean.mean - true) <= mean.half_width
                yield periods, held / TRIALS


def measure() -> Iterator[Figure]:
    scenarios = [simlot.load(path) for path in SCENARIOS.values()]
    scenarios.append(live_case("real-monthly", demand_cv=0.3))
    shares = np.array([pair for scenario in scenarios for pair in coverages(scenario)])
    for periods in LENGTHS:
        held = shares[shares[:, 0] == periods, 1]
        measured = f"{held.mean():.0%}, and at worst {held.min():.0%}"
        yield Figure(f"Intervals that hold, {periods} periods", measured, "90%", held.min() >= 0.9)
