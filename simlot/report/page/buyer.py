"""The first screen. It is plain HTML, so it reads and prints without the script."""

from collections import defaultdict
from itertools import accumulate
from typing import Any, NamedTuple

from simlot.buying.findings import Findings
from simlot.model.plan import Order
from simlot.report.page.outlook import Outlook
from simlot.report.week import (
    Row,
    Section,
    changed,
    not_stocked,
    order_notes,
    overdue,
    purchase_order,
    run_out,
    time_of,
    to_ask,
    unplanned,
)
from simlot.report.words import counted, dates_alone, when

# About as many table rows as a laptop's screen has room for, and the share of a supplier's name.
_SCREEN_ROWS, _SUPPLIER_ROWS = 20, 1.6
_LISTED_SUPPLIERS = 10


class PurchaseOrder(NamedTuple):
    """`lines`, `order_cost` and `total` are rows of the first screen's `today`."""

    supplier: str
    date: Any
    lines: list[Row]
    order_cost: Row | None
    total: Row


def buyer_part(findings: Findings, outlook: Outlook, warnings: list[str]) -> dict[str, Any]:
    scenario, result = findings.scenario, findings.result
    bought = [order for order in result.orders if order.supplier is not None]
    release = min((order.release for order in bought), default=outlook.today)
    purchases = _purchase_orders(findings, [order for order in bought if order.release == release])
    is_live, running_out = scenario.plans_from_today, run_out(findings)
    return {
        "today": outlook.today,
        "time_of": lambda period: time_of(scenario, period),
        "when": lambda period: when(scenario, period),
        "release": release,
        # Where nothing is bought today, the next purchase orders show what is coming.
        "purchases": purchases,
        "is_due": release <= outlook.today or scenario.earliest_release is None,
        "listed": _LISTED_SUPPLIERS,
        "unfolded": _unfolded(purchases),
        "transfers": [e for e in result.orders if e.site and e.release <= outlook.today],
        "shortages": running_out.rows if is_live else _at_risk(outlook),
        "later_shortages": running_out.note,
        "overdue": overdue(findings),
        "running_out": counted(len({item for _, item in outlook.running_out}), "item"),
        "actions": _urgent_first(to_ask(findings), running_out) if is_live else None,
        "changes": None if findings.changes is None else changed(findings),
        "warnings": [dates_alone(scenario, warning) for warning in warnings],
        "unplanned": unplanned(findings),
        "not_stocked": not_stocked(findings),
        "dates_alone": lambda message: dates_alone(scenario, message),
    }


def _purchase_orders(findings: Findings, orders: list[Order]) -> list[PurchaseOrder]:
    """For the orders of one release, largest value first."""
    scenario, notes, found = findings.scenario, order_notes(findings), []
    by_supplier: dict[str, list[Order]] = defaultdict(list)
    for order in orders:
        by_supplier[order.supplier or ""].append(order)
    for supplier, own in by_supplier.items():
        *rows, total = purchase_order(scenario, supplier, own, notes)
        lines, fees = rows[: len(own)], rows[len(own) :]
        date = lines[0]["order_on"] or time_of(scenario, own[0].release)
        found.append(PurchaseOrder(supplier, date, lines, next(iter(fees), None), total))
    return sorted(found, key=lambda each: (-each.total["value"], each.supplier))


def _unfolded(purchases: list[PurchaseOrder]) -> int:
    """How many can show their lines and still leave every supplier's total on the screen."""
    room = _SCREEN_ROWS - _SUPPLIER_ROWS * min(len(purchases), _LISTED_SUPPLIERS)
    rows = accumulate(
        1 + bool(each.order_cost) + sum(2 if line["note"] else 1 for line in each.lines)
        for each in purchases
    )
    return 1 if len(purchases) == 1 else sum(used <= room for used in rows)


def _urgent_first(actions: Section, running_out: Section) -> Section:
    """An expedite for an item that runs out must not be folded away behind larger savings."""
    short = {row["item"] for row in running_out.rows}

    def can_wait(row: Row) -> bool:
        return row["action"] != "expedite" or row["item"] not in short

    return actions._replace(rows=sorted(actions.rows, key=can_wait))


def _at_risk(outlook: Outlook) -> list[Row]:
    scenario = outlook.scenario
    return [
        {"item": item, "description": scenario.items[item].description, "site": site}
        | {"short_from": time_of(scenario, risk.short_from), "chance": f"{risk.chance:.0%}"}
        for (site, item), risk in outlook.running_out.items()
    ]
