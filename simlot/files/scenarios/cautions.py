"""Blank prices and lead times, which would win orders unnoticed."""

from collections.abc import Mapping

from simlot.files.disk.documents import Document
from simlot.files.scenarios.laws import without_law
from simlot.files.scenarios.layout import Directory
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.records import Records
from simlot.model.errors import log, shown

_PRICES = {"price", "price_breaks"}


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
    free = [number for number, offer in offers.items() if not offer.keys() & _PRICES]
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
