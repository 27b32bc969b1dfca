"""What a backtest found, as figures."""

import datetime as dt
import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from simlot.model.plan import Costs
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.batches import Sample, batch_mean
from simlot.simulation.rolling.mrp import Setting
from simlot.simulation.rolling.policy import Figures
from simlot.simulation.tally import Mean
from simlot.studies.parameters import HISTORY, SALES


class TestedHistory(NamedTuple):
    """The periods of a history that were tested, and each supplier's real orders within them.

    `predicted` is as an outcome's `series`, on draws from the laws that were known at the time.
    `spread_error` is the relative standard error of those distributions' spread.
    """

    period: str
    dates: list[dt.date]
    deliveries: dict[str, int]
    predicted: dict[str, list[np.ndarray]]
    spread_error: float = 0.0


class TestedSales(NamedTuple):
    """The periods of a sales history that were tested, for so many items.

    `forecast` has the units that were forecast for each at its start.
    """

    period: str
    dates: list[dt.date]
    items: int
    forecast: list[float]

    def within(self, periods: range) -> "TestedSales":
        part = slice(periods.start, periods.stop)
        return self._replace(dates=self.dates[part], forecast=self.forecast[part])


@dataclass(frozen=True, repr=False)
class Outcome:
    """Policies followed on common random numbers, for `runs` runs of up to `periods` periods.

    `settings` has each MRP policy's last, by item. `series` has each policy's figures by run,
    figure and period, after the warm-up; the last figure is the number of shipments. For `memory`
    periods, one delivery's delay or two orders' cycles tie the periods together. The items
    `left_out` are in none of the figures.
    """

    scenario: Scenario
    settings: dict[str, dict[str, Setting]]
    warm_up: int
    memory: int
    seed: int
    seconds: float
    warnings: tuple[str, ...]
    series: dict[str, list[np.ndarray]] = field(repr=False)
    history: TestedHistory | None = None
    sales: TestedSales | None = None
    left_out: frozenset[str] = frozenset()

    @property
    def real(self) -> TestedHistory | TestedSales | None:
        """Whichever has the real dates that were replayed."""
        return self.sales or self.history

    @property
    def runs(self) -> int:
        return len(next(iter(self.series.values())))

    @property
    def periods(self) -> int:
        return int(next(iter(self.series.values()))[0].shape[1])

    @property
    def demand(self) -> np.ndarray:
        """The units demanded in each period of the first run."""
        return Figures.of(next(iter(self.series.values()))[0]).demand

    def costs(self, policy: str) -> list[np.ndarray]:
        """The policy's cost in each period of each run."""
        return _costs(self.series[policy])

    def difference(self, policy: str, against: str) -> Mean:
        """One policy's cost less another's, paired period by period."""
        pairs = zip(self.costs(policy), self.costs(against), strict=True)
        return self._mean([own - other for own, other in pairs], policy, against)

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

    @property
    def too_short(self) -> bool:
        """Whether there are too few sales, orders or spells of delay to tell anything."""
        if self.real is None:
            return self._sample.is_too_short
        if self.sales and self.periods * min(self.sales.items, 3) < SALES.telling_periods:
            return True
        if self.history is None:
            return False
        few = sum(self.history.deliveries.values()) < HISTORY.telling_orders
        return few or self.periods < HISTORY.telling_spells * self.memory

    @property
    def periods_to_tell(self) -> int:
        """On draws: a length, in whole horizons, at which even one run is not too short."""
        sample = self._sample._replace(periods=self.scenario.periods, runs=1)
        while sample.is_too_short:
            sample = sample._replace(periods=sample.periods + self.scenario.periods)
        return sample.periods

    def surprise(self, policy: str) -> Mean:
        """On a history: the policy's cost less what the laws predicted."""
        assert self.history is not None
        pairs = zip(self.costs(policy), _costs(self.history.predicted[policy]), strict=True)
        return self._mean([real - predicted for real, predicted in pairs], policy)

    def predicted_interval(self, policy: str) -> list[float]:
        """On a history: the range that the fits gave for the policy's cost, without its outcome."""
        assert self.history is not None
        runs = self.history.predicted[policy]
        predicted = batch_mean(_costs(runs), self.memory, self.scenario.periods)
        means = Figures.of(np.hstack(runs).mean(axis=1))
        stock_share = float(means.holding + means.backlog) / (predicted.mean or 1.0)
        return _predicted_interval(predicted, len(runs), stock_share, self.history.spread_error)

    def _figures(self, policy: str) -> dict[str, Any]:
        cost = self._mean(self.costs(policy), policy)
        means = np.hstack(self.series[policy]).mean(axis=1)
        figures = {
            "cost": cost.mean,
            "standard_error": cost.standard_error,
            "interval": cost.interval,
            "fill_rate": _fill_rate(means),
            "stock": float(Figures.of(means).stock),
            "shipments": float(means[-1]),
            "costs": {part: float(getattr(Figures.of(means), part)) for part in Costs.model_fields},
        }
        if self.history:
            means = np.hstack(self.history.predicted[policy]).mean(axis=1)
            figures["predicted_cost"] = float(Figures.of(means).cost)
            figures["predicted_fill_rate"] = _fill_rate(means)
            figures["predicted_interval"] = self.predicted_interval(policy)
        return figures

    @property
    def _sample(self) -> Sample:
        tested = self.scenario.only(
            item for item in self.scenario.items if item not in self.left_out
        )
        return Sample(tested, self.periods, self.runs, self.memory)

    def _mean(self, runs: list[np.ndarray], *policies: str) -> Mean:
        """Of a figure that is made of these policies' costs."""
        if self.real:
            # Runs on one history share its luck, so more of them cannot average that out.
            return batch_mean([np.mean(runs, axis=0)], self.memory, self.scenario.periods)
        cost = min(float(np.concatenate(self.costs(policy)).mean()) for policy in policies)
        return self._sample.long_run_mean(runs, cost)


def _costs(runs: list[np.ndarray]) -> list[np.ndarray]:
    return [Figures.of(run).cost for run in runs]


def _fill_rate(means: np.ndarray) -> float:
    figures = Figures.of(means)
    return float(1 - figures.unmet / figures.demand) if figures.demand else 1.0


def _predicted_interval(
    predicted: Mean, runs: int, stock_share: float, fit_error: float
) -> list[float]:
    """The range in which one history's cost should fall, 19 times in 20.

    `predicted` is the mean of so many runs on draws, and a history has the luck of a single one.
    The `stock_share` of the cost that is holding and shortage grows with the lead times' spread,
    of which `fit_error` is the relative standard error. A cost is skewed, so the range is even
    in its logarithm.
    """
    if predicted.mean <= 0:
        return [predicted.mean, predicted.mean]
    luck = predicted.half_width * math.sqrt(runs + 1) / predicted.mean
    width = math.hypot(math.log1p(luck), 1.96 * stock_share * fit_error)
    return [predicted.mean * math.exp(-width), predicted.mean * math.exp(width)]
