"""The currencies that a scenario's cells show, held against those that it names."""

from collections.abc import Iterator, Mapping

from simlot.files.disk.documents import Document
from simlot.files.scenarios.layout import Directory
from simlot.files.tables.cells.currency import currency_in, fits_currency, split_money
from simlot.files.tables.cells.error_values import is_error
from simlot.files.tables.cells.names import heading_key, name_of
from simlot.files.tables.headings import currency_code_in, usual_headings
from simlot.files.tables.kinds import PRICED_TABLES
from simlot.files.tables.records import Records, is_money
from simlot.model.errors import log

_HEADINGS = usual_headings(["currency"])
_ASK = (
    "give each supplier's code in a currency column of suppliers, your own as the setting "
    "currency, and the others' rates in an exchange_rates table"
)
# A row, a column, and the sign or code that is shown there.
_Shown = tuple[int, int, str]


def check_currencies(tables: Mapping[str, Records], directory: Directory) -> None:
    """A sign is never taken for a code, since $ and ¥ each fit several."""
    own = [tables[name] for name in PRICED_TABLES if name in tables]
    if "currency" in directory.document:
        for table in own:
            _check_named(table, directory)
        return
    _check_single(own)
    # With no currency of its own, the scenario is in the one that its suppliers name.
    codes = [e.pop("currency", None) for e in directory.document.get("suppliers", {}).values()]
    if len(named := set(filter(None, codes))) == 1 and not all(codes):
        log.warning(f"all prices and costs are taken to be in {named.pop()!r}; if not, {_ASK}")


def _may_be(shown: str, code: str) -> bool:
    """A spreadsheet shows $ for any money by default, so only a well-known sign rules it out."""
    symbol = currency_in(shown)
    if symbol == "$" and code.isalpha():
        return not any(fits_currency(known, code) for known in "€£¥₹")
    return fits_currency(shown, code) or (symbol is not None and fits_currency(symbol, code))


def _check_single(tables: list[Records]) -> None:
    """Report the first cell in each currency but the first."""
    places: dict[str, str] = {}
    for table in tables:
        for number, position, shown in sorted([*_in_columns(table), *_in_money(table)]):
            if shown in places:
                continue
            for other, place in places.items():
                if not (_may_be(shown, other) or _may_be(other, shown)):
                    problem = f"this is in {shown}, but {place} is in {other}; {_ASK}"
                    table.report(number, problem, position)
                    break
            places[shown] = f"{table.name}, {table.place(number, position)}"


def _check_named(table: Records, directory: Directory) -> None:
    """A code beside an offer is its supplier's, unless that has one."""
    document, column = directory.document, table.columns.get("supplier")
    names = {} if column is None else {n: name_of(cell) for n, cell in table.column(column)}
    suppliers: dict[int, Document] = {
        number: document["suppliers"][directory.name("supplier", name)]
        for number, name in names.items()
        if directory.knows("supplier", name)
    }
    for number, _, shown in _in_columns(table):
        if number in suppliers and shown.isalpha():
            suppliers[number].setdefault("currency", shown)
    reported = set()
    for number, position, shown in sorted([*_in_columns(table), *_in_money(table)]):
        rows = suppliers if number == table.heading_row else {number: suppliers.get(number, {})}
        for row, supplier in (rows or {number: {}}).items():
            code = str(supplier.get("currency", document["currency"])).upper()
            if not _may_be(shown, code) and (names.get(row), shown) not in reported:
                reported.add((names.get(row), shown))
                whose = f"the currency of {names[row]!r}" if row in names else "your currency"
                fix = "give the supplier's code in a currency column of suppliers"
                problem = f"this is in {shown}, but {whose} is {code}"
                table.report(
                    number, f"{problem}; {fix if row in names else 'convert it'}", position
                )


def _in_columns(table: Records) -> Iterator[_Shown]:
    own = [table.columns["currency"]] if "currency" in table.columns else []
    for position in own + [p for p in table.others if heading_key(table.headings[p]) in _HEADINGS]:
        for number, cell in table.column(position):
            if not is_error(cell):
                yield number, position, name_of(cell).upper()


def _in_money(table: Records) -> Iterator[_Shown]:
    """Signs in the headings and cells of money, typed or shown by a format."""
    money = [p for field, p in table.columns.items() if is_money(field) or field == "value"]
    money += table.series_columns() if "value" in table.fields else []
    for position in money:
        heading = str(table.headings[position])
        if sign := currency_in(heading) or currency_code_in(heading):
            yield table.heading_row, position, sign
        for number, cell in table.column(position):
            if isinstance(cell, str) and (sign := split_money(cell)[1]):
                yield number, position, sign
    for (position, sign), rows in table.sheet.currencies.items():
        if position in money and rows[0] > table.heading_row:
            yield rows[0], position, sign
