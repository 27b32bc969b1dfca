"""The rows of the tables that can be searched: every order, every item and the ERP settings."""

from collections import defaultdict
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from simlot.buying.findings import Findings
from simlot.costing.cautions import rate_reached
from simlot.files.results.orders import LATE
from simlot.model.law import Law
from simlot.model.scenario import Scenario
from simlot.report.page.columns import Column, Row
from simlot.report.page.outlook import Outlook
from simlot.report.records import records
from simlot.report.week import order_day
from simlot.report.words import dates_alone
from simlot.studies.parameters import WEEK

if TYPE_CHECKING:
    import pandas as pd

_ITEM = Column("point", "Item", "item", "always")
_DESCRIPTION = Column("description", "Description", "text")

ORDERS = (
    _ITEM,
    _DESCRIPTION,
    Column("supplier", "Supplier", "text", has_filter=True),
    Column("site", "To", "text", has_filter=True),
    Column("status", "Status", "tags", "always", has_filter=True),
    Column("number", "Number", "text"),
    Column("quantity", "Quantity", "quantity", "always"),
    Column("purchase_quantity", "To order", "quantity", "item"),
    Column("purchase_unit", "Purchase unit", "text", "item"),
    Column("price", "Price", "price"),
    Column("value", "Value", "money"),
    Column("supplier_currency", "Supplier's currency", "text", "item"),
    Column("supplier_price", "Supplier's price", "price", "item"),
    Column("supplier_value", "Supplier's value", "money", "item"),
    Column("release", "Order date", "time", "always"),
    Column("arrival", "Likely arrival", "time"),
    Column("latest", "9 in 10 by", "time", "item"),
    Column("due", "Due", "time"),
    Column("note", "Note", "text"),
)
ITEMS = (
    _ITEM,
    _DESCRIPTION,
    Column("site", "Site", "text", "always", has_filter=True),
    Column("suppliers", "Supplier", "tags", has_filter=True),
    Column("status", "Status", "tags", "always", has_filter=True),
    Column("stock", "In stock", "quantity"),
    Column("on_order", "On order", "quantity"),
    Column("demand", "Forecast", "quantity"),
    Column("customer_orders", "Of it, customer orders", "quantity", "item"),
    Column("safety_stock", "Safety stock", "quantity"),
    Column("min_stock", "Minimum stock", "quantity", "item"),
    Column("max_stock", "Maximum stock", "quantity", "item"),
    Column("next_order", "Next order", "time", "always"),
    Column("short_from", "Likely short from", "time"),
    Column("fill_rate", "Fill rate", "percent", "always"),
    Column("target", "Target", "percent"),
)
ERP = (
    _ITEM,
    Column("supplier", "Supplier", "text", has_filter=True),
    Column("site", "To", "text", "always", has_filter=True),
    Column("planned_lead_time", "Planned lead time", "quantity", "always"),
    Column("safety_time", "Safety time", "quantity", "always"),
    Column("safety_stock", "Safety stock", "quantity", "always"),
    Column("order_cycle", "Order cycle", "quantity", "always"),
    Column("extra_cost", "Extra cost", "money"),
)


def order_rows(findings: Findings, outlook: Outlook, orders: "pd.DataFrame") -> list[Row]:
    """The plan's orders by release, then the open ones."""
    scenario = findings.scenario
    planned = {(e.item, e.supplier, e.site, e.due, e.release): e for e in findings.result.orders}
    now = "first release" if scenario.earliest_release is None else "order today"
    note_of = cache(partial(_note, scenario))
    rows = records(orders.drop(columns=["due_date", "release_date"], errors="ignore"))
    for row in rows:
        order = planned[row["item"], row["supplier"], row.get("site"), row["due"], row["release"]]
        row |= _route(outlook, row) | _arrivals(order.release, order.law(scenario))
        row["status"] = (now if order.release <= outlook.today else "planned", *[LATE] * order.late)
        row["note"] = note_of(order.supplier, order.release, row.get("note"))
        if row.get("supplier_currency") == scenario.currency:
            row |= dict.fromkeys(("supplier_currency", "supplier_price", "supplier_value"))
    return rows + _open_rows(findings, outlook)


def _note(scenario: Scenario, supplier: str | None, release: int, why: str | None) -> str | None:
    day = order_day(scenario, supplier, release) if supplier else None
    notes = [f"order on {day:%A} {day}" if day else None, why and dates_alone(scenario, why)]
    return "; ".join(filter(None, notes)) or None


def _open_rows(findings: Findings, outlook: Outlook) -> list[Row]:
    scenario, rows = findings.scenario, []
    asked: dict[tuple[Any, ...], list[str]] = defaultdict(list)
    for each in findings.actions:
        if each.action != "order":
            key = each.item, each.supplier, each.number, each.release, each.arrival
            asked[key].append(each.action)
    for order in sorted(scenario.open_orders, key=lambda order: order.release):
        row = dict(order) | _arrivals(order.release, scenario.open_order_law(order))
        actions = asked[order.item, order.supplier, order.number, order.release, row["arrival"]]
        status = "open", *["overdue"] * scenario.is_overdue(order), *dict.fromkeys(actions)
        rows.append(row | _route(outlook, row) | {"status": status, "due": order.expected})
    return rows


def _arrivals(release: int, law: Law) -> Row:
    return {
        "arrival": release + law.quantile(0.5),
        "latest": release + law.quantile(WEEK.late_level),
    }


def _route(outlook: Outlook, row: Row) -> Row:
    """With retailers, the warehouse is at one end of every order."""
    scenario, site = outlook.scenario, row.get("site")
    route = {"supplier": row["supplier"] or "warehouse", "site": site or "warehouse"}
    return (route if scenario.retailers else {}) | {
        "point": outlook.rows[site, row["item"]],
        "description": scenario.items[row["item"]].description,
    }


def item_rows(findings: Findings, outlook: Outlook, orders: list[Row]) -> list[Row]:
    """One for each stock point, given `order_rows`."""
    scenario, result = findings.scenario, findings.result
    fill_rates = findings.simulation.plans[0].fill_rates
    by_point: dict[int, list[Row]] = defaultdict(list)
    for order in orders:
        by_point[order["point"]].append(order)
    rows = []
    for row, ((site, name), point) in enumerate(outlook.points.items()):
        item, own = scenario.items[name], by_point[row]
        placed = [order["quantity"] for order in own if "open" in order["status"]]
        fill_rate = fill_rates.get((site, name))
        if name in result.missed_targets:
            fill_rate = rate_reached(result.missed_targets[name])
        short_from = outlook.risks[site, name].short_from
        if item.replaced_by:
            # Its customers are served from its successor's stock.
            fill_rate = short_from = None
        keeps_safety = site is None and not scenario.plans_from_today
        rows.append(
            {
                "point": row,
                "description": item.description,
                "site": (site or "warehouse") if scenario.retailers else None,
                "suppliers": tuple(sorted({e["supplier"] for e in own} or scenario.offers(name))),
                "status": _item_status(outlook, site, name, own),
                "stock": None if site else item.opening_stock,
                "on_order": sum(placed) if placed else None,
                "demand": _rounded(sum(point.demand)) if point.demand else None,
                "customer_orders": sum(item.customer_orders or ()) or None,
                "safety_stock": _rounded(result.safety_stock.get(name, 0))
                if keeps_safety
                else None,
                "min_stock": item.min_stock,
                "max_stock": item.max_stock,
                "next_order": next((e["release"] for e in own if "open" not in e["status"]), None),
                "short_from": short_from,
                "fill_rate": None if fill_rate is None else round(float(fill_rate), 5),
                "target": item.fill_rate,
            }
        )
    return rows


def _rounded(quantity: float) -> float:
    if 0 < quantity < 1:
        return float(f"{quantity:.2g}")
    return round(quantity, 0 if quantity >= 100 else 2)


def _item_status(
    outlook: Outlook, site: str | None, item: str, orders: list[Row]
) -> tuple[str, ...] | None:
    """What needs the buyer's attention."""
    tags = ["runs out"] * ((site, item) in outlook.running_out)
    tags += ["replaced"] * bool(outlook.scenario.items[item].replaced_by)
    tags += ["not stocked"] * (not outlook.scenario.items[item].stocked)
    tags += ["not planned"] * (item in outlook.unplanned)
    tags += ["below target"] * (item in outlook.findings.result.missed_targets)
    tags += [tag for order in orders for tag in order["status"] if tag not in ("open", "planned")]
    return tuple(dict.fromkeys(tags)) or None


def erp_rows(findings: Findings, outlook: Outlook) -> list[Row]:
    rows = [row | _route(outlook, row) for row in records(findings.erp)]
    return sorted(rows, key=lambda row: row["point"])
