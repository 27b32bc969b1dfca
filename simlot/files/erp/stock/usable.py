"""How much of each item's stock can serve demand, and why the rest cannot."""

import datetime as dt
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from simlot.costing.cautions import listed
from simlot.files.erp.stock.rows import StockRow
from simlot.files.tables.vocabulary import kind_of

_PARTS_OF_A_PLACE = re.compile(r"\s*[/>:|_-]\s*")
_MOST_NAMED = 3


@dataclass
class ItemStock:
    """In stock units. `usable` includes what is `reserved` for customers' orders.

    `expiring` has the usable stock that has a date, by that date.
    """

    usable: float = 0
    reserved: float = 0
    cost: float | None = None
    expiring: dict[dt.date, float] = field(default_factory=dict)


class StockTally:
    """Adds up rows by item. What it leaves out is kept by reason, and then by item."""

    def __init__(self, today: dt.date) -> None:
        self.today = today
        self.items: dict[str, ItemStock] = defaultdict(ItemStock)
        self._left_out: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._unknown_statuses: dict[str, None] = {}
        self._unexplained: list[StockRow] = []

    def add(self, row: StockRow, unit_size: float) -> None:
        stock, on_hand = self.items[row.item], (row.on_hand or 0) * unit_size
        if stock.cost is None and row.cost:
            stock.cost = row.cost / unit_size
        if reason := self._why_unusable(row):
            self._left_out[reason][row.item] += on_hand
            return
        self._left_out["is marked as not usable"][row.item] += row.unusable * unit_size
        usable = on_hand - row.unusable * unit_size
        stock.usable += usable
        status = kind_of("stock", row.status)
        stock.reserved += usable if status == "reserved" else row.reserved * unit_size
        if row.expiry:
            stock.expiring[row.expiry] = stock.expiring.get(row.expiry, 0) + usable
        if row.status and status is None and on_hand:
            self._unknown_statuses[row.status] = None
        free = (row.on_hand or 0) - row.unusable - row.reserved
        if row.available is not None and not math.isclose(max(free, 0), max(row.available, 0)):
            self._unexplained.append(row)

    def _why_unusable(self, row: StockRow) -> str | None:
        if row.expiry and row.expiry < self.today:
            return "has expired"
        if kind_of("stock", row.status) == "unusable":
            return f"has the status {row.status!r}"
        for place in row.places:
            parts = (*_PARTS_OF_A_PLACE.split(place), *place.split())
            is_marked = any(kind_of("location", part) == "unusable" for part in parts)
            if is_marked or kind_of("stock", place) == "unusable":
                return f"is in {place!r}"
        return None

    def notes(self) -> Iterator[str]:
        for reason, by_item in self._left_out.items():
            largest_first = sorted(by_item.items(), key=lambda pair: -pair[1])
            if amounts := [(item, amount) for item, amount in largest_first if amount]:
                yield f"left out the stock that {reason}: {_some(amounts)}"

    def warnings(self) -> Iterator[str]:
        if self._unknown_statuses:
            yield (
                f"simlot does not know the status {listed(list(self._unknown_statuses))}, so that "
                "stock counts as usable; if it is not, leave it out of the export"
            )
        if rows := self._unexplained:
            yield (
                f"in row {rows[0].number}{' and others' * (len(rows) > 1)}, what is available is "
                "not the stock less what is reserved or unusable. The stock on hand is used; if "
                "the difference is reserved, name its column with --column stock.reserved=HEADING"
            )


def _some(amounts: Sequence[tuple[str, float]]) -> str:
    named = ", ".join(f"{amount:,.10g} of {item!r}" for item, amount in amounts[:_MOST_NAMED])
    more = len(amounts) - _MOST_NAMED
    return f"{named}, and some of {more:,} more items" if more > 0 else named
