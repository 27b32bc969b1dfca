"""A finished backtest."""

import io
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from simlot.report.backtest.words import basis, verdict
from simlot.studies.backtest.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

PLOT_SUFFIXES = (".png", ".svg", ".pdf")


@dataclass(frozen=True, repr=False)
class Backtest(Outcome):
    def __repr__(self) -> str:
        return f"{self.summary()}\n{basis(self)}"

    def summary(self) -> str:
        """What following simlot saves or costs, in words."""
        return verdict(self)

    def to_dict(self) -> dict[str, Any]:
        head = {
            key: getattr(self, key) for key in ("periods", "runs", "warm_up", "seed", "seconds")
        }
        return head | {
            "policies": self.policies,
            "differences": self.differences,
            "summary": self.summary(),
            "settings": self.setting_rows(),
            "warnings": list(self.warnings),
        }

    def to_frame(self) -> "pd.DataFrame":
        """One row for each policy; `difference` is its cost less the first policy's."""
        import pandas as pd

        rows: list[dict[str, Any]] = [
            {"policy": name} | figures for name, figures in self.policies.items()
        ]
        for row in rows:
            row["low"], row["high"] = row.pop("interval")
            row |= row.pop("costs")
        for row, difference in zip(rows[1:], self.differences, strict=True):
            row["difference"] = difference["mean"]
            row["difference_low"], row["difference_high"] = difference["interval"]
        return pd.DataFrame(rows)

    def setting_rows(self) -> list[dict[str, Any]]:
        """What each MRP policy used for each item. A safety stock that varies shows as its mean."""
        return [
            {"policy": policy, "item": item, "supplier": each.supplier, "lead_time": each.lead_time}
            | {"safety_stock": float(np.mean(each.safety_stock)), "order_cycle": each.cycle}
            for policy, settings in self.settings.items()
            for item, each in settings.items()
        ]

    def plot(self) -> "Figure":
        """Each policy's cost and the paired differences, as a Matplotlib figure."""
        from simlot.report.backtest.plot import plot_backtest
        from simlot.report.style import styled

        with styled():
            return plot_backtest(self)

    def picture(self, suffix: str) -> bytes:
        """The plot as a file with one of `PLOT_SUFFIXES` holds it."""
        from simlot.report.style import styled

        buffer = io.BytesIO()
        with styled():
            self.plot().savefig(buffer, format=suffix.lower().removeprefix("."), dpi=150)
        return buffer.getvalue()
