"""One item's orders: their quantities against demand, and each from release to arrival."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.report.style import BLUE, GREEN, GREY, ORANGE, RED, amounts, short, styled, time_axis
from simlot.report.views.figures import displayable
from simlot.report.views.plots.titles import title_of
from simlot.report.views.points import Point

_MOST_ROWS = 40
# The largest sources each have one, and the rest are grey.
_COLOURS = BLUE, ORANGE, GREEN


def plot_orders(scenario: Scenario, plan: Plan, point: Point) -> Figure:
    orders = [order for order in plan.orders if (order.site, order.item) == point]
    orders.sort(key=lambda order: (order.release, order.due))
    units: Counter[str | None] = Counter()
    for order in orders:
        units.update({order.supplier: order.quantity})
    colours = {name: e for (name, _), e in zip(units.most_common(), _COLOURS, strict=False)}
    heights = 2.2, float(np.clip(0.5 + 0.12 * len(orders), 1.2, 3.2))
    with styled():
        figure = Figure(figsize=(7, 0.9 + sum(heights)), layout="constrained")
        sizes, times = figure.subplots(2, sharex=True, height_ratios=heights)
        _quantities(sizes, scenario, orders, colours, point)
        _journeys(times, scenario, orders, colours)
        time_axis(times, scenario)
        figure.legend(
            loc="outside lower center", ncols=4 if len(units) > 1 else 5, columnspacing=1.2
        )
    return displayable(figure)


def _quantities(
    axes: Axes,
    scenario: Scenario,
    orders: list[Order],
    colours: dict[str | None, str],
    point: Point,
) -> None:
    edges = np.arange(scenario.first_period, scenario.last_period + 2) - 0.5
    axes.stairs(point.demand(scenario), edges, color="black", baseline=None, label="demand")
    below: Counter[int] = Counter()
    sources = {e: f"from {short(name or 'the warehouse')}" for name, e in colours.items()}
    for colour, label in (sources | {GREY: "from others"}).items():
        due: Counter[int] = Counter()
        for order in orders:
            if colours.get(order.supplier, GREY) == colour:
                due.update({order.due: order.quantity})
        if due:
            bottoms = [below[period] for period in due]
            axes.bar([*due], [*due.values()], 0.7, bottoms, color=colour, alpha=0.8, label=label)
        below.update(due)
    axes.use_sticky_edges = False
    axes.set(title=f"{title_of(scenario, point)}: orders due", ylabel="units")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(amounts())


def _journeys(
    axes: Axes, scenario: Scenario, orders: list[Order], colours: dict[str | None, str]
) -> None:
    shown = orders[:_MOST_ROWS]
    more = f": the first {len(shown)} of {len(orders):,}" if orders[_MOST_ROWS:] else ""
    axes.set_title(f"Each order, from release to arrival{more}" if orders else "Nothing is ordered")
    axes.set(yticks=[], ylim=(max(len(shown), 3) - 0.3, -0.7))
    if not shown:
        return
    rows, release = np.arange(len(shown)), np.array([order.release for order in shown])
    laws = [order.law(scenario) for order in shown]
    early, late = (release + [law.quantile(level) for law in laws] for level in (0.05, 0.95))
    own = [colours.get(order.supplier, GREY) for order in shown]
    axes.hlines(rows, release, early, GREY, linewidth=0.8)
    width = late - early + 0.6
    axes.barh(rows, width, 0.6, early - 0.3, color=own, alpha=0.3, label="90% of arrivals")
    axes.plot(release, rows, ">", color="black", markersize=4, label="release")
    axes.plot([order.due for order in shown], rows, "D", color=RED, markersize=3.5, label="due")
    axes.use_sticky_edges = False
