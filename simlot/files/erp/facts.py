"""All of the exports that were given, with one name for each item."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from simlot.estimation.demand.sales import Sales
from simlot.estimation.lead_times.days import day_of
from simlot.files.erp.demand.quantities import read_forecast
from simlot.files.erp.demand.sales import SalesExport, read_sales, successors_named
from simlot.files.erp.export_table import Context, Labels
from simlot.files.erp.history.options import Options
from simlot.files.erp.item_names import ItemNames
from simlot.files.erp.outline import Outline
from simlot.files.erp.purchasing.lines import read_order_lines
from simlot.files.erp.purchasing.offers import Purchasing
from simlot.files.erp.stock.read import read_stock
from simlot.files.erp.stock.usable import ItemStock
from simlot.files.erp.units import ItemUnits
from simlot.files.tables.by_time.flows import Flows
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError


class Exports(NamedTuple):
    history: Path | None
    stock: Path | None
    forecast: Path | None
    sales: Path | None
    in_stock: Path | None


class Facts(NamedTuple):
    """None for an export that was not given. All are by the scenario's names for the items.

    In `successors`, None is for an item that an export says has none. `outlines` is by export.
    """

    purchasing: Purchasing | None
    stock: dict[str, ItemStock] | None
    forecast: Flows | None
    sales: SalesExport | None
    descriptions: dict[str, str]
    categories: dict[str, str]
    successors: dict[str, str | None]
    units: ItemUnits
    outlines: dict[str, Outline]


def read_facts(
    exports: Exports, items: Iterable[str], units: ItemUnits, calendar: Calendar, options: Options
) -> Facts:
    """`items` and `units` are the scenario's so far. Each export adds to them for the next."""
    if exports.in_stock and not exports.sales:
        raise InputError("--in-stock says when sales were held back; give --sales too")
    names, outlines = ItemNames(items), {}
    # Where exports disagree on a label, the stock's word is the last.
    labels: dict[str, Labels] = {"sales": {}, "forecast": {}, "stock": {}}

    def context() -> Context:
        return Context(names.known, options.dialect, options.named_columns, units)

    purchasing = stock = forecast = sales = None
    if exports.history:
        lines = read_order_lines(exports.history, options, names.known)
        outlines["history"] = lines.outline
        names.add(lines.purchases.groups("item"))
        names.add(lines.withdrawn.groups("item"))
    if exports.stock:
        stock, labels["stock"], outlines["stock"] = read_stock(
            exports.stock, calendar.start, context()
        )
        names.add(stock)
    if exports.history:
        # The history is put in stock units only now, since the stock may name them.
        purchasing = Purchasing(str(exports.history), lines, day_of(calendar.start), options, units)
    if exports.forecast:
        forecast, quantities = read_forecast(exports.forecast, calendar, context())
        labels["forecast"], outlines["forecast"] = quantities.labels, quantities.outline
        names.add(forecast.quantities)
    if exports.sales:
        sales = read_sales(exports.sales, calendar, context(), exports.in_stock)
        names.add(dict.fromkeys(sales.history.items))
        outlines["sales"] = sales.outline
        labels["sales"] = {
            "description": sales.descriptions,
            "category": sales.history.categories,
            "replaced_by": sales.history.successors,
        }

    descriptions = {}
    if purchasing:
        purchasing.lines = names.renamed(purchasing.lines)
        purchasing.withdrawn_lines = names.renamed(purchasing.withdrawn_lines)
        described = ((item, purchasing.description(item)) for item in purchasing.lines)
        descriptions = {item: text for item, text in described if text}
    return Facts(
        purchasing,
        None if stock is None else names.renamed(stock),
        forecast and forecast._replace(quantities=names.renamed(forecast.quantities)),
        sales and _renamed_sales(sales, names),
        descriptions | _merged(labels.values(), "description", names),
        _merged(labels.values(), "category", names),
        _successors(labels.values(), names),
        units,
        outlines,
    )


def _merged(labels: Iterable[Labels], field: str, names: ItemNames) -> dict[str, str]:
    by_export = (names.renamed(export.get(field, {})) for export in labels)
    return {item: label for by_item in by_export for item, label in by_item.items() if label}


def _successors(labels: Iterable[Labels], names: ItemNames) -> dict[str, str | None]:
    """A blank in one export does not undo the successor that another names."""
    successors: dict[str, str | None] = {}
    for export in labels:
        named = names.renamed(successors_named(export.get("replaced_by", {}), names.known))
        for old, new in named.items():
            successors[old] = names.best(new) or successors.get(old)
    return successors


def _renamed_sales(sales: SalesExport, names: ItemNames) -> SalesExport:
    rows = names.renamed({item: row for row, item in enumerate(sales.history.items)})
    history, kept = sales.history, list(rows.values())
    in_stock = None if history.in_stock is None else history.in_stock[kept]
    return sales._replace(
        history=Sales(list(rows), history.quantities[kept], history.calendar, in_stock),
        later=sales.later._replace(quantities=names.renamed(sales.later.quantities)),
    )
