"""The fill rate that a target gives on real later sales, with items weighed by holding cost."""

from unittest.mock import patch

import numpy as np
import pandas as pd

from benchmarks.common import Figure
from benchmarks.real_sales import SETTINGS, backtest_of, period_of, sample_of
from simlot.studies.backtest import strategy
from simlot.studies.backtest.replanner import replan

TARGET, SAMPLES = 0.95, 3
RANGES = {"jewelry": (0.9, 1)} | dict.fromkeys(("hospital", "carparts", "vn2_sales"), (0.93, 0.97))


def weighed_units(name, seed):
    """By period: the demand that was not met in it, and all demand, at the items' holding costs.

    A backtest adds up its items' units, so each item's stock is read from the buyer's reviews.
    """
    opening_stock = {}

    def noting(scenario, seed, review):
        for item, units in review.stock.items():
            opening_stock.setdefault(item, {})[review.today] = units
        return replan(scenario, seed, review)

    with patch.object(strategy, "replan", noting):
        backtest_of(name, seed, TARGET, ["simlot"], jobs=1)
    replayed, warm_up, *_ = SETTINGS[period_of(name)]
    table, holding_costs = sample_of(name, seed)
    stock = pd.DataFrame(opening_stock).sort_index().T.loc[table.index.astype(str)].to_numpy()
    assert stock.shape[1] == replayed
    # A period's backlog shows in the next review, which the last period lacks.
    demand = table.iloc[:, warm_up - replayed : -1].fillna(0).clip(lower=0).to_numpy()
    unmet = np.minimum(demand, np.maximum(-stock[:, warm_up + 1 :], 0))
    return holding_costs.to_numpy() @ unmet, holding_costs.to_numpy() @ demand


def measure():
    for name, (least, most) in RANGES.items():
        samples = np.array([weighed_units(name, seed) for seed in range(SAMPLES)])
        unmet, demand = samples.sum(axis=2).T
        rate, rates = 1 - unmet.sum() / demand.sum(), 1 - unmet / demand
        yield Figure(
            f"`{name}.csv`: fill rate for a target of {TARGET}",
            f"{rate:.3f} (samples: {rates.min():.3f} to {rates.max():.3f})",
            f"{least} to {most}",
            least <= rate <= most,
        )
