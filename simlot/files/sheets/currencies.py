"""A scenario's costs are compared as plain numbers, so they must all be in one currency."""

from collections.abc import Iterable, Iterator

from simlot.files.tables.currencies import currency_in, currency_named
from simlot.files.tables.error_values import is_error
from simlot.files.tables.names import heading_key, name_of
from simlot.files.tables.numbers import number_readings
from simlot.files.tables.records import Records

_HEADINGS = {
    "currency",
    "currencycode",
    "curr",
    "cur",
    "ccy",
    "crcy",
    "währung",
    "devise",
    "moneda",
}


def check_currencies(tables: Iterable[Records]) -> None:
    """Report the first cell in each currency but the first."""
    places: dict[str, str] = {}
    for table in tables:
        for number, position, currency in sorted(_currencies(table)):
            if places and currency not in places:
                first, place = next(iter(places.items()))
                problem = (
                    f"this is in {currency}, but {place} is in {first}; "
                    "convert all prices and costs to one currency"
                )
                table.report(number, problem, position)
            if currency not in places:
                places[currency] = f"{table.name}, {table.place(number, position)}"


def _currencies(table: Records) -> Iterator[tuple[int, int, str]]:
    """Signs in the headings and cells of money, typed or shown by a format, or in a column."""
    for position in table.others:
        if heading_key(table.headings[position]) in _HEADINGS:
            for number, cell in table.column(position):
                if not is_error(cell):
                    yield number, position, currency_named(name_of(cell))
    money = [p for f, p in table.columns.items() if f in ("price", "value") or f.endswith("_cost")]
    money += table.series_columns() if "value" in table.fields else []
    for position in money:
        if currency := currency_in(str(table.headings[position])):
            yield table.heading_row, position, currency
        cells = {cell: number for number, cell in reversed(list(table.column(position)))}
        for cell, number in cells.items():
            if isinstance(cell, str) and (currency := currency_in(cell)) and number_readings(cell):
                yield number, position, currency
    for (position, currency), number in table.sheet.currencies.items():
        if position in money and number > table.heading_row:
            yield number, position, currency
