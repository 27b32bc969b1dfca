"""What the page's script works from: the tables, and the series behind each item's chart."""

from typing import TYPE_CHECKING, Any

import numpy as np

from simlot.buying.findings import Findings
from simlot.model.scenario import Scenario
from simlot.model.terms.days import Spells
from simlot.problem.shortage import shortage_of
from simlot.report.page.columns import short, table
from simlot.report.page.demand import demand_data
from simlot.report.page.outlook import Outlook
from simlot.report.page.tables import ERP, ITEMS, ORDERS, erp_rows, item_rows, order_rows
from simlot.report.words import dates_alone, period_name

if TYPE_CHECKING:
    import pandas as pd

# A chart is a few hundred pixels high, so more would only make the file larger.
_SIGNIFICANT_DIGITS = 3


def page_data(findings: Findings, outlook: Outlook, frame: "pd.DataFrame") -> dict[str, Any]:
    scenario = findings.scenario
    orders = order_rows(findings, outlook, frame)
    first = min(outlook.today, scenario.first_period)
    periods = np.arange(first, max([scenario.last_period, *(e["arrival"] for e in orders)]) + 1)
    times = {e[key] for key in ("release", "arrival", "latest", "due") for e in orders} - {None}
    dates = {t: str(scenario.date_of(t)) for t in sorted(times.union(periods.tolist()))}
    return {
        "unit": period_name(scenario),
        "currency": scenario.currency,
        "dates": dates if scenario.calendar else None,
        "today": scenario.earliest_release,
        "horizon": [scenario.first_period, scenario.last_period],
        "names": [item for _, item in outlook.points],
        "lost_sales": [
            row
            for (_, item), row in outlook.rows.items()
            if shortage_of(scenario.items[item]).is_lost
        ],
        "orders": table(ORDERS, orders),
        "items": table(ITEMS, item_rows(findings, outlook, orders)),
        "erp": table(ERP, erp_rows(findings, outlook)),
        "start": first,
        "series": _series(outlook, periods),
        "demand": demand_data(findings, outlook),
        **_closed_time(scenario, periods),
    }


def _series(outlook: Outlook, periods: np.ndarray) -> list[list[Any]]:
    """For each stock point: a scale; in units of its inverse the median stock, the band below and
    above it; and the chance of a shortage in per cent.
    """
    columns = periods - outlook.periods[0]
    low, median, high, chance = (
        outlook.figure(name).take(columns, axis=1, mode="clip") * (columns >= 0)
        for name in ("stock_p05", "stock_p50", "stock_p95", "shortage_chance")
    )
    largest = np.abs(np.hstack([low, high])).max(axis=1, keepdims=True)
    digits = np.floor(np.log10(np.where(largest > 1e-9, largest, 1))) + 1
    scale = 10 ** np.maximum(_SIGNIFICANT_DIGITS - digits, 0)
    low, median, high = (np.rint(level * scale) for level in (low, median, high))
    parts = median, median - low, high - median, np.rint(100 * chance)
    lists = ([list(map(int, row)) for row in part.tolist()] for part in parts)
    return [list(row) for row in zip(map(short, scale.ravel().tolist()), *lists, strict=True)]


def _closed_time(scenario: Scenario, periods: np.ndarray) -> dict[str, Any]:
    """The periods that are closed whole, and all closed days in words."""

    def closed(supplier: str, flag: str, spells: Spells) -> dict[str, Any]:
        words = (
            (str(e.first) if e.first == e.last else f"from {e.first} to {e.last}")
            if e.is_dated
            else dates_alone(scenario, f"in periods {e.first} to {e.last}")
            for e in spells.spells
        )
        flags = getattr(scenario.working_time(supplier).flags(periods), flag)
        return {"periods": periods[flags].tolist(), "words": ", ".join(words)}

    anyone = next(iter(scenario.suppliers), None) if scenario.holidays else None
    return {
        "closed": [
            {"supplier": name} | closed(name, "stopped", own.closed)
            for name, own in scenario.suppliers.items()
            if own.closed
        ],
        "holidays": closed(anyone, "holiday", scenario.holidays) if anyone else None,
    }
