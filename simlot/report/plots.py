"""A run's plots. Each takes the findings and an item, and returns a Matplotlib figure."""

from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from simlot.buying.findings import Findings
from simlot.model.plan import Plan
from simlot.report.style import BLUE, GREY, ORANGE, RED, SERIES, amounts, canvas, short, time_axis
from simlot.report.words import change_in_words
from simlot.studies.safety_curve import safety_curves
from simlot.studies.whole import COMPARED_RULES, PLAN

_TIMELINE_ROWS = 60


def timeline(findings: Findings, item: str, site: str | None) -> Figure:
    """Each order from its release to its likely arrival, with its due period."""
    scenario = findings.scenario
    orders = [o for o in findings.result.orders if o.item == item and o.site == site]
    orders = sorted(orders, key=lambda order: (order.release, order.due))
    shown = orders[:_TIMELINE_ROWS]
    figure, axes = canvas(min(6.0, max(3.0, 1.2 + 0.12 * len(shown))))
    rows, release = np.arange(len(shown)), np.array([order.release for order in shown])
    early, late = (release + [o.law(scenario).quantile(q) for o in shown] for q in (0.05, 0.95))
    axes.hlines(rows, release, early, GREY, linewidth=0.8)
    axes.barh(
        rows, late - early + 0.6, 0.6, early - 0.3, color=BLUE, alpha=0.3, label="90% of arrivals"
    )
    axes.plot(release, rows, ">", color=BLUE, markersize=4, label="release")
    axes.plot([order.due for order in shown], rows, "D", color=RED, markersize=3.5, label="due")
    step = max(1, len(shown) // 20 + 1)
    several = len({order.supplier for order in shown}) > 1
    labels = [f"{o.quantity:,.6g}" + (f" {short(o.supplier or '', 12)}" * several) for o in shown]
    axes.set_yticks(rows[::step], labels[::step], fontsize=8)
    axes.set_ylabel("quantity")
    axes.set_ylim(max(len(shown), 6) - 0.3, -0.7)
    axes.grid(axis="y", visible=False)
    axes.use_sticky_edges = False
    more = f": first {len(shown)} of {len(orders)} orders" if len(orders) > len(shown) else ""
    axes.set_title(_place(findings, item, site) + more)
    time_axis(axes, scenario)
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def stock(findings: Findings, item: str, site: str | None) -> Figure:
    """The band in which stock stays nine times in ten, and the chance of a shortage."""
    scenario, replayed = findings.scenario, findings.simulation.plans[0]
    periods, own = replayed.at(site, item)
    spread = np.flatnonzero((own["stock_p95"] > 0) | (periods >= scenario.first_period))
    short_after = np.flatnonzero(
        (own["shortage_chance"] > 0.01) | (periods <= scenario.last_period)
    )
    seen = slice(spread[0], short_after[-1] + 1)
    periods, own = periods[seen], {key: values[seen] for key, values in own.items()}

    figure = Figure(figsize=(5, 3.4), layout="constrained")
    level, risk = figure.subplots(2, sharex=True, height_ratios=(3, 1))
    edges = np.append(periods, periods[-1] + 1) - 0.5
    level.stairs(
        own["stock_p95"],
        edges,
        baseline=own["stock_p05"],
        fill=True,
        color=BLUE,
        alpha=0.2,
        label="90% of runs",
    )
    level.stairs(
        own["stock_p50"], edges, baseline=None, color=BLUE, linewidth=1.5, label="median stock"
    )
    level.axhline(0, color=GREY, linewidth=0.8)
    level.use_sticky_edges = False
    level.yaxis.set_major_formatter(amounts())
    level.set(title=_place(findings, item, site), ylabel="units")
    risk.bar(periods, own["shortage_chance"], color=RED, label="chance of a shortage")
    risk.set_ylim(0, max(0.05, 1.1 * own["shortage_chance"].max()))
    risk.yaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10]))
    risk.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    time_axis(risk, scenario)
    figure.legend(loc="outside lower center", ncols=3, columnspacing=1, handlelength=1.2)
    return figure


def costs(findings: Findings, item: str, site: str | None) -> Figure:
    """Each plan's cost over the runs: its middle half, 5th and 95th percentiles, and mean."""
    figure, axes = canvas()
    plans = findings.simulation.plans
    for row, (plan, colour) in enumerate(zip(plans, SERIES, strict=False)):
        low, lower, upper, high = np.quantile(plan.costs, [0.05, 0.25, 0.75, 0.95])
        named = row == 0
        axes.hlines(row, low, high, colour, linewidth=1.5, label="90% of runs" if named else "")
        axes.hlines(
            row, lower, upper, colour, linewidth=12, alpha=0.5, label="half" if named else ""
        )
        axes.plot(plan.mean, row, "o", color="black", markersize=5, label="mean" if named else "")
    axes.set_yticks(range(len(plans)), [plan.name for plan in plans])
    axes.set(ylim=(len(plans) - 0.5, -0.5), xlabel="total cost")
    axes.grid(axis="y", visible=False)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(amounts())
    figure.legend(loc="outside lower center", ncols=3)
    return figure


def safety_stock(findings: Findings, item: str, site: str | None) -> Figure:
    """Cost against safety stock, with each plan's releases held."""
    figure, axes = canvas()
    plans: dict[str, Plan] = {PLAN: findings.result}
    plans |= {name: findings.rules[name] for name in COMPARED_RULES}
    curves = safety_curves(findings.scenario, plans, item, findings.result.seed)
    for order, (name, curve) in enumerate(curves.groupby("plan", sort=False)):
        look: dict[str, Any] = {"color": SERIES[order], "zorder": 9 - order}
        dashes = ("-", "--", ":", "-.")[order]
        axes.plot(curve["safety_stock"], curve["cost"], dashes, label=name, **look)
        chosen = curve[curve["chosen"]]
        axes.plot(chosen["safety_stock"], chosen["cost"], "o", **look)
    axes.set(title=short(item, 40), xlabel="safety stock", ylabel="holding and backlog cost")
    axes.xaxis.set_major_locator(MaxNLocator(5))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(amounts())
    figure.legend(loc="outside lower center", ncols=4, columnspacing=1)
    return figure


def sensitivity(findings: Findings, item: str, site: str | None) -> Figure:
    """The change in cost under each change to the world, keeping the plan and replanning."""
    study = findings.sensitivity
    rows = sorted(study.rows, key=lambda row: -row.kept_cost) if study else []
    figure, axes = canvas(1.4 + 0.36 * len(rows))
    base, places = study.cost if study else 0.0, np.arange(len(rows))
    replanned = [np.nan if row.replanned_cost is None else row.replanned_cost for row in rows]
    axes.barh(
        places - 0.2, [row.kept_cost - base for row in rows], 0.4, color=ORANGE, label="plan kept"
    )
    axes.barh(places + 0.2, np.array(replanned) - base, 0.4, color=BLUE, label="replanned")
    axes.set_yticks(
        places, [change_in_words(findings.scenario, row)[0] for row in rows], fontsize=9
    )
    axes.axvline(0, color=GREY, linewidth=0.8)
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
    axes.set_xlabel("change in cost")
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.xaxis.set_major_formatter(amounts())
    figure.legend(loc="outside lower center", ncols=2)
    return figure


def convergence(findings: Findings, item: str, site: str | None) -> Figure:
    """The genetic searches' best and mean cost by generation, each stage above its own last."""
    figure, axes = canvas()
    logbook = findings.result.details.get("logbook", [])
    for stage, colour in zip(dict.fromkeys(e["stage"] for e in logbook), SERIES, strict=False):
        own = [record for record in logbook if record["stage"] == stage]
        for key, dashes in (("best", "o-"), ("mean", ":")):
            points = np.array([(e["generation"], e[key] - own[-1]["best"]) for e in own])
            axes.plot(*points.T, dashes, color=colour, markersize=3, label=f"{stage}: {key}")
    axes.set(xlabel="generation", ylabel="cost above the best found")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.yaxis.set_major_formatter(amounts())
    if logbook:
        figure.legend(loc="outside lower center", ncols=2)
    else:
        axes.set_title("No genetic search was needed")
    return figure


def _place(findings: Findings, item: str, site: str | None) -> str:
    where = f" at {short(site or 'the warehouse')}" if findings.scenario.retailers else ""
    return short(item, 24 if where else 40) + where


PLOTS: dict[str, Callable[[Findings, str, str | None], Figure]] = {
    "timeline": timeline,
    "stock": stock,
    "costs": costs,
    "safety_stock": safety_stock,
    "sensitivity": sensitivity,
    "convergence": convergence,
}
