"""A sensitivity study: its changes ranked by cost, or a panel for each factor."""

from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simlot.model.scenario import Scenario
from simlot.report.style import BLUE, GREY, ORANGE, amounts, canvas, styled
from simlot.report.views.figures import displayable
from simlot.report.words import change_in_words, period_name
from simlot.studies.sensitivity import Row, Sensitivity

_MOST_PANELS, _MOST_TICKS = 12, 5
# Their level 0 is the model itself, through which the lines must pass.
_FROM_ZERO = "variance", "mean", "assumed_variance"
_TITLES = {
    "variance": "Lead times' variance",
    "variance_at_ratio": "Variance, backlog ratio {ratio:g}",
    "shape": "Lead times' shape",
    "mean": "Lead times, {period}s longer",
    "correlation": "Correlation of delays",
    "overtaking": "Orders can overtake",
    "demand_cv": "Forecast error",
    "level_cv": "Error of the forecast's level",
    "assumed_variance": "Variance planned for",
}


def plot_changes(scenario: Scenario, study: Sensitivity | None) -> Figure:
    """The change in cost under each change to the world, keeping the plan and replanning."""
    rows = sorted(study.rows, key=lambda row: -row.kept_cost) if study else []
    modelled, places = study.cost if study else 0.0, np.arange(len(rows))
    kept = np.array([row.kept_cost for row in rows], float)
    replanned = np.array([row.replanned_cost for row in rows], float)
    with styled():
        figure, axes = canvas(1.4 + 0.36 * len(rows))
        axes.barh(places - 0.2, kept - modelled, 0.4, color=ORANGE, label="plan kept")
        axes.barh(places + 0.2, replanned - modelled, 0.4, color=BLUE, label="replanned")
        axes.set_yticks(places, [change_in_words(scenario, row)[0] for row in rows], fontsize=9)
        axes.axvline(0, color=GREY, linewidth=0.8)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel("change in cost")
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.xaxis.set_major_formatter(amounts())
        figure.legend(loc="outside lower center", ncols=2)
    return displayable(figure)


def plot_factors(scenario: Scenario, study: Sensitivity) -> Figure:
    """The cost of the plan kept, and of replanning, by each factor's level."""
    panels: dict[str, list[Row]] = defaultdict(list)
    for row in sorted(study.rows, key=lambda row: row.backlog_ratio is not None):
        title = _TITLES.get(row.factor, row.factor)
        panels[title.format(ratio=row.backlog_ratio, period=period_name(scenario))].append(row)
    # A target's shortages have no price, so its cost alone would hide the risk.
    with_service = any(item.fill_rate is not None for item in scenario.items.values())
    count = max(1, min(len(panels), _MOST_PANELS))
    columns = 2 if count == 4 else min(count, 3)
    lines = -(-count // columns)
    with styled():
        size = max(5, 3.2 * columns), 0.6 + (3 if with_service else 2.1) * lines
        figure = Figure(figsize=size, layout="constrained")
        grid = figure.add_gridspec(lines, columns)
        for place, (title, rows) in enumerate(list(panels.items())[:count]):
            if with_service:
                pair = grid[place].subgridspec(2, 1, height_ratios=(3, 2))
                cost, service = pair.subplots(sharex=True)  # type: ignore[misc]
                _draw(service, rows, "fill_rate", study.fill_rate)
            else:
                cost = figure.add_subplot(grid[place])
            _draw(cost, rows, "cost", study.cost)
            cost.set_title(title)
        if not panels:
            figure.suptitle("The study stopped before its first level", fontsize=10)
        else:
            key = figure.axes[0].get_legend_handles_labels()
            figure.legend(*key, loc="outside lower center", ncols=3)
        if len(panels) > count:
            figure.suptitle(f"The first {count} of {len(panels)} panels", fontsize=10)
    return displayable(figure)


def _draw(axes: Axes, rows: list[Row], measure: str, modelled: float) -> None:
    is_scale = not isinstance(rows[0].level, str | bool)
    if rows[0].factor in _FROM_ZERO and all(row.level for row in rows):
        same: dict[str, Any] = dict.fromkeys((f"kept_{measure}", f"replanned_{measure}"), modelled)
        rows = [*rows, rows[0]._replace(level=0, **same)]
    rows = sorted(rows, key=lambda row: row.level) if is_scale else rows
    places = [row.level for row in rows] if is_scale else list(range(len(rows)))
    for plan, label, colour, size in (
        ("kept", "plan kept", ORANGE, 7),
        ("replanned", "replanned", BLUE, 4),
    ):
        values = np.array([getattr(row, f"{plan}_{measure}") for row in rows], float)
        axes.plot(places, values, "o-" if is_scale else "o", color=colour, ms=size, label=label)
    if rows[0].backlog_ratio is None:
        axes.axhline(modelled, color=GREY, linestyle="--", linewidth=1, label="as modelled")
    step = -(-len(rows) // _MOST_TICKS)
    axes.set_xticks(places[::step], [_level(row) for row in rows[::step]], fontsize=8)
    axes.margins(0.12, 0.12)
    axes.set_ylabel(measure.replace("_", " "), fontsize=9)
    axes.tick_params(axis="y", labelsize=8)
    axes.yaxis.set_major_locator(MaxNLocator(4 if measure == "cost" else 3))
    axes.yaxis.set_major_formatter(amounts() if measure == "cost" else PercentFormatter(1))


def _level(row: Row) -> str:
    if isinstance(row.level, bool):
        return "yes" if row.level else "no"
    if "variance" in row.factor:
        return f"{row.level:+.0%}" if row.level else "0"
    return f"{row.level:.0%}" if row.factor.endswith("_cv") else str(row.level)
