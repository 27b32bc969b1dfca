"""A raw export as a table of the few columns that are wanted, whatever their headings."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from simlot.files.tables.cells.error_values import is_error
from simlot.files.tables.cells.names import Names, name_of
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.headings import candidates, usual_headings
from simlot.files.tables.records import Records
from simlot.files.tables.table import Row, Sheet, Table, find_table
from simlot.model.errors import Faults, InputError, shown

_WANTED = usual_headings(("item", "description", "opening_stock", "cost", "period", "demand"))
# The columns of words that any export may have beside its items.
LABELS = ("description", "category", "replaced_by")
# The rows that are looked at to tell what a column holds.
_SAMPLE = 200

# By field of `LABELS`, and then by item. A label that is blank on all of an item's rows is "".
Labels = dict[str, dict[str, str]]


class Export:
    """`columns` has the position of each field that has been found so far."""

    def __init__(self, sheets: list[Sheet], known: Names) -> None:
        self.table: Table = find_table([e for e in sheets if any(e.rows())] or sheets, _WANTED)
        self.headings = [name_of(cell) for cell in self.table.headings]
        self.known, self.columns = known, dict[str, int]()
        self._sample = [cells for _, cells in islice(self.table.body(), _SAMPLE)]

    def cells(self, position: int) -> list[Any]:
        return [
            row[position] for row in self._sample if position < len(row) and row[position] != ""
        ]

    def has_heading(self, meaning: str) -> bool:
        return bool(candidates(self.headings, meaning))

    def find(
        self, field: str, fits: Callable[[Any], object] | None = None, meaning: str | None = None
    ) -> bool:
        """By its heading or, failing that, as the only column whose cells all `fits`."""
        taken = self.columns.values()
        found = candidates(self.headings, meaning or field, taken)
        if not found and fits:
            others = (p for p in range(len(self.headings)) if p not in taken and self.cells(p))
            found = [p for p in others if all(map(fits, self.cells(p)))]
        if len(found) == 1:
            self.columns[field] = found[0]
        return len(found) == 1

    def find_items(self) -> bool:
        """The column with the most names that the other exports have; else by its heading."""
        # A column of successors holds items' names too.
        self.find("replaced_by")
        usual = candidates(self.headings, "item")
        shared = [
            len({name for cell in self.cells(p) if (name := self.known.find(name_of(cell)))})
            for p in range(len(self.headings))
        ]
        for position in self.columns.values():
            shared[position] = 0
        # A column of quantities can hold an item's number by chance.
        best = max(range(len(shared)), key=lambda p: (shared[p] * (1 + (p in usual)), -p))
        if shared[best] and (
            best in usual
            or 3 * shared[best] >= min(len(set(self.cells(best))), len(self.known.known))
        ):
            self.columns["item"] = best
        elif usual:
            self.columns["item"] = usual[0]
        return "item" in self.columns

    def lacks(self, what: str, heading: str) -> InputError:
        return InputError(
            f"not sure which of the columns {shown(self.headings)} holds {what}; "
            f"head it {heading!r}"
        )

    def records(self, name: str, dialect: Dialect, faults: Faults, kept: set[int]) -> Records:
        """With the fields found and the `kept` columns. The others are marked as the user's own."""
        fields: Mapping[int, str] = {position: field for field, position in self.columns.items()}
        headings = [
            fields.get(position, cell if position in kept else f"# {cell}")
            for position, cell in enumerate(self.table.headings)
        ]

        def rows() -> Iterator[Row]:
            yield self.table.heading_row, headings
            yield from self.table.body()

        sheet = self.table.sheet._replace(rows=rows, merged=())
        records = Records(name, [sheet], [*self.columns], dialect, faults)
        # A fault is reported under the heading that the user sees.
        records.place = self.table.place
        return records


def take_labels(table: Records, fields: Iterable[str]) -> Labels:
    """Take these columns out of the table. A failed formula among them counts as a blank."""
    labels: Labels = {}
    for field in fields:
        position, labels[field] = table.columns.pop(field, None), {}
        if position is not None and "item" in table.columns:
            items = dict(table.column(table.columns["item"]))
            cells = dict.fromkeys(items.values(), "")
            for row, cell in table.column(position):
                if row in items and not is_error(cell):
                    cells[items[row]] = cell
            labels[field] = {name_of(item): name_of(cell) for item, cell in cells.items()}
    return labels
