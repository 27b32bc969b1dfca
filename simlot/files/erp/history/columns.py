"""Which sheet and which columns of an export hold the supplier, the dates and the rest."""

from collections.abc import Collection, Sequence
from typing import Any

from simlot.files.erp.columns import Columns, is_number
from simlot.files.erp.history.options import ROLES, Options
from simlot.files.erp.units import find_unit_columns
from simlot.files.tables.cells.names import Names, heading_key
from simlot.files.tables.headings import has_meaning
from simlot.files.tables.kinds import history_headings
from simlot.files.tables.table import Sheet, Table, find_table
from simlot.model.errors import InputError, gathering, suggest

# The optional fields that any reading of a history uses, each with the meaning of its headings.
_OF_ANY_READING = {
    "quantity": "quantity",
    "status": "status",
    "promised": "promised",
    "receipt_status": "receipt_status",
    "cancelled": "cancelled",
    "completed": "completed",
    "returned": "returned",
    "document_type": "document_type",
    "type": "line_type",
}


def choose_table(sheets: Sequence[Sheet], options: Options) -> Table:
    wanted = history_headings() | set(map(heading_key, options.history_columns.headings.values()))
    names = [sheet.name for sheet in sheets if sheet.name]
    if options.sheet is not None:
        if (name := Names(names).find(options.sheet)) is None:
            raise InputError(
                f"there is no sheet {options.sheet!r}; {suggest(options.sheet, names)}"
            )
        sheets = [sheet for sheet in sheets if sheet.name == name]
    table = find_table(sheets, wanted)
    others = [sheet for sheet in sheets if sheet.name != table.sheet.name and any(sheet.rows())]
    if others and (rival := find_table(others, wanted)).known >= min(max(table.known, 1), 3):
        raise InputError(
            f"the sheets {table.sheet.name!r} and {rival.sheet.name!r} could both be the "
            "history; name one with --sheet"
        )
    return table


def columns_for_fit(
    table: Table, options: Options, also: Collection[str]
) -> tuple[Columns, list[str]]:
    """Lead times need few columns, so an optional one that is in doubt only gets a warning."""
    columns = _needed_columns(table, options, ["item"] if options.by_item else [])
    doubts = []
    for role, meaning in ({role: role for role in also} | _OF_ANY_READING).items():
        try:
            columns.find(role, meaning)
        except InputError as error:
            doubts.append(f"{error}; until then neither is used")
    return columns, doubts


def columns_for_import(table: Table, options: Options) -> tuple[Columns, list[str]]:
    """All that bears on offers and open orders, with a warning for each column that may too."""
    columns = _needed_columns(table, options, ["item", "quantity"])
    if not columns.find("order_number") and columns.has_line_marks:
        columns.find("order_number", "document_name")
    columns.find("line", "line_number")
    columns.find_label("description")
    for role in ("open_base_quantity", "open_quantity", "received_quantity"):
        columns.find(role)
    for role, meaning in _OF_ANY_READING.items():
        columns.find(role, meaning)
    find_unit_columns(columns)
    if "factor" in columns.positions:
        columns.find("divisor")
    topics = {"unit", "factor", "status", "quantity"}
    topics |= _find_price_columns(columns) if _find_price(columns) else {"price"}
    return columns, list(columns.unused_warnings(topics))


def _needed_columns(table: Table, options: Options, more: Sequence[str]) -> Columns:
    columns = Columns("history", table, options.history_columns, ROLES)
    if "item" in more and (position := columns.find_line_numbers()) is not None:
        columns.positions.setdefault("line", position)
        columns.set_aside.add(position)
    with gathering() as faults:
        for role in ("supplier", "ordered", "received", *more):
            with faults.noting():
                if not (columns.find(role) or _find_by_plainer_heading(columns, role)):
                    raise columns.lacks(role)
    if columns.positions["ordered"] == columns.positions["received"]:
        raise InputError(
            f"{columns.heading('ordered')!r} cannot date both the order and the receipt; "
            "name two columns with --ordered and --received"
        )
    return columns


def _find_by_plainer_heading(columns: Columns, role: str) -> bool:
    if role == "ordered" and ("received" in columns.positions or columns.headed("received")):
        return columns.find(role, "document_date")
    return False


def _find_price(columns: Columns) -> bool:
    if "price" not in columns.positions:
        rivals = columns.headed("price")
        if rivals and has_meaning(columns.headings[rivals[0]], "cost"):
            rivals = sorted({*rivals, *columns.headed("purchase_cost")})
        columns.choose("price", rivals)
    return "price" in columns.positions


def _find_price_columns(columns: Columns) -> set[str]:
    """Give the topics on which an unused column could still change a price."""

    def is_word(cell: Any) -> bool:
        return not is_number(cell)

    columns.find("currency")
    columns.find("price_per", fits=is_number)
    # Some ERPs head the unit's name as others head its number.
    if not columns.find("price_unit", "price_uom", is_word):
        columns.find("price_unit", "price_per", is_word)
    # Beside a list price, ERPNext's Rate is net too.
    if columns.means("price", "net_price") or columns.headed("list_price"):
        return {"currency"}
    has_discount = (
        "discount_amount" in columns.positions
        or columns.find("discount", "line_discount")
        or columns.find("discount_amount", "line_discount_amount")
        or columns.find("discount", "bare_discount")
    )
    if has_discount:
        columns.set_aside.update(columns.headed("line_discount_amount"))
    return {"currency", "discount"}
