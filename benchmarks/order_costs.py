"""Following simlot against `tuned` MRP, where there are order costs and a second supplier.

The two order in different periods, so common draws cancel little, and a difference of 1% takes
tens of thousands of periods to show. These forecasts are exact and repeat, so the same states
come round again and again. Each is planned once.
"""

from collections.abc import Iterator

import numpy as np

import simlot
from benchmarks.common import ROOT, Figure
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.batches import batch_mean
from simlot.simulation.rolling.environment import Drawn
from simlot.simulation.rolling.events import State, follow
from simlot.simulation.rolling.policy import Figures, Review
from simlot.simulation.rolling.start import long_run, warm_up
from simlot.studies.backtest.replanner import replan
from simlot.studies.backtest.setup import groups_of
from simlot.studies.backtest.study import mrp_costs
from simlot.studies.erp.tuning import tune_settings

SCENARIOS = {
    "The starter scenario": ROOT / "simlot" / "files" / "scenarios" / "template.toml",
    "workshop.toml": ROOT / "scenarios" / "workshop.toml",
}
# A group is followed stretch by stretch, until it has had these periods or these replans.
STRETCH, MOST_PERIODS, MOST_REPLANS = 1_300, 260_000, 1_000


class RememberedReplans:
    """simlot as a policy, for a group with no capacity or closed time."""

    def __init__(self, group: Scenario) -> None:
        self.group, self.plans = group, {}

    def __call__(self, review: Review):
        today = review.today
        on_order = sorted(
            (order.item, order.supplier, order.quantity, today - order.release)
            for order in review.on_order
        )
        state = today % self.group.periods, *review.stock.values(), *on_order
        if state not in self.plans:
            self.plans[state] = replan(self.group, 0, review)
        return [
            order.model_copy(update={"release": today, "due": today + order.planned_lead_time})
            for order in self.plans[state]
        ]


def replanned_costs(group: Scenario) -> np.ndarray:
    """simlot's cost in each period of a backtest's first run."""
    policy, draws = RememberedReplans(group), Drawn(0, "replay", 0)
    state, costs = follow(group, policy, draws, State.opening(group), warm_up(group)).state, []
    while len(costs) < MOST_PERIODS and len(policy.plans) < MOST_REPLANS:
        figures, _, state = follow(group, policy, draws, state, STRETCH)
        costs.extend(Figures.of(figures).cost)
    return np.array(costs)


def against_tuned(what: str, group: Scenario) -> Figure:
    replanned = replanned_costs(group)
    settings = tune_settings(group, ["tuned"], 0, Budget(), Workers(1))["tuned"]
    tuned = mrp_costs(group, len(replanned))(settings)
    extra = batch_mean([replanned - tuned], 4 * group.periods, group.periods)
    measured = (
        f"{replanned.mean() / tuned.mean():.3f} ± {extra.half_width / tuned.mean():.3f} "
        f"({replanned.mean():.1f} against {tuned.mean():.1f}, over {len(tuned):,} periods)"
    )
    return Figure(f"{what}: cost over `tuned`'s", measured, "below 1", extra.interval[1] < 0)


def measure() -> Iterator[Figure]:
    for name, path in SCENARIOS.items():
        for group in groups_of(long_run(simlot.load(path))):
            yield against_tuned(f"{name}, {' and '.join(group.items)}", group)
