"""Lead times as rows of the `lead_times` table."""

from functools import partial
from typing import Any

from simlot.files.disk.documents import Document
from simlot.files.scenarios.horizon import Horizon
from simlot.files.scenarios.layout import Directory
from simlot.files.scenarios.lists import filled
from simlot.files.tables.by_time.periods import periods_in
from simlot.files.tables.cells.spelling import FileWideError
from simlot.files.tables.kinds import OWNERS
from simlot.files.tables.records import Reader, Records, keyword, toml_cell
from simlot.files.tables.totals import drop_total_rows
from simlot.model.errors import InputError, log, shown


def read_lead_times(table: Records, directory: Directory, horizon: Horizon) -> None:
    if "retailer" not in table.columns:
        table.name_corner("supplier")
    drop_total_rows(table, directory.knows)
    table.leave_out(table.others)
    when = periods_in(table, ["period"], *directory.timing())
    readers: dict[str, Reader] = {
        "lead_time": partial(toml_cell, table),
        "period": lambda cell: horizon.position(when(cell)),
        "unit": partial(_unit, horizon),
    }
    found: dict[int, tuple[int, Document, dict[int | None, Any]]] = {}
    spare: list[tuple[int, dict[str, Any]]] = []
    for number, row in table.read(readers, ["lead_time"]):
        with table.reporting(number):
            if (part := _owner(row, directory)) is None:
                spare.append((number, row))
            else:
                _add(found.setdefault(id(part), (number, part, {}))[2], row)
    horizon.reserve(sum(laws.keys() != {None} for _, _, laws in found.values()))
    for number, part, laws in found.values():
        with table.reporting(number):
            _assign(part, laws, horizon)
    lacking = without_law(directory.document)
    # `fit` writes every supplier in a history. But while one here lacks a law, suspect a typo.
    first_rows = {row["supplier"]: number for number, row in reversed(spare)}
    for supplier, number in reversed(first_rows.items()) if lacking else ():
        with table.reporting(number):
            directory.name("supplier", supplier)
    if spare:
        _leave_out(table, spare)


def without_law(document: Document) -> list[str]:
    return [name for name, supplier in document["suppliers"].items() if _lacks_law(supplier)]


def _lacks_law(supplier: Document) -> bool:
    offers = supplier.get("offers", {"any": {}}).values()
    return "lead_time" not in supplier and any("lead_time" not in offer for offer in offers)


def _unit(horizon: Horizon, cell: Any) -> str:
    if horizon.calendar and keyword(cell).removesuffix("s") != horizon.calendar.period:
        period = horizon.calendar.period
        raise FileWideError(
            f"{shown(cell)} is not the calendar's period; run simlot fit with --period {period}",
            "unit",
        )
    return keyword(cell)


def _owner(row: dict[str, Any], directory: Directory) -> Document | None:
    """The supplier, offer or retailer; None for a supplier or offer that the scenario lacks."""
    if "supplier" in row and "retailer" not in row:
        if not all(directory.knows(owner, row[owner]) for owner in OWNERS if owner in row):
            return None
        names = directory.names(row)
        supplier = directory.document["suppliers"][names["supplier"]]
        if "item" not in names:
            return supplier
        if "offers" not in supplier:
            # Such a supplier sells every item, and still does once one has a law of its own.
            supplier["offers"] = {item: {} for item in directory.document["items"]}
        return supplier["offers"].get(names["item"])
    kind, part = directory.part(row)
    if kind != "retailers":
        raise InputError("a lead time belongs to a supplier, a supplier's item or a retailer")
    return part


def _add(laws: dict[int | None, Any], row: dict[str, Any]) -> None:
    position, lead_time = row.get("period"), row["lead_time"]
    if "probability" not in row or isinstance(lead_time, dict):
        if position in laws or "probability" in row:
            raise InputError(
                "give one row with the whole law and no probability, or one row with a "
                "probability for each number of periods"
            )
        laws[position] = lead_time
        return
    law = laws.setdefault(position, {})
    if not isinstance(law, dict):
        raise FileWideError(
            f"an earlier row, for lead time {law}, has no probability; fill it in, or remove it",
            "probability",
        )
    if str(lead_time) in law:
        raise InputError(
            f"lead time {lead_time} clashes with an earlier row; list each lead time once, "
            "with its probability"
        )
    law[str(lead_time)] = row["probability"]


def _assign(part: Document, laws: dict[Any, Any], horizon: Horizon) -> None:
    if None in laws and "lead_time" in part:
        raise InputError("the main table gives this lead time too; keep one of the two")
    usual = laws.pop(None, part.get("lead_time"))
    part["lead_time"] = filled(laws, usual, "lead_time", horizon) if laws else usual


def _leave_out(table: Records, rows: list[tuple[int, Document]]) -> None:
    number, row = rows[0]
    names = ", ".join(repr(row[owner]) for owner in OWNERS if owner in row)
    log.warning(
        f"{table.name}: {len(rows):,} rows are for suppliers or offers that the scenario does "
        f"not have, and are not used; the first is row {number} ({names})"
    )
