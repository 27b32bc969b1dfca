"""Reading what really happened, for a backtest: a purchase history, sales, or both."""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from simlot.api.history_options import Reading
from simlot.estimation.demand.sales import Sales
from simlot.files.erp.demand.sales import read_sales
from simlot.files.erp.export_table import Context
from simlot.files.erp.history.checks import checked_options
from simlot.files.erp.history.fit import read_history
from simlot.files.erp.history.options import BACKTEST_DEFAULTS, Options
from simlot.files.scenarios.references import period_of, scorecards_of
from simlot.files.tables.cells.names import Names
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, log
from simlot.model.scenario import Scenario
from simlot.studies.backtest.past import History
from simlot.studies.parameters import SALES

if TYPE_CHECKING:
    from simlot.files.erp.demand.quantities import Source

# The options for reading a history that apply to sales too.
_FOR_SALES = ("period", "as_of", "encoding", "date_order", "columns")


class Happened(NamedTuple):
    """`period` is the length of the backtest's periods, where that is known."""

    history: History | None
    sales: Sales | None
    period: str | None


def what_happened(
    scenario: Scenario,
    history: "Source | None",
    sales: "Source | None",
    in_stock: "Source | None",
    reading: Reading,
) -> Happened:
    if in_stock is not None and sales is None:
        raise InputError("in_stock: says when the sales were cut short; give those with --sales")
    for name, value in reading.items():
        is_used = history is not None or (sales is not None and name in _FOR_SALES)
        if not is_used and value != BACKTEST_DEFAULTS[name]:
            raise InputError(f"{name}: says how to read a history; give one with --history")
    period = scenario.calendar.period if scenario.calendar else None
    if history is None and sales is None:
        return Happened(None, None, period)
    if history is not None or period or reading["period"]:
        how = "give --period week (or day, workday, month)"
        period = period_of(reading["period"], period, how)
    options = checked_options(reading | {"period": period or "week"})
    sold = None if sales is None else _sales(scenario, sales, in_stock, options, period)
    purchases = None if history is None else _purchases(scenario, history, options)
    return Happened(purchases, sold, sold.calendar.period if sold else period)


def _purchases(scenario: Scenario, history: "Source", options: Options) -> History:
    purchases = read_history(history, options, ["order_number"], with_open=True)
    for line in purchases.account():
        log.info(line)
    for warning in purchases.warnings:
        log.warning(warning)
    aliases = {name: card.name for name, card in scorecards_of(scenario).items()}
    return History(purchases, options, aliases)


def _sales(
    scenario: Scenario,
    source: "Source",
    in_stock: "Source | None",
    options: Options,
    period: str | None,
) -> Sales:
    """By the scenario's names for the items, up to the last period of which anything is known."""
    names = Names(scenario.items)
    today = options.as_of or (scenario.calendar.start if scenario.calendar else dt.date.today())
    calendar = Calendar(start=today, period=options.period)
    context = Context.alone(names, options.dialect, options.columns)
    export = read_sales(source, calendar, context, in_stock, to_end=True)
    for warning in context.units.warnings(scenario.items):
        log.warning(warning)
    sales = export.history
    if period is None:
        log.info(f"took the scenario's periods to be {sales.calendar.period}s, as in the sales")
    elif sales.calendar.period != period:
        raise InputError(
            f"sales: they are by {sales.calendar.period}, which does not say what was sold in each "
            f"{period} of the scenario; export them by {period} or as dated lines"
        )
    cut = sales.periods + sales.calendar.periods_until(today)
    if options.as_of or (scenario.calendar and _has_only_orders_from(sales, cut)):
        sales = sales.until(min(max(cut, 0), sales.periods))
    known = np.flatnonzero(~np.isnan(sales.quantities).all(axis=0))
    return _renamed(sales.until(int(known.max(initial=-1)) + 1), names)


def _has_only_orders_from(sales: Sales, period: int) -> bool:
    """Whether the lines from the scenario's first day on are customer orders, and not later sales.

    Orders on the books are few beside the sales of as many periods before.
    """
    if not 0 < period < sales.periods:
        return False
    lines = np.count_nonzero(np.nan_to_num(sales.quantities), axis=0)
    is_sparse = lines[period:].mean() < SALES.booked_share * lines[:period].mean()
    if is_sparse:
        log.info(f"left out the lines from {sales.date_of(period)} on, which are customer orders")
    return bool(is_sparse)


def _renamed(sales: Sales, names: Names) -> Sales:
    """A spreadsheet may have changed a name's case, or dropped its leading zeros."""
    written = set(sales.items)
    spelt = {}
    for item in sales.items:
        known = names.find(item)
        spelt[item] = item if known is None or known in written else known
        written.add(spelt[item])
    categories = {spelt[item]: name for item, name in sales.categories.items() if item in spelt}
    return replace(sales, items=list(spelt.values()), categories=categories)
