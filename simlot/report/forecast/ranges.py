"""An item's forecast with the range that its demand stays in, nine times in ten."""

from typing import NamedTuple

import numpy as np

from simlot.model.parties import Item
from simlot.problem.demand import Demand

RANGE_LEVELS = 0.05, 0.95


class DemandRange(NamedTuple):
    """The arrays are by period. `mean` and the ranges include the `customer_orders`.

    The range of the total is not the sum of the periods' ranges, since their errors partly cancel.
    """

    mean: np.ndarray
    low: np.ndarray
    high: np.ndarray
    customer_orders: np.ndarray
    total_low: float
    total_high: float

    @property
    def total(self) -> float:
        return float(self.mean.sum())


def demand_range(item: Item) -> DemandRange:
    """For an item of a scenario `as_planned`."""
    demand = Demand.of(item)
    mean, periods = demand.mean, len(demand.mean)
    booked = np.array(item.customer_orders or np.zeros(periods), dtype=float)
    if demand.is_known:
        return DemandRange(mean, mean, mean, booked, float(mean.sum()), float(mean.sum()))
    # The last stretch is the whole horizon.
    first = np.append(np.arange(periods), 0)
    end = np.append(np.arange(periods) + 1, periods)
    low, high = (demand.quantile(first, end, level) for level in RANGE_LEVELS)
    return DemandRange(mean, low[:-1], high[:-1], booked, float(low[-1]), float(high[-1]))
