"""Each item's demand in an import: a new forecast, one from its sales, or the one in hand."""

import datetime as dt
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple

import numpy as np

from simlot.estimation.demand.sales import Sales
from simlot.files.erp.facts import Facts
from simlot.files.erp.parameters import IMPORT
from simlot.files.scenarios.importing.merge import Merge
from simlot.files.scenarios.importing.moving import fit_lists, written_demand
from simlot.files.scenarios.importing.past_sales import PastSales
from simlot.files.scenarios.importing.record import ImportRecord
from simlot.files.scenarios.importing.sales.forecasting import (
    Learnt,
    forecasts_on,
    learn_from_sales,
)
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError
from simlot.model.law import Law
from simlot.model.scenario import Scenario


class PutDemand(NamedTuple):
    """`excerpts` lists the items whose new sales were passed over, as only a part of the old."""

    periods: int
    learnt: Learnt
    excerpts: list[str]


def put_demand(
    merge: Merge,
    record: ImportRecord,
    facts: Facts,
    successors: dict[str, str],
    before: Scenario | None,
) -> PutDemand:
    """Set the horizon and the demand. `before` is the scenario as it was, if there was one."""
    items, calendar = merge.document["items"], Calendar(**merge.document["calendar"])
    fresh = _ahead(facts.forecast, merge, calendar) if facts.forecast else {}
    from_sales = set(record.from_sales)
    in_hand = {name: item["demand"] for name, item in items.items() if name not in from_sales}
    periods = _horizon(fresh, in_hand, calendar, _distributions(facts, before))
    given = {name: np.array(demand, float) for name, demand in in_hand.items() if any(demand)}
    given |= fresh

    learnt, excerpts = Learnt({}, {}, []), []
    if facts.sales:
        history = _with_other_exports(facts.sales.history, facts, successors)
        padded = {
            name: np.pad(mean, (0, periods))[:periods] for name, mean in given.items() if len(mean)
        }
        lead_times = _lead_times(facts, before, successors)
        learnt = learn_from_sales(history, calendar, periods, lead_times, padded)
        excerpts = [item for item in learnt.sales if _is_excerpt(history, record.sales.get(item))]
        removed = [item for item in learnt.sales if merge.was_removed("items", item)]
        for item in (*excerpts, *removed):
            learnt.sales.pop(item, None)
            learnt.errors.pop(item, None)
        record.sales |= learnt.sales

    # An old item and its successor are both in the scenario, even with no demand of their own.
    related = [item for pair in successors.items() for item in pair if item not in items]
    record.from_sales = [
        name
        for name in dict.fromkeys([*record.from_sales, *learnt.sales, *related])
        if name not in given and not merge.was_removed("items", name)
    ]
    lists = {name: written_demand(demand) for name, demand in fresh.items()}
    for name, demand in (lists | _from_sales(record, calendar, periods)).items():
        if not merge.was_removed("items", name):
            merge.put_list(("items", name, "demand"), demand)
    for document in (merge.document, merge.written):
        fit_lists(document, periods)
    return PutDemand(periods, learnt, excerpts)


def _ahead(forecast: Flows, merge: Merge, calendar: Calendar) -> dict[str, np.ndarray]:
    """By period. Until a forecast by month or by week begins, the one in hand stands."""
    found, (start, end) = forecast.on(calendar), forecast.spans[0]
    if start <= calendar.start or (end - start).days == 1:
        return found
    before = calendar.periods_until(start)
    first, after = calendar.date_after(before), calendar.date_after(before + 1)
    shares = np.append(np.ones(before), (start - first) / (after - first))
    in_hand = merge.document["items"] | merge.written.get("items", {})
    for name, demand in found.items():
        kept = np.array(in_hand.get(name, {}).get("demand", ()), float)[: len(shares)]
        demand[: len(kept)] += kept * shares[: len(kept)]
    return found


def _horizon(
    fresh: dict[str, np.ndarray],
    in_hand: dict[str, list[float]],
    calendar: Calendar,
    lead_times: list[Law],
) -> int:
    """As far as the user's forecast goes or, with none, far enough to plan today's orders."""
    if not (fresh or in_hand):
        days, multiple = IMPORT.sales_horizon
        least = calendar.periods_until(calendar.start + dt.timedelta(days))
        return max([least, *(multiple * lead_time.quantile(0.95) for lead_time in lead_times)])
    if not (periods := max(map(len, (fresh or in_hand).values()))):
        raise InputError(
            f"the forecast ends before today, {calendar.start}; give a later one with --forecast, "
            "or check --today"
        )
    # A shorter forecast for some items must not cut off the others'.
    return max([periods, *(len(in_hand[name]) for name in in_hand.keys() - fresh.keys())])


def _distributions(facts: Facts, before: Scenario | None) -> list[Law]:
    if facts.purchasing:
        return [estimate.law for estimate in facts.purchasing.fitted.suppliers.values()]
    return list(before.distinct_laws()) if before else []


def _lead_times(
    facts: Facts, before: Scenario | None, successors: dict[str, str]
) -> dict[str, float]:
    """By item, the mean over its suppliers. The scenario's come first, since they may be typed."""
    means = {}
    if purchasing := facts.purchasing:
        by_supplier = {name: fit.law.mean for name, fit in purchasing.fitted.suppliers.items()}
        for item, lines in purchasing.lines.items():
            if known := [by_supplier[name] for name in lines if name in by_supplier]:
                means[item] = fmean(known)
    if before:
        for item in before.items:
            offered = [before.suppliers[name].lead_time_of(item) for name in before.offers(item)]
            if offered:
                today = (law[0] if isinstance(law, tuple) else law for law in offered)
                means[item] = fmean(law.mean for law in today)
    return {new: means[old] for old, new in successors.items() if old in means} | means


def _with_other_exports(history: Sales, facts: Facts, successors: dict[str, str]) -> Sales:
    without_stock: frozenset[str] = frozenset()
    if facts.stock is not None:
        in_stock = (item for item, stock in facts.stock.items() if stock.usable > 0)
        # An old item's stock serves its successor's customers.
        served = {successors.get(item, item) for item in in_stock}
        without_stock = frozenset({*history.items, *successors.values()} - served)
    return replace(
        history, categories=facts.categories, successors=successors, without_stock=without_stock
    )


def _is_excerpt(history: Sales, earlier: PastSales | None) -> bool:
    """The last few weeks alone must not replace a forecast that was learnt from much more."""
    if earlier is None:
        return False
    days = (history.calendar.start - history.date_of(0)).days
    first = earlier.calendar
    earlier_days = (first.date_after(len(earlier.quantities)) - first.start).days
    return days < min(IMPORT.least_history_share * earlier_days, IMPORT.sales_excerpt_days)


def _from_sales(record: ImportRecord, calendar: Calendar, periods: int) -> dict[str, list[float]]:
    remembered = {item: record.sales[item] for item in record.from_sales if item in record.sales}
    forecasts = forecasts_on(remembered, calendar, periods)
    written = record.written.get("items", {})
    for item in record.from_sales:
        if item not in forecasts:
            # A record with no past sales is of a level forecast, whose last period may be a part.
            level = max(written.get(item, {}).get("demand", ()), default=0)
            forecasts[item] = [level] * periods
    return {item: forecasts[item] for item in record.from_sales}
