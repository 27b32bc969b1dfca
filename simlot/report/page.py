"""The HTML report."""

from typing import TYPE_CHECKING, Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from simlot.model.version import __version__
from simlot.report.plots import PLOTS
from simlot.report.records import records
from simlot.report.scorecards import plot_deliveries, trend_in_words
from simlot.report.style import styled, svg
from simlot.report.week import cell_text, first_screen, used_columns
from simlot.report.words import (
    amount,
    backtest_hint,
    change_in_words,
    counted,
    erp_in_words,
    proof_in_words,
    summarise,
    untested,
)
from simlot.simulation.layout import stock_points
from simlot.studies.whole import PLAN, Findings

if TYPE_CHECKING:
    import pandas as pd

# The page stays readable for a catalogue by showing its costliest part; the files have it all.
_PLOTTED_POINTS, _TABLE_ROWS, _ORDER_ROWS = 3, 20, 40


def render(
    findings: Findings, orders: "pd.DataFrame", comparison: "pd.DataFrame", warnings: list[str]
) -> str:
    environment = Environment(
        loader=PackageLoader("simlot.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    decimals = 0 if findings.result.cost >= 1000 else 2
    environment.filters["money"] = _blank_or(f"{{:z,.{decimals}f}}".format)
    environment.filters["amount"] = _blank_or(amount)
    environment.filters["percent"] = _blank_or("{:.1%}".format)
    scenario, study = findings.scenario, findings.sensitivity
    rank = {item: position for position, item in enumerate(findings.items)}
    points = sorted(stock_points(scenario), key=lambda point: rank[point[1]])[:_PLOTTED_POINTS]
    ordered = {(order.site, order.item) for order in findings.result.orders}
    service = findings.simulation.service()
    suppliers = findings.suppliers.sort_values(["cost_per_year", "units"], ascending=False)

    def plot(name: str, site: str | None = None, item: str = points[0][1]) -> Markup:
        with styled():
            # Matplotlib escapes the text that it puts in an SVG.
            return Markup(svg(PLOTS[name](findings, item, site), f"{name} {site} {item}"))

    def deliveries(name: str) -> Markup:
        return Markup(svg(plot_deliveries({name: findings.scorecards[name]}), f"deliveries {name}"))

    return environment.get_template("report.html").render(
        version=__version__,
        run=findings,
        scenario=scenario,
        result=findings.result,
        summary=summarise(findings),
        warnings=warnings,
        counted=counted,
        screen=first_screen(findings) if scenario.plans_from_today else [],
        used_columns=used_columns,
        cell_text=cell_text,
        plot=plot,
        deliveries=deliveries,
        recorded=[e for e in suppliers["supplier"] if e in findings.scorecards][:_PLOTTED_POINTS],
        trend=trend_in_words,
        points=points,
        ordered=ordered,
        all_points=len(stock_points(scenario)),
        orders=records(orders.head(_ORDER_ROWS)),
        comparison=records(comparison),
        spread={plan.name: plan for plan in findings.simulation.plans},
        service=records(
            service[service["plan"] == PLAN].sort_values("fill_rate").head(_TABLE_ROWS)
        ),
        erp=records(
            findings.erp.sort_values("item", key=lambda e: e.map(rank), kind="stable").head(
                _TABLE_ROWS
            )
        ),
        suppliers=records(suppliers.head(_TABLE_ROWS)),
        changes=[(change_in_words(scenario, row)[0], row) for row in study.rows] if study else [],
        proof=proof_in_words(findings.result),
        consolidating=sum(map(scenario.consolidates, scenario.suppliers)),
        untested=untested(findings),
        erp_words=erp_in_words(findings),
        backtest_hint=backtest_hint(scenario, "simlot backtest SCENARIO"),
    )


def _blank_or(show: Any) -> Any:
    return lambda value: "" if value is None else show(value)
