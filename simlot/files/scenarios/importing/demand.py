"""Each item's demand in an import: a new forecast, a level from its sales, or the one in hand."""

import datetime as dt

import numpy as np

from simlot.files.erp.facts import Facts
from simlot.files.erp.parameters import IMPORT
from simlot.files.scenarios.importing.merge import Merge
from simlot.files.scenarios.importing.moving import fit_lists, written_demand
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError


def put_demand(merge: Merge, facts: Facts, calendar: Calendar, from_sales: list[str]) -> list[str]:
    """Set the horizon and the demand, and give the items whose forecast now comes from sales."""
    items, sales = merge.document["items"], facts.sales or {}
    fresh = _ahead(facts.forecast, merge, calendar) if facts.forecast else {}
    own = {name: item["demand"] for name, item in items.items() if name not in from_sales}
    lengths = list(map(len, (fresh or own).values()))
    if not (periods := max(lengths) if lengths else _sales_horizon(facts, calendar)):
        raise InputError(
            f"the forecast ends before today, {calendar.start}; give a later one with --forecast, "
            "or check --today"
        )
    if fresh:
        # A shorter forecast for some items must not cut off the others'.
        periods = max([periods, *(len(own[name]) for name in own.keys() - fresh.keys())])
    written = merge.written.get("items", {})
    levels = {e: written[e]["demand"][-1] for e in from_sales if written.get(e, {}).get("demand")}
    levels |= {name: each.level for name, each in sales.items() if not any(own.get(name, ()))}
    levels = {name: level for name, level in levels.items() if name not in fresh}
    for name, demand in (
        fresh | {e: np.full(periods, level) for e, level in levels.items()}
    ).items():
        if not merge.was_removed("items", name):
            merge.put_list(("items", name, "demand"), written_demand(demand))
    for document in (merge.document, merge.written):
        fit_lists(document, periods)
    return list(levels)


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


def _sales_horizon(facts: Facts, calendar: Calendar) -> int:
    days, lead_times = IMPORT.sales_horizon
    laws = [e.law for e in facts.purchasing.fitted.suppliers.values()] if facts.purchasing else []
    least = calendar.periods_until(calendar.start + dt.timedelta(days))
    return max([least, *(lead_times * law.quantile(0.95) for law in laws)])
