"""A backtest's plot: what each policy costs, and how sure the differences are."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from simlot.report.style import BLUE, GREEN, GREY, ORANGE, RED, amounts, short
from simlot.report.words import period_name
from simlot.studies.backtest.outcome import Outcome

_PARTS = {
    "holding": ("holding", BLUE),
    "backlog": ("backlog", RED),
    "ordering": ("ordering", ORANGE),
    "purchase": ("dearer prices", GREEN),
}


def plot_backtest(found: Outcome) -> Figure:
    count = len(found.series)
    heights = [0.7 + 0.4 * rows for rows in (count, count - 1) if rows]
    figure = Figure(figsize=(6, 0.8 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    _costs(panels[0], found)
    if count > 1:
        _differences(panels[1], found)
    for axes in panels:
        axes.grid(axis="y", visible=False)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(amounts())
    if found.scenario.name:
        figure.suptitle(short(found.scenario.name, 60), fontsize=11)
    if panels[0].get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4, columnspacing=1)
    return figure


def _costs(axes: Axes, found: Outcome) -> None:
    policies = found.policies
    rows, left = np.arange(len(policies)), np.zeros(len(policies))
    for part, (label, colour) in _PARTS.items():
        widths = np.array([each["costs"][part] for each in policies.values()])
        if widths.any():
            axes.barh(rows, widths, 0.6, left, color=colour, alpha=0.85, label=label)
        left = left + widths
    errors = [each["interval"][1] - each["cost"] for each in policies.values()]
    axes.errorbar(left, rows, xerr=errors, fmt="none", color="black", capsize=3, linewidth=1)
    labels = [f"{name}\n{each['fill_rate']:.1%} on time" for name, each in policies.items()]
    axes.set_yticks(rows, labels, fontsize=9)
    axes.set(ylim=(len(rows) - 0.5, -0.5), xlim=(0, None))
    axes.set_title(f"Cost a {period_name(found.scenario)}, with 95% intervals")


def _differences(axes: Axes, found: Outcome) -> None:
    differences = found.differences
    rows, means = range(len(differences)), [each["mean"] for each in differences]
    errors = [each["interval"][1] - each["mean"] for each in differences]
    axes.errorbar(means, rows, xerr=errors, fmt="o", color="black", capsize=3, markersize=4)
    axes.axvline(0, color=GREY, linewidth=1)
    axes.set_yticks(rows, [each["policy"] for each in differences], fontsize=9)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.set_title(f"Cost above {differences[0]['against']}'s, on the same draws")
