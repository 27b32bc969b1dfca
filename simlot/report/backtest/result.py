"""A finished backtest."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from simlot.report.backtest.view import backtest_view
from simlot.report.backtest.words import basis, verdict
from simlot.simulation.tally import comparison_rows
from simlot.studies.backtest.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Backtest(Outcome):
    """Policies followed period by period on common random numbers, as `backtest` returns them.

    Attributes
    ----------
    policies : dict
        By name: `cost` a period, `standard_error`, `fill_rate`, `stock` and `shipments`.
        On a history, also `predicted_cost`, `predicted_fill_rate` and `predicted_interval`.
    differences : list of dict
        Each later policy's cost less the first's, with its interval.
    """

    def __repr__(self) -> str:
        return f"{self.summary()}\n{basis(self)}"

    def _repr_html_(self) -> str:
        return backtest_view(self)

    def summary(self) -> str:
        """What following simlot saves or costs, in words."""
        return verdict(self)

    def to_dict(self) -> dict[str, Any]:
        head = {
            key: getattr(self, key) for key in ("periods", "runs", "warm_up", "seed", "seconds")
        }
        return (
            head
            | {
                "policies": self.policies,
                "differences": self.differences,
                "summary": self.summary(),
                "settings": self.setting_rows(),
                "warnings": list(self.warnings),
            }
            | self._history()
            | self._sales()
            | {"too_short": self.too_short}
        )

    def _history(self) -> dict[str, Any]:
        if self.history is None:
            return {}
        period, dates, deliveries, *_ = self.history
        history = {"period": period, "orders": deliveries, "too_short": self.too_short}
        return {
            "history": history | {"dates": list(map(str, dates)), "costs": self._costs_by_date()}
        }

    def _sales(self) -> dict[str, Any]:
        if self.sales is None:
            return {}
        return {
            "sales": {
                "period": self.sales.period,
                "items": self.sales.items,
                "too_short": self.too_short,
                "dates": list(map(str, self.sales.dates)),
                "sold": self.demand.tolist(),
                "forecast": self.sales.forecast,
                "costs": self._costs_by_date(),
            }
        }

    def _costs_by_date(self) -> dict[str, list[float]]:
        return {name: np.mean(self.costs(name), axis=0).tolist() for name in self.series}

    def to_frame(self) -> "pd.DataFrame":
        """One row for each policy; `difference` is its cost less the first policy's."""
        import pandas as pd

        rows = [{"policy": name} | own | own["costs"] for name, own in self.policies.items()]
        rows = comparison_rows(rows, self.differences)
        ranges = [row.pop("predicted_interval") for row in rows if self.history]
        frame = pd.DataFrame(rows).drop(columns="costs")
        if ranges:
            frame[["predicted_low", "predicted_high"]] = ranges
        return frame

    def setting_rows(self) -> list[dict[str, Any]]:
        """What each MRP policy used for each item. A safety stock that varies shows as its mean."""
        return [
            {"policy": policy, "item": item, "supplier": each.supplier, "lead_time": each.lead_time}
            | {"safety_stock": float(np.mean(each.safety_stock)), "order_cycle": each.cycle}
            for policy, settings in self.settings.items()
            for item, each in settings.items()
        ]

    def plot(self) -> "Figure":
        """The costs and their differences, or their course in time, as a Matplotlib figure."""
        from simlot.report.backtest.plot import plot_backtest
        from simlot.report.style import styled
        from simlot.report.views.figures import displayable

        with styled():
            return displayable(plot_backtest(self))
