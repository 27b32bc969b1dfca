"""The first screen. It is plain HTML, so it reads and prints without the script."""

from collections import defaultdict
from typing import Any, NamedTuple

from simlot.model.plan import Order
from simlot.report.page.outlook import Outlook
from simlot.report.week import Row, changed, order_notes, purchase_order, run_out, time_of, to_ask
from simlot.report.words import counted, dates_alone, when
from simlot.studies.whole import Findings

# About as many table rows as a laptop's screen has room for; a supplier's heading takes three.
_SCREEN_ROWS, _HEADING_ROWS = 20, 3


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
    rows = sum(len(each.lines) + _HEADING_ROWS for each in purchases)
    is_live = scenario.plans_from_today
    failures = [
        f"No plan for {item!r}, which this report leaves out: {cause}"
        for item, cause in result.failed.items()
    ]
    return {
        "today": outlook.today,
        "time_of": lambda period: time_of(scenario, period),
        "when": lambda period: when(scenario, period),
        "release": release,
        # Where nothing is bought today, the next purchase orders show what is coming.
        "purchases": purchases,
        "is_due": release <= outlook.today or scenario.earliest_release is None,
        "unfolded": rows <= _SCREEN_ROWS or len(purchases) == 1,
        "transfers": [e for e in result.orders if e.site and e.release <= outlook.today],
        "shortages": run_out(findings).rows if is_live else _at_risk(outlook),
        "running_out": counted(len({item for _, item in outlook.running_out}), "item"),
        "actions": to_ask(findings) if is_live else None,
        "changes": None if findings.changes is None else changed(findings),
        "warnings": [dates_alone(scenario, each) for each in (*failures, *warnings)],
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


def _at_risk(outlook: Outlook) -> list[Row]:
    scenario = outlook.scenario
    return [
        {"item": item, "description": scenario.items[item].description, "site": site}
        | {"short_from": time_of(scenario, risk.short_from), "chance": f"{risk.chance:.0%}"}
        for (site, item), risk in outlook.running_out.items()
    ]
