"""All of the exports that were given, with one name for each item."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from simlot.estimation.demand.sales import Sales
from simlot.estimation.lead_times.days import day_of
from simlot.files.disk.source import naming
from simlot.files.erp.export_table import Labels
from simlot.files.erp.history.fit import read_history
from simlot.files.erp.history.options import Options
from simlot.files.erp.purchasing import ROLES, Purchasing
from simlot.files.erp.quantities import read_forecast
from simlot.files.erp.sales import SalesExport, read_sales, successors_named
from simlot.files.erp.stock import read_stock
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.cells.names import Names
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError

T = TypeVar("T")


class Exports(NamedTuple):
    history: Path | None
    stock: Path | None
    forecast: Path | None
    sales: Path | None
    in_stock: Path | None


class Facts(NamedTuple):
    """None for an export that was not given. All are by the scenario's names for the items.

    In `successors`, None is for an item that an export says has none.
    """

    purchasing: Purchasing | None
    stock: dict[str, dict[str, Any]] | None
    forecast: Flows | None
    sales: SalesExport | None
    descriptions: dict[str, str]
    categories: dict[str, str]
    successors: dict[str, str | None]


def read_facts(
    exports: Exports, items: Iterable[str], calendar: Calendar, options: Options
) -> Facts:
    if exports.in_stock and not exports.sales:
        raise InputError("--in-stock says when sales were held back; give --sales too")
    names, dialect = _ItemNames(items), options.dialect
    purchasing = stock = forecast = sales = None
    stock_labels: Labels = {}
    forecast_labels: Labels = {}
    sales_labels: Labels = {}
    if exports.history:
        purchases = read_history(exports.history, options, ROLES)
        with naming(exports.history):
            purchasing = Purchasing(purchases, day_of(calendar.start), options)
        names.add(purchasing.lines)
    if exports.stock:
        stock, stock_labels = read_stock(exports.stock, names.known, dialect)
        names.add(stock)
    if exports.forecast:
        forecast, forecast_labels = read_forecast(exports.forecast, names.known, calendar, dialect)
        names.add(forecast.quantities)
    if exports.sales:
        sales = read_sales(exports.sales, calendar, names.known, dialect, exports.in_stock)
        names.add(dict.fromkeys(sales.history.items))
        sales_labels = {
            "description": sales.descriptions,
            "category": sales.history.categories,
            "replaced_by": sales.history.successors,
        }
    # Where exports disagree, the stock's word is the last.
    labels = (sales_labels, forecast_labels, stock_labels)
    successors = _successors(labels, names)

    texts = {}
    if purchasing:
        purchasing.lines = names.renamed(purchasing.lines)
        texts = {item: text for item in purchasing.lines if (text := purchasing.description(item))}
    texts |= _merged(labels, "description", names)
    if stock is not None:
        stock = names.renamed(stock)
        texts |= {item: own["description"] for item, own in stock.items() if "description" in own}
    if forecast:
        forecast = forecast._replace(quantities=names.renamed(forecast.quantities))
    if sales:
        sales = _renamed_sales(sales, names)
    categories = _merged(labels, "category", names)
    return Facts(purchasing, stock, forecast, sales, texts, categories, successors)


def _merged(labels: Iterable[Labels], field: str, names: "_ItemNames") -> dict[str, str]:
    by_export = (names.renamed(export.get(field, {})) for export in labels)
    return {item: label for by_item in by_export for item, label in by_item.items() if label}


def _successors(labels: Iterable[Labels], names: "_ItemNames") -> dict[str, str | None]:
    """A blank in one export does not undo the successor that another names."""
    successors: dict[str, str | None] = {}
    for export in labels:
        named = names.renamed(successors_named(export.get("replaced_by", {}), names.known))
        for old, new in named.items():
            successors[old] = names.best(new) or successors.get(old)
    return successors


def _renamed_sales(sales: SalesExport, names: "_ItemNames") -> SalesExport:
    rows = names.renamed({item: row for row, item in enumerate(sales.history.items)})
    history, kept = sales.history, list(rows.values())
    in_stock = None if history.in_stock is None else history.in_stock[kept]
    return sales._replace(
        history=Sales(list(rows), history.quantities[kept], history.calendar, in_stock),
        later=sales.later._replace(quantities=names.renamed(sales.later.quantities)),
    )


class _ItemNames:
    """A spreadsheet may have changed a name's case, or dropped its leading zeros, in any export.

    The scenario's spelling stands. A new item has that with the most zeros.
    """

    def __init__(self, items: Iterable[str]) -> None:
        self._typed = set(items := list(items))
        self._first = {name: name for name in items}
        self._best = dict(self._first)

    @property
    def known(self) -> Names:
        return Names(self._best)

    def add(self, names: Mapping[str, object]) -> None:
        known = self.known
        for name in (name for name in names if name not in self._first):
            # Where one export has both 7 and 007, they are two items.
            first = found if (found := known.find(name)) and found not in names else name
            self._first[name] = first
            best = self._best.setdefault(first, name)
            if first not in self._typed and name.isdigit() and len(name) > len(best):
                self._best[first] = name

    def best(self, name: str) -> str:
        """The spelling that the scenario gets. A name that no export lists stays as it is."""
        return self._best.get(self._first.get(name, name), name)

    def renamed(self, by_item: Mapping[str, T]) -> dict[str, T]:
        return {self._best[self._first[e]]: own for e, own in by_item.items() if e in self._first}
