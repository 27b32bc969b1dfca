"""A user's own column, in a stored table, whose heading has since become a field's.

Every release lets a column of words stand as a note, and refuses an unknown column of numbers. So
a column of words that a newer field cannot take is still a note, and is passed over with a warning.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from simlot.files.tables.cells.error_values import cause_of, is_error
from simlot.files.tables.cells.names import Names, name_of
from simlot.files.tables.cells.spelling import FileWideError
from simlot.files.tables.records import Reader, Records, checked_readers
from simlot.model.errors import InputError, shown
from simlot.model.fields import Record

# The columns of format 1 as it was first released. Never add to these two lists.
_FIRST = {
    *("item", "supplier", "retailer", "holding_cost", "backlog_cost", "fill_rate", "opening_stock"),
    *("demand_cv", "price", "order_cost", "lead_time", "min_quantity", "multiple", "capacity"),
    *("correlation", "overtaking", "shipping_cost", "quantity", "release"),
}
# Users rely on the checks of these later ones, so a mistyped value among them is still an error.
_ESTABLISHED = {
    *("description", "min_stock", "max_stock", "price_breaks", "discount", "consolidate", "delay"),
    *("currency", "min_order_value", "order_days", "closed", "expected", "number"),
}


def newest(fields: Iterable[str]) -> set[str]:
    """Those whose headings, and any like them, may head any column of words in a stored table."""
    return set(fields) - _FIRST - _ESTABLISHED


def pass_over_notes(table: Records, model: type[Record]) -> None:
    readers = checked_readers(table, model)
    if "replaced_by" in readers:
        readers["replaced_by"] = _successor_reader(table)
    for field in sorted(readers.keys() - _FIRST, key=table.columns.__getitem__):
        position = table.columns[field]
        if table.holds_numbers(position):
            continue
        cells = list(table.column(position))
        misfits = list(_misfits(cells, readers[field]))
        is_meant = len(misfits) < len(cells) or any(_is_attempt(*misfit[1:]) for misfit in misfits)
        if misfits and not (field in _ESTABLISHED and is_meant):
            row, _, problem = misfits[0]
            table.pass_over(field, f"in row {row}, {problem}")
        elif field == "lost_sales" and (clash := _first_clash(table, cells, readers[field])):
            table.pass_over(field, f"row {clash} has a backlog_cost, so its demand waits")


def _first_clash(table: Records, cells: list[tuple[int, Any]], read: Reader) -> int | None:
    """A user's own notes may be "yes" and "no". Beside a backlog cost, they cannot be the field."""
    position = table.columns.get("backlog_cost")
    with_backlog = set() if position is None else {row for row, _ in table.column(position)}
    return next((row for row, cell in cells if row in with_backlog and read(cell)), None)


def _misfits(cells: list[tuple[int, Any]], read: Reader) -> Iterator[tuple[int, Any, str]]:
    for row, cell in cells:
        if is_error(cell):
            yield row, cell, cause_of(cell)
            continue
        try:
            read(cell)
        except FileWideError:
            # The other tables may yet show how it is spelt.
            continue
        except InputError as error:
            yield row, cell, str(error)


def _is_attempt(cell: Any, problem: str) -> bool:
    """Whether the cell looks meant for the field: a figure, a date, a formula or a near miss."""
    return any(map(str.isdigit, str(cell))) or "did you mean" in problem


def _successor_reader(table: Records) -> Reader:
    position = table.columns.get("item", table.corner())
    cells = () if position is None else table.column(position)
    items = Names(name_of(cell) for _, cell in cells)

    def successor(cell: Any) -> str:
        if (item := items.find(name_of(cell))) is None:
            raise InputError(f"{shown(name_of(cell))} is not an item of this table")
        return item

    return successor
