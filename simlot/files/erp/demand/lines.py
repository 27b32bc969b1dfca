"""What each line of sales or of a forecast adds to demand: by its type, its sign and its unit."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from simlot.costing.cautions import listed
from simlot.files.erp.columns import cell_at, is_number
from simlot.files.erp.continuation import with_order_cells
from simlot.files.erp.export_table import Export
from simlot.files.erp.history.statuses import is_ticked
from simlot.files.erp.parameters import IMPORT
from simlot.files.erp.units import no_factor, unit_named
from simlot.files.tables.cells.names import is_blank, name_of
from simlot.files.tables.cells.spelling import Spelling
from simlot.files.tables.records import Records
from simlot.files.tables.table import Row
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import drop_total_rows
from simlot.files.tables.vocabulary import kind_of
from simlot.model.errors import InputError, log

_BRACKETED = re.compile(r"\((\d[\d.,' ]*)\)")
# The fields that say what a line is, each with the meaning of its headings.
_TYPES = {"type": "line_type", "document_type": "document_type"}
_STATUSES = {"status": "status", "payment_status": "payment_status"}
_TICKS = {"cancelled": "cancelled", "returned": "returned"}
_KIND_FIELDS = _TYPES | _TICKS | _STATUSES
# Where a line's columns disagree, the first of these stands.
_KINDS = ("cancelled", "other", "returned", "sold")
_LEFT_OUT = {"cancelled": "cancelled or not yet ordered", "other": "not sales"}


def signed_number(cell: Any, spelling: Spelling) -> float:
    """Accounts write a negative number in brackets."""
    if isinstance(cell, str) and (inner := _BRACKETED.fullmatch(cell.strip())):
        return -spelling.number(inner[1])
    return spelling.number(cell)


def find_kind_columns(export: Export) -> None:
    """Find what tells sales from returns and the rest, and give each line its order's cells."""
    for field, meaning in _KIND_FIELDS.items():
        export.find(field, meaning)
    if "date" not in export.positions:
        return
    if not export.find_label("order_number") and export.has_line_marks:
        export.find_label("order_number", "document_name")
    # Without either, a blank date is only a missing one.
    if "order_number" in export.positions or export.has_line_marks:
        export.table = with_order_cells(export, ["date"], _KIND_FIELDS)
    # Shopify repeats an order's number and date on each line, but not its status.
    if export.has_line_marks and export.positions.keys() >= {"order_number", "payment_status"}:
        export.table = with_order_cells(export, ["payment_status"], _KIND_FIELDS)


class DemandLines:
    """Rewrites the records, so that each figure is in stock units, and a return is negative.

    `figures` are the positions of the columns of quantities. A faulty cell is left as it is, for
    whatever reads the records next to report.
    """

    def __init__(self, export: Export, records: Records, figures: Sequence[int]) -> None:
        self.export, self.records, self.figures = export, records, figures
        self._figure = lru_cache(maxsize=65536, typed=True)(self._read_figure)
        self._unknown: dict[str, dict[str, None]] = {}

    def rewrite(self) -> None:
        export, records = self.export, self.records
        # A total is known by adding up, which it no longer does once its lines have changed.
        if export.positions.keys() & {*_KIND_FIELDS, "unit", "factor"}:
            drop_total_rows(records, lambda _, item: export.known.find(item) is not None)
        returns, sign = set[int](), 1
        if export.export == "sales":
            self._drop_lines_of_no_item()
            returns = self._keep_sales_and_returns()
            sign = self._sign_of_a_sale(returns)
        # A stock ledger counts in stock units, whatever unit its documents had.
        sizes = self._unit_sizes() if sign > 0 else {}
        if not (returns or sizes or sign < 0):
            return
        # This needs the cells as they were written.
        for _, cells in records.rows:
            self._figures_in(cells)
        warn_of_thousands(records)
        for index, (number, cells) in enumerate(records.rows):
            cells = list(cells)
            for position in self.figures:
                if (figure := self._figure(cell_at(cells, position))) is not None:
                    figure = -abs(figure) if number in returns else sign * figure
                    cells[position] = figure * sizes.get(number, 1)
            records.rows[index] = number, cells

    def _read_figure(self, cell: Any) -> float | None:
        with suppress(InputError):
            return signed_number(cell, self.records.spelling)
        return None

    def _figures_in(self, cells: Sequence[Any]) -> list[float]:
        figures = (self._figure(cell_at(cells, position)) for position in self.figures)
        return [figure for figure in figures if figure]

    def _drop_lines_of_no_item(self) -> None:
        """A tip, a delivery charge or a note has words in place of an item's code."""
        positions, records = self.export.positions, self.records
        if not positions.keys() >= {"item", "description"}:
            return
        worded = {
            number
            for number, cells in records.rows
            if is_blank(cell_at(cells, positions["item"]))
            and not is_blank(cell_at(cells, positions["description"]))
        }
        if worded:
            records.rows = [row for row in records.rows if row[0] not in worded]
            log.warning(
                f"{self.export.name}: lines with a description but no item ({len(worded):,}, such "
                f"as row {min(worded)}) are left out"
            )

    def _keep_sales_and_returns(self) -> set[int]:
        """Give the numbers of the returns' rows."""
        export, records = self.export, self.records
        fields = [field for field in _KIND_FIELDS if field in export.positions]
        if not fields:
            return set()
        kind_of_line = lru_cache(maxsize=4096)(lambda words: self._kind(fields, words))
        places = [export.positions[field] for field in fields]
        kinds = {
            number: kind_of_line(tuple(cell_at(cells, position) for position in places))
            for number, cells in records.rows
        }
        records.rows = [row for row in records.rows if kinds[row[0]] not in _LEFT_OUT]
        if kinds and not records.rows:
            headings = listed([export.heading(field) for field in fields])
            raise InputError(f"no line is a sale, by {headings}; check that this is the right file")
        self._tell_of_kinds(Counter(kinds.values()))
        return {number for number, kind in kinds.items() if kind == "returned"}

    def _kind(self, fields: Sequence[str], words: Sequence[Any]) -> str:
        kinds, unknown = {"sold"}, {}
        for field, word in zip(fields, words, strict=True):
            if field in _TICKS or self.export.means(field, "cancelled"):
                if is_ticked(word) or (field == "cancelled" and kind_of("ticks", word) != "no"):
                    kinds.add(_TICKS.get(field, "cancelled"))
            elif (kind := kind_of("sale", word)) == "reversed":
                kinds.add("returned" if field in _TYPES else "cancelled")
            elif kind:
                kinds.add(kind)
            elif not is_blank(word):
                unknown[field] = name_of(word)
        if kinds == {"sold"}:
            for field, word in unknown.items():
                self._unknown.setdefault(field, {})[word] = None
        return next(kind for kind in _KINDS if kind in kinds)

    def _tell_of_kinds(self, counts: Counter[str]) -> None:
        export = self.export
        for kind, what in _LEFT_OUT.items():
            if counts[kind]:
                log.info(f"{export.name}: left out the lines that are {what} ({counts[kind]:,})")
        if count := counts["returned"]:
            log.info(f"{export.name}: took returns and credit notes ({count:,}) off the sales")
        for field, words in self._unknown.items():
            heading = export.heading(field)
            log.warning(
                f"{export.name}: simlot does not know what {listed(list(words))} means under "
                f"{heading!r}, so such lines count as sales; leave out any that are not, or give "
                f"{export.flag('unused', heading)} if the column does not matter"
            )

    def _sign_of_a_sale(self, returns: set[int]) -> int:
        """It is -1 in a stock ledger, where a sale takes stock away."""
        lines = [cells for number, cells in self.records.rows if number not in returns]
        cells = Counter(cell_at(cells, position) for cells in lines for position in self.figures)
        figures = [(self._figure(cell) or 0, count) for cell, count in cells.items()]
        going_out = -sum(figure * count for figure, count in figures if figure < 0)
        coming_in = sum(figure * count for figure, count in figures if figure > 0)
        lines_out = sum(count * ((figure < 0) - (figure > 0)) for figure, count in figures)
        # A ledger's few large receipts balance its many sales.
        if going_out <= coming_in and lines_out <= 0:
            return 1
        has_types = any(field in self.export.positions for field in _TYPES)
        if not has_types and coming_in > IMPORT.most_returned_share * going_out:
            raise self.export.lacks(
                "type", hint=", which a ledger needs to tell receipts from customers' returns"
            )
        notice = (
            f"{self.export.name}: most quantities are negative, so those are taken as the sales"
        )
        if coming_in and not has_types:
            log.warning(f"{notice}, and the others as returns; leave out any receipts")
        else:
            log.info(notice)
        return -1

    def _unit_sizes(self) -> dict[int, float]:
        """By row, for the lines that are not in stock units."""
        export = self.export
        if "item" not in export.positions or not export.positions.keys() & {"unit", "factor"}:
            return {}
        if "base_quantity" in export.positions:
            return {}
        lines = list(self._lines_with_units())
        names: dict[str, dict[str, None]] = {}
        for _, item, unit, _ in lines:
            names.setdefault(item, {})[unit] = None
        units = export.context.units
        for item, item_units in names.items():
            units.assume_stock_unit(item, list(item_units))
        size_by_name = lru_cache(maxsize=None)(units.size)
        sizes, reported = {}, set()
        for (number, _), item, unit, stated in lines:
            if (size := stated or size_by_name(item, unit)) is None and item not in reported:
                reported.add(item)
                fault = no_factor(item, unit, units.stock_unit(item), export.export)
                self.records.report(number, fault, export.positions["unit"])
            elif size and size != 1:
                sizes[number] = size
        return sizes

    def _lines_with_units(self) -> Iterator[tuple[Row, str, str, float | None]]:
        """Each row with its item, its unit, and the size that it states for that."""
        positions, units = self.export.positions, self.export.context.units
        text = lru_cache(maxsize=65536, typed=True)(name_of)
        for row in self.records.rows:
            item, unit, stock_unit = (
                text(cell_at(row[1], positions.get(field)))
                for field in ("item", "unit", "stock_unit")
            )
            if stock_unit and not units.stock_unit(item):
                units.set_stock_unit(item, stock_unit)
            stated = cell_at(row[1], positions.get("factor"))
            if "pack_contents" in positions and unit and unit_named(unit).is_container:
                stated = cell_at(row[1], positions["pack_contents"])
            size = self._figure(stated) if is_number(stated) else None
            if size and unit:
                units.set_size(item, unit, size)
            yield row, item, unit, size
