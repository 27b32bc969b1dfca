"""A run's plots by name, and the two that only a run has."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from simlot.buying.findings import Findings
from simlot.model.plan import Plan, Result
from simlot.report.plots.orders import plot_timeline
from simlot.report.plots.replays import plot_costs, plot_stock
from simlot.report.plots.sensitivity import plot_changes
from simlot.report.style import SERIES, amounts, canvas, short, styled
from simlot.report.views.figures import displayable
from simlot.report.views.points import Point
from simlot.studies.safety_curve import safety_curves
from simlot.studies.whole import COMPARED_RULES, PLAN

PLOTS: dict[str, Callable[[Findings, Point], Figure]] = {
    "timeline": lambda run, point: plot_timeline(run.scenario, run.result, point),
    "stock": lambda run, point: plot_stock(run.scenario, run.simulation.plans[0], point),
    "costs": lambda run, _: plot_costs(run.simulation),
    "safety_stock": lambda run, point: plot_safety_stock(run, point.item),
    "sensitivity": lambda run, _: plot_changes(run.scenario, run.sensitivity),
    "convergence": lambda run, _: plot_convergence(run.result),
}


def plot_safety_stock(findings: Findings, item: str) -> Figure:
    """Cost against safety stock, with each plan's releases held."""
    plans: dict[str, Plan] = {PLAN: findings.result}
    plans |= {name: findings.rules[name] for name in COMPARED_RULES}
    curves = safety_curves(findings.scenario, plans, item, findings.result.seed)
    with styled():
        figure, axes = canvas()
        for order, (name, curve) in enumerate(curves.groupby("plan", sort=False)):
            look: dict[str, Any] = {"color": SERIES[order], "zorder": 9 - order}
            dashes = ("-", "--", ":", "-.")[order]
            axes.plot(curve["safety_stock"], curve["cost"], dashes, label=name, **look)
            chosen = curve[curve["chosen"]]
            axes.plot(chosen["safety_stock"], chosen["cost"], "o", **look)
        axes.set(title=short(item, 40), xlabel="safety stock", ylabel="cost of stock and shortage")
        axes.xaxis.set_major_locator(MaxNLocator(5))
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(amounts())
        figure.legend(loc="outside lower center", ncols=4, columnspacing=1)
    return displayable(figure)


def plot_convergence(result: Result) -> Figure:
    """The searches' best and mean cost by generation, each stage above its own last."""
    logbook = result.details.get("logbook", [])
    stages = dict.fromkeys(record["stage"] for record in logbook)
    with styled():
        figure, axes = canvas()
        for stage, colour in zip(stages, SERIES, strict=False):
            records = [record for record in logbook if record["stage"] == stage]
            generations = [record["generation"] for record in records]
            for key, dashes in (("best", "o-"), ("mean", ":")):
                excess = np.array([record[key] for record in records]) - records[-1]["best"]
                axes.plot(generations, excess, dashes, color=colour, ms=3, label=f"{stage}: {key}")
        axes.set(xlabel="generation", ylabel="cost above the best found")
        axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        axes.yaxis.set_major_formatter(amounts())
        if logbook:
            figure.legend(loc="outside lower center", ncols=2)
        else:
            axes.set_title("No genetic search was needed")
    return displayable(figure)
