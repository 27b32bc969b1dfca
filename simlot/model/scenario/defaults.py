"""What a file may leave to be worked out: periods from dates, and values from others."""

from collections.abc import Iterable, Mapping
from typing import Any

from pydantic import ValidationError

from simlot.model.calendar import PERIODS_A_YEAR, Calendar, as_period
from simlot.model.errors import InputError, one_error
from simlot.model.fields import (
    explanations,
    whole,
)
from simlot.model.scenario.horizon import PERIOD_FIELDS
from simlot.model.scenario.lead_times import LeadTimes


def with_dates_as_periods(data: Mapping[str, Any]) -> Mapping[str, Any]:
    try:
        calendar = Calendar.model_validate(data["calendar"]) if data.get("calendar") else None
    except ValidationError as error:
        raise InputError(f"calendar: {one_error(explanations(error))}") from None
    try:
        first = whole(data.get("first_period", 1))
    except ValueError as error:
        raise InputError(f"first_period: {error}") from None
    changed = dict(data)
    for key in data.keys() & PERIOD_FIELDS:
        changed[key] = as_period(data[key], key, calendar, first)
    if isinstance(orders := data.get("open_orders"), list | tuple):
        changed["open_orders"] = dated_entries(orders, "open_orders", calendar, first)
    return changed


def _lacking(entry: Any, key: str) -> bool:
    return isinstance(entry, Mapping) and entry.get(key) is None


def with_placeholders(data: Mapping[str, Any]) -> Mapping[str, Any]:
    """For the required fields that `fill_in` can work out, once the rest is known to be right."""
    changed = dict(data)
    if data.get("carrying_rate") is not None and isinstance(items := data.get("items"), Mapping):
        changed["items"] = {
            name: {**item, "holding_cost": 0} if _lacking(item, "holding_cost") else item
            for name, item in items.items()
        }
    if isinstance(orders := data.get("open_orders"), list):
        changed["open_orders"] = [
            order | {"release": order["expected"]}
            if _lacking(order, "release") and "expected" in order
            else order
            for order in orders
        ]
    return changed


def fill_in(scenario: LeadTimes, data: Mapping[str, Any]) -> None:
    """In place, since pydantic hands the very same object to whoever called `Scenario(...)`."""
    for name, item in scenario.items.items():
        implied = {}
        if _lacking(data["items"][name], "holding_cost"):
            implied["holding_cost"] = _carrying_cost(scenario, name)
        if item.shortage_cost is None:
            if scenario.fill_rate is not None and item.fill_rate is None:
                implied["fill_rate"] = scenario.fill_rate
            if scenario.lost_sales and item.lost_sales is None:
                implied["lost_sales"] = True
        if implied:
            scenario.items[name] = item.model_copy(update=implied)
    orders = list(scenario.open_orders)
    # Before today, so that it shares no draw with a new order.
    latest = min(scenario.first_period, scenario.today) - 1
    for position, (order, given) in enumerate(
        zip(orders, data.get("open_orders", ()), strict=False)
    ):
        if _lacking(given, "release"):
            usual = order.release - scenario.law(order.supplier, order.item, order.release).nominal
            orders[position] = order.model_copy(update={"release": min(usual, latest)})
    vars(scenario)["open_orders"] = tuple(orders)


def _carrying_cost(scenario: LeadTimes, item: str) -> float:
    assert scenario.calendar is not None and scenario.carrying_rate is not None
    if scenario.is_sold(item) and not scenario.lowest_price(item):
        raise InputError(
            f"items.{item}.holding_cost: is missing, and carrying_rate gives none for a price of "
            "0; give the item a holding_cost, or each of its offers a price"
        )
    yearly = scenario.carrying_rate * scenario.lowest_price(item)
    return yearly / PERIODS_A_YEAR[scenario.calendar.period]


def dated_entries(
    entries: Iterable[Any], place: str, calendar: Calendar | None, first_period: int
) -> list[Any]:
    """Orders as a file holds them, with each of their dates turned into its period."""
    changed = []
    for position, entry in enumerate(entries, 1):
        if isinstance(entry, Mapping):
            entry = dict(entry)
            for key in entry.keys() & {"due", "release", "expected"}:
                where = f"{place}[{position}].{key}"
                entry[key] = as_period(entry[key], where, calendar, first_period)
        changed.append(entry)
    return changed
