"""A table: the row of headings, wherever it is, and the rows under it."""

from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from itertools import dropwhile, islice
from typing import Any, NamedTuple

from simlot.files.tables.cells.error_values import is_error
from simlot.files.tables.cells.names import heading_key, is_blank, name_of
from simlot.files.tables.workbook_reader.marks import VISIBLE, Range
from simlot.model.errors import InputError, log, shown

# Titles and export details above the headings take no more rows than this.
PREAMBLE = 40

Row = tuple[int, Sequence[Any]]


class Sheet(NamedTuple):
    """Rows that are not empty, each with the number that a spreadsheet shows. Blank cells are "".

    A text file gives one sheet for each separator that it might have. Only a workbook's sheets
    have names, merged ranges, and the rows in which a column's format shows each currency.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    merged: Sequence[Range] = ()
    currencies: Mapping[tuple[int, str], Sequence[int]] = {}
    visibility: str = VISIBLE


class Table(NamedTuple):
    """`known` counts the headings that the reader was looking for."""

    sheet: Sheet
    heading_row: int
    headings: Sequence[Any]
    known: int

    def body(self) -> Iterator[Row]:
        rows = dropwhile(lambda row: row[0] <= self.heading_row, self.sheet.rows())
        return self._without_merges(rows) if self.sheet.merged else rows

    def _without_merges(self, rows: Iterable[Row]) -> Iterator[Row]:
        """A column with no heading only widens the one before it, and so is not filled."""
        headed = [column for column, cell in enumerate(self.headings) if not is_blank(cell)]
        spans = {span[0]: span for span in self.sheet.merged if span[3] > span[1]}
        banners = []

        def without_banners() -> Iterator[Row]:
            for number, cells in rows:
                span = spans.get(number)
                if span and _is_banner(cells, span, headed) and not is_error(cells[span[1]]):
                    banners.append(f"row {number}, {shown(cells[span[1]])}")
                else:
                    yield number, cells

        yield from unmerged(without_banners(), self.sheet.merged, headed)
        if banners:
            log.warning(
                f"{self.sheet.name}: rows with only a title across the columns "
                f"({len(banners):,}) are left out; the first is {banners[0]}"
            )

    def place(self, row: int, column: int | None = None) -> str:
        """A row or a cell, as a message names it."""
        if column is None:
            return f"row {row}"
        heading = self.headings[column] if column < len(self.headings) else ""
        unnamed = is_blank(heading) or is_error(heading)
        named = column_letters(column) if unnamed else shown(name_of(heading))
        address = f" (cell {column_letters(column)}{row})" if self.sheet.name else ""
        return f"row {row}, column {named}{address}"


def column_letters(column: int) -> str:
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def find_table(sheets: Iterable[Sheet], wanted: Container[str]) -> Table:
    """The table with the most wanted headings; among equals, the widest and then the first."""
    ranked, problem = [], InputError("there is no row; add a row of headings and the data")
    for sheet in sheets:
        rows: list[Row] = []
        try:
            # A merged title is not spread sideways, where it would look like many headings.
            for row in islice(unmerged(sheet.rows(), sheet.merged, ()), PREAMBLE):
                rows.append(row)
        except InputError as error:
            # With the right separator, the fault comes up again when the body is read.
            problem = error
        for at, (number, cells) in enumerate(rows):
            known = sum(key in wanted for key in set(map(heading_key, set(cells))))
            corner = any(_has_blank_corner(cells, row[1], wanted) for row in rows[at + 1 : at + 2])
            rank = known + corner, _width(cells) + corner
            ranked.append((rank, Table(sheet, number, cells, known)))
    if not ranked:
        raise problem
    return _with_lower_headings(max(ranked, key=lambda pair: pair[0])[1], wanted)


def _width(cells: Sequence[Any]) -> int:
    return sum(not is_blank(cell) for cell in cells)


def _has_blank_corner(cells: Sequence[Any], below: Sequence[Any], wanted: Container[str]) -> bool:
    """Whether the row could head the one below, but for a blank above that row's label."""
    start = next((column for column, cell in enumerate(below) if not is_blank(cell)), 0)
    fits = _width(cells) + 1 >= _width(below) and start < len(cells) - 1
    if not fits or _width(cells[: start + 1]) or is_blank(cells[start + 1]):
        return False
    return not any(heading_key(cell) in wanted for cell in below)


def _with_lower_headings(table: Table, wanted: Container[str]) -> Table:
    """Beside a heading that is merged downwards, the lowest row has the columns' own headings."""
    sheet, first, headings = table.sheet, table.heading_row, table.headings
    known = {column for column, cell in enumerate(headings) if heading_key(cell) in wanted}
    ends = (bottom for top, left, bottom, _ in sheet.merged if top <= first and left in known)
    last = max([first, *ends])
    for number, cells in islice(sheet.rows(), PREAMBLE) if last > first else ():
        if first < number <= last:
            pairs = zip(headings, cells, strict=True)
            headings = [upper if is_blank(lower) else lower for upper, lower in pairs]
    return table._replace(heading_row=last, headings=headings)


def unmerged(
    rows: Iterable[Row], merged: Sequence[Range], across: Collection[int]
) -> Iterator[Row]:
    """A merged value fills its range: down, and into the columns `across`. `merged` is sorted."""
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


def _is_banner(cells: Sequence[Any], span: Range, headed: Collection[int]) -> bool:
    """Whether the row is one text across several columns, such as a section's title or a note."""
    _, left, _, right = span
    texts = [cell for cell in cells if not is_blank(cell)]
    alone = len(texts) == 1 and left < len(cells) and texts[0] is cells[left]
    return alone and isinstance(texts[0], str) and sum(left <= c <= right for c in headed) > 1
