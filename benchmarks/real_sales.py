"""What following simlot costs on real later sales, over a spreadsheet's reorder rule."""

import numpy as np
import pandas as pd

import simlot
from benchmarks.common import SHARED, Figure

LIMITS = {"jewelry": 0.45, "hospital": 0.95, "carparts": 0.95, "vn2_sales": 0.95}
MONTHLY = ("hospital", "carparts")
# By period: the periods replayed, the warm-up among them, the horizon and the lead times.
SETTINGS = {
    "month": (20, 4, 12, {1: 0.5, 2: 0.3, 3: 0.15, 5: 0.05}),
    "week": (36, 7, 26, {2: 0.3, 3: 0.3, 4: 0.2, 6: 0.15, 9: 0.05}),
}
ITEMS, SAMPLES, BACKLOG_RATIO = 100, 5, 19


def sales_table(name):
    """A row for each item, and a column for each period."""
    table = pd.read_csv(SHARED / "data" / f"{name}.csv", index_col=0)
    if name == "hospital":
        table = table.T
        table.columns = [f"{2000 + month // 12}-{month % 12 + 1:02}" for month in range(84)]
    return table.rename_axis("item")


def sample_of(name, seed):
    """The sales of random items that sold in four or more periods before the test, and their
    holding costs.
    """
    replayed = SETTINGS[period_of(name)][0]
    table = sales_table(name)
    table = table[(table.iloc[:, :-replayed] > 0).sum(axis=1) >= 4]
    table = table.iloc[np.random.default_rng(seed).choice(len(table), ITEMS, replace=False)]
    return table, 1 / table.iloc[:, :-replayed].mean(axis=1)


def period_of(name):
    return "month" if name in MONTHLY else "week"


def backtest_of(name, seed, fill_rate=None, policies=("simlot", "spreadsheet"), **options):
    """With a `fill_rate`, that takes the place of the backlog cost."""
    period = period_of(name)
    replayed, warm_up, horizon, lead_time = SETTINGS[period]
    table, holding_costs = sample_of(name, seed)
    scenario = {
        "items": {
            item: {"demand": [1] * horizon, "holding_cost": cost}
            | ({"fill_rate": fill_rate} if fill_rate else {"backlog_cost": BACKLOG_RATIO * cost})
            for item, cost in holding_costs.items()
        },
        # A supplier for each item, so that their lead times are independent.
        "suppliers": {item: {"lead_time": lead_time, "offers": {item: {}}} for item in table.index},
    }
    result = simlot.backtest(
        scenario,
        sales=table.copy().reset_index(),
        period=period,
        periods=replayed - warm_up,
        runs=1,
        policies=policies,
        seed=seed,
        **options,
    )
    assert result.warm_up == warm_up
    return result


def measure():
    for name, limit in LIMITS.items():
        samples = [backtest_of(name, seed).policies for seed in range(SAMPLES)]
        ours, theirs = (
            np.array([sample[policy]["cost"] for sample in samples])
            for policy in ("simlot", "spreadsheet")
        )
        ratio, ratios = ours.sum() / theirs.sum(), ours / theirs
        yield Figure(
            f"`{name}.csv`: cost over `spreadsheet`'s",
            f"{ratio:.3f} (samples: {ratios.min():.3f} to {ratios.max():.3f})",
            f"{limit}",
            ratio <= limit,
        )
