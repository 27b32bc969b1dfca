"""A backtest's plot: what each policy costs, how sure that is, and its course over a history."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simlot.model.calendar import PERIODS_A_YEAR
from simlot.report.backtest.words import unit_of
from simlot.report.style import BLUE, GREEN, GREY, ORANGE, RED, SERIES, amounts, date_axis, short
from simlot.report.words import counted
from simlot.simulation.rolling.policy import Figures
from simlot.studies.backtest.outcome import Outcome

_PARTS = {
    "holding": ("holding", BLUE),
    "backlog": ("backlog", RED),
    "ordering": ("ordering", ORANGE),
    "purchase": ("dearer prices", GREEN),
}


def plot_backtest(outcome: Outcome) -> Figure:
    figure = _over_time(outcome) if outcome.real else _on_draws(outcome)
    if outcome.scenario.name:
        figure.suptitle(short(outcome.scenario.name, 60), fontsize=11)
    return figure


def _over_time(outcome: Outcome) -> Figure:
    assert outcome.real is not None
    period, dates = outcome.real.period, np.array(outcome.real.dates)
    heights = (5, 3, 3) if outcome.sales else (5, 3)
    figure = Figure(figsize=(7, 0.75 * sum(heights)), layout="constrained")
    cost, service, *others = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    window = max(1, min(PERIODS_A_YEAR[period] // 2, len(dates) // 4))
    for (name, runs), colour in zip(outcome.series.items(), SERIES, strict=False):
        real = Figures.of(np.mean(runs, axis=0))
        look = {"color": colour, "linewidth": 2.2 if name == "simlot" else 1.4}
        label = f"{name}: {outcome.policies[name]['fill_rate']:.1%} on time"
        cost.plot(dates, real.cost.cumsum(), label=label, **look)
        if outcome.history:
            foreseen = Figures.of(np.mean(outcome.history.predicted[name], axis=0))
            cost.plot(dates, foreseen.cost.cumsum(), ":", color=colour)
        unmet = np.convolve(real.unmet, np.ones(window), "valid")
        demand = np.convolve(real.demand, np.ones(window), "valid")
        service.plot(dates[window - 1 :], 1 - unmet / np.maximum(demand, 1e-300), **look)
    happened = []
    if outcome.sales:
        happened.append("sales")
        _sales_and_forecast(others[0], outcome)
    if outcome.history:
        happened.append("deliveries")
        cost.plot([], [], ":", color=GREY, label="as the laws predicted")
    cost.legend(loc="upper left")
    cost.set_title(f"Cost so far, on the {' and '.join(happened)} that really happened")
    cost.set_ylim(0, None)
    cost.yaxis.set_major_formatter(amounts())
    service.set_title(f"Demand met on time, over the last {counted(window, period)}")
    service.yaxis.set_major_formatter(PercentFormatter(1))
    service.set_yticks([tick for tick in service.get_yticks() if tick <= 1 + 1e-9])
    date_axis(figure.axes[-1])
    return figure


def _sales_and_forecast(axes: Axes, outcome: Outcome) -> None:
    assert outcome.sales is not None
    period, dates, items, forecast = outcome.sales
    axes.plot(np.array(dates), outcome.demand, color="black", linewidth=1.4, label="sold")
    label = f"forecast as the {period} began"
    axes.plot(np.array(dates), forecast, "--", color=BLUE, linewidth=1.4, label=label)
    axes.set(title=f"Units a {period}, over {counted(items, 'item')}", ylim=(0, None))
    axes.yaxis.set_major_formatter(amounts())
    axes.legend(loc="best", ncols=2)


def _on_draws(outcome: Outcome) -> Figure:
    count = len(outcome.series)
    heights = [0.7 + 0.4 * rows for rows in (count, count - 1) if rows]
    figure = Figure(figsize=(6, 0.8 + sum(heights)), layout="constrained")
    panels = figure.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
    _costs(panels[0], outcome)
    if count > 1:
        _differences(panels[1], outcome)
    for axes in panels:
        axes.grid(axis="y", visible=False)
        axes.xaxis.set_major_locator(MaxNLocator(5))
        axes.xaxis.set_major_formatter(amounts())
    if panels[0].get_legend_handles_labels()[0]:
        figure.legend(loc="outside lower center", ncols=4, columnspacing=1)
    return figure


def _costs(axes: Axes, outcome: Outcome) -> None:
    policies = outcome.policies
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
    axes.set_title(f"Cost a {unit_of(outcome)}, with 95% intervals")


def _differences(axes: Axes, outcome: Outcome) -> None:
    differences = outcome.differences
    rows, means = range(len(differences)), [each["mean"] for each in differences]
    errors = [each["interval"][1] - each["mean"] for each in differences]
    axes.errorbar(means, rows, xerr=errors, fmt="o", color="black", capsize=3, markersize=4)
    axes.axvline(0, color=GREY, linewidth=1)
    axes.set_yticks(rows, [each["policy"] for each in differences], fontsize=9)
    axes.set_ylim(len(rows) - 0.5, -0.5)
    axes.set_title(f"Cost above {differences[0]['against']}'s, on the same draws")
