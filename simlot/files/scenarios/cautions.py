"""Prices and lead times that would win orders unnoticed: blank ones, and other currencies."""

from collections.abc import Iterable, Iterator, Mapping

from simlot.files.history.columns import usual_headings
from simlot.files.scenarios.laws import without_law
from simlot.files.scenarios.layout import Directory, Document
from simlot.files.tables.error_values import is_error
from simlot.files.tables.names import heading_key, name_of
from simlot.files.tables.numbers import currency_in, currency_named, number_readings
from simlot.files.tables.records import Records
from simlot.model.errors import log, shown

(_HEADINGS,) = usual_headings("currency")


def warn_of_blanks(tables: Mapping[str, Records], directory: Directory) -> None:
    document = directory.document
    suppliers = document["suppliers"]
    free = [name for name, supplier in suppliers.items() if "offers" not in supplier]
    if free and "offers" in tables:
        log.warning(f"with no row in offers, every item is free from {shown(free)}")
    if "offers" in tables:
        _warn_of_prices(tables["offers"], directory)
    lacking = without_law(document)
    # Lot sizing alone often has no lead times at all; planning from today needs them.
    needed = "lead_times" in tables or "earliest_release" in document
    if lacking and (needed or len(lacking) < len(suppliers)):
        log.warning(f"no lead time for {shown(lacking)}, so it is taken as 0")


def _warn_of_prices(table: Records, directory: Directory) -> None:
    """Where no offer has a price, none wins by it, so a notice will do."""
    offers: dict[int, Document] = {}
    suppliers, items = (dict(table.column(table.columns[key])) for key in ("supplier", "item"))
    for number in suppliers:
        names = {"supplier": name_of(suppliers[number]), "item": name_of(items[number])}
        offers[number] = directory.part(names)[1]
    free = [number for number, offer in offers.items() if "price" not in offer]
    if len(free) == len(offers):
        if free and "price" in table.columns:
            log.info(f"{table.name}: the column of prices is blank, so all are taken as 0")
    elif free:
        more = f", as are {len(free) - 1:,} more offers" if free[1:] else ""
        log.warning(
            f"{table.name}: {table.place(free[0], table.columns.get('price'))}: there is no price, "
            f"so {name_of(items[free[0]])!r} from {name_of(suppliers[free[0]])!r} is taken as "
            f"free{more}; write 0 if that is meant"
        )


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
