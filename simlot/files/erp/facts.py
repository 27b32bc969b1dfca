"""All of the exports that were given, with one name for each item."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from simlot.estimation.lead_times.days import day_of
from simlot.estimation.smoothing import Smoothed, smoothed_sales
from simlot.files.disk.source import naming
from simlot.files.erp.history.fit import read_history
from simlot.files.erp.history.options import Options
from simlot.files.erp.purchasing import ROLES, Purchasing
from simlot.files.erp.quantities import read_forecast, read_quantities
from simlot.files.erp.stock import read_stock
from simlot.files.tables.by_time.flows import Flows
from simlot.files.tables.by_time.spans import spans_of
from simlot.files.tables.cells.names import Names
from simlot.model.calendar import Calendar

T = TypeVar("T")


class Exports(NamedTuple):
    history: Path | None
    stock: Path | None
    forecast: Path | None
    sales: Path | None


class Facts(NamedTuple):
    """None for an export that was not given. All are by the scenario's names for the items."""

    purchasing: Purchasing | None
    stock: dict[str, dict[str, Any]] | None
    forecast: Flows | None
    sales: dict[str, Smoothed] | None
    descriptions: dict[str, str]


def read_facts(
    exports: Exports, items: Iterable[str], calendar: Calendar, options: Options
) -> Facts:
    names, dialect = _ItemNames(items), options.dialect
    purchasing = stock = forecast = sales = None
    forecast_texts: dict[str, str] = {}
    sales_texts: dict[str, str] = {}
    if exports.history:
        purchases = read_history(exports.history, options, ROLES)
        with naming(exports.history):
            purchasing = Purchasing(purchases, day_of(calendar.start), options)
        names.add(purchasing.lines)
    if exports.stock:
        names.add(stock := read_stock(exports.stock, names.known, dialect))
    if exports.forecast:
        forecast, labels = read_forecast(exports.forecast, names.known, calendar, dialect)
        forecast_texts = labels["description"]
        names.add(forecast.quantities)
    if exports.sales:
        sold = read_quantities(exports.sales, "sales", names.known, calendar, dialect)
        sales = sold.flows(spans_of(sold.times(), calendar, past=True))
        sales_texts = sold.labels["description"]
        names.add(sales.quantities)

    texts = {}
    if purchasing:
        purchasing.lines = names.renamed(purchasing.lines)
        texts = {item: text for item in purchasing.lines if (text := purchasing.description(item))}
    texts |= names.renamed(sales_texts) | names.renamed(forecast_texts)
    if stock is not None:
        stock = names.renamed(stock)
        texts |= {item: own["description"] for item, own in stock.items() if "description" in own}
    if forecast:
        forecast = forecast._replace(quantities=names.renamed(forecast.quantities))
    smoothed = names.renamed(smoothed_sales(sales, calendar)) if sales else None
    return Facts(purchasing, stock, forecast, smoothed, texts)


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

    def renamed(self, by_item: Mapping[str, T]) -> dict[str, T]:
        return {self._best[self._first[e]]: own for e, own in by_item.items() if e in self._first}
