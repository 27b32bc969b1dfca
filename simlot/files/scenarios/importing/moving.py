"""A scenario's document moved on to a later day."""

import datetime as dt
from typing import Any

import numpy as np

from simlot.files.disk.documents import Document
from simlot.files.scenarios.layout import parts_of
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import Calendar, read_date
from simlot.model.fields import plain
from simlot.model.terms.days import read_spells

NOT_BY_PERIOD = ("closed", "order_days")
_QUANTITIES = ("demand", "customer_orders")


def written_demand(values: np.ndarray) -> list[float]:
    """Three decimals, or four digits of a small figure."""
    return [plain(round(e, 3) if e >= 1 else float(f"{e:.4g}")) for e in values.tolist()]


def move_to(document: Document, calendar: Calendar) -> dict[str, float]:
    """Start the document at the calendar's first day, and give each item's demand that has passed.

    Lists may be left with different lengths, until `fit_lists`.
    """
    old, first = Calendar(**document["calendar"]), document.get("first_period", 1)

    def date(value: Any) -> dt.date:
        return (
            old.date_after(int(value) - first)
            if isinstance(value, int | float)
            else read_date(value)
        )

    for record in (document, *document.get("open_orders", ())):
        record |= {
            key: date(record[key])
            for key in record.keys() & {"release", "expected", "holding_until"}
        }
    suppliers = document.get("suppliers", {}).values()
    for record, key in ((document, "holidays"), *((e, "closed") for e in suppliers)):
        spells = read_spells(record.get(key, [])).spells
        if not all(spell.is_dated for spell in spells):
            # The periods are about to be numbered anew.
            day = dt.timedelta(1)
            record[key] = [
                [*e] if e.is_dated else [date(e.first), date(e.last + 1) - day] for e in spells
            ]
    items = {e: own for e, own in document.get("items", {}).items() if "demand" in own}
    forecast, passed = Flows.by_period(old, {e: own["demand"] for e, own in items.items()}), {}
    shift = old.periods_until(calendar.start)
    aligned = old.date_after(shift) == calendar.start and shift >= 0
    for name, demand in forecast.on(calendar).items():
        passed[name] = sum(items[name]["demand"]) - float(demand.sum())
        if "customer_orders" in items[name] or items[name].get("stocked") is False:
            passed[name] = _move_customer_orders(items[name], shift, passed[name])
        items[name]["demand"] = items[name]["demand"][shift:] if aligned else written_demand(demand)
    for _, _, part in parts_of(document):
        for key, values in part.items():
            if isinstance(values, list) and key not in (*_QUANTITIES, *NOT_BY_PERIOD):
                part[key] = values[max(shift, 0) :] or values[-1:]
    document |= {"calendar": dict(calendar), "earliest_release": calendar.start}
    return passed


def _move_customer_orders(item: Document, shift: int, passed_forecast: float) -> float:
    """Give the demand that has passed. An order is never split: it stays until its period ends."""
    orders = item.get("customer_orders", [])
    if orders:
        item["customer_orders"] = orders[shift:]
    if item.get("stocked") is False:
        return float(sum(orders[:shift]))
    pairs = zip(orders[:shift], item["demand"], strict=False)
    return passed_forecast + float(sum(max(ordered - forecast, 0) for ordered, forecast in pairs))


def fit_lists(document: Document, periods: int) -> None:
    """Give every list that length. Demand ends, and any other value by period goes on."""
    for _, _, part in parts_of(document):
        for key, values in part.items():
            if isinstance(values, list) and key not in NOT_BY_PERIOD:
                filling = [0] if key in _QUANTITIES else values[-1:]
                part[key] = (values + filling * periods)[:periods]
