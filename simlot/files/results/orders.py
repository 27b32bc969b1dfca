"""A plan as a list of orders to act on."""

from typing import TYPE_CHECKING, Any

from simlot.costing.order_terms import tidy
from simlot.costing.reasons import order_reasons
from simlot.files.disk.source import Location, as_path
from simlot.files.guard.write import write_frames, write_json
from simlot.model.errors import log
from simlot.model.lines import order_prices
from simlot.model.plan import Order, Plan, dated
from simlot.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

# The columns that only repeat the scenario, for people to read.
SHOWN = (
    *("price", "value", "supplier_currency", "supplier_price", "supplier_value", "note"),
    *("stock_unit", "purchase_unit", "purchase_price"),
)
UNIT_COLUMNS = ("stock_unit", "purchase_quantity", "purchase_unit", "purchase_price")
NOW, LATE = "release now", "already late"


def orders_frame(scenario: Scenario, plan: Plan) -> "pd.DataFrame":
    """The orders by release, with dates, status, descriptions and prices where there are any."""
    import pandas as pd

    columns = ["item", "supplier", "site", "quantity", "due", "release", "planned_lead_time"]
    if not scenario.retailers:
        columns.remove("site")
    if scenario.calendar:
        columns += ["due_date", "release_date"]
    orders = sorted(dated(scenario, plan.orders), key=lambda order: (order.release, order.due))
    rows = [[getattr(order, key) for key in columns] for order in orders]
    frame = pd.DataFrame(rows, columns=columns)
    if (today := scenario.earliest_release) is not None:
        frame["status"] = [status_of(order, today) for order in orders]
    if any(order.description for order in orders):
        frame["description"] = [order.description for order in orders]
    if any(prices := order_prices(scenario, orders)):
        frame["price"] = list(map(tidy, map(float, prices)))
        frame["value"] = (frame["price"] * frame["quantity"]).round(6)
    codes, rates = (
        zip(*(scenario.quoted_in(e.supplier) for e in orders), strict=True) if orders else ((), ())
    )
    if any(prices) and set(codes) - {scenario.currency}:
        frame["supplier_currency"] = codes
        frame["supplier_price"] = [float(f"{e:.12g}") for e in frame["price"] / list(rates)]
        frame["supplier_value"] = (frame["supplier_price"] * frame["quantity"]).round(6)
    if any(notes := [reason.note for reason in order_reasons(scenario, orders)]):
        frame["note"] = notes
    units = [units_of(scenario, order, price) for order, price in zip(orders, prices, strict=True)]
    for key in units[0] if units else ():
        if any(line[key] is not None for line in units):
            frame[key] = [line[key] for line in units]
    return frame


def units_of(scenario: Scenario, order: Order, price: float) -> dict[str, Any]:
    """The line's stock unit, and the line as its supplier counts it, where that differs.

    `price` is a stock unit's in the scenario's currency. `purchase_price` is a purchase unit's in
    the supplier's.
    """
    units = dict.fromkeys(UNIT_COLUMNS)
    units["stock_unit"] = scenario.items[order.item].stock_unit
    offer = scenario.suppliers[order.supplier].offer(order.item) if order.supplier else None
    if offer and (size := offer.units_per_purchase_unit):
        units["purchase_quantity"] = offer.in_purchase_units(order.quantity)
        units["purchase_unit"] = offer.purchase_unit or f"pack of {size:g}"
        if price:
            rate = scenario.quoted_in(order.supplier)[1]
            units["purchase_price"] = float(f"{price * size / rate:.10g}")
    return units


def status_of(order: Order, today: int | None) -> str:
    is_now = today is not None and order.release <= today
    return ", ".join([NOW] * is_now + [LATE] * order.late)


def write_plan(path: Location, scenario: Scenario, result: Plan) -> None:
    """By the name's suffix: the whole result (.json), or its orders (.csv, .xlsx)."""
    if as_path(path).suffix.lower() == ".json":
        write_json(path, result.to_dict())
        return
    sheets = plan_sheets(scenario, result)
    # A live plan's quantities include its safety stock, so its orders alone lose nothing.
    loses_safety_stock = "safety_stock" in sheets and not scenario.plans_from_today
    if loses_safety_stock and as_path(path).suffix.lower() == ".csv":
        log.warning(f"{path}: holds the orders only; .json and .xlsx keep the safety stock")
    write_frames(path, None, sheets)


def plan_sheets(scenario: Scenario, plan: Plan) -> dict[str, "pd.DataFrame"]:
    """The sheets from which a workbook reads back as the same plan."""
    import pandas as pd

    sheets = {"orders": orders_frame(scenario, plan)}
    # A live plan always has the sheet, so that a link to it holds from one week to the next.
    if any(plan.safety_stock.values()) or scenario.plans_from_today:
        stocks = list(plan.safety_stock.items())
        sheets["safety_stock"] = pd.DataFrame(stocks, columns=["item", "safety_stock"])
    return sheets
