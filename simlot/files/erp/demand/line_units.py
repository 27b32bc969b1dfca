"""The stock units in one of each line's units, for sales or a forecast."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from simlot.files.erp.columns import cell_at
from simlot.files.erp.export_table import Export
from simlot.files.erp.units import no_factor, ratio, unit_named
from simlot.files.tables.cells.names import name_of
from simlot.files.tables.records import Records

UNIT_FIELDS = {"unit", "stock_unit", "factor", "base_quantity"}


class _Line(NamedTuple):
    """One of the line's units holds `factor` of `unit`. A blank unit is the stock's."""

    number: int
    item: str
    factor: float
    unit: str


def unit_sizes(
    export: Export, records: Records, figure_in: Callable[[Any], float | None], is_ledger: bool
) -> dict[int, float]:
    """By row, for the lines that are not in stock units. One with no factor is reported.

    A stock ledger counts in its base unit, whatever unit its documents had.
    """
    if "item" not in export.positions or not export.positions.keys() & UNIT_FIELDS:
        return {}
    lines, units = list(_lines(export, records, figure_in, is_ledger)), export.context.units
    names: dict[str, dict[str, None]] = {}
    for line in lines:
        names.setdefault(line.item, {})[line.unit] = None
    for item, item_units in names.items():
        units.assume_stock_unit(item, list(item_units))
    size_by_name = lru_cache(maxsize=None)(units.size)
    sizes, reported = {}, set()
    for number, item, factor, unit in lines:
        if (size := size_by_name(item, unit)) is None and item not in reported:
            reported.add(item)
            position = export.positions.get("unit", export.positions.get("stock_unit"))
            fault = no_factor(item, unit, units.stock_unit(item), export.export)
            records.report(number, fault, position)
        elif size and factor * size != 1:
            sizes[number] = factor * size
    return sizes


def _lines(
    export: Export, records: Records, figure_in: Callable[[Any], float | None], is_ledger: bool
) -> Iterator[_Line]:
    positions, units = export.positions, export.context.units
    text = lru_cache(maxsize=65536, typed=True)(name_of)

    def stated_factor(cells: Sequence[Any], unit: str) -> float | None:
        def figure(field: str) -> float | None:
            return figure_in(cell_at(cells, positions[field])) if field in positions else None

        if (base := figure("base_quantity")) and (quantity := figure("quantity")):
            return abs(base / quantity)
        if is_ledger:
            return 1
        if unit and unit_named(unit).is_container:
            return figure("factor") or figure("pack_contents")
        return figure("factor")

    for number, cells in records.rows:
        item, unit, base_unit = (
            text(cell_at(cells, positions.get(field))) for field in ("item", "unit", "stock_unit")
        )
        if base_unit and not units.stock_unit(item):
            units.set_stock_unit(item, base_unit)
        if not (factor := stated_factor(cells, unit)):
            yield _Line(number, item, 1, unit or base_unit)
            continue
        is_in_stock_units = not base_unit or ratio(base_unit, units.stock_unit(item) or "") == 1
        if unit and factor != 1 and is_in_stock_units:
            units.set_size(item, unit, factor)
        yield _Line(number, item, factor, base_unit)
