"""An export of stock, sales or a forecast, as a table of the few columns that are wanted."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import Any, NamedTuple

from simlot.costing.cautions import listed
from simlot.files.erp.columns import Columns, cell_at
from simlot.files.erp.item_names import codes_and_descriptions
from simlot.files.erp.named_columns import NamedColumns
from simlot.files.erp.units import ItemUnits
from simlot.files.tables.cells.error_values import is_error
from simlot.files.tables.cells.names import Names, heading_key, is_blank, name_of
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.headings import candidates, usual_headings
from simlot.files.tables.records import Records
from simlot.files.tables.table import Row, Sheet, find_table
from simlot.files.tables.workbook_reader.marks import Range
from simlot.model.errors import Faults, log

_TELL_HEADINGS = ("item", "description", "opening_stock", "cost", "period", "demand")
# The columns of words that any export may have beside its items.
LABELS = ("description", "category", "replaced_by")

# By field of `LABELS`, and then by item. A label that is blank on all of an item's rows is "".
Labels = dict[str, dict[str, str]]


class Context(NamedTuple):
    """What is known before an export is opened.

    Attributes:
        known: The items of the scenario and of other exports, which help to find its own.
        dialect: What the user says of its spelling.
        named: The columns that the user names.
        units: The items' units. Reading an export may add to them.
    """

    known: Names
    dialect: Dialect
    named: NamedColumns
    units: ItemUnits

    @classmethod
    def alone(cls, known: Names, dialect: Dialect, named: NamedColumns | None = None) -> "Context":
        """For an export that is read without any other."""
        return cls(known, dialect, named or NamedColumns(), ItemUnits())


class Export(Columns):
    """`name` is the file's, for messages."""

    def __init__(self, export: str, name: str, sheets: list[Sheet], context: Context) -> None:
        named = context.named.of(export)
        wanted = usual_headings(_TELL_HEADINGS) | set(map(heading_key, named.headings.values()))
        filled = [sheet for sheet in sheets if any(sheet.rows())]
        super().__init__(export, find_table(filled or sheets, wanted), named)
        self.name, self.context, self.known = name, context, context.known
        self._warn_of_other_sheets([sheet for sheet in filled if sheet.name], wanted)
        # From cells such as `[BOLT] Steel bolt`.
        self._descriptions: dict[str, str] = {}

    def _warn_of_other_sheets(self, sheets: list[Sheet], wanted: set[str]) -> None:
        own = self.table.sheet.name
        others = (sheet for sheet in sheets if sheet.name != own)
        if alike := [
            e.name for e in others if find_table([e], wanted).known >= self.table.known > 1
        ]:
            log.warning(
                f"{self.name}: only the sheet {own!r} is read, and not {listed(alike)}; if those "
                "count too, put all the rows on one sheet"
            )

    def count_merged_cells_once(
        self, quantities: Collection[int | None], keys: Collection[str]
    ) -> list[Range]:
        """A merged value stands in each of its rows, but a quantity is for those rows together.

        That holds where they agree in the `keys`. Give the ranges where they do not.
        """
        table, sheet = self.table, self.table.sheet
        in_body = [span for span in sheet.merged if span[0] > table.heading_row]
        shared = [span for span in in_body if span[1] in quantities and span[2] > span[0]]
        if not shared:
            return []
        places = [self.positions[field] for field in keys]
        names = {number: tuple(cell_at(cells, p) for p in places) for number, cells in table.body()}

        def agrees(span: Range) -> bool:
            rows = (names[number] for number in range(span[0], span[2] + 1) if number in names)
            return len({row for row in rows if any(row)}) < 2

        kept = sorted(set(sheet.merged) - {span for span in shared if agrees(span)})
        self.table = table._replace(sheet=sheet._replace(merged=kept))
        return [span for span in shared if not agrees(span)]

    def find_only(self, field: str, fits: Callable[[Any], object]) -> bool:
        """As the only free column whose cells all fit, where no heading says."""
        filled = (position for position in self.free() if self.cells(position))
        fitting = [position for position in filled if all(map(fits, self.cells(position)))]
        if len(fitting) == 1:
            self.positions[field] = fitting[0]
        return len(fitting) == 1

    def find_items(self) -> bool:
        """The column with the most names that the other exports have; else by its heading."""
        # A column of successors holds items' names too.
        self.find("replaced_by")
        if "item" in self.positions:
            return True
        if (line_numbers := self.find_line_numbers()) is not None:
            self.set_aside.add(line_numbers)
        usual = self.headed("item")
        shared = {position: self._known_items_in(position) for position in self.free()}
        # A column of quantities can hold an item's number by chance.
        best = max(shared, key=lambda p: (shared[p] * (1 + (p in usual)), -p), default=None)
        if best is not None and shared[best]:
            least = min(len(set(self.cells(best))), len(self.known.known)) / 3
            if best in usual or shared[best] >= least:
                self.positions["item"] = best
                return True
        return self.find("item")

    def _known_items_in(self, position: int) -> int:
        names = set(map(name_of, self.cells(position)))
        coded = codes_and_descriptions(names, self.known)
        codes = (coded[name][0] if name in coded else name for name in names)
        return len(set(filter(None, map(self.known.find, codes))))

    def looks_like_history(self) -> bool:
        def has(*meanings: str) -> bool:
            return any(candidates(self.headings, meaning) for meaning in meanings)

        if not has("supplier"):
            return False
        # A lot of stock, a customer's line or a ledger's entry may name its purchase order too.
        is_other_kind = has("lot", "location", "customer", "line_type")
        return (has("ordered") and has("received")) or (has("order_number") and not is_other_kind)

    def records(
        self, faults: Faults, fields: dict[str, str], kept: Collection[int] = ()
    ) -> Records:
        """With the labels, the `kept` columns, and these `fields` under the names given.

        The other columns are marked as the user's own, and can still be read by position.
        """
        fields = {field: field for field in ("item", *LABELS)} | fields
        names = {
            self.positions[field]: fields[field] for field in fields if field in self.positions
        }
        headings = [
            names.get(position, cell if position in kept else f"# {cell}")
            for position, cell in enumerate(self.table.headings)
        ]

        def rows() -> Iterator[Row]:
            yield self.table.heading_row, headings
            yield from self.table.body()

        sheet = self.table.sheet._replace(rows=rows, merged=())
        records = Records(self.name, [sheet], [*names.values()], self.context.dialect, faults)
        # A fault is reported under the heading that the user sees.
        records.place = self.table.place
        if "item" in self.positions:
            self._split_item_codes(records)
        return records

    def _split_item_codes(self, records: Records) -> None:
        position = self.positions["item"]
        names = {
            cell: name_of(cell) for cell in {cell_at(row[1], position) for row in records.rows}
        }
        coded = codes_and_descriptions(names.values(), self.known)
        self._descriptions = dict(coded.values())
        codes = {cell: coded[name][0] for cell, name in names.items() if name in coded}
        for index, (number, cells) in enumerate(records.rows if codes else ()):
            if (cell := cell_at(cells, position)) in codes:
                records.rows[index] = (
                    number,
                    [*cells[:position], codes[cell], *cells[position + 1 :]],
                )

    def take_labels(self, records: Records, fields: Iterable[str] = LABELS) -> Labels:
        """Take these columns out of the records. A failed formula among them counts as a blank."""
        labels: Labels = {}
        for field in fields:
            position, labels[field] = records.columns.pop(field, None), {}
            if position is not None and "item" in records.columns:
                items = dict(records.column(records.columns["item"]))
                cells = dict.fromkeys(items.values(), "")
                for row, cell in records.column(position):
                    if row in items and not is_error(cell):
                        cells[items[row]] = cell
                labels[field] = {name_of(item): name_of(cell) for item, cell in cells.items()}
        described = {
            item: text for item, text in labels["description"].items() if not is_blank(text)
        }
        labels["description"] = self._descriptions | described
        return labels
