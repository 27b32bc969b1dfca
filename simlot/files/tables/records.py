"""A table whose columns are fields, as one dictionary for each row."""

import datetime as dt
import re
from collections.abc import Callable, Collection, Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from functools import cache, lru_cache, partial
from itertools import islice
from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError

from simlot.files.disk.documents import parse_toml
from simlot.files.tables.cells.error_values import cause_of, is_error
from simlot.files.tables.cells.names import heading_key, is_blank, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.cells.spelling import Dialect, FileWideError, Spelling
from simlot.files.tables.headings import candidates, exact_headings, meanings_of, usual_headings
from simlot.files.tables.opening import TABLE_SUFFIXES
from simlot.files.tables.table import Row, Sheet, Table, find_table
from simlot.model.errors import Faults, InputError, log, shown, suggest
from simlot.model.fields import Record, explanations, types_of
from simlot.model.law import Law
from simlot.model.limits import MAX_CELLS
from simlot.model.terms.days import Spells, Weekdays, read_weekdays

NAME_FIELDS = ("supplier", "retailer", "site", "item")
_TEXTS = ("number", "description", "name")
# The columns of demand, and of other values by period, where each has a row of its own.
_LONG_FORMS = ({"item", "period", "demand"}, {"field", "period", "value"})
_FLAGS = dict.fromkeys(("true", "yes", "1", "wahr", "vrai", "y", "ja", "oui"), True)
_FLAGS |= dict.fromkeys(("false", "no", "0", "falsch", "faux", "n", "nein", "non"), False)
# What pandas and pivot tables put in a blank corner.
_NO_HEADING = re.compile(r"|unnamed: 0|row labels", re.IGNORECASE)

# A bare hyphen joins two days only where it cannot be part of one, as in 1.2.2027-19.2.2027.
_RANGE = re.compile(
    r"\s+(?:to|-)\s+|\s*(?:\u2013|\.\.)\s*|(?<=[./]\d{4})-(?=\d\d?[./])", re.IGNORECASE
)
_YEAR_AFTER_COMMA = re.compile(r"([a-z]{3}\.? \d\d?),\s*(\d{4})(?![-/.]\d)", re.IGNORECASE)
# A spreadsheet's number for a day in 1954. A period's number is smaller.
_FIRST_DAY_NUMBER = 20_000

Reader = Callable[[Any], Any]


class Records:
    """`columns` has each field's position; `others` lists the columns with other headings.

    Faults in cells go to `faults`, and the reading goes on; with none, the first is raised.

    The table is `needed` to have a column for one field of each group. Where the exact headings
    are not enough to read it, the usual ones count too, and `guessed` lists the fields found so.

    A heading like that of a `lenient` field may head the user's notes, and so may a second heading
    for a `repeatable` one.
    `passed_over` has the reason for each column that is a note in spite of its heading.
    """

    def __init__(
        self,
        name: str,
        sheets: Iterable[Sheet],
        fields: Collection[str],
        dialect: Dialect,
        faults: Faults | None = None,
        needed: Sequence[Collection[str]] = (),
        lenient: Collection[str] = (),
        repeatable: Collection[str] = (),
    ) -> None:
        self.name, self.fields, self.faults, self._lenient = name, fields, faults, lenient
        self._repeatable = repeatable
        self.passed_over: dict[int, str] = {}
        exact = exact_headings(fields)
        self._open(_find_headings(list(sheets), fields, needed), exact)
        self.guessed: list[str] = []
        usual = self._usual_columns()
        if self._is_unreadable_without(usual, needed):
            self._take_columns(usual)
        self.spelling = Spelling(dialect, self.values, self.separator)

    def _open(self, table: Table, exact: Mapping[str, str]) -> None:
        self.sheet, self.separator = table.sheet, table.sheet.separator
        self.heading_row, self.place = table.heading_row, table.place
        self.has_faulty_rows = False
        own = {position for position, cell in enumerate(table.headings) if is_own(cell)}
        self.rows = self._body(table.body(), own)
        width = max(len(cells) for _, cells in [(0, table.headings), *self.rows])
        self.headings = [*table.headings, *[""] * (width - len(table.headings))]
        self.columns: dict[str, int] = {}
        self.others: list[int] = []
        for position, heading in enumerate(self.headings):
            if position not in own:
                self._place_column(position, exact.get(heading_key(heading)))

    def _usual_columns(self) -> dict[str, int]:
        """For each field with no column yet, the other column whose heading is the surest."""
        taken = set(range(len(self.headings))) - set(self.others)
        usual = {}
        for field in self.fields:
            if field in self.columns:
                continue
            by_meaning = (
                candidates(self.headings, meaning, taken) for meaning in meanings_of(field)
            )
            positions = next(filter(None, by_meaning), [])
            if len(positions) == 1:
                usual[field] = positions[0]
                taken.add(positions[0])
        return usual

    def _is_unreadable_without(
        self, usual: Mapping[str, int], needed: Sequence[Collection[str]]
    ) -> bool:
        """Only then may the `usual` columns be taken, as they could be the user's own notes."""
        if not usual:
            return False
        # A first column with no heading stands for one missing name.
        has_corner = self.corner() is not None
        lacking = _lacking(needed, self.columns)
        if len(lacking) > 1:
            return True
        if lacking and not (has_corner and set(lacking[0]) & {*NAME_FIELDS, "currency"}):
            return True
        suspects = list(usual.values())
        for long_form in _LONG_FORMS:
            if long_form <= set(self.fields):
                missing = long_form - self.columns.keys()
                from_corner = has_corner and missing in ({"item"}, {"period"})
                if missing and missing <= usual.keys() and not from_corner:
                    return True
                # In the other forms, numbers may stand under an item's name or a total's.
                suspects = [position for field, position in usual.items() if field not in missing]
        return any(map(self.is_refused, suspects))

    def _take_columns(self, usual: Mapping[str, int]) -> None:
        for field, position in usual.items():
            self.columns[field] = position
            self.others.remove(position)
            self.guessed.append(field)

    def pass_over(self, field: str, reason: str) -> None:
        self.passed_over[self.columns.pop(field)] = reason
        if field in self.guessed:
            self.guessed.remove(field)

    def tell_of_guesses(self) -> None:
        """A wrong column of names fails at once, but a wrong date or amount could change orders."""
        for position, reason in self.passed_over.items():
            log.warning(
                f"{self.name}: the column {shown(name_of(self.headings[position]))} is taken as "
                f"your own, and is not used: {reason} (if it is yours, start its heading with #)"
            )
        for field in self.guessed:
            heading = shown(name_of(self.headings[self.columns[field]]))
            notice = f"{self.name}: read the column {heading} as {field}"
            if field in (*NAME_FIELDS, *_TEXTS):
                log.info(notice)
            else:
                log.warning(f"{notice}; if it is not, start its heading with #")

    @staticmethod
    def _body(rows: Iterable[Row], own: Collection[int]) -> list[Row]:
        """The rows that have anything outside the user's own columns."""
        kept, size = [], 0
        for row in rows:
            if (size := size + len(row[1])) > MAX_CELLS:
                raise InputError(f"is past the limit of {MAX_CELLS:,} cells; split it")
            cells = (cell for p, cell in enumerate(row[1]) if p not in own) if own else row[1]
            if not all(map(is_blank, cells)):
                kept.append(row)
        return kept

    def _place_column(self, position: int, field: str | None) -> None:
        if is_error(heading := self.headings[position]):
            self.report(self.heading_row, cause_of(heading), position)
        elif field is None:
            self.others.append(position)
        elif (
            field in self.columns and field in self._repeatable and not self.holds_numbers(position)
        ):
            self.passed_over[position] = (
                f"{shown(self.headings[self.columns[field]])} gives {field}"
            )
        elif self.columns.setdefault(field, position) != position:
            self.report(
                None,
                f"the columns {shown(self.headings[self.columns[field]])} and {shown(heading)} "
                f"both give {field}; keep one, or start the other's heading with #",
            )

    def corner(self) -> int | None:
        """The first column with anything in it, if it has no heading."""
        for position, heading in enumerate(self.headings):
            if not _NO_HEADING.fullmatch(name_of(heading)):
                return None
            if any(self.column(position)):
                return position if position in self.others else None
        return None

    def name_corner(self, *fields: str) -> None:
        """A first column with no heading gives the one field that is missing, or counts rows."""
        if (position := self.corner()) is None:
            return
        missing = [field for field in fields if field not in self.columns]
        labels = [name_of(cell) for _, cell in self.column(position)]
        counts = ([*map(str, range(start, start + len(self.rows)))] for start in (0, 1))
        if len(missing) == 1:
            self.columns[missing[0]] = position
            log.info(f"{self.name}: read the first column, which has no heading, as {missing[0]}")
        elif labels not in counts:
            return
        self.others.remove(position)

    def values(self) -> Iterator[Any]:
        """The cells that may show how numbers and dates are written: all but names and notes."""
        # A comma between closed periods is no decimal mark.
        passed = (*NAME_FIELDS, *_TEXTS, "closed")
        kept = {p for field, p in self.columns.items() if field not in passed}
        kept.update(series := self.series_columns())
        if "period" not in self.columns:
            yield from (self.headings[position] for position in series)
        titled = self.columns.get("setting")
        for _, cell in self.column(self.columns["closed"]) if "closed" in self.columns else ():
            yield from (end for ends in _spell_ends(name_of(cell)) for end in ends)
        for _, cells in self.rows:
            if titled is None or "name" not in map(heading_key, cells[titled : titled + 1]):
                yield from (cell for position, cell in enumerate(cells) if position in kept)

    def series_columns(self) -> list[int]:
        """The columns that could each hold an item's values, or else a period's."""
        by_item = "period" in self.columns and "item" not in self.columns
        return self.others if by_item else self.period_columns()

    def period_columns(self) -> list[int]:
        """Those of the other columns whose headings could be periods or dates."""
        return [p for p in self.others if any(map(str.isdigit, str(self.headings[p])))]

    def column(self, position: int) -> Iterator[tuple[int, Any]]:
        """The cells that are not blank, with their rows' numbers."""
        for number, cells in self.rows:
            if position < len(cells) and not is_blank(cells[position]):
                yield number, cells[position]

    def amount(self, cells: Sequence[Any], position: int) -> float:
        """The cell's number, or 0 if it holds none."""
        try:
            return self.spelling.number(cells[position])
        except (InputError, IndexError):
            return 0

    def report(self, number: int | None, problem: object, position: int | None = None) -> None:
        """A fault in a cell, in a row or, with no `number`, in the table."""
        place = "" if number is None else f"{self.place(number, position)}: "
        if self.faults is None:
            raise InputError(f"{place}{problem}") from None
        shared = problem.about if isinstance(problem, FileWideError) else None
        self.has_faulty_rows |= number is not None
        self.faults.add(f"{place}{problem}", shared)

    def report_failure(self, error: InputError) -> None:
        """What stopped the reading. After a faulty row it is left out, as its likely result."""
        if not self.has_faulty_rows:
            self.report(None, error)

    @contextmanager
    def reporting(self, number: int) -> Iterator[None]:
        """Report an InputError as the row's, and go on after the block."""
        try:
            yield
        except InputError as error:
            self.report(number, error)

    def leave_out(self, positions: Iterable[int]) -> None:
        """A column of words is a note. One of numbers, or with a misspelt heading, is an error."""
        for position in positions:
            heading, cells = name_of(self.headings[position]), list(self.column(position))
            # A currency beside a price is read with the suppliers' codes.
            if not cells or (heading_key(heading) == "currency" and "min_quantity" in self.fields):
                continue
            if not heading:
                self.report(cells[0][0], self._unheaded(cells[0][1]), position)
            elif self.is_refused(position) and not self._is_second_name(heading):
                near = self.misspelt_field(heading)
                fix = suggest(near or heading, self.fields)
                if near == "lead_time":
                    fix += " It counts the scenario's periods, which may not be days"
                self.report(
                    None,
                    f"unknown column {shown(heading)}; {fix} (to keep a column of your own, "
                    "start its heading with #)",
                )
            else:
                log.warning(
                    f"{self.name}: the column {shown(heading)} is not used{self._hint(position)}"
                )

    def is_refused(self, position: int) -> bool:
        """Whether the column cannot pass for a note."""
        near = self.misspelt_field(name_of(self.headings[position]))
        if near and near not in self._lenient and any(self.column(position)):
            return True
        return self.holds_numbers(position)

    def holds_numbers(self, position: int) -> bool:
        cells = (cell for _, cell in self.column(position))
        sample = list(islice((cell for cell in cells if not is_error(cell)), 20))
        return bool(sample) and all(number_readings(str(cell)) for cell in sample)

    def misspelt_field(self, heading: str) -> str | None:
        fields = {heading_key(field): field for field in self.fields}
        near = get_close_matches(heading_key(heading), fields, 1, 0.8)
        return fields[near[0]] if near else None

    def _is_second_name(self, heading: str) -> bool:
        """Exports have Supplier No beside Supplier Name."""
        return heading_key(heading) in usual_headings(self.columns.keys() & {"supplier", "item"})

    def _hint(self, position: int) -> str:
        for field, usual_position in self._usual_columns().items():
            if usual_position == position:
                return f"; if it gives {field}, head it so"
        return ""

    def _unheaded(self, cell: Any) -> str:
        fix = "look for a stray separator"
        if self.sheet.name:
            fix = "give each column a heading of its own, which is not merged with the next"
        return f"{shown(cell)} is under no heading; {fix}"

    def require(self, *fields: str) -> None:
        if missing := [repr(field) for field in fields if field not in self.columns]:
            found = shown([name_of(cell) for cell in self.headings])
            raise InputError(
                f"there is no column {' or '.join(missing)} among {found}; add or rename one"
            )

    def read(
        self,
        readers: Mapping[str, Reader],
        required: Sequence[str] = (),
        spare: Container[str] = (),
    ) -> Iterator[tuple[int, dict[str, Any]]]:
        """Each row's number and fields; a field without a reader is a name or a number.

        A row with a fault is passed by, unless that is in one of the fields that it can `spare`.
        """
        self.require(*required)
        name = lru_cache(maxsize=4096, typed=True)(name_of)
        plan = [
            (field, position, readers.get(field, name if field in NAME_FIELDS else None))
            for field, position in self.columns.items()
        ]
        for number, cells in self.rows:
            record, whole = {}, True
            for field, position, read in plan:
                if position < len(cells) and not is_blank(cell := cells[position]):
                    value = self.cell(number, position, cell, read or self.spelling.number)
                    if value is not None:
                        record[field] = value
                    elif field not in spare:
                        whole = False
                elif field in required:
                    self.report(number, "is blank; fill it in", position)
                    whole = False
            if whole:
                yield number, record

    def cell(self, number: int, position: int, cell: Any, read: Reader) -> Any:
        """The cell's value; or None, once its fault is reported."""
        try:
            if is_error(cell):
                raise InputError(cause_of(cell))
            return read(cell)
        except InputError as error:
            self.report(number, error, position)
            return None


def _find_headings(
    sheets: list[Sheet], fields: Collection[str], needed: Sequence[Collection[str]]
) -> Table:
    """By the exact headings or, if no row has any, by the usual ones."""
    table = find_table(sheets, exact_headings(fields))
    if table.known or not needed:
        return table
    usual = usual_headings(meaning for field in fields for meaning in meanings_of(field))
    first = next(iter(table.headings), "")
    # A blank corner heads a table that needs no known heading.
    return table if _NO_HEADING.fullmatch(name_of(first)) else find_table(sheets, usual)


def _lacking(needed: Sequence[Collection[str]], columns: Collection[str]) -> list[Collection[str]]:
    return [group for group in needed if not set(group) & set(columns)]


def is_own(heading: Any) -> bool:
    return name_of(heading).startswith("#") and not is_error(heading)


def is_money(field: str) -> bool:
    return field in ("price", "min_order_value") or field.endswith("_cost")


def is_flag(cell: Any) -> bool:
    return name_of(cell).lower() in _FLAGS


def flag(cell: Any) -> bool:
    if (word := name_of(cell).lower()) not in _FLAGS:
        raise InputError(f"{shown(cell)} is neither true nor false; write one of them")
    return _FLAGS[word]


def keyword(cell: Any) -> str:
    return name_of(cell).lower()


def toml_cell(table: Records, cell: Any, field: str = "lead_time") -> Any:
    """A number of periods, a history file's name, or any law or table as TOML writes it."""
    text = name_of(cell)
    if text.startswith("{"):
        # Spreadsheets curl quotation marks as they are typed.
        straight = text if '"' in text else text.replace("\u201c", '"').replace("\u201d", '"')
        return parse_toml(f"{field} = {straight}")[field]
    if text.lower().endswith(TABLE_SUFFIXES):
        return {"history": text}
    return table.spelling.number(cell)


def day_in(table: Records, cell: Any) -> dt.date | float:
    """A date, or else a period's number."""
    is_number = isinstance(cell, int | float) or name_of(cell).removeprefix("-").isdecimal()
    if not (is_number and abs(float(cell)) < _FIRST_DAY_NUMBER):
        if (date := table.spelling.date(cell)) is None:
            raise InputError(f"{shown(cell)} is not a date; write it as 2027-01-31")
        return date
    return table.spelling.number(cell)


def _spells(table: Records, cell: Any) -> list[Any]:
    """From `2027-02-01 to 2027-02-19, 2027-05-03`, or from a list as TOML writes it."""
    if (text := name_of(cell)).startswith("["):
        return list(parse_toml(f"closed = {text}")["closed"])
    if not isinstance(cell, str):
        return [day_in(table, cell)]
    days = ([day_in(table, end) for end in ends] for ends in _spell_ends(text))
    return [ends if ends[1:] else ends[0] for ends in days]


def _spell_ends(text: str) -> list[list[str]]:
    text = _YEAR_AFTER_COMMA.sub(r"\1 \2", text)
    return [_RANGE.split(each.strip()) for each in re.split(r"[;,\n]", text) if each.strip()]


def _breaks(table: Records, cell: Any) -> Any:
    text = name_of(cell)
    return toml_cell(
        table, f"{{{text}}}" if "=" in text and text[0] != "{" else cell, "price_breaks"
    )


def _choice(cell: Any) -> str:
    return re.sub(r"[ _]", "-", keyword(cell))


def _weekdays(cell: Any) -> list[str]:
    try:
        return read_weekdays(name_of(cell).strip("[]").replace('"', "")).to_plain()
    except ValueError as error:
        raise InputError(str(error)) from None


def checked_readers(table: Records, model: type[Record]) -> dict[str, Reader]:
    """A reader for each of the model's fields in the table, but for names, by the field's type.

    Each makes the model's checks too, so that a value out of range is reported with its cell.
    """
    by_type: dict[Any, Reader] = {bool: flag, str: name_of, Literal: _choice}
    by_type |= {Law: partial(toml_cell, table), dict: partial(_breaks, table)}
    by_type |= {Weekdays: _weekdays, Spells: partial(_spells, table)}
    readers: dict[str, Reader] = {}
    for field in (table.columns.keys() & model.model_fields.keys()) - {*NAME_FIELDS}:
        special = (by_type[kind] for kind in by_type if kind in types_of(model, field))
        amount = table.spelling.money if is_money(field) else table.spelling.number
        readers[field] = partial(_checked, next(special, amount), model, field)
    return readers


def _checked(read: Reader, model: type[Record], field: str, cell: Any) -> Any:
    value = read(cell)
    try:
        # A history's law is not fitted yet.
        if not (isinstance(value, dict) and "history" in value):
            _adapter(model, field).validate_python(value)
    except ValidationError as error:
        raise InputError(explanations(error)[0]) from None
    return value


@cache
def _adapter(model: type[Record], field: str) -> TypeAdapter[Any]:
    return TypeAdapter(model.model_fields[field].rebuild_annotation())
