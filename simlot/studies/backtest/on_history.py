"""A backtest on what really happened: real deliveries, real sales, or both."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from simlot.costing.cautions import listed
from simlot.model.errors import InputError
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.historical import Historical, with_fitted, with_forecasts
from simlot.simulation.rolling.policy import Review
from simlot.simulation.rolling.start import long_run
from simlot.studies.backtest.outcome import TestedSales
from simlot.studies.backtest.past import History, Past, past_of
from simlot.studies.backtest.real_sales import RealSales
from simlot.studies.backtest.replanner import as_of
from simlot.studies.backtest.retuning import settings_by_period
from simlot.studies.backtest.setup import Setup, Wanted, groups_of, strategies_of
from simlot.studies.backtest.size import (
    Size,
    check_size,
    periods_on_history,
    periods_on_sales,
    runs_on_history,
)
from simlot.studies.backtest.spreadsheet import spreadsheet_settings
from simlot.studies.backtest.strategy import OrderUpTo
from simlot.studies.parameters import HISTORY


def on_history(
    steady: Scenario,
    history: History | None,
    sales: RealSales | None,
    wanted: Wanted,
    tuning: Budget,
    workers: Workers,
) -> Setup:
    past, warnings = None, list[str]()
    if sales:
        steady = _with_sales(steady, sales, warnings)
    if history:
        past = past_of(steady, history, sales.history.calendar if sales else steady.calendar)
        steady = _with_deliveries(steady, past, warnings)
    first_laws = with_fitted(steady, past.laws(0)).laws() if past else steady.laws()
    skipped = 1 + max(law.quantile(HISTORY.arrived_in_warm_up) for law in first_laws)
    if sales:
        replayed, past = _on_sales(sales, past, skipped, wanted.periods)
        period, first_day = sales.period, sales.history.date_of(replayed.start)
    else:
        assert past is not None
        replayed = range(skipped + periods_on_history(past, skipped, wanted.periods))
        period, first_day = past.options.period, past.dates(range(1))[0]
    laws = [past.laws(period) for period in range(len(replayed))] if past else []

    steady = _from_day(steady, first_day)
    if laws:
        steady = with_fitted(steady, laws[0])
    if sales:
        steady = _in_whole_units(
            long_run(with_forecasts(steady, sales.forecast(steady, replayed[0])))
        )
    else:
        steady = long_run(steady)
    known = [with_fitted(steady, fitted) for fitted in laws] or [steady] * len(replayed)
    real: dict[str, Any] = {}
    if sales:
        sold = {item: sales.sold[item][replayed.start : replayed.stop] for item in steady.items}
        real = {"sales": sold, "forecasts": sales.forecasts(known, replayed)}
        known = list(map(with_forecasts, known, real["forecasts"]))

    seed, rules = wanted.seed, wanted.rules
    tuned = settings_by_period(known, period, rules, wanted.settings, seed, tuning, workers)
    strategies = strategies_of(wanted, tuned)
    if sales and "spreadsheet" in strategies:
        strategies["spreadsheet"] = OrderUpTo(spreadsheet_settings(known, sales.sold, replayed))

    # On real deliveries each run is made twice, the second time for the prediction.
    runs = wanted.runs or runs_on_history(groups_of(steady), len(replayed) * (2 if past else 1))
    if not (wanted.runs or past or steady.has_random_lead_times):
        runs = 1
    check_size(len(replayed) - skipped, runs)
    environments: list[Historical] = []
    expected = [past.expected_laws(period) for period in range(len(laws))] if past else []
    for run in range(runs):
        drawn = Historical(seed, "replay", run)
        environments += past.replays(drawn, laws, expected) if past else [drawn]
    return Setup(
        steady,
        strategies,
        Size(skipped, len(replayed) - skipped, runs),
        [replace(environment, **real) for environment in environments],
        past,
        warnings,
        _tested_sales(sales, known, replayed) if sales else None,
    )


def _with_sales(steady: Scenario, sales: RealSales, warnings: list[str]) -> Scenario:
    """A replaced item's sales are its successor's, so it needs no warning."""
    current = [name for name, item in steady.items.items() if not item.replaced_by]
    if left := [item for item in current if item not in sales.sold]:
        warnings.append(f"{listed(left)}: left out, since the sales have no row for it")
    if len(left) == len(current):
        raise InputError("sales: they have no row for any item that a supplier sells")
    return steady.only(item for item in current if item in sales.sold)


def _with_deliveries(steady: Scenario, past: Past, warnings: list[str]) -> Scenario:
    tested = [item for item in steady.items if steady.offers(item).keys() & set(past.suppliers)]
    if not tested:
        raise InputError(f"history: {listed(past.suppliers)} supplies none of the items tested")
    warnings += _cautions(steady, tested, past)
    return steady.only(tested)


def _on_sales(
    sales: RealSales, past: Past | None, warm_up: int, periods: int | None
) -> tuple[range, Past | None]:
    """The periods of the sales to replay, and the same periods of any purchase history."""
    testable = sales.testable
    if past is None:
        return periods_on_sales(sales, testable, warm_up, periods), None
    first = sales.period_of(past.dates(range(1))[0])
    shared = range(max(testable.start, first), min(testable.stop, first + past.periods))
    if len(shared) < warm_up + 2 <= len(testable):
        raise InputError(
            f"history and sales: they have {len(shared):,} {sales.period}s in common that can be "
            f"tested, and the first orders take {warm_up:,} to come; export both for the same years"
        )
    replayed = periods_on_sales(sales, shared, warm_up, periods)
    return replayed, past.within(range(replayed.start - first, replayed.stop - first))


def _from_day(steady: Scenario, first_day: dt.date) -> Scenario:
    """The scenario's values by period, such as its seasons, lined up with the history's dates."""
    offset = steady.calendar.periods_until(first_day) if steady.calendar else 0
    stock = dict.fromkeys(steady.items, 0.0)
    return as_of(steady, Review(steady.first_period + offset, stock, [], {}))


def _in_whole_units(steady: Scenario) -> Scenario:
    """A fraction of a unit in the opening stock would be in every later order of a rule."""
    items = {
        name: item.model_copy(update={"opening_stock": float(round(item.opening_stock))})
        for name, item in steady.items.items()
        if item.dispersion
    }
    return steady.model_copy(update={"items": steady.items | items})


def _tested_sales(sales: RealSales, known: list[Scenario], replayed: range) -> TestedSales:
    forecast = [
        sum((item.demand or ())[step % scenario.periods] for item in scenario.items.values())
        for step, scenario in enumerate(known)
    ]
    dates = [sales.history.date_of(period) for period in replayed]
    return TestedSales(sales.period, dates, len(known[0].items), forecast)


def _cautions(steady: Scenario, tested: list[str], past: Past) -> Iterable[str]:
    if left := [item for item in steady.items if item not in tested]:
        yield f"{listed(left)}: left out, since no supplier has enough deliveries in the history"
    suppliers = steady.only(tested).suppliers
    if drawn := [name for name in suppliers if name not in past.suppliers]:
        yield (
            f"{listed(drawn)}: too few deliveries in the history, so lead times are drawn from "
            "the scenario's own law"
        )
    real = {name: each for name, each in suppliers.items() if name in past.suppliers}
    if tied := [name for name, each in real.items() if each.correlation or not each.overtaking]:
        yield f"{listed(tied)}: correlation and overtaking are as in the history, not the scenario"
