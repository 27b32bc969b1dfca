"""What a backtest found, as figures."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from simlot.model.plan import Costs
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.batches import batch_mean
from simlot.simulation.rolling.mrp import Setting
from simlot.simulation.rolling.policy import COSTS, DEMAND, STOCK, UNMET
from simlot.simulation.tally import Mean


@dataclass(frozen=True, repr=False)
class Outcome:
    """Policies followed on common random numbers, for `runs` runs of up to `periods` periods.

    `settings` has each MRP policy's, by item. `series` has each policy's figures by run, figure
    and period, after the warm-up; the last figure is the number of shipments.
    """

    scenario: Scenario
    settings: dict[str, dict[str, Setting]]
    warm_up: int
    seed: int
    seconds: float
    warnings: tuple[str, ...]
    series: dict[str, list[np.ndarray]] = field(repr=False)

    @property
    def runs(self) -> int:
        return len(next(iter(self.series.values())))

    @property
    def periods(self) -> int:
        return int(next(iter(self.series.values()))[0].shape[1])

    def costs(self, policy: str) -> list[np.ndarray]:
        """The policy's cost in each period of each run."""
        return [run[COSTS].sum(axis=0) for run in self.series[policy]]

    def difference(self, policy: str, against: str) -> Mean:
        """One policy's cost less another's, paired period by period."""
        pairs = zip(self.costs(policy), self.costs(against), strict=True)
        return self._mean([own - other for own, other in pairs])

    @property
    def policies(self) -> dict[str, dict[str, Any]]:
        """Each policy's figures; all but the fill rate are for a period."""
        return {name: self._figures(name) for name in self.series}

    @property
    def differences(self) -> list[dict[str, Any]]:
        """Each later policy's cost less the first's."""
        first, *others = self.series
        return [
            {"policy": name, "against": first} | self.difference(name, first).figures()
            for name in others
        ]

    def _figures(self, policy: str) -> dict[str, Any]:
        cost, means = self._mean(self.costs(policy)), np.hstack(self.series[policy]).mean(axis=1)
        return {
            "cost": cost.mean,
            "standard_error": cost.standard_error,
            "interval": cost.interval,
            "fill_rate": float(1 - means[UNMET] / means[DEMAND]) if means[DEMAND] else 1.0,
            "stock": float(means[STOCK]),
            "shipments": float(means[-1]),
            "costs": dict(zip(Costs.model_fields, means[COSTS].tolist(), strict=True)),
        }

    def _mean(self, runs: list[np.ndarray]) -> Mean:
        return batch_mean(runs, self._memory, self.scenario.periods)

    @cached_property
    def _memory(self) -> int:
        """For how long one delivery's delay, or two orders' cycles, tie the periods together."""
        laws = self.scenario.distinct_laws()
        spreads = [1 + law.quantile(0.99) - law.quantile(0.01) for law in laws]
        cycles = [2 * each.cycle for own in self.settings.values() for each in own.values()]
        return max(spreads + cycles)
