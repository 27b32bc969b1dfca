"""Each item's usable stock, from an export with any number of rows for it."""

import datetime as dt
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

from simlot.costing.cautions import listed
from simlot.files.disk.source import naming
from simlot.files.erp.export_table import Context, Export, Labels
from simlot.files.erp.item_names import usual_spellings
from simlot.files.erp.outline import Outline
from simlot.files.erp.stock.groups import earlier_counts, earlier_snapshots, group_sums
from simlot.files.erp.stock.rows import StockColumns, StockRow
from simlot.files.erp.stock.usable import ItemStock, StockTally
from simlot.files.erp.units import ItemUnits, unit_named
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.records import Records
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import drop_total_rows
from simlot.model.errors import InputError, gathering, log


class StockExport(NamedTuple):
    items: dict[str, ItemStock]
    labels: Labels
    outline: Outline


def read_stock(path: Path, today: dt.date, context: Context) -> StockExport:
    tally = StockTally(today)
    with naming(path), gathering() as faults:
        export = Export("stock", path.name, open_sheets(path, context.dialect.encoding), context)
        columns = StockColumns(export)
        columns.count_merged_cells_once()
        records = export.records(faults, columns.fields())
        drop_total_rows(records, lambda _, name: bool(context.known.find(name)))
        labels = export.take_labels(records)
        if not records.rows:
            raise InputError("there is no row under the headings; export the stock again")
        rows = _rows_of_items(export, records, list(columns.rows(records)))
        rows, objections = _latest_counts(export, rows)
        _learn_units(rows, context.units)
        for row in rows:
            if (size := context.units.size(row.item, row.unit)) is None:
                stock_unit = context.units.stock_unit(row.item)
                records.report(row.number, _two_units(row, stock_unit), export.positions["unit"])
            tally.add(row, size or 1)
    warn_of_thousands(records)
    _tell(columns, rows, tally)
    last_day = max((row.date for row in rows if row.date and row.date <= today), default=None)
    if not export.means("date", "stock_date"):
        last_day = None
    outline = Outline(tuple(export.positions), last_day, objections)
    return StockExport(dict(tally.items), labels, outline)


def _rows_of_items(export: Export, records: Records, rows: list[StockRow]) -> list[StockRow]:
    """Less the sums of groups, and the products that have no code."""
    if sums := group_sums(rows, export.known):
        more = f", and {len(sums) - 1:,} more" if len(sums) > 1 else ""
        log.warning(f"{export.name}: left out row {min(sums)}, which adds up others{more}")
    rows = [row for row in rows if row.number not in sums]
    nameless = [row for row in rows if not row.item and row.on_hand]
    for row in (row for row in nameless if not row.is_described):
        records.report(row.number, "is blank; fill it in", export.positions["item"])
    if uncoded := [row.number for row in nameless if row.is_described]:
        log.warning(
            f"{export.name}: rows with a description but no item ({len(uncoded):,}, such as row "
            f"{uncoded[0]}) are left out"
        )
    rows = [row for row in rows if row.item]
    usual = usual_spellings(Counter(row.item for row in rows), export.known, export.name)
    return [row._replace(item=usual[row.item]) if row.item in usual else row for row in rows]


def _latest_counts(export: Export, rows: list[StockRow]) -> tuple[list[StockRow], list[str]]:
    """The rows to add up, and any reason to think that they are not stock at all."""
    if export.looks_like_history():
        return rows, [f"{export.name}: is given as --stock, but looks like a purchase history"]
    is_snapshot = export.means("date", "stock_date")
    if not (earlier := earlier_snapshots(rows) if is_snapshot else earlier_counts(rows)):
        return rows, []
    if export.means("on_hand", "demand") and not is_snapshot:
        item = next(row.item for row in rows if row.number in earlier)
        return rows, [
            f"{export.name}: is given as --stock, but looks like sales or a forecast: {item!r} has "
            f"a {export.heading('on_hand')!r} for each of several dates"
        ]
    log.warning(
        f"{export.name}: items have rows of several dates under {export.heading('date')!r}, so "
        "only the latest counts; to add them up, give "
        f"{export.flag('unused', export.heading('date'))}"
    )
    return [row for row in rows if row.number not in earlier], []


def _learn_units(rows: list[StockRow], units: ItemUnits) -> None:
    """An item whose rows differ in their unit is counted in the smallest."""
    by_item: dict[str, list[str]] = defaultdict(list)
    for row in (row for row in rows if row.unit):
        by_item[row.item].append(row.unit)
    for item, names in by_item.items():
        smallest = min(
            names, key=lambda name: (unit_named(name).is_container, unit_named(name).size)
        )
        units.set_stock_unit(item, smallest, is_counted=True)


def _two_units(row: StockRow, stock_unit: str | None) -> str:
    return (
        f"{row.item!r} is in {row.unit!r} here, and in {stock_unit!r} in another row; export all "
        "of its stock in one unit"
    )


def _tell(columns: StockColumns, rows: list[StockRow], tally: StockTally) -> None:
    export = columns.export
    notes = [f"took the stock from {export.heading('on_hand')!r}"]
    counted = {row.item for row in rows if row.on_hand is not None}
    if blank := [item for item in tally.items if item not in counted]:
        notes.append(f"the stock of {listed(blank)} is blank, and counts as 0")
    if len(rows) > len(tally.items):
        notes.append("added up the rows of items that have several")
    for note in (*notes, *tally.notes()):
        log.info(f"{export.name}: {note}")
    warnings = [
        *tally.warnings(),
        *columns.tick_warnings(),
        *export.unused_warnings({"unit", "factor", "status", "quantity"}),
    ]
    if export.means("on_hand", "starting_stock") and "on_hand" not in export.named:
        warnings.append(
            f"{export.heading('on_hand')!r} is taken as today's stock; if it is that of an earlier "
            f"day, name today's with {export.flag('on_hand')}"
        )
    for warning in warnings:
        log.warning(f"{export.name}: {warning}")
