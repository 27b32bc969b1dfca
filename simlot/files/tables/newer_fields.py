"""A user's own column, in a stored table, whose heading has since become a field's.

Every release lets a column of words stand as a note, and refuses an unknown column of numbers. So
a column of words that a newer field cannot take is still a note, and is passed over with a warning.

The fields come in three groups. The *first* are always read. The *established* ones came next, and
a mistyped value among them is an error wherever the scenario shows that it was written with them
in mind. All later ones are the *newest*, so a field that is added needs no line here.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from difflib import get_close_matches
from typing import Any, NamedTuple, get_args

from simlot.files.tables.by_time.periods import periods_in
from simlot.files.tables.cells.currency import is_currency
from simlot.files.tables.cells.error_values import cause_of, is_error
from simlot.files.tables.cells.names import Names, heading_key, name_of
from simlot.files.tables.cells.spelling import FileWideError
from simlot.files.tables.headings import usual_headings
from simlot.files.tables.records import Reader, Records, checked_readers, keyword
from simlot.model.errors import InputError, shown
from simlot.model.fields import Record
from simlot.model.terms.days import read_spells
from simlot.model.terms.prices import Discount

# Never add to these two lists: stored scenarios may use any other heading for their notes.
_FIRST = {
    *("item", "supplier", "retailer", "holding_cost", "backlog_cost", "fill_rate", "opening_stock"),
    *("demand_cv", "price", "order_cost", "lead_time", "min_quantity", "multiple", "capacity"),
    *("correlation", "overtaking", "shipping_cost", "quantity", "release"),
}
_ESTABLISHED = {
    *("description", "min_stock", "max_stock", "price_breaks", "discount", "consolidate", "delay"),
    *("currency", "min_order_value", "order_days", "closed", "expected", "number"),
}
_NOT_WITH_RETAILERS = ("order_days", "closed", "price_breaks")
_WRITTEN_IN_FIGURES = ("closed", "expected", "price_breaks")
_NO_CALENDAR = "there is a date, but the scenario has no calendar"


class Outline(NamedTuple):
    """What the rest of a scenario says about whether a column can be a newer field.

    It `is_recent` if it has a setting that the first release refused, even a blank one. Every
    workbook or folder that simlot has written since has one. The defaults are the most lenient.
    """

    is_recent: bool = False
    has_calendar: bool = True
    has_retailers: bool = False


class Misfit(NamedTuple):
    """A cell that a field cannot take."""

    row: int
    cell: Any
    problem: str


def lenient_fields(fields: Iterable[str]) -> set[str]:
    """Those for which a similar heading may stand over notes, however recent the scenario is."""
    return {field for field in fields if _is_newest(field) or field == "description"}


def repeatable_fields(fields: Iterable[str], outline: Outline) -> set[str]:
    """Those for which a second heading may stand over notes."""
    return lenient_fields(fields) if outline.is_recent else set(fields) - _FIRST


def _is_newest(field: str) -> bool:
    return field not in _FIRST and field not in _ESTABLISHED


def pass_over_notes(table: Records, model: type[Record], outline: Outline) -> None:
    """Take each column of words that cannot be its heading's field out of the table's fields."""
    readers = _readers(table, model, outline)
    for field in sorted(readers.keys() - _FIRST, key=table.columns.__getitem__):
        if table.holds_numbers(table.columns[field]):
            continue
        if reason := _why_a_note(table, field, readers[field], outline):
            table.pass_over(field, reason)
    if outline.is_recent:
        return
    for position in list(filter(table.is_refused, table.others)):
        if (near := table.misspelt_field(name_of(table.headings[position]))) in _ESTABLISHED:
            _pass_over_other(table, position, f"to give {near}, it must be headed so")


def pass_over_currency_notes(table: Records) -> None:
    """Any table may have a column of currencies, which is checked against the suppliers' own."""
    headings = usual_headings(["currency"])
    for position in table.others.copy():
        if heading_key(table.headings[position]) not in headings:
            continue
        cells = [(row, cell) for row, cell in table.column(position) if not is_error(cell)]
        if misfit := next(misfits_among(cells, _currency), None):
            _pass_over_other(table, position, f"in row {misfit.row}, {misfit.problem}")


def _pass_over_other(table: Records, position: int, reason: str) -> None:
    if any(table.column(position)) and not table.holds_numbers(position):
        table.others.remove(position)
        table.passed_over[position] = reason


def _why_a_note(table: Records, field: str, read: Reader, outline: Outline) -> str | None:
    cells = list(table.column(table.columns[field]))
    if misfits := list(misfits_among(cells, read)):
        if field in _ESTABLISHED and _is_meant(field, cells, misfits, outline):
            return None
        return f"in row {misfits[0].row}, {misfits[0].problem}"
    if cells and outline.has_retailers and _is_useless_with_retailers(field, outline):
        return f"a scenario with retailers has no {field}"
    if cells and field == "order_days" and not (outline.has_calendar or outline.is_recent):
        return "a scenario with no calendar has no weekdays"
    if field == "lost_sales" and (clash := _first_clash(table, cells, read)):
        return f"row {clash} has a backlog_cost, so its demand waits"
    return None


def _is_useless_with_retailers(field: str, outline: Outline) -> bool:
    return _is_newest(field) or (field in _NOT_WITH_RETAILERS and not outline.is_recent)


def _is_meant(
    field: str, cells: list[tuple[int, Any]], misfits: list[Misfit], outline: Outline
) -> bool:
    """Whether the column is meant as its established field, so that its misfits are mistakes."""
    if any(_is_misspelt(field, misfit) for misfit in misfits):
        return True
    if outline.is_recent:
        return _have_figures(misfits) or len(misfits) < len(cells)
    return field in _WRITTEN_IN_FIGURES and are_mistyped_figures(cells, misfits)


def _is_misspelt(field: str, misfit: Misfit) -> bool:
    if field == "discount":
        return bool(get_close_matches(keyword(misfit.cell), get_args(Discount), 1, 0.8))
    return "did you mean" in misfit.problem


def are_mistyped_figures(cells: list[tuple[int, Any]], misfits: list[Misfit]) -> bool:
    """A slip such as 2027-02-30 is no note, in a column that has no words at all."""
    has_words = any(is_error(cell) or any(map(str.isalpha, str(cell))) for _, cell in cells)
    slips = [misfit for misfit in misfits if misfit.problem != _NO_CALENDAR]
    return _have_figures(slips) and not has_words


def _have_figures(misfits: list[Misfit]) -> bool:
    return any(letter.isdigit() for misfit in misfits for letter in str(misfit.cell))


def misfits_among(cells: list[tuple[int, Any]], read: Reader) -> Iterator[Misfit]:
    for row, cell in cells:
        if is_error(cell):
            yield Misfit(row, cell, cause_of(cell))
            continue
        try:
            read(cell)
        except FileWideError:
            # The other tables may yet show how it is spelt.
            continue
        except InputError as error:
            yield Misfit(row, cell, str(error))


def _first_clash(table: Records, cells: list[tuple[int, Any]], read: Reader) -> int | None:
    """A user's own notes may be "yes" and "no". Beside a backlog cost, they cannot be the field."""
    position = table.columns.get("backlog_cost")
    with_backlog = set() if position is None else {row for row, _ in table.column(position)}
    return next((row for row, cell in cells if row in with_backlog and read(cell)), None)


def _readers(table: Records, model: type[Record], outline: Outline) -> dict[str, Reader]:
    """The model's readers, and stricter ones where its types alone take too much or too little."""
    readers = checked_readers(table, model)
    if "replaced_by" in readers:
        readers["replaced_by"] = _successor_reader(table)
    if "expected" in readers:
        readers["expected"] = periods_in(table, ("release", "expected"), 1, None)
    if outline.is_recent:
        return readers
    if "currency" in readers:
        readers["currency"] = _currency
    if not outline.has_calendar:
        for field in readers.keys() & {"closed", "expected"}:
            readers[field] = without_dates(readers[field])
    return readers


def without_dates(read: Reader) -> Reader:
    """For a scenario with no calendar, whose periods have only numbers."""

    def numbered(cell: Any) -> Any:
        days = read(cell)
        if any(isinstance(spell.first, dt.date) for spell in read_spells(days).spells):
            raise InputError(_NO_CALENDAR)
        return days

    return numbered


def _currency(cell: Any) -> str:
    text = name_of(cell)
    is_code = len(text) == 3 and text.isascii() and text.isalpha()
    is_sign = len(text) <= 4 and not is_code and is_currency(text)
    if not (is_code or is_sign):
        raise InputError(f"{shown(text)} is not a currency's code")
    return text


def _successor_reader(table: Records) -> Reader:
    position = table.columns.get("item", table.corner())
    cells = () if position is None else table.column(position)
    items = Names(name_of(cell) for _, cell in cells)

    def successor(cell: Any) -> str:
        if (item := items.find(name_of(cell))) is None:
            raise InputError(f"{shown(name_of(cell))} is not an item of this table")
        return item

    return successor
