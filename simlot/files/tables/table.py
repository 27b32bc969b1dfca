"""A table: the row of headings, wherever it is, and the rows under it."""

from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import dropwhile, islice
from typing import Any, NamedTuple

from simlot.files.tables.names import heading_key, is_blank
from simlot.model.errors import InputError

# Titles and export details above the headings take no more rows than this.
_PREAMBLE = 40

Row = tuple[int, Sequence[Any]]


class Sheet(NamedTuple):
    """Rows that are not empty, each with the number that a spreadsheet shows. Blank cells are "".

    A text file gives one sheet for each separator that it might have.
    """

    name: str
    rows: Callable[[], Iterator[Row]]
    separator: str = ""


class Table(NamedTuple):
    """`known` counts the headings that the reader was looking for."""

    sheet: Sheet
    heading_row: int
    headings: Sequence[Any]
    known: int

    def body(self) -> Iterator[Row]:
        return dropwhile(lambda row: row[0] <= self.heading_row, self.sheet.rows())


def find_table(sheets: Iterable[Sheet], wanted: Container[str]) -> Table:
    """The table with the most wanted headings; among equals, the widest and then the first."""
    candidates, problem = [], InputError("there is no row; add a row of headings and the data")
    for sheet in sheets:
        try:
            for number, cells in islice(sheet.rows(), _PREAMBLE):
                known = sum(key in wanted for key in set(map(heading_key, set(cells))))
                candidates.append(Table(sheet, number, cells, known))
        except InputError as error:
            # With the right separator, the fault comes up again when the body is read.
            problem = error
    if not candidates:
        raise problem
    return max(candidates, key=lambda t: (t.known, sum(not is_blank(c) for c in t.headings)))
