"""A buyer's first screen, as tables: the same in the terminal, the workbook and the page."""

import datetime as dt
from collections import defaultdict
from typing import Any, NamedTuple

from simlot.buying.actions import Action
from simlot.buying.findings import Findings
from simlot.buying.requests import arrival
from simlot.buying.shortages import Shortage
from simlot.buying.unplanned import ItemRemark
from simlot.costing.cautions import listed
from simlot.costing.reasons import order_reasons
from simlot.costing.terms import spend_on
from simlot.files.results.orders import LATE, UNIT_COLUMNS, units_of
from simlot.model.lines import lines_of, order_prices
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.model.terms.working_time import order_dates
from simlot.problem.shortage import shortage_of
from simlot.report.words import amount, counted, period_name, when
from simlot.studies.parameters import WEEK

Row = dict[str, Any]


class Section(NamedTuple):
    """`name` is its sheet's. `title` sums it up, and is all there is where it has no rows.

    A `note` follows the rows.
    """

    name: str
    title: str
    rows: list[Row]
    note: str = ""


def first_screen(findings: Findings) -> list[Section]:
    """Today's purchase orders, what will run out or is overdue, what to ask, and what changed."""
    sections = [_today(findings), run_out(findings)]
    if findings.overdue:
        sections.append(overdue(findings))
    sections.append(to_ask(findings))
    return sections if findings.changes is None else [*sections, changed(findings)]


def time_of(scenario: Scenario, period: int | None) -> Any:
    return None if period is None else scenario.date_of(period) or period


def _named(scenario: Scenario, item: str) -> Row:
    return {"item": item, "description": scenario.items[item].description}


def _today(findings: Findings) -> Section:
    scenario, result = findings.scenario, findings.result
    by_supplier: dict[str, list[Order]] = defaultdict(list)
    for order in (order for order in result.orders if order.release <= scenario.today):
        by_supplier[order.supplier or ""].append(order)
    if not by_supplier:
        later = min((order.release for order in result.orders), default=None)
        then = "" if later is None else f" The next order is due to go {when(scenario, later)}."
        return Section("today", f"Nothing needs ordering today.{then}", [])
    notes = order_notes(findings)
    rows = [
        row
        for name in sorted(by_supplier)
        for row in purchase_order(scenario, name, by_supplier[name], notes)
    ]
    lines, total = sum(map(len, by_supplier.values())), result.spend.today if result.spend else 0
    title = f"Order today: {counted(lines, 'line')} from {counted(len(by_supplier), 'supplier')}"
    return Section(
        "today",
        f"{title}, for {total:,.2f} {scenario.currency or ''}".strip() if total else title,
        rows,
    )


def order_notes(findings: Findings) -> dict[Order, str | None]:
    """Why an order is as it is, for those that a supplier's terms explain."""
    orders = findings.result.orders
    reasons = order_reasons(findings.scenario, orders)
    return {order: e.note for order, e in zip(orders, reasons, strict=True) if e.note}


def purchase_order(
    scenario: Scenario, supplier: str, orders: list[Order], notes: dict[Order, str | None]
) -> list[Row]:
    """The lines of one release, then any order cost, then the total.

    Money is in the scenario's currency, and also in the supplier's if that differs.
    """
    orders = sorted(orders, key=lambda order: order.item)
    code, rate = scenario.quoted_in(supplier)
    is_foreign = code != scenario.currency

    def money(price: float | None, value: float) -> Row:
        own = {
            "supplier_currency": code,
            "supplier_price": price and float(f"{price / rate:.12g}"),
            "supplier_value": round(value / rate, 6),
        }
        shown = {"price": price and float(f"{price:.12g}"), "value": round(value, 6)}
        return shown | (own if is_foreign else dict.fromkeys(own))

    rows: list[Row] = [
        {"supplier": supplier, **_named(scenario, order.item), "quantity": order.quantity}
        | money(price, price * order.quantity)
        | {"order_on": order_day(scenario, supplier, order.release)}
        | {"likely_arrival": time_of(scenario, arrival(scenario, order))}
        | {"nine_in_ten_by": time_of(scenario, arrival(scenario, order, WEEK.late_level))}
        | {"note": "; ".join(filter(None, [LATE * order.late, notes.get(order)])) or None}
        | units_of(scenario, order, price)
        for order, price in zip(orders, order_prices(scenario, orders), strict=True)
    ]
    unplaced = scenario.model_copy(update={"open_orders": ()})
    total = spend_on(unplaced, lines_of(unplaced, Plan(orders=tuple(orders)))).total
    blank = dict.fromkeys(rows[0]) | {"supplier": supplier}
    if (fees := round(total - sum(row["value"] for row in rows), 4)) > 0:
        rows.append(blank | money(None, fees) | {"note": "order cost"})
    return [*rows, blank | money(None, total) | {"note": "total"}]


def with_units_in_cells(row: Row) -> Row:
    """A purchase order's row for a narrow screen: `8 Box = 800 Nos`, at `30.00 per Box`."""
    if "stock_unit" not in row:
        return row
    row = dict(row)
    stock_unit, packs, unit, price = (row.pop(key) for key in UNIT_COLUMNS)
    if stock_unit or unit:
        stocked = f"{cell_text('quantity', row['quantity'])} {stock_unit or ''}".strip()
        row["quantity"] = f"{packs:,.10g} x {unit} = {stocked}" if unit else stocked
    if price:
        key = "price" if row["supplier_price"] is None else "supplier_price"
        row[key] = f"{cell_text(key, price)} per {unit}"
    return row


def order_day(scenario: Scenario, supplier: str, release: int) -> dt.date | None:
    """The first day of that week or month that takes orders, unless that is the period's first."""
    own, calendar = scenario.suppliers[supplier], scenario.calendar
    if calendar is None or not scenario.has_calendar(supplier):
        return None
    after, closed = release - scenario.first_period, (scenario.holidays, own.closed)
    days = order_dates(calendar, after, closed, own.order_days)
    return days[0] if days and days[0] != scenario.date_of(release) else None


def _order_name(scenario: Scenario, number: str | None, release: int | None) -> str | None:
    return number or (None if release is None else f"placed {when(scenario, release)}")


def run_out(findings: Findings) -> Section:
    scenario = findings.scenario
    rows = [
        _named(scenario, shortage.item)
        | {"short_from": time_of(scenario, shortage.period), "chance": f"{shortage.chance:.0%}"}
        | {"chase": _to_chase(scenario, shortage)}
        | {"supplier": shortage.supplier, "quantity": shortage.quantity}
        | {"likely_arrival": time_of(scenario, shortage.arrival)}
        | {"note": _shortage_note(findings, shortage)}
        for shortage in findings.shortages
    ]
    title = f"Likely to run out: {counted(len({row['item'] for row in rows}), 'item')}"
    note = _later_note(findings)
    if not rows:
        title = f"No {'planned item' if findings.unplanned else 'item'} is likely to run out"
        title += " before a new order can arrive." if note else "."
    return Section("run_out", title, rows, note)


def _to_chase(scenario: Scenario, shortage: Shortage) -> str:
    return _order_name(scenario, shortage.number, shortage.release) or "no open order can help"


def _shortage_note(findings: Findings, shortage: Shortage) -> str | None:
    notes = []
    if shortage.overdue:
        notes.append("the order is overdue")
    if shortage_of(findings.scenario.items[shortage.item]).is_lost:
        notes.append("these sales are lost")
    if shortage.cause != "lead time":
        notes.append(_why_short(findings, shortage))
    return "; ".join(notes) or None


def _why_short(findings: Findings, shortage: Shortage) -> str:
    if shortage.cause == "cost":
        return "the plan accepts it, as that costs less than preventing it"
    if shortage.cause == "limits":
        return "capacity or max_stock limits orders, or the plan accepts it as cheaper"
    if shortage.item in findings.result.missed_targets:
        return "the plan accepts it, though it misses the fill rate target"
    return "the plan accepts it, as the fill rate target allows it"


def _later_note(findings: Findings) -> str:
    """The shortages further on, by their reason. An item that has a row already is left out."""
    shown = {shortage.item for shortage in findings.shortages}
    by_reason: dict[str, list[Shortage]] = defaultdict(list)
    for shortage in findings.later_shortages:
        if shortage.item not in shown and shortage.cause != "lead time":
            by_reason[_why_short(findings, shortage)].append(shortage)
    return " ".join(
        f"Later, a shortage of {listed([shortage.item for shortage in shortages])} is likely, "
        f"first {when(findings.scenario, shortages[0].period)}; {reason}."
        for reason, shortages in by_reason.items()
    )


def _span_of(scenario: Scenario, period: int | None) -> Any:
    """A buyer quotes these dates to the supplier, so a week must not pass for its first day."""
    time = time_of(scenario, period)
    if time is None or period_name(scenario) not in ("week", "month"):
        return time
    return f"the {period_name(scenario)} of {time}"


def overdue(findings: Findings) -> Section:
    scenario = findings.scenario
    rows = [
        {"order": _order_name(scenario, line.number, line.release), "supplier": line.supplier}
        | _named(scenario, line.item)
        | {"quantity": line.quantity, "placed": _span_of(scenario, line.release)}
        | {"confirmed_for": _span_of(scenario, line.expected)}
        | {"assumed_arrival": time_of(scenario, line.arrival)}
        for line in findings.overdue
    ]
    note = (
        "An overdue order is not counted on for today. Ask for a new date and enter it, or close "
        "the order if it will not come."
    )
    return Section("overdue", f"Overdue, to chase: {counted(len(rows), 'order line')}", rows, note)


def remarks(findings: Findings) -> list[Section]:
    """The items that have no usual orders. A section with no rows is left out."""
    return [section for section in (unplanned(findings), not_stocked(findings)) if section.rows]


def unplanned(findings: Findings) -> Section:
    rows = _remark_rows(findings.scenario, findings.unplanned)
    return Section("unplanned", f"Not planned: {counted(len(rows), 'item')}", rows)


def not_stocked(findings: Findings) -> Section:
    rows = _remark_rows(findings.scenario, findings.not_stocked)
    return Section("not_stocked", f"Not bought for stock: {counted(len(rows), 'item')}", rows)


def _remark_rows(scenario: Scenario, item_remarks: list[ItemRemark]) -> list[Row]:
    rows = []
    for item, reason in item_remarks:
        description = scenario.items[item].description if item in scenario.items else None
        rows.append({"item": item, "description": description, "why": reason})
    return rows


def to_ask(findings: Findings) -> Section:
    scenario = findings.scenario
    actions = [action for action in findings.actions if action.action != "order"]
    rows = [
        {"action": each.action, "order": _order_name(scenario, each.number, each.release)}
        | {"supplier": each.supplier, **_named(scenario, each.item), "quantity": each.quantity}
        | {
            "likely_arrival": time_of(scenario, each.arrival),
            "ask_for": time_of(scenario, each.period),
        }
        | {"saving": round(each.saving, 2), "goods_value": _goods(each)}
        for each in actions
    ]
    lines = counted(len(scenario.open_orders), "open order line")
    if not rows:
        words = f"Nothing {'else ' * bool(findings.overdue)}to ask of suppliers, on {lines}."
        return Section("actions", words if scenario.open_orders else "No order is open.", [])
    return Section(
        "actions", f"To ask of suppliers, out of {lines}; each saving stands alone", rows
    )


def _goods(action: Action) -> float | None:
    return round(action.value, 2) if action.action == "cancel" else None


def changed(findings: Findings) -> Section:
    scenario = findings.scenario

    def order(quantity: float, release: int | None) -> str:
        if release is None:
            return "none"
        time = "today" if release == scenario.today else when(scenario, release)
        return f"{amount(quantity)} {time}"

    rows = [
        _named(scenario, each.item)
        | {"supplier": each.supplier, "was": order(each.previous_quantity, each.previous_release)}
        | {"now": order(each.quantity, each.release), "why": each.why or None}
        for each in findings.changes or ()
    ]
    title = "Next orders that changed since the last plan"
    return Section(
        "changes", title if rows else "No next order has changed since the last plan.", rows
    )


def used_columns(rows: list[Row]) -> list[str]:
    return [key for key in (rows[0] if rows else ()) if any(row[key] is not None for row in rows)]


def cell_text(key: str, value: Any) -> str:
    """As a screen shows it. A price keeps the decimals that it has."""
    if value is None:
        return ""
    if not isinstance(value, float):
        return str(value)
    if key.endswith("quantity") or (key.endswith("price") and round(value, 2) != value):
        return f"{value:,.10g}"
    return f"{value:,.2f}"
