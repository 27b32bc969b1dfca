"""Replayed plans: their costs over the runs, and one item's stock and shortages."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simlot.model.scenario import Scenario
from simlot.report.style import GREY, SERIES, amounts, short, styled, time_axis
from simlot.report.views.figures import displayable
from simlot.report.views.plots.titles import title_of
from simlot.report.views.points import Point
from simlot.simulation.summary import Replayed, Simulation

# After the horizon, the plot goes on while a shortage is likelier than this.
_LEAST_CHANCE = 0.01


def plot_replays(scenario: Scenario, found: Simulation, point: Point) -> Figure:
    plans = found.plans[: len(SERIES)]
    heights = 0.3 + 0.28 * len(plans), 2, 0.8
    with styled():
        figure = Figure(figsize=(7, 1.7 + sum(heights)), layout="constrained")
        cost, level, risk = figure.subplots(3, height_ratios=heights)
        _costs(cost, plans)
        some = f"; {len(plans)} of {len(found.plans)} plans" if found.plans[len(plans) :] else ""
        cost.set_title(f"Total cost: the mean, half and 90% of {found.runs:,} runs{some}")
        level.sharex(risk)
        _stock(level, risk, scenario, plans, point)
        time_axis(risk, scenario)
    return displayable(figure)


def _costs(axes: Axes, plans: list[Replayed]) -> None:
    for row, (plan, colour) in enumerate(zip(plans, SERIES, strict=False)):
        low, lower, upper, high = np.quantile(plan.costs, [0.05, 0.25, 0.75, 0.95])
        axes.hlines(row, low, high, colour, linewidth=1.5)
        axes.hlines(row, lower, upper, colour, linewidth=10, alpha=0.5)
        axes.plot(plan.mean, row, "o", color=colour, markeredgecolor="black", markersize=6)
    axes.set_yticks(range(len(plans)), [short(plan.name) for plan in plans])
    axes.set_ylim(len(plans) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    axes.xaxis.set_major_formatter(amounts())


def _stock(
    level: Axes, risk: Axes, scenario: Scenario, plans: list[Replayed], point: Point
) -> None:
    # The first plan is drawn last, on top.
    for plan, colour in reversed(list(zip(plans, SERIES, strict=False))):
        periods, own = plan.at(*point)
        first = np.flatnonzero((own["stock_p95"] > 0) | (periods >= scenario.first_period))[0]
        lasts = (own["shortage_chance"] > _LEAST_CHANCE) | (periods <= scenario.last_period)
        seen = slice(first, np.flatnonzero(lasts)[-1] + 1)
        edges = np.append(periods[seen], periods[seen][-1] + 1) - 0.5
        low, median, high = (own[f"stock_p{share}"][seen] for share in ("05", "50", "95"))
        level.stairs(high, edges, baseline=low, fill=True, color=colour, alpha=0.15)
        level.stairs(median, edges, baseline=None, color=colour, linewidth=1.5)
        risk.stairs(own["shortage_chance"][seen], edges, baseline=None, color=colour, linewidth=1.5)
    level.axhline(0, color=GREY, linewidth=0.8)
    level.use_sticky_edges = False
    level.set(title=f"{title_of(scenario, point)}: median stock and 90% of runs", ylabel="units")
    level.yaxis.set_major_formatter(amounts())
    level.tick_params(labelbottom=False)
    risk.set(title="Chance of a shortage", ylim=(0, max(0.05, risk.get_ylim()[1])))
    risk.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    risk.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
