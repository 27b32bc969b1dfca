"""The analyst's part: comparisons, replay, suppliers and sensitivity."""

from typing import TYPE_CHECKING, Any

from markupsafe import Markup

from simlot.buying.findings import Findings
from simlot.report.cost_words import shortage_in_words, shortage_name
from simlot.report.plots.run import PLOTS
from simlot.report.records import records
from simlot.report.scorecards import plot_deliveries, trend_in_words
from simlot.report.style import svg
from simlot.report.views.points import Point
from simlot.report.words import (
    backtest_hint,
    change_in_words,
    demand_in_words,
    erp_in_words,
    fill_rates_in_words,
    proof_in_words,
    untested,
)

if TYPE_CHECKING:
    import pandas as pd

# Matplotlib takes about a tenth of a second for each.
_PLOTTED_SUPPLIERS = 3


def analyst_part(findings: Findings, comparison: "pd.DataFrame") -> dict[str, Any]:
    scenario, study = findings.scenario, findings.sensitivity
    suppliers = findings.suppliers.sort_values(["cost_per_year", "units"], ascending=False)
    recorded = [name for name in suppliers["supplier"] if name in findings.scorecards]
    levels = sorted(study.rows, key=lambda row: -row.kept_cost) if study else []

    # Matplotlib escapes the text that it puts in an SVG.
    def plot(name: str) -> Markup:
        costliest = Point(site=None, item=next(iter(findings.items)))
        return Markup(svg(PLOTS[name](findings, costliest), name))

    def deliveries(name: str) -> Markup:
        return Markup(svg(plot_deliveries({name: findings.scorecards[name]}), f"deliveries {name}"))

    return {
        "plot": plot,
        "deliveries": deliveries,
        "recorded": recorded[:_PLOTTED_SUPPLIERS],
        "trend": trend_in_words,
        "comparison": records(comparison),
        "spread": {plan.name: plan for plan in findings.simulation.plans},
        "suppliers": records(suppliers),
        "levels": [(change_in_words(scenario, row)[0], row) for row in levels],
        "proof": proof_in_words(findings.result),
        "consolidating": sum(map(scenario.consolidates, scenario.suppliers)),
        "has_breaks": any(
            offer.price_breaks for e in scenario.suppliers.values() for offer in e.offers.values()
        ),
        "demand_words": demand_in_words(scenario),
        "shortage_words": shortage_in_words(scenario),
        "shortage_heading": shortage_name(scenario).capitalize(),
        "untested": untested(findings),
        "fill_rates": fill_rates_in_words(findings),
        "erp_words": erp_in_words(findings),
        "backtest_hint": backtest_hint(findings, "SCENARIO"),
    }
