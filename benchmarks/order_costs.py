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
RANDOM_SEEDS, RANDOM_PERIODS = range(100, 130), 26_000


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


def replanned_costs(group: Scenario, periods: int) -> np.ndarray:
    """simlot's cost in each period of a backtest's first run."""
    policy, draws = RememberedReplans(group), Drawn(0, "replay", 0)
    state, costs = follow(group, policy, draws, State.opening(group), warm_up(group)).state, []
    while len(costs) < periods and len(policy.plans) < MOST_REPLANS:
        figures, _, state = follow(group, policy, draws, state, STRETCH)
        costs.extend(Figures.of(figures).cost)
    return np.array(costs)


def both_costs(group: Scenario, periods: int) -> tuple[np.ndarray, np.ndarray]:
    """simlot's and `tuned`'s, by period, on the same draws."""
    replanned = replanned_costs(group, periods)
    settings = tune_settings(group, ["tuned"], 0, Budget(), Workers(1))["tuned"]
    return replanned, mrp_costs(group, len(replanned))(settings)


def against_tuned(what: str, group: Scenario) -> Figure:
    replanned, tuned = both_costs(group, MOST_PERIODS)
    extra = batch_mean([replanned - tuned], 4 * group.periods, group.periods)
    measured = (
        f"{replanned.mean() / tuned.mean():.3f} ± {extra.half_width / tuned.mean():.3f} "
        f"({replanned.mean():.1f} against {tuned.mean():.1f}, over {len(tuned):,} periods)"
    )
    return Figure(f"{what}: cost over `tuned`'s", measured, "below 1", extra.interval[1] < 0)


def random_case(seed: int) -> Scenario:
    """One item with a short forecast, a cheap supplier that is often late, and a quick one."""
    rng = np.random.default_rng(seed)
    periods = int(rng.choice([12, 13, 16, 20]))
    cycle, shortest = rng.uniform(2.5, periods / 3.5), int(rng.integers(1, 4))
    item = {"demand": (10 * rng.integers(6, 15, periods)).tolist(), "holding_cost": 0.2}
    item["backlog_cost"] = 0.2 * int(rng.choice([9, 19]))
    cheap = {
        # The order cost at which `cycle` is the economic one, for a demand of 100.
        "order_cost": round(10 * cycle**2),
        "lead_time": {shortest: 0.55, shortest + 1: 0.3, shortest + 3: 0.15},
        "offers": {"a": {"price": 10, "multiple": 10}},
    }
    quick = {
        "order_cost": 40,
        "lead_time": {1: 0.9, 2: 0.1},
        "offers": {"a": {"price": 11.5, "multiple": 10}},
    }
    suppliers = {"cheap": cheap, "quick": quick}
    return long_run(simlot.load({"items": {"a": item}, "suppliers": suppliers}))


def on_random_cases() -> Figure:
    costs = (both_costs(random_case(seed), RANDOM_PERIODS) for seed in RANDOM_SEEDS)
    ratios = np.array([replanned.mean() / tuned.mean() for replanned, tuned in costs])
    half_width = 1.96 * ratios.std(ddof=1) / np.sqrt(len(ratios))
    measured = (
        f"{ratios.mean():.3f} ± {half_width:.3f} ({ratios.min():.3f} to {ratios.max():.3f}; "
        f"cheaper in {np.count_nonzero(ratios < 1)})"
    )
    what = f"{len(ratios)} random cases: cost over `tuned`'s"
    return Figure(what, measured, "below 1", ratios.mean() + half_width < 1)


def measure() -> Iterator[Figure]:
    for name, path in SCENARIOS.items():
        for group in groups_of(long_run(simlot.load(path))):
            yield against_tuned(f"{name}, {' and '.join(group.items)}", group)
    yield on_random_cases()
