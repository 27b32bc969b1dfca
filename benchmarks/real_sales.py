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


def backtest_of(name, seed):
    """On random items that sold in four or more periods before the test."""
    period = "month" if name in MONTHLY else "week"
    replayed, warm_up, horizon, lead_time = SETTINGS[period]
    table = sales_table(name)
    table = table[(table.iloc[:, :-replayed] > 0).sum(axis=1) >= 4]
    table = table.iloc[np.random.default_rng(seed).choice(len(table), ITEMS, replace=False)]
    holding_costs = 1 / table.iloc[:, :-replayed].mean(axis=1)
    scenario = {
        "items": {
            item: {"demand": [1] * horizon, "holding_cost": cost}
            | {"backlog_cost": BACKLOG_RATIO * cost}
            for item, cost in holding_costs.items()
        },
        # A supplier for each item, so that their lead times are independent.
        "suppliers": {item: {"lead_time": lead_time, "offers": {item: {}}} for item in table.index},
    }
    result = simlot.backtest(
        scenario,
        sales=table.reset_index(),
        period=period,
        periods=replayed - warm_up,
        runs=1,
        policies=["simlot", "spreadsheet"],
        seed=seed,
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
