"""Which lines of a sales export are sales, which are returns, and which are neither."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from simlot.costing.cautions import listed
from simlot.files.erp.columns import cell_at
from simlot.files.erp.continuation import with_order_cells
from simlot.files.erp.export_table import Export
from simlot.files.erp.history.statuses import is_ticked
from simlot.files.tables.cells.names import is_blank, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.records import Records
from simlot.files.tables.vocabulary import kind_of
from simlot.model.errors import InputError, log

# The fields that say what a line is, each with the meaning of its headings.
TYPE_FIELDS = {"type": "line_type", "document_type": "document_type"}
_TICKS = {"cancelled": "cancelled", "returned": "returned"}
KIND_FIELDS = TYPE_FIELDS | _TICKS | {"status": "status", "payment_status": "payment_status"}
# Where a line's columns disagree, the first of these stands.
_KINDS = ("cancelled", "other", "returned", "sold")
_LEFT_OUT = {"cancelled": "cancelled or not yet ordered", "other": "not sales"}


def find_kind_columns(export: Export) -> None:
    """Find what tells sales from returns and the rest, and give each line its order's cells."""
    for field, meaning in KIND_FIELDS.items():
        is_found = export.find(field, meaning) and field not in export.named
        if is_found and _is_of_ticks(export, field) and _holds_quantities(export, field):
            del export.positions[field]
    if "date" not in export.positions:
        return
    if not export.find_label("order_number") and export.has_line_marks:
        export.find_label("order_number", "document_name")
    # Without either, a blank date is only a missing one.
    if "order_number" in export.positions or export.has_line_marks:
        export.table = with_order_cells(export, ["date"], KIND_FIELDS)
    # Shopify repeats an order's number and date on each line, but not its status.
    if export.has_line_marks and export.positions.keys() >= {"order_number", "payment_status"}:
        export.table = with_order_cells(export, ["payment_status"], KIND_FIELDS)


def _is_of_ticks(export: Export, field: str) -> bool:
    return field in _TICKS or export.means(field, "cancelled")


def _holds_quantities(export: Export, field: str) -> bool:
    """Cancelled may say how many units were, and then the rest of the line still counts."""
    cells = export.cells(export.positions[field])
    return any(number_readings(str(cell)).get(".", 0) > 1 and not is_ticked(cell) for cell in cells)


class LineKinds:
    """Takes the lines that are no demand out of the records."""

    def __init__(self, export: Export, records: Records) -> None:
        self.export, self.records = export, records
        self._fields = [field for field in KIND_FIELDS if field in export.positions]
        # By field, the words on the lines that count as sales: by their kind, or under None.
        self._words: dict[str, dict[str | None, dict[str, None]]] = {
            field: defaultdict(dict) for field in self._fields
        }

    def keep_sales_and_returns(self) -> set[int]:
        """Give the numbers of the returns' rows."""
        export, records = self.export, self.records
        if not self._fields:
            return set()
        kind_of_line = lru_cache(maxsize=4096)(self._kind)
        places = [export.positions[field] for field in self._fields]
        kinds = {
            number: kind_of_line(tuple(cell_at(cells, position) for position in places))
            for number, cells in records.rows
        }
        records.rows = [row for row in records.rows if kinds[row[0]] not in _LEFT_OUT]
        if kinds and not records.rows:
            headings = listed([export.heading(field) for field in self._fields])
            raise InputError(f"no line is a sale, by {headings}; check that this is the right file")
        self._tell(Counter(kinds.values()))
        return {number for number, kind in kinds.items() if kind == "returned"}

    def _kind(self, words: Sequence[Any]) -> str:
        by_field = dict(zip(self._fields, words, strict=True))
        kinds = {field: self._kind_by(field, word) for field, word in by_field.items()}
        kind = next((kind for kind in _KINDS if kind in kinds.values()), "sold")
        for field, word in by_field.items():
            if kind == "sold" and not (is_blank(word) or _is_of_ticks(self.export, field)):
                self._words[field][kinds[field]][name_of(word)] = None
        return kind

    def _kind_by(self, field: str, word: Any) -> str | None:
        if _is_of_ticks(self.export, field):
            return None if kind_of("ticks", word) == "no" else _TICKS.get(field, "cancelled")
        if (kind := kind_of("sale", word)) == "reversed":
            return "returned" if field in TYPE_FIELDS else "cancelled"
        return kind

    def _tell(self, counts: Counter[str]) -> None:
        export = self.export
        for kind, what in _LEFT_OUT.items():
            if counts[kind]:
                log.info(f"{export.name}: left out the lines that are {what} ({counts[kind]:,})")
        if count := counts["returned"]:
            log.info(f"{export.name}: took returns and credit notes ({count:,}) off the sales")
        for field, words in self._words.items():
            heading = export.heading(field)
            if words[None]:
                log.warning(
                    f"{export.name}: simlot does not know what {listed(list(words[None]))} means "
                    f"under {heading!r}, so such lines count as sales; leave out any that are not, "
                    f"or give {export.flag('unused', heading)} if the column does not matter"
                )
            if field in TYPE_FIELDS and words["ordered"] and words["sold"]:
                both = listed([*words["ordered"], *words["sold"]])
                log.warning(
                    f"{export.name}: {both} all count as sales; if an order and its invoice are "
                    "for the same goods, export only one of them"
                )
