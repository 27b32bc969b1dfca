"""Suppliers' scorecards: their trend in words, and their lead times by order date."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from simlot.estimation.lead_times.estimates import Estimate, Scorecard
from simlot.files.erp.history.fitted import Fitted
from simlot.model.errors import check_known
from simlot.report.views.markup import heading, note, notes, percent, table, view, warnings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 12
# The running median and 90th percentile are over a fifth of the orders, within these limits.
_WINDOW = 9, 41


@dataclass(frozen=True, repr=False)
class FittedLaws(Fitted):
    """Laws and scorecards by supplier, as `fit` returns them."""

    def plot(self, supplier: str | None = None) -> "Figure":
        """Lead times by order date, for that supplier or the busiest twelve."""
        from simlot.report.views.figures import displayable

        cards = self.scorecards
        if supplier is not None:
            check_known("supplier", "supplier", supplier, cards)
            cards = {supplier: cards[supplier]}
        return displayable(plot_deliveries(cards))

    def _repr_html_(self) -> str:
        busiest = sorted(self.suppliers.items(), key=lambda pair: -pair[1].observations)
        rows = [{"supplier": name} | _figures(each, self.period) for name, each in busiest]
        items = sum(len(each.items) for each in self.suppliers.values())
        return view(
            heading(f"Lead times by supplier, from {self.used:,} of {self.rows:,} rows"),
            table(rows, "summary()"),
            note(f"summary() has the {items:,} laws by item too." if items else ""),
            notes(list(self.account())),
            warnings(self.warnings),
        )


def _figures(estimate: Estimate, period: str) -> dict[str, Any]:
    card = estimate.scorecard
    return {
        "orders": estimate.observations,
        "open": estimate.open or None,
        "median days": card and card.median_days,
        "90% days": card and card.p90_days,
        "on time": card and percent(card.on_time),
        f"mean {period}s": estimate.law.mean,
        f"95% {period}s": int(estimate.law.quantile(0.95)),
        "method": estimate.method,
        "trend": card and trend_in_words(card.trend, card.drift_days_per_year),
    }


def trend_in_words(trend: str | None, days_a_year: float | None) -> str:
    if trend in ("slower", "faster") and days_a_year is not None:
        return f"{abs(days_a_year):.1f} days {trend} a year"
    return trend or "too few to tell"


def plot_deliveries(cards: Mapping[str, Scorecard]) -> "Figure":
    from matplotlib.figure import Figure

    from simlot.report.style import styled

    names = sorted(cards, key=lambda name: -cards[name].orders)[:_MOST_PANELS]
    columns = min(len(names), 2)
    rows = -(-len(names) // columns)
    with styled():
        figure = Figure(figsize=(5 * columns, 0.4 + 2.3 * rows), layout="constrained")
        labels: dict[str, Any] = {}
        for position, name in enumerate(names, 1):
            _draw(axes := figure.add_subplot(rows, columns, position), name, cards[name])
            labels |= {label: e for e, label in zip(*axes.get_legend_handles_labels(), strict=True)}
        figure.legend([*labels.values()], [*labels], loc="outside lower center", ncols=4)
    return figure


def _draw(axes: "Axes", name: str, card: Scorecard) -> None:
    from simlot.report.style import BLUE, GREY, RED, date_axis, short

    dates, days, waiting = np.array(card.ordered, "M8[D]"), np.array(card.days), np.array(card.open)
    axes.plot(dates[~waiting], days[~waiting], "o", color=BLUE, ms=3, alpha=0.5, label="received")
    if waiting.any():
        axes.plot(dates[waiting], days[waiting], "^", color=RED, ms=4, label="open, at its age")
    window = int(np.clip(len(days) // 5, *_WINDOW)) | 1
    if len(done := days[~waiting]) >= 2 * window:
        spans = np.lib.stride_tricks.sliding_window_view(done, window)
        middles = dates[~waiting][window // 2 : -(window // 2)]
        axes.plot(middles, np.median(spans, axis=1), color="black", lw=1.2, label="median")
        axes.plot(middles, np.quantile(spans, 0.9, axis=1), "--", color=GREY, lw=1, label="9 in 10")
    axes.set(title=short(name, 40), ylabel="days", ylim=(0, 1.1 * days.max() + 1))
    date_axis(axes)
