"""What each line of sales or of a forecast adds to demand: by its type, its sign and its unit."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import Any

from simlot.files.erp.columns import cell_at
from simlot.files.erp.demand.kinds import KIND_FIELDS, TYPE_FIELDS, LineKinds
from simlot.files.erp.demand.line_units import UNIT_FIELDS, unit_sizes
from simlot.files.erp.export_table import Export
from simlot.files.erp.parameters import IMPORT
from simlot.files.tables.cells.names import is_blank
from simlot.files.tables.cells.spelling import Spelling
from simlot.files.tables.records import Records
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import drop_total_rows
from simlot.model.errors import InputError, log

_BRACKETED = re.compile(r"\((\d[\d.,' ]*)\)")


def signed_number(cell: Any, spelling: Spelling) -> float:
    """Accounts write a negative number in brackets."""
    if isinstance(cell, str) and (inner := _BRACKETED.fullmatch(cell.strip())):
        return -spelling.number(inner[1])
    return spelling.number(cell)


class DemandLines:
    """Rewrites the records, so that each figure is in stock units, and a return is negative.

    `figures` are the positions of the columns of quantities. A faulty cell is left as it is, for
    whatever reads the records next to report.
    """

    def __init__(self, export: Export, records: Records, figures: Sequence[int]) -> None:
        self.export, self.records, self.figures = export, records, figures
        self._figure = lru_cache(maxsize=65536, typed=True)(self._read_figure)

    def rewrite(self) -> None:
        export, records = self.export, self.records
        # A total is known by adding up, which it no longer does once its lines have changed.
        if export.positions.keys() & {*KIND_FIELDS, *UNIT_FIELDS}:
            drop_total_rows(records, lambda _, item: export.known.find(item) is not None)
        returns, sign = set[int](), 1
        if export.export == "sales":
            self._drop_lines_of_no_item()
            returns = LineKinds(export, records).keep_sales_and_returns()
            sign = self._sign_of_a_sale(returns)
        sizes = unit_sizes(export, records, self._figure, is_ledger=sign < 0)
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
        """A note has no quantity. A tip or a delivery charge has words in place of an item."""
        positions, records = self.export.positions, self.records
        if "item" not in positions:
            return
        nameless = [row for row in records.rows if is_blank(cell_at(row[1], positions["item"]))]
        notes = {number for number, cells in nameless if not self._figures_in(cells)}
        worded = {
            number
            for number, cells in nameless
            if number not in notes and not is_blank(cell_at(cells, positions.get("description")))
        }
        if dropped := notes | worded:
            records.rows = [row for row in records.rows if row[0] not in dropped]
        if worded:
            log.warning(
                f"{self.export.name}: lines with a description but no item ({len(worded):,}, such "
                f"as row {min(worded)}) are left out"
            )

    def _sign_of_a_sale(self, returns: set[int]) -> int:
        """It is -1 in a stock ledger, where a sale takes stock away."""
        lines = [cells for number, cells in self.records.rows if number not in returns]
        cells = Counter(cell_at(cells, position) for cells in lines for position in self.figures)
        figures = [(self._figure(cell) or 0, count) for cell, count in cells.items()]
        going_out = -sum(figure * count for figure, count in figures if figure < 0)
        coming_in = sum(figure * count for figure, count in figures if figure > 0)
        lines_out = sum(count * ((figure < 0) - (figure > 0)) for figure, count in figures)
        has_types = any(field in self.export.positions for field in TYPE_FIELDS)
        # A ledger's few large receipts balance its many sales.
        is_ledger = going_out > coming_in or lines_out > 0
        taken_back, sold = (coming_in, going_out) if is_ledger else (going_out, coming_in)
        is_beyond_returns = not has_types and taken_back > IMPORT.most_returned_share * sold
        name = self.export.name
        if not is_ledger:
            if is_beyond_returns:
                log.warning(
                    f"{name}: negative quantities count as returns, and take "
                    f"{taken_back / sold:.0%} off the sales; if this is a stock ledger, export its "
                    "sales only, or their types"
                )
            return 1
        if is_beyond_returns:
            raise self.export.lacks(
                "type", hint=", which a ledger needs to tell receipts from customers' returns"
            )
        notice = f"{name}: most quantities are negative, so those are taken as the sales"
        if coming_in and not has_types:
            log.warning(f"{notice}, and the others as returns; leave out any receipts")
        else:
            log.info(notice)
        return -1
