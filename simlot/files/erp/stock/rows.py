"""The columns of a stock export, and each of its rows as they describe it."""

import datetime as dt
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from simlot.files.erp.columns import cell_at, is_number
from simlot.files.erp.export_table import Export
from simlot.files.tables.by_time.spans import month_of
from simlot.files.tables.cells.dates import date_readings, period_start
from simlot.files.tables.cells.names import is_blank, name_of
from simlot.files.tables.cells.spelling import FileWideError, Spelling
from simlot.files.tables.records import Records
from simlot.files.tables.vocabulary import kind_of
from simlot.model.errors import InputError, shown

# ERPs write a date before this one for no date.
_EARLIEST_DATE = dt.date(1951, 1, 1)
_QUANTITIES = ("on_hand", "reserved", "available")


class StockRow(NamedTuple):
    """Texts are blank, and other values None, where the row or the export has none.

    `on_hand` includes what is `reserved` and what is `unusable`.
    """

    number: int
    item: str
    on_hand: float | None
    reserved: float
    unusable: float
    available: float | None
    places: tuple[str, ...]
    lot: str
    status: str
    expiry: dt.date | None
    date: dt.date | None
    unit: str
    cost: float | None
    is_described: bool

    @property
    def details(self) -> set[tuple[int, object]]:
        """What tells it from the item's other rows, each with the number of its kind."""
        values = (self.lot, self.status, self.expiry, *self.places)
        return {(kind, value) for kind, value in enumerate(values) if value}


class StockColumns:
    """Finds the export's fields. `unusable` and `places` may each have several columns."""

    def __init__(self, export: Export) -> None:
        self.export = export
        if not export.find_items():
            raise export.lacks("item")
        if not export.find_label("description"):
            export.find_label("description", "product_title")
        export.find_label("category")
        export.find_label("cost")
        self._find_quantities()
        self.places = export.find_all("location")
        export.find_label("lot")
        export.find("status", "stock_status")
        export.find("expiry")
        has_date = export.find("date", "stock_date") or export.find("date", "period")
        # A bare quantity by a document's date is a movement, which must not pass for stock.
        if not has_date and export.means("on_hand", "demand"):
            export.find_label("date", "ordered")
        if not export.find("unit", "stock_unit"):
            export.find("unit", "order_unit", lambda cell: not is_number(cell))

    def _find_quantities(self) -> None:
        export = self.export
        export.find("reserved", fits=is_number)
        export.find("available", fits=is_number)
        if not export.find("on_hand", "opening_stock"):
            if "available" not in export.positions:
                raise export.lacks("on_hand")
            export.positions["on_hand"] = export.positions.pop("available")
        if not export.means("on_hand", "starting_stock"):
            export.set_aside.update(export.headed("starting_stock"))
        self.unusable = export.find_all("unusable", fits=is_number)
        # Such a stock has had the other parts taken off already.
        self.is_net_of_reserved = export.means("on_hand", "available")
        if self.is_net_of_reserved or export.means("on_hand", "unrestricted"):
            self.unusable = []

    def count_merged_cells_once(self) -> None:
        export = self.export
        quantities = {*self.unusable, *(export.positions.get(field) for field in _QUANTITIES)}
        for top, left, _, _ in export.count_merged_cells_once(quantities, ["item"]):
            raise InputError(
                f"{export.table.place(top, left)}: is merged over several items; give each item "
                "its own quantity"
            )

    def tick_warnings(self) -> Iterator[str]:
        for position in self.unusable:
            if {name_of(cell) for cell in self.export.cells(position)} - {"0"} == {"1"}:
                heading = self.export.headings[position]
                yield (
                    f"1 under {heading!r} is taken as one unit; if it marks the whole row, give "
                    f"{self.export.flag('status', heading)}"
                )

    def _status_in(self, cells: Sequence[Any]) -> str:
        """In a column such as On Hold, a tick stands for the heading."""
        if "status" not in self.export.positions:
            return ""
        cell, heading = (
            cell_at(cells, self.export.positions["status"]),
            self.export.heading("status"),
        )
        tick = kind_of("ticks", cell) if kind_of("stock", heading) else None
        return {"yes": heading, "no": ""}.get(tick or "", name_of(cell))

    def fields(self) -> dict[str, str]:
        """Those whose cells show how the export spells numbers and dates."""
        fields = {field: field for field in (*_QUANTITIES, "cost", "expiry", "date")}
        return fields | {"on_hand": "opening_stock"}

    def rows(self, records: Records) -> Iterator[StockRow]:
        """A faulty cell is reported to the records, and counts as blank."""
        positions, spelling = self.export.positions, records.spelling

        def quantity(cell: Any) -> float:
            return 0 if kind_of("figure", cell) else spelling.number(cell)

        def date(cell: Any) -> dt.date | None:
            return _date_in(cell, spelling)

        def read(number: int, cells: Sequence[Any], position: int | None, reader: Any) -> Any:
            if position is None or is_blank(cell := cell_at(cells, position)):
                return None
            return records.cell(number, position, cell, reader)

        for number, cells in records.rows:
            on_hand, reserved, available = (
                read(number, cells, positions.get(field), quantity) for field in _QUANTITIES
            )
            # Some ERPs show what is reserved as a deduction.
            reserved = abs(reserved or 0)
            if self.is_net_of_reserved and reserved:
                on_hand = (on_hand or 0) + reserved
            yield StockRow(
                number,
                read(number, cells, positions["item"], name_of) or "",
                on_hand,
                reserved,
                sum(read(number, cells, position, quantity) or 0 for position in self.unusable),
                available,
                tuple(name_of(cell_at(cells, position)) for position in self.places),
                name_of(cell_at(cells, positions.get("lot"))),
                self._status_in(cells),
                read(number, cells, positions.get("expiry"), date),
                _date_if_any(cell_at(cells, positions.get("date")), spelling),
                name_of(cell_at(cells, positions.get("unit"))),
                read(number, cells, positions.get("cost"), spelling.money),
                not is_blank(cell_at(cells, positions.get("description"))),
            )


def _date_in(cell: Any, spelling: Spelling) -> dt.date | None:
    if date := spelling.date(cell):
        return date if date >= _EARLIEST_DATE else None
    if month := _end_of_month(cell):
        return month
    if any(digit in "123456789" for digit in str(cell)):
        raise InputError(f"{shown(cell)} is not a date; write it as 2027-01-31")
    return None


def _end_of_month(cell: Any) -> dt.date | None:
    """Goods that are marked with a month keep until its end."""
    first = period_start(name_of(cell))
    return first and month_of(first)[1] - dt.timedelta(1)


def _date_if_any(cell: Any, spelling: Spelling) -> dt.date | None:
    """It matters only where an item has several, so a date in doubt must not stop the import."""
    with suppress(FileWideError):
        return spelling.date(cell) or period_start(name_of(cell))
    return date_readings(cell).get("dmy")
