"""A plan's document from a table of orders, such as the one that simlot writes."""

import logging
from collections.abc import Iterable
from functools import partial
from pathlib import Path
from typing import Any

from simlot.files.source import naming
from simlot.files.tables.dates import date_readings
from simlot.files.tables.names import Names, heading_key, name_of
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.records import Reader, Records, flag, keyword
from simlot.files.tables.spelling import Dialect, Spelling
from simlot.model.calendar import as_period
from simlot.model.errors import InputError
from simlot.model.plan import Order
from simlot.model.scenario import Scenario

log = logging.getLogger("simlot")

_COLUMNS = (*Order.model_fields, "planned_lead_time", "status")


def read_orders(path: Path, scenario: Scenario) -> dict[str, Any]:
    sheets = open_sheets(path)
    named = {heading_key(sheet.name): [sheet] for sheet in sheets}
    table = Records(path.name, named.get("orders", sheets), _COLUMNS, Dialect())
    table.require("item", "quantity")
    table.leave_out(table.others)
    table.spelling = Spelling(
        Dialect(date_order=_date_order(table, scenario)), table.values, table.separator
    )
    when = partial(table.when, first_period=scenario.first_period)
    readers: dict[str, Reader] = {
        "item": _among(scenario.items),
        "supplier": _among(scenario.suppliers),
        "site": _among(scenario.retailers),
        "late": flag,
        "status": keyword,
    } | dict.fromkeys(("due", "release", "due_date", "release_date"), when)
    document: dict[str, Any] = {"orders": []}
    for number, row in table.read(readers, ["item", "quantity"]):
        with naming(f"row {number}"):
            document["orders"].append(_order(row, scenario))
    if "safetystock" in named:
        with naming("safety_stock"):
            fields = ("item", "safety_stock")
            stocks = Records("safety_stock", named["safetystock"], fields, Dialect())
            stocks.leave_out(stocks.others)
            rows = stocks.read(readers, fields)
            document["safety_stock"] = {row["item"]: row["safety_stock"] for _, row in rows}
    elif scenario.earliest_release is None:
        log.info(f"{path}: lists orders only, so the plan has no safety stock")
    return document


def _date_order(table: Records, scenario: Scenario) -> str | None:
    """A spreadsheet saves 2027-02-01 as 01/02/2027; only one reading may start periods."""
    if (calendar := scenario.calendar) is None:
        return None
    columns = [table.columns[key] for key in ("due_date", "release_date") if key in table.columns]
    cells = {cell for position in columns for _, cell in table.column(position)}

    def starts_periods(order: str) -> bool:
        dates = (date_readings(cell).get(order) for cell in cells)
        return all(
            date and calendar.date_after(calendar.periods_until(date)) == date for date in dates
        )

    fitting = [order for order in ("dmy", "mdy") if starts_periods(order)]
    return fitting[0] if len(fitting) == 1 else None


def _among(known: Iterable[str]) -> Reader:
    """An unknown name is left for the plan's checks, which suggest the nearest."""
    names = Names(known)
    return lambda cell: names.find(name_of(cell)) or name_of(cell)


def _order(row: dict[str, Any], scenario: Scenario) -> dict[str, Any]:
    for key in ("due", "release"):
        if key not in row and f"{key}_date" in row:
            row[key] = row.pop(f"{key}_date")
        if key in row:
            row[key] = as_period(row[key], key, scenario.calendar, scenario.first_period)
    if row.pop("status", None) == "already late":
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
