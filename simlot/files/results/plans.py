"""A plan from a plan file, a result file or a table of orders."""

import datetime as dt
import math
from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from simlot.files.disk.documents import read_document
from simlot.files.disk.source import Location, as_path, naming
from simlot.files.results.orders import LATE, SHOWN
from simlot.files.tables.by_time.periods import periods_in
from simlot.files.tables.cells.dates import DATE_ORDERS, date_readings
from simlot.files.tables.cells.names import Names, heading_key, name_of
from simlot.files.tables.cells.spelling import Dialect, Spelling
from simlot.files.tables.opening import TABLE_SUFFIXES, open_sheets
from simlot.files.tables.records import Reader, Records, checked_readers, keyword
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import trim
from simlot.model.calendar import as_period
from simlot.model.errors import InputError, gathering, log
from simlot.model.plan import Order, Plan, plan_from_document
from simlot.model.plan_checks import check_plan
from simlot.model.scenario import Scenario

PlanLike = Plan | Mapping[str, Any] | Location

_COLUMNS = (*Order.model_fields, "planned_lead_time", "status", "purchase_quantity", *SHOWN)
_TIMES = ("due", "release", "due_date", "release_date")
# No order is dated further than this from the horizon.
_REACH = dt.timedelta(days=3 * 365)


def load_plan(source: PlanLike, scenario: Scenario) -> Plan:
    """The plan, once it is known that it can be carried out in the scenario."""
    if isinstance(source, Plan | Mapping):
        plan = source if isinstance(source, Plan) else plan_from_document(source, scenario)
        check_plan(scenario, plan)
        return plan
    path = as_path(source, "give a plan: a result, a run's .result, a dictionary or a path")
    with naming(path):
        return load_plan(plan_from_document(read_plan_document(path, scenario), scenario), scenario)


def read_plan_document(path: Path, scenario: Scenario) -> Any:
    is_table = path.suffix.lower() in TABLE_SUFFIXES
    return _read_orders(path, scenario) if is_table else read_document(path)


def _read_orders(path: Path, scenario: Scenario) -> dict[str, Any]:
    sheets = open_sheets(path)
    named = {heading_key(sheet.name): [sheet] for sheet in sheets}
    document: dict[str, Any] = {}
    with gathering() as faults:
        found = named.get("orders", sheets)
        with (own := faults.within(found[0].name) if "orders" in named else faults).noting():
            needed = [("item",), ("supplier", "site"), ("quantity",)]
            table = Records(path.name, found, _COLUMNS, Dialect(), own, needed)
            document["orders"] = _orders(table, scenario)
        if found := named.get("safetystock", []):
            with (own := faults.within(found[0].name)).noting():
                fields = ("item", "safety_stock")
                stocks = Records(found[0].name, found, fields, Dialect(), own, [("item",)])
                document["safety_stock"] = _safety_stock(stocks, scenario)
    if "safety_stock" not in document and scenario.earliest_release is None:
        log.info(f"{path}: lists orders only, so the plan has no safety stock")
    return document


def _orders(table: Records, scenario: Scenario) -> list[dict[str, Any]]:
    readers = _trimmed(table, scenario, "quantity")
    table.spelling = Spelling(
        Dialect(date_order=_date_order(table, scenario)), table.values, table.separator
    )
    unit = scenario.calendar.period if scenario.calendar else None
    readers |= checked_readers(table, Order) | {"status": keyword} | dict.fromkeys(SHOWN, str)
    readers |= dict.fromkeys(_TIMES, periods_in(table, _TIMES, scenario.first_period, unit))
    orders = []
    for number, row in table.read(readers, ["item", "quantity"]):
        with table.reporting(number):
            orders.append(_order(row, scenario))
    warn_of_thousands(table)
    return orders


def _safety_stock(table: Records, scenario: Scenario) -> dict[str, float]:
    rows = table.read(_trimmed(table, scenario, "safety_stock"), ["item", "safety_stock"])
    levels = {row["item"]: row["safety_stock"] for _, row in rows}
    warn_of_thousands(table)
    return levels


def _trimmed(table: Records, scenario: Scenario, amount: str) -> dict[str, Reader]:
    """Leave only what is part of the plan, and give the readers of its names."""
    known: dict[str, Iterable[str]]
    known = {"item": scenario.items, "supplier": scenario.suppliers, "site": scenario.retailers}
    names = {field: Names(own) for field, own in known.items()}
    table.tell_of_guesses()
    trim(table, ["item"], ["item", amount], lambda field, name: bool(names[field].find(name)))
    return {field: partial(_among, own) for field, own in names.items()}


def _date_order(table: Records, scenario: Scenario) -> str | None:
    """A spreadsheet saves 2027-02-01 as 01/02/2027; only one reading may start periods."""
    if (calendar := scenario.calendar) is None:
        return None
    columns = [table.columns[key] for key in ("due_date", "release_date") if key in table.columns]
    cells = {cell for position in columns for _, cell in table.column(position)}
    end = calendar.date_after(scenario.periods - 1)

    def starts_period(date: dt.date | None) -> bool:
        if date is None or calendar.start - date > _REACH or date - end > _REACH:
            return False
        return calendar.date_after(calendar.periods_until(date)) == date

    readings = [found for found in map(date_readings, cells) if found]
    fitting = [o for o in DATE_ORDERS if all(starts_period(found.get(o)) for found in readings)]
    return fitting[0] if len(fitting) == 1 else None


def _among(names: Names, cell: Any) -> str:
    """An unknown name is left for the plan's checks, which suggest the nearest."""
    return names.find(name_of(cell)) or name_of(cell)


def _order(row: dict[str, Any], scenario: Scenario) -> dict[str, Any]:
    for key in ("due", "release"):
        if key not in row and f"{key}_date" in row:
            row[key] = row.pop(f"{key}_date")
        if key in row:
            row[key] = as_period(row[key], key, scenario.calendar, scenario.first_period)
    row = {key: value for key, value in row.items() if key not in SHOWN}
    _check_purchase_quantity(row.pop("purchase_quantity", None), row, scenario)
    if LATE in row.pop("status", ""):
        row["late"] = True
    planned = row.pop("planned_lead_time", None)
    if planned is not None and "due" in row:
        release = row.setdefault("release", row["due"] - planned)
        if planned != row["due"] - release:
            raise InputError(
                f"planned_lead_time is {planned}, but due less release is {row['due'] - release}; "
                "clear the one that you did not change"
            )
    return row


def _check_purchase_quantity(given: float | None, row: dict[str, Any], scenario: Scenario) -> None:
    """A buyer who edits the boxes must not get a plan with the old number of pieces."""
    supplier = scenario.suppliers.get(row.get("supplier", ""))
    offer = supplier.offer(row["item"]) if supplier else None
    meant = offer.in_purchase_units(row["quantity"]) if offer else None
    if given is not None and meant is not None and not math.isclose(given, meant, abs_tol=1e-6):
        raise InputError(
            f"purchase_quantity is {given:g}, but a quantity of {row['quantity']:g} makes "
            f"{meant:g}; set quantity, and clear purchase_quantity or make it agree"
        )
