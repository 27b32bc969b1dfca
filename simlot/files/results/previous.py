"""The last plan, and what it rested on, in the periods of today's scenario."""

import datetime as dt
import os
from collections.abc import Mapping
from typing import Any, NamedTuple

from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import as_path, is_folder, naming
from simlot.files.results.folder import finish_run_folder
from simlot.files.results.plans import read_plan_document
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import DAYS, Calendar
from simlot.model.errors import InputError
from simlot.model.parties import ERROR_FIELDS
from simlot.model.plan import Order, plan_from_document
from simlot.model.plan_checks import slack
from simlot.model.scenario import Scenario


class ItemThen(NamedTuple):
    """`sold` was forecast from then until today, and `demand` from today on.

    `suppliers` has each one's mean lead time and price. `customer_orders` are from today on.
    `errors` has the fields of the forecast's error, and `settings` the item's costs, targets and
    terms. An earlier release's plan keeps neither.
    """

    stock: float
    sold: float
    demand: list[float]
    open_orders: list[dict[str, Any]]
    suppliers: dict[str, list[float]]
    customer_orders: list[float]
    errors: dict[str, float] | None
    stocked: bool
    replaced_by: str | None
    settings: dict[str, Any] | None


class Previous(NamedTuple):
    """Its orders still `ahead`, and those `past`. Only a run's plan tells of its `items`."""

    ahead: list[Order]
    past: list[Order]
    items: dict[str, ItemThen] | None

    def due_to_be_placed(self, item: str) -> float:
        return sum(order.quantity for order in self.past if order.item == item)


def load_previous(source: Any, scenario: Scenario) -> Previous:
    """From a plan in any form, a run, or a run's folder."""
    if not scenario.plans_from_today:
        raise InputError("previous: is for live plans of one stock point; set earliest_release")
    if not isinstance(source, str | os.PathLike):
        return _previous(source.to_dict() if hasattr(source, "to_dict") else source, scenario)
    if is_folder(path := as_path(source)):
        finish_run_folder(path)
        path /= "plan.json"
    # The new plan may well take its place.
    with guarded(apart=True), naming(path):
        return _previous(read_plan_document(path, scenario), scenario)


def _previous(document: Any, scenario: Scenario) -> Previous:
    orders = [
        order.model_copy(update=_periods(order, scenario))
        for order in plan_from_document(document, scenario).orders
        if order.item in scenario.items and order.supplier in scenario.offers(order.item)
    ]
    basis = (
        details.get("basis") if isinstance(details := document.get("details"), Mapping) else None
    )
    try:
        items = _items(basis, scenario) if basis else None
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError("details.basis: is damaged; remove it, or give another plan") from None
    # A plan made again within the period may find that its orders have been placed.
    placed = {
        (e.item, e.supplier): e.quantity
        for e in scenario.open_orders
        if e.release == scenario.today
    }

    def is_past(order: Order) -> bool:
        done = placed.get((order.item, order.supplier or ""), 0) >= order.quantity - slack(
            order.quantity
        )
        return order.release < scenario.today or (order.release == scenario.today and done)

    return Previous([e for e in orders if not is_past(e)], list(filter(is_past, orders)), items)


def _periods(order: Order, scenario: Scenario) -> dict[str, Any]:
    """The two plans may count periods from different days, so the dates decide."""
    changes: dict[str, Any] = {"due_date": None, "release_date": None}
    for key in ("due", "release") if scenario.calendar else ():
        if date := getattr(order, f"{key}_date"):
            changes[key] = _nearest(date, scenario)
    return changes


def _nearest(date: dt.date, scenario: Scenario) -> int:
    assert scenario.calendar is not None
    half = dt.timedelta(int(DAYS[scenario.calendar.period][0] // 2))
    return scenario.first_period + scenario.calendar.periods_until(date + half)


def _items(basis: Mapping[str, Any], scenario: Scenario) -> dict[str, ItemThen]:
    first = basis["first_period"]
    then = Calendar(**basis["calendar"]) if basis["calendar"] and scenario.calendar else None

    def from_today(key: str) -> dict[str, list[float]]:
        lists = {name: item[key] for name, item in basis["items"].items() if item.get(key)}
        if then and scenario.calendar:
            moved = Flows.by_period(then, lists).on(scenario.calendar)
            return {name: values.tolist() for name, values in moved.items()}
        passed = max(scenario.first_period - first, 0)
        return {name: list(map(float, values[passed:])) for name, values in lists.items()}

    ahead, booked = from_today("demand"), from_today("customer_orders")

    def now(period: int) -> int:
        return _nearest(then.date_after(period - first), scenario) if then else period

    # On periods that start on another weekday, a date may fall either side.
    is_shifted = bool(then and scenario.date_of(now(first)) != then.start)
    return {
        name: ItemThen(
            float(own["stock"]),
            sum(own["demand"]) - sum(ahead[name]),
            ahead[name],
            [
                e
                | {
                    "release": now(e["release"]),
                    "arrival": now(e["arrival"]) + is_shifted,
                    "slack": is_shifted,
                }
                for e in own["open_orders"]
            ],
            dict(own["suppliers"]),
            booked.get(name, []),
            _errors(own["errors"]) if "errors" in own else None,
            bool(own.get("stocked", True)),
            own.get("replaced_by"),
            dict(own["settings"]) if "settings" in own else None,
        )
        for name, own in basis["items"].items()
    }


def _errors(kept: Mapping[str, Any]) -> dict[str, float]:
    return {field: float(kept.get(field) or 0) for field in ERROR_FIELDS}
