"""What a simulation found, as figures, frames and JSON."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from simlot.model.errors import InputError, suggest
from simlot.simulation.draws import draw
from simlot.simulation.events import Event, SimPyEngine
from simlot.simulation.layout import Layout
from simlot.simulation.parameters import REPLAY
from simlot.simulation.tally import Mean, Tally, comparison_rows, tail_mean

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Replayed:
    """One plan's runs. `expected_cost` is the analytic cost, where the scenario has one."""

    name: str
    expected_cost: float | None
    _layout: Layout = field(repr=False)
    _tally: Tally = field(repr=False)

    @cached_property
    def costs(self) -> np.ndarray:
        """Each run's total cost."""
        return np.concatenate(self._tally.costs)

    @cached_property
    def _mean(self) -> Mean:
        return Mean.of(self.costs)

    @property
    def mean(self) -> float:
        return self._mean.mean

    @property
    def standard_error(self) -> float:
        return self._mean.standard_error

    @property
    def interval(self) -> list[float]:
        """The mean's 95% confidence interval."""
        return self._mean.interval

    @property
    def p95(self) -> float:
        return float(np.quantile(self.costs, 0.95, method="inverted_cdf"))

    @property
    def cvar95(self) -> float:
        """The mean cost of the worst 5% of runs."""
        return tail_mean(self.costs)

    @property
    def fill_rate(self) -> float:
        demand = self._tally.demand.sum()
        return float(max(0.0, 1 - self._tally.unmet.sum() / demand)) if demand else 1.0

    @property
    def fill_rates(self) -> dict[tuple[str | None, str], float]:
        """By site and item, where there is demand."""
        points = zip(self._layout.points, self._tally.demand, self._tally.unmet, strict=True)
        return {point: max(0.0, 1 - unmet / demand) for point, demand, unmet in points if demand}

    @property
    def agrees(self) -> bool | None:
        """Whether the analytic cost lies within the mean's 99.9% interval, if that can be told."""
        if self.expected_cost is None:
            return None
        from scipy.special import ndtr, stdtrit

        errors = stdtrit(len(self.costs) - 1, ndtr(REPLAY.standard_errors_to_disagree))
        allowed = errors * self.standard_error + 1e-9 * (1 + abs(self.mean))
        if abs(self.mean - self.expected_cost) <= allowed:
            return True
        # Runs that met hardly any of a rare delay have an interval that is far too narrow.
        unusual = np.count_nonzero(self.costs != np.median(self.costs))
        random = not all(line.law.is_certain for line in self._layout.lines)
        return None if random and unusual < REPLAY.unusual_runs_to_tell else False

    def figures(self) -> dict[str, Any]:
        keys = "name mean standard_error interval p95 cvar95 fill_rate expected_cost agrees"
        return {key: getattr(self, key) for key in keys.split()}

    @cached_property
    def _by_period(self) -> dict[str, np.ndarray]:
        """Arrays by stock point and period: mean stock, its bands, and the chance of a shortage."""
        tally, runs = self._tally, len(self.costs)
        low, median, high = np.quantile(np.concatenate(tally.paths, axis=2), [0.05, 0.5, 0.95], 2)
        return {
            "mean_stock": tally.stock / runs,
            "stock_p05": low,
            "stock_p50": median,
            "stock_p95": high,
            "shortage_chance": tally.shortages / runs,
        }

    @cached_property
    def _rows(self) -> dict[tuple[str | None, str], int]:
        return {point: row for row, point in enumerate(self._layout.points)}

    def at(self, site: str | None, item: str) -> tuple[np.ndarray, dict[str, np.ndarray]]:
        """The periods, and one stock point's figures in each."""
        row = self._rows[site, item]
        return self._layout.periods, {key: each[row] for key, each in self._by_period.items()}


@dataclass(frozen=True)
class Simulation:
    """Plans replayed on common random numbers, as `simulate` returns them.

    Attributes
    ----------
    plans : list
        Each plan's `mean`, `interval`, `p95`, `cvar95`, `fill_rate` and each run's `costs`.
    differences : list of dict
        Each later plan's cost less the first's, paired run by run.
    """

    plans: list[Replayed]
    runs: int
    engine: str
    seed: int
    seconds: float
    warnings: tuple[str, ...] = ()

    @property
    def differences(self) -> list[dict[str, Any]]:
        first, *others = self.plans
        return [
            {"plan": plan.name, "against": first.name} | Mean.of(plan.costs - first.costs).figures()
            for plan in others
        ]

    def to_dict(self) -> dict[str, Any]:
        head = {key: getattr(self, key) for key in ("runs", "seconds", "engine", "seed")}
        plans = [plan.figures() | {"stock": _stock_document(plan)} for plan in self.plans]
        return head | {"plans": plans, "differences": self.differences, "warnings": self.warnings}

    def to_frame(self) -> "pd.DataFrame":
        """One row for each plan; `difference` is its cost less the first plan's."""
        import pandas as pd

        rows = [plan.figures() for plan in self.plans]
        return pd.DataFrame(comparison_rows(rows, self.differences))

    def stock(self) -> "pd.DataFrame":
        """One row for each plan, site, item and period: stock bands and shortage chance."""
        import pandas as pd

        frames = []
        for plan in self.plans:
            layout = plan._layout
            sites, items = np.repeat(
                np.array(list(layout.points), object), len(layout.periods), 0
            ).T
            periods = np.tile(layout.periods, len(layout.points))
            columns = {key: values.ravel() for key, values in plan._by_period.items()}
            place = {"plan": plan.name, "site": sites, "item": items, "period": periods}
            frames.append(pd.DataFrame(place | columns))
        return self._dated(pd.concat(frames, ignore_index=True))

    def service(self) -> "pd.DataFrame":
        """One row for each plan, site and item with demand: its fill rate."""
        import pandas as pd

        rows = [
            (plan.name, *point, demand / self.runs, rates[point])
            for plan in self.plans
            for rates in [plan.fill_rates]
            for point, demand in zip(plan._layout.points, plan._tally.demand, strict=True)
            if demand
        ]
        return pd.DataFrame(rows, columns=["plan", "site", "item", "demand", "fill_rate"])

    def trace(self, plan: int | str = 0, run: int = 0) -> "pd.DataFrame":
        """Every event of one run, from SimPy. `plan` is a position or a name."""
        import pandas as pd

        names = [each.name for each in self.plans]
        if plan not in names and plan not in range(len(names)):
            raise InputError(f"plan: unknown {plan!r}; {suggest(plan, names)}")
        if run not in range(self.runs):
            raise InputError(f"run: {run} is out of range; use 0 to {self.runs - 1}")
        layout = self.plans[names.index(plan) if isinstance(plan, str) else plan]._layout
        events: list[Event] = []
        SimPyEngine(layout).replay(draw(layout, self.seed, "replay", range(run, run + 1)), events)
        return self._dated(pd.DataFrame(events, columns=list(Event._fields)))

    def _dated(self, frame: "pd.DataFrame") -> "pd.DataFrame":
        scenario = self.plans[0]._layout.scenario
        if scenario.calendar:
            dates = {period: scenario.date_of(int(period)) for period in frame["period"].unique()}
            frame.insert(list(frame).index("period") + 1, "date", frame["period"].map(dates))
        return frame


def _stock_document(plan: Replayed) -> list[dict[str, Any]]:
    columns, periods = plan._by_period, plan._layout.periods.tolist()
    return [
        {"site": site, "item": item, "period": periods}
        | {key: values[row].round(6).tolist() for key, values in columns.items()}
        for row, (site, item) in enumerate(plan._layout.points)
    ]
