"""Running totals over blocks of runs. Only each run's cost is kept, never each run's periods."""

import math
from dataclasses import dataclass, field

import numpy as np

from simlot.simulation.runs import Runs

# Stock bands come from the first runs: this many, or as many as fit in this many numbers.
_BAND_RUNS, _BAND_CELLS = 2_000, 5_000_000


def band_runs(points: int, periods: int) -> int:
    return max(20, min(_BAND_RUNS, _BAND_CELLS // (points * periods)))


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
    def of(cls, runs: Runs, demand: np.ndarray, horizon: slice, paths_wanted: int) -> "Tally":
        count = runs.stock.shape[2]
        wanted = np.broadcast_to(demand, (*demand.shape[:2], count))
        total_demand = demand.sum(axis=(1, 2)) * (count / demand.shape[2])
        rounding = 1e-9 * (1e-3 + total_demand / count)[:, None, None]
        unmet = runs.unmet.sum(keepdims=True)
        if len(demand) > 1:
            unmet = np.clip(-runs.stock[:, horizon], 0, wanted).sum(axis=(1, 2))
        return cls(
            parts=np.array([part.sum() for part in runs[:4]]),
            unmet=unmet,
            demand=total_demand,
            stock=runs.stock.sum(axis=2),
            shortages=np.count_nonzero(runs.stock < -rounding, axis=2),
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


def tail_mean(sample: np.ndarray, share: float = 0.05) -> float:
    """The mean of the worst share of the sample (CVaR), splitting the run at the boundary."""
    count = share * len(sample)
    cut = len(sample) - math.ceil(count)
    worst = np.partition(sample, cut)[cut:]
    return float(worst[0] + (worst - worst[0]).sum() / count)
