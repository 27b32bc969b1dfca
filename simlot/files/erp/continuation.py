"""Rows that go on with the order above them, and leave its own columns blank.

Odoo and ERPNext write an order's supplier, dates and status on its first line only.
"""

from collections.abc import Collection, Iterator, Sequence
from functools import cache
from typing import Any

from simlot.files.erp.columns import Columns, cell_at
from simlot.files.tables.cells.names import is_blank, is_total
from simlot.files.tables.table import Row, Table


def with_order_cells(columns: Columns, anchors: Collection[str], shared: Collection[str]) -> Table:
    """The table, with each order's cells on all of its lines.

    Args:
        columns: They have the field `item`, and perhaps `order_number`.
        anchors: The fields that every order has. A line that lacks them all goes on with the order
            above it, unless it has another number.
        shared: The other fields that may be the whole order's.
    """
    table, positions = columns.table, columns.positions
    anchor_places = [positions[field] for field in anchors]
    first_anchor = anchor_places[0]
    item_at, number_at = positions["item"], positions.get("order_number")

    def is_first_line(cells: Sequence[Any]) -> bool:
        # This runs for every row of a large history, and most are settled by the first test.
        if first_anchor < len(cells) and str(cells[first_anchor]).strip():
            return True
        return not all(is_blank(cell_at(cells, position)) for position in anchor_places)

    def with_first_lines() -> Iterator[tuple[Row, Sequence[Any] | None]]:
        """Each row, with its order's first line if it is a later one."""
        first_line = None
        for row in table.body():
            cells = row[1]
            if is_first_line(cells):
                first_line = cells
                yield row, None
                continue
            if first_line and cell_at(cells, number_at) not in ("", cell_at(first_line, number_at)):
                first_line = None
            is_line = not is_blank(cell_at(cells, item_at)) and not any(map(is_total, cells))
            yield row, first_line if is_line else None

    @cache
    def order_places() -> list[int]:
        """A column that any later line fills in is the lines' own."""
        fields = (*anchors, *shared, "order_number")
        places = {positions[field] for field in fields if field in positions}
        places = {position for position in places if not columns.is_of_line(position)}
        for (_, cells), first_line in with_first_lines():
            if first_line:
                places = {p for p in places if p == number_at or is_blank(cell_at(cells, p))}
        return sorted(places)

    def rows() -> Iterator[Row]:
        for (number, cells), first_line in with_first_lines():
            if first_line:
                cells = [*cells, *[""] * (len(columns.headings) - len(cells))]
                for position in order_places():
                    cells[position] = cell_at(first_line, position)
            yield number, cells

    return table._replace(sheet=table.sheet._replace(rows=rows, merged=()))
