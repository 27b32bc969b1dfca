"""Which of an export's columns holds each field.

A column counts if the user names it or if its heading says so, and never because it holds numbers.
Where that does not settle it, the error says which `--column` to add.
"""

import shlex
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cached_property
from itertools import islice
from typing import Any

from simlot.files.erp.named_columns import FIELDS, UNUSED, NamedInExport
from simlot.files.erp.telling import is_telling, says_nothing
from simlot.files.tables.cells.names import heading_key, is_blank, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.headings import candidates, has_meaning, is_of_line
from simlot.files.tables.records import is_own
from simlot.files.tables.table import Table
from simlot.model.errors import InputError, shown, suggest

# The rows that are looked at to tell what a column holds.
_SAMPLE = 200
_MOST_LISTED = 60
# SAP starts an order's lines at 10, Business Central at 10,000, and others at 1.
_FIRST_LINE_NUMBERS = (1, 10, 10_000)


def cell_at(cells: Sequence[Any], position: int | None) -> Any:
    """Blank where the row is short, or where the export has no such column."""
    return cells[position] if position is not None and position < len(cells) else ""


def is_number(cell: Any) -> bool:
    return bool(number_readings(str(cell)))


class Columns:
    """The columns of one export, such as `stock`. `positions` has the fields found so far.

    `flags` are the fields that have a flag of their own, beside `--column`.
    """

    def __init__(
        self, export: str, table: Table, named: NamedInExport, flags: Collection[str] = ()
    ) -> None:
        self.export, self.table, self._flags = export, table, flags
        self.headings = [name_of(cell) for cell in table.headings]
        self.positions = {
            field: self._position_of(field, heading) for field, heading in named.headings.items()
        }
        self.named = frozenset(self.positions)
        unused = set(map(heading_key, named.unused))
        # The columns that give no field, and need no warning either.
        self.set_aside = {
            position
            for position, heading in enumerate(self.headings)
            if heading_key(heading) in unused or (is_own(heading) and heading != "#")
        }

    @cached_property
    def _sample(self) -> list[Sequence[Any]]:
        return [cells for _, cells in islice(self.table.body(), _SAMPLE)]

    def cells(self, position: int) -> list[Any]:
        """Those of the first rows that are not blank."""
        cells = (cell_at(row, position) for row in self._sample)
        return [cell for cell in cells if not is_blank(cell)]

    @property
    def has_line_marks(self) -> bool:
        """Whether the ERP tells a line's columns from its order's."""
        return any(map(is_of_line, self.headings))

    def is_of_line(self, position: int) -> bool:
        return is_of_line(self.headings[position])

    def free(self) -> list[int]:
        taken = self.set_aside | set(self.positions.values())
        return [position for position in range(len(self.headings)) if position not in taken]

    def headed(self, meaning: str, fits: Callable[[Any], object] | None = None) -> list[int]:
        """The free columns with the surest headings, less those with no cell that `fits`."""
        excluded = set(range(len(self.headings))) - set(self.free())
        while found := candidates(self.headings, meaning, excluded):
            if fitting := [p for p in found if fits is None or self._may_hold(p, fits)]:
                return fitting
            excluded.update(found)
        return []

    def _may_hold(self, position: int, fits: Callable[[Any], object]) -> bool:
        cells = self.cells(position)
        return not cells or any(map(fits, cells))

    def find(
        self, field: str, meaning: str | None = None, fits: Callable[[Any], object] | None = None
    ) -> bool:
        """Whether the export has the field. It is an error if two columns compete for it."""
        if field not in self.positions:
            self.choose(field, self.headed(meaning or field, fits))
        return field in self.positions

    def choose(self, field: str, rivals: list[int]) -> None:
        """Rivals that are blank, or that say the same in every row, leave no doubt."""
        if len(rivals) > 1:
            rivals = self._with_content(rivals, is_blank) or rivals[:1]
        if len(rivals) > 1 and not self._agree(rivals):
            raise self.lacks(field, rivals)
        if rivals:
            self.positions[field] = rivals[0]
            self.set_aside.update(rivals[1:])

    def find_label(self, field: str, meaning: str | None = None) -> bool:
        """For words that cannot change a quantity, the first of several columns will do."""
        if field not in self.positions:
            self.choose(field, self.headed(meaning or field)[:1])
        return field in self.positions

    def find_all(
        self, field: str, meaning: str | None = None, fits: Callable[[Any], object] | None = None
    ) -> list[int]:
        """For a field that may have several columns side by side."""
        found = self.headed(meaning or field, fits)
        self.set_aside.update(found)
        return [self.positions[field], *found] if field in self.positions else found

    def find_line_numbers(self) -> int | None:
        """An Item that only numbers an order's lines, where another column has the item's code."""
        for position in self.headed("item_or_line_number"):
            others = [self.headings[p] for p in self.free() if p != position]
            rivals = [others[p] for p in candidates(others, "item")]
            numbers = [name_of(cell).removesuffix(".0") for cell in self.cells(position)]
            if (
                any(not has_meaning(rival, "description") for rival in rivals)
                and all(map(str.isdecimal, numbers))
                and min(map(int, numbers), default=0) in _FIRST_LINE_NUMBERS
            ):
                return position
        return None

    def means(self, field: str, meaning: str) -> bool:
        """Whether the field's column has a heading with this meaning."""
        return field in self.positions and has_meaning(self.heading(field), meaning)

    def heading(self, field: str) -> str:
        return self.headings[self.positions[field]]

    def flag(self, field: str, heading: str = "HEADING") -> str:
        """The flag that names a column, as it can be typed."""
        return f"--column {shlex.quote(f'{self.export}.{field}={heading}')}"

    def lacks(self, field: str, rivals: Sequence[int] = (), hint: str = "") -> InputError:
        """The error for a field that no column is known to hold, or that several may."""
        fix = f"name it with {self.flag(field)}"
        if field in self._flags:
            fix = f"give {self.flag(field)}, or name it with --{field.replace('_', '-')}"
        headings = [shown(heading) for heading in self.headings if heading]
        listing = ", ".join(headings[:_MOST_LISTED]) + ", ..." * (len(headings) > _MOST_LISTED)
        doubt = f"not sure which column holds {FIELDS[self.export][field]}{hint}"
        if rivals:
            choices = ", ".join(shown(self.headings[position]) for position in rivals)
            return InputError(f"{doubt}, among {listing}; {fix}, from {choices}")
        if not self.headings[0]:
            listing += ", or give it a heading if it has none"
        return InputError(f"{doubt}; {fix}, from {listing}")

    def unused_warnings(self, topics: Collection[str], used: Collection[int] = ()) -> Iterator[str]:
        """For the columns that were not used, and that speak of one of the topics."""
        telling = {}
        for position in self.free():
            heading = self.headings[position]
            if position not in used and is_telling(
                self.export, heading, self.cells(position), topics
            ):
                telling[position] = heading
        for position in self._with_content(telling, says_nothing):
            heading = telling[position]
            yield (
                f"the column {shown(heading)} is not used, but could change what the figures "
                f"mean; say what it holds with {self.flag('FIELD', heading)}, or that it does not "
                f"matter with {self.flag(UNUSED, heading)}"
            )

    def _with_content(self, positions: Iterable[int], is_empty: Callable[[Any], bool]) -> list[int]:
        wanted = list(positions)
        empty = set(wanted)
        for _, cells in self.table.body() if wanted else ():
            if not (empty := {p for p in empty if is_empty(cell_at(cells, p))}):
                break
        return [position for position in wanted if position not in empty]

    def _agree(self, positions: list[int]) -> bool:
        return all(
            len({name_of(cell_at(cells, position)) for position in positions}) == 1
            for _, cells in self.table.body()
        )

    def _position_of(self, field: str, given: str) -> int:
        flag = f"--{field.replace('_', '-')}" if field in self._flags else self.flag(field, given)
        found = [p for p, heading in enumerate(self.headings) if heading == given]
        if not found:
            key = heading_key(given)
            found = [p for p, heading in enumerate(self.headings) if heading_key(heading) == key]
        if not found:
            fix = suggest(given, self.headings)
            raise InputError(f"{flag}: there is no column {shown(given)}; {fix}")
        if len(found) > 1:
            raise InputError(f"{flag}: {len(found)} columns are headed {shown(given)}; rename one")
        return found[0]
