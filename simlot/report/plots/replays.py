"""Replayed plans: their costs over the runs, and one item's stock and shortages."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simlot.model.scenario import Scenario
from simlot.report.plots.titles import name_among_items, name_of
from simlot.report.style import GREY, RED, SERIES, amounts, canvas, short, styled, time_axis
from simlot.report.views.figures import displayable
from simlot.report.views.points import Point
from simlot.simulation.summary import Replayed, Simulation

# After the horizon, the plot goes on while a shortage is likelier than this.
_LEAST_CHANCE = 0.01


def plot_costs(simulation: Simulation) -> Figure:
    """Each plan's cost over the runs: its middle half, 5th and 95th percentiles, and mean."""
    with styled():
        figure, axes = canvas()
        _draw_costs(axes, simulation.plans[: len(SERIES)])
        axes.set_xlabel("total cost")
        figure.legend(loc="outside lower center", ncols=3)
    return displayable(figure)


def plot_stock(scenario: Scenario, plan: Replayed, point: Point) -> Figure:
    """The band in which stock stays nine times in ten, and the chance of a shortage."""
    with styled():
        figure = Figure(figsize=(5, 3.4), layout="constrained")
        level, risk = figure.subplots(2, height_ratios=(3, 1))
        _draw_stock(level, risk, scenario, [plan], point)
        level.set_title(name_of(scenario, point))
        figure.legend(loc="outside lower center", ncols=3, columnspacing=1, handlelength=1.2)
    return displayable(figure)


def plot_replays(scenario: Scenario, simulation: Simulation, point: Point) -> Figure:
    """The costs above the stock, for as many plans as there are colours."""
    plans = simulation.plans[: len(SERIES)]
    heights = 0.3 + 0.28 * len(plans), 2, 0.8
    cost_title = f"Total cost: the mean, half and 90% of {simulation.runs:,} runs"
    if len(plans) < len(simulation.plans):
        cost_title += f"; {len(plans)} of {len(simulation.plans)} plans"
    with styled():
        figure = Figure(figsize=(7, 1.7 + sum(heights)), layout="constrained")
        cost, level, risk = figure.subplots(3, height_ratios=heights)
        _draw_costs(cost, plans)
        _draw_stock(level, risk, scenario, plans, point)
        cost.set_title(cost_title)
        level.set_title(f"{name_among_items(scenario, point)}: median stock and 90% of runs")
        risk.set_title("Chance of a shortage")
    return displayable(figure)


def _draw_costs(axes: Axes, plans: list[Replayed]) -> None:
    for row, (plan, colour) in enumerate(zip(plans, SERIES, strict=False)):
        low, lower, upper, high = np.quantile(plan.costs, [0.05, 0.25, 0.75, 0.95])
        # Every row reads alike, so only the first goes into a legend.
        most, half, mean = ("90% of runs", "half", "mean") if row == 0 else ("", "", "")
        axes.hlines(row, low, high, colour, linewidth=1.5, label=most)
        axes.hlines(row, lower, upper, colour, linewidth=10, alpha=0.5, label=half)
        axes.plot(plan.mean, row, "o", color=colour, markeredgecolor="black", label=mean)
    axes.set_yticks(range(len(plans)), [short(plan.name) for plan in plans])
    axes.set_ylim(len(plans) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(amounts())


def _draw_stock(
    level: Axes, risk: Axes, scenario: Scenario, plans: list[Replayed], point: Point
) -> None:
    level.sharex(risk)
    # The first plan is drawn last, on top.
    for plan, colour in reversed(list(zip(plans, SERIES, strict=False))):
        periods, figures = plan.at(*point)
        has_begun = (figures["stock_p95"] > 0) | (periods >= scenario.first_period)
        goes_on = (figures["shortage_chance"] > _LEAST_CHANCE) | (periods <= scenario.last_period)
        seen = slice(np.flatnonzero(has_begun)[0], np.flatnonzero(goes_on)[-1] + 1)
        edges = np.append(periods[seen], periods[seen][-1] + 1) - 0.5
        low, median, high = (figures[f"stock_p{share}"][seen] for share in ("05", "50", "95"))
        level.stairs(
            high, edges, baseline=low, fill=True, color=colour, alpha=0.18, label="90% of runs"
        )
        level.stairs(
            median, edges, baseline=None, color=colour, linewidth=1.5, label="median stock"
        )
        chances = figures["shortage_chance"][seen]
        if len(plans) == 1:
            risk.bar(periods[seen], chances, color=RED, label="chance of a shortage")
        else:
            # One plan's bars would hide another's.
            risk.stairs(chances, edges, baseline=None, color=colour, linewidth=1.5)
    level.axhline(0, color=GREY, linewidth=0.8)
    level.use_sticky_edges = False
    level.set_ylabel("units")
    level.yaxis.set_major_formatter(amounts())
    level.tick_params(labelbottom=False)
    risk.set_ylim(0, max(0.05, risk.get_ylim()[1]))
    risk.yaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10]))
    risk.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    time_axis(risk, scenario)
