"""One item's orders: their quantities against demand, and each from release to arrival."""

from collections import Counter

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.report.plots.titles import name_among_items, name_of
from simlot.report.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    RED,
    amounts,
    canvas,
    short,
    styled,
    time_axis,
)
from simlot.report.views.figures import displayable
from simlot.report.views.points import Point

_MOST_ROWS = 60
# The largest sources each have one, and the rest are grey.
_COLOURS = BLUE, ORANGE, GREEN
# In inches: the timeline's room for an order, and for a label.
_ROW_HEIGHT, _LABEL_HEIGHT = 0.12, 0.19


def plot_timeline(scenario: Scenario, plan: Plan, point: Point) -> Figure:
    """Each order from its release to its likely arrival, with its due period."""
    orders = _orders_at(plan, point)
    height = float(np.clip(_ROW_HEIGHT * len(orders), 1.8, 4.8))
    with styled():
        figure, axes = canvas(1.2 + height)
        _draw_timeline(axes, scenario, orders, name_of(scenario, point), height)
        figure.legend(loc="outside lower center", ncols=3)
    return displayable(figure)


def plot_orders(scenario: Scenario, plan: Plan, point: Point) -> Figure:
    """The quantities due against demand, above the timeline."""
    orders = _orders_at(plan, point)
    heights = 2.2, float(np.clip(0.5 + _ROW_HEIGHT * len(orders), 1.2, 3.2))
    has_several_sources = len({order.supplier for order in orders}) > 1
    with styled():
        figure = Figure(figsize=(7, 0.9 + sum(heights)), layout="constrained")
        sizes, times = figure.subplots(2, sharex=True, height_ratios=heights)
        _draw_quantities(sizes, scenario, orders, point)
        title = "Each order, from release to arrival" if orders else "Nothing is ordered"
        _draw_timeline(times, scenario, orders, title, heights[1])
        columns = 4 if has_several_sources else 5
        figure.legend(loc="outside lower center", ncols=columns, columnspacing=1.2)
    return displayable(figure)


def _orders_at(plan: Plan, point: Point) -> list[Order]:
    orders = [order for order in plan.orders if (order.site, order.item) == point]
    return sorted(orders, key=lambda order: (order.release, order.due))


def _colours(orders: list[Order]) -> dict[str | None, str]:
    units: Counter[str | None] = Counter()
    for order in orders:
        units.update({order.supplier: order.quantity})
    largest_first = (supplier for supplier, _ in units.most_common())
    return dict(zip(largest_first, _COLOURS, strict=False))


def _draw_quantities(
    axes: Axes,
    scenario: Scenario,
    orders: list[Order],
    point: Point,
) -> None:
    colours = _colours(orders)
    edges = np.arange(scenario.first_period, scenario.last_period + 2) - 0.5
    axes.stairs(point.demand(scenario), edges, color="black", baseline=None, label="demand")
    below: Counter[int] = Counter()
    sources = {colour: f"from {short(name or 'the warehouse')}" for name, colour in colours.items()}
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
    axes.set(title=f"{name_among_items(scenario, point)}: orders due", ylabel="units")
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_formatter(amounts())


def _draw_timeline(
    axes: Axes, scenario: Scenario, orders: list[Order], title: str, height: float
) -> None:
    shown = orders[:_MOST_ROWS]
    if len(shown) < len(orders):
        title += f": first {len(shown)} of {len(orders):,} orders"
    axes.set(title=title, ylabel="quantity", ylim=(max(len(shown), 4) - 0.3, -0.7))
    axes.grid(axis="y", visible=False)
    axes.use_sticky_edges = False
    time_axis(axes, scenario)

    rows, release = np.arange(len(shown)), np.array([order.release for order in shown])
    laws = [order.law(scenario) for order in shown]
    early, late = (release + [law.quantile(level) for law in laws] for level in (0.05, 0.95))
    colours = _colours(orders)
    bar_colours = [colours.get(order.supplier, GREY) for order in shown]
    if shown:
        axes.hlines(rows, release, early, GREY, linewidth=0.8)
        width = late - early + 0.6
        axes.barh(
            rows, width, 0.6, early - 0.3, color=bar_colours, alpha=0.3, label="90% of arrivals"
        )
    axes.plot(release, rows, ">", color="black", markersize=4, label="release")
    axes.plot([order.due for order in shown], rows, "D", color=RED, markersize=3.5, label="due")

    labels = [f"{order.quantity:,.6g}" for order in shown]
    if len(colours) > 1:
        pairs = zip(labels, shown, strict=True)
        labels = [f"{label} {short(order.supplier or '', 12)}" for label, order in pairs]
    step = 1 + int(len(shown) * _LABEL_HEIGHT / height)
    axes.set_yticks(rows[::step], labels[::step], fontsize=8)
