"""Items' past sales, with their forecasts and ranges."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simlot.report.forecast.outcome import Outcome
from simlot.report.forecast.words import set_aside
from simlot.report.style import BLUE, GREY, ORANGE, RED, amounts, date_axis, short, styled

MOST_PANELS = 12
# Enough to show two of each season, and still leave the forecast room.
_MOST_PAST_PERIODS = {"day": 182, "workday": 130, "week": 110, "month": 48}


def plot_forecasts(outcome: Outcome, names: Sequence[str]) -> Figure:
    columns = min(len(names), 2)
    rows = -(-len(names) // columns)
    size = (7, 3.4) if len(names) == 1 else (10, 0.4 + 2.1 * rows)
    with styled():
        figure = Figure(figsize=size, layout="constrained")
        keys: dict[str, Any] = {}
        for position, name in enumerate(names, 1):
            axes = figure.add_subplot(rows, columns, position)
            _draw(axes, outcome, name)
            handles, labels = axes.get_legend_handles_labels()
            keys |= dict(zip(labels, handles, strict=True))
        figure.legend([*keys.values()], [*keys], loc="outside lower center", ncols=5)
    return figure


def _draw(axes: Axes, outcome: Outcome, name: str) -> None:
    item, calendar = outcome.items[name], outcome.calendar
    demand = item.demand
    past = min(outcome.past_periods, _MOST_PAST_PERIODS[calendar.period])
    edges = np.array([calendar.date_after(n) for n in range(-past, outcome.periods + 1)], "M8[D]")
    starts, widths, ahead = edges[:-1], np.diff(edges), edges[past:]
    sold = np.nan_to_num(item.sold[outcome.past_periods - past :])

    is_aside = np.zeros(past, dtype=bool)
    for note in set_aside(item.learnt.notes):
        is_aside |= (starts[:past] >= note.first) & (starts[:past] <= note.last)
    # A spike that is set aside would flatten all else, so it is cut off and its size is written.
    top = 1.15 * max(sold[~is_aside].max(initial=0), demand.high.max(), demand.mean.max()) or 1.0
    if past:
        axes.stairs(sold, edges[: past + 1], fill=True, color=GREY, alpha=0.55, label="sold")
    if is_aside.any():
        shade: dict[str, Any] = {
            "fill": True,
            "color": RED,
            "alpha": 0.22,
            "lw": 0,
            "label": "set aside",
        }
        axes.stairs(top * is_aside, edges[: past + 1], **shade)
    for period in np.flatnonzero(sold > top):
        place: dict[str, Any] = {
            "xy": (starts[period + 1], top),
            "xytext": (2, -9),
            "textcoords": "offset points",
        }
        axes.annotate(f"{sold[period]:,.10g}", color=RED, fontsize=8, **place)

    band: dict[str, Any] = {
        "fill": True,
        "color": BLUE,
        "alpha": 0.18,
        "lw": 0,
        "label": "9 times in 10",
    }
    axes.stairs(demand.mean, ahead, baseline=None, color=BLUE, lw=1.8, label="forecast", zorder=3)
    axes.stairs(demand.high, ahead, baseline=demand.low, **band)
    if (is_booked := demand.customer_orders > 0).any():
        booked = demand.customer_orders[is_booked]
        bars: dict[str, Any] = {"width": widths[past:][is_booked], "align": "edge", "color": ORANGE}
        axes.bar(starts[past:][is_booked], booked, label="customer orders", **bars)
    axes.set(title=f"{short(name, 40)}: {item.learnt.pattern}", ylabel=f"a {calendar.period}")
    axes.set(ylim=(0, top), xlim=(edges[0], edges[-1]))
    axes.yaxis.set_major_formatter(amounts())
    date_axis(axes)
