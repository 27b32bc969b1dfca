"""Running totals over blocks of runs. Only each run's cost is kept, never each run's periods."""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np


class Runs(NamedTuple):
    """Each run's figures. `stock` is by stock point, period and run; negative is backlog."""

    purchase: np.ndarray
    ordering: np.ndarray
    holding: np.ndarray
    backlog: np.ndarray
    unmet: np.ndarray
    stock: np.ndarray

    @property
    def cost(self) -> np.ndarray:
        return self.purchase + self.ordering + self.holding + self.backlog


@dataclass
class Tally:
    """Sums over runs. `parts` holds purchase, ordering, holding and backlog cost.

    `stock` and `shortages` are by stock point and period, and `unmet` and `demand` by stock point.
    """

    parts: np.ndarray
    unmet: np.ndarray
    demand: np.ndarray
    stock: np.ndarray
    shortages: np.ndarray
    costs: list[np.ndarray] = field(default_factory=list)
    paths: list[np.ndarray] = field(default_factory=list)

    @classmethod
    def of(
        cls, runs: Runs, demand: np.ndarray, horizon: slice, paths_wanted: int, is_lost: np.ndarray
    ) -> "Tally":
        """A run's stock is below 0 by what is short. Where that `is_lost`, none is left owing."""
        count = runs.stock.shape[2]
        wanted = np.broadcast_to(demand, (*demand.shape[:2], count))
        total_demand = demand.sum(axis=(1, 2)) * (count / demand.shape[2])
        rounding = 1e-9 * (1e-3 + total_demand / count)[:, None, None]
        unmet = runs.unmet.sum(keepdims=True)
        if len(demand) > 1:
            unmet = np.clip(-runs.stock[:, horizon], 0, wanted).sum(axis=(1, 2))
        shortages = np.count_nonzero(runs.stock < -rounding, axis=2)
        runs.stock[is_lost] = np.maximum(runs.stock[is_lost], 0.0)
        return cls(
            parts=np.array([part.sum() for part in runs[:4]]),
            unmet=unmet,
            demand=total_demand,
            stock=runs.stock.sum(axis=2),
            shortages=shortages,
            costs=[runs.cost],
            paths=[runs.stock[:, :, :paths_wanted].copy()] if paths_wanted > 0 else [],
        )

    def add(self, later: "Tally") -> "Tally":
        for name, value in vars(later).items():
            mine = getattr(self, name)
            mine += value
        return self


@dataclass(frozen=True)
class Mean:
    """A sample's mean, with Student's 95% interval."""

    mean: float
    standard_error: float
    half_width: float

    @classmethod
    def of(cls, sample: np.ndarray) -> "Mean":
        from scipy.special import stdtrit

        # Equal costs must show no error at all, not the rounding of their mean.
        spread = float((sample - sample[0]).std(ddof=1))
        error = spread / math.sqrt(len(sample))
        return cls(float(sample.mean()), error, error * float(stdtrit(len(sample) - 1, 0.975)))

    @property
    def interval(self) -> list[float]:
        return [self.mean - self.half_width, self.mean + self.half_width]

    def figures(self) -> dict[str, Any]:
        return {"mean": self.mean, "standard_error": self.standard_error, "interval": self.interval}


def comparison_rows(
    rows: list[dict[str, Any]], differences: list[dict[str, Any]]
) -> list[dict[str, Any]]:
    """The rows with their intervals as columns, and each later row's difference from the first."""
    for row in rows:
        row["low"], row["high"] = row.pop("interval")
    for row, difference in zip(rows[1:], differences, strict=True):
        row["difference"] = difference["mean"]
        row["difference_low"], row["difference_high"] = difference["interval"]
    return rows


def tail_mean(sample: np.ndarray, share: float = 0.05) -> float:
    """The mean of the worst share of the sample (CVaR), splitting the run at the boundary."""
    count = share * len(sample)
    cut = len(sample) - math.ceil(count)
    worst = np.partition(sample, cut)[cut:]
    return float(worst[0] + (worst - worst[0]).sum() / count)
