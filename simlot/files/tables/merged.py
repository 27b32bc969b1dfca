"""Merged cells: a range's value, which its first cell holds, fills the range."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any

from simlot.files.tables.names import is_blank
from simlot.files.tables.workbook_reader.marks import Range

Row = tuple[int, Sequence[Any]]


def filled(rows: Iterable[Row], merged: Sequence[Range], across: Collection[int]) -> Iterator[Row]:
    """Values go down their ranges, and sideways into the columns `across`. `merged` is sorted."""
    waiting = list(reversed(merged))
    covering: dict[int, tuple[int, Any]] = {}
    for number, cells in rows:
        while waiting and waiting[-1][0] <= number:
            top, left, bottom, right = waiting.pop()
            if top == number and left < len(cells):
                columns = [left, *(column for column in across if left < column <= right)]
                covering |= dict.fromkeys(columns, (bottom, cells[left]))
        if covering := {column: held for column, held in covering.items() if held[0] >= number}:
            cells = list(cells)
            for column, (_, value) in covering.items():
                cells[column] = value
        yield number, cells


def is_banner(cells: Sequence[Any], span: Range, headed: Collection[int]) -> bool:
    """Whether the row is one text across several columns, such as a section's title or a note."""
    _, left, _, right = span
    texts = [cell for cell in cells if not is_blank(cell)]
    alone = len(texts) == 1 and left < len(cells) and texts[0] is cells[left]
    return alone and isinstance(texts[0], str) and sum(left <= c <= right for c in headed) > 1
