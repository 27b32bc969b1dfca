"""Which rows of a history are purchases with a lead time. Each other row is counted."""

from collections.abc import Callable, Collection, Sequence

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, day_of
from simlot.estimation.lead_times.orders import PERIOD_LENGTHS, Orders, shares
from simlot.files.erp.columns import Columns
from simlot.files.erp.continuation import with_order_cells
from simlot.files.erp.history.arrays import arrays_of
from simlot.files.erp.history.cells import UNREADABLE, read_columns
from simlot.files.erp.history.columns import choose_table, columns_for_fit
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.purchases import BACKWARDS, STILL_OPEN, TOGETHER, Purchases
from simlot.files.erp.history.statuses import STATUS_ROLES, Status, combined, statuses_by_role
from simlot.files.tables.table import Sheet
from simlot.model.errors import shown
from simlot.model.limits import MAX_LEAD_TIME

RAGGED, NO_ORDER_DATE, NO_SUPPLIER = "more cells than headings", "no order date", "no supplier"
UNREADABLE_RECEIPT, ORDERED_LATER = "unreadable receipt date", "ordered after the as-of date"
_UNDATED_DELIVERY = "delivered, but with no date"
_MOST_MISTYPED = 3
# What an ERP may write once for a whole order, beside its supplier, date and number.
_OF_THE_ORDER = ("received", "promised", "currency", *STATUS_ROLES)


def read_purchases(
    sheets: Sequence[Sheet], options: Options, also: Collection[str] = (), with_open: bool = False
) -> Purchases:
    """The history. `also` lists more roles, whose columns are read where they are found.

    Open orders are kept if there is an as-of date. `with_open` makes the history's last day one.
    """
    rows = HistoryRows(*columns_for_fit(choose_table(sheets, options), options, also), options)
    rows.read_arrays()
    rows.skip_non_purchases()
    return rows.purchases_kept(with_open)


class HistoryRows:
    """`arrays` has an entry for every row, and `kept` says which have not been skipped so far."""

    def __init__(
        self, columns: Columns, warnings: list[str], options: Options, with_hashes: bool = False
    ) -> None:
        self.table, self.positions, self.options = columns.table, columns.positions, options
        if "item" in self.positions:
            self.table = with_order_cells(columns, ("supplier", "ordered"), _OF_THE_ORDER)
        self.cells = read_columns(self.table, self.positions, with_hashes)
        headings = {role: columns.heading(role) for role in self.positions}
        self.purchases = Purchases(headings, len(self.cells.numbers), warnings=warnings)
        if self.table.sheet.name:
            self.purchases.notes.append(f"read the sheet {self.table.sheet.name!r}")
        self.kept = np.ones(len(self.cells.numbers), bool)
        self.statuses = statuses_by_role(self.cells.columns, headings)
        self.arrays = {"row": self.cells.numbers}

    def read_arrays(self) -> None:
        self.arrays |= arrays_of(
            self.table, self.cells, self.positions, self.options, self.purchases
        )
        if self.statuses:
            self.arrays["status"] = combined(self.statuses, self.arrays)

    def count(self, reason: str, rows: np.ndarray, role: str) -> None:
        if (found := np.flatnonzero(rows & self.kept)).size:
            purchases, cell = self.purchases, shown(self.cells.columns[role].text(found[0]))
            purchases.examples.setdefault(
                reason, f"row {self.cells.numbers[found[0]]}, {purchases.columns[role]} {cell}"
            )
            purchases.skipped[reason] = purchases.skipped.get(reason, 0) + found.size

    def skip(self, reason: str, rows: np.ndarray, role: str) -> None:
        self.count(reason, rows, role)
        self.kept[rows] = False

    def skip_non_purchases(self) -> None:
        self.skip(RAGGED, self.cells.is_ragged, "supplier")
        undated = self.arrays["received"] == NO_DATE
        is_delivered = self.arrays.get("status", Status.OPEN) == Status.DELIVERED
        for reason, status, rows in (
            ("cancelled", Status.CANCELLED, True),
            ("not an item", Status.OTHER, True),
            ("a return", Status.RETURNED, True),
            ("not yet ordered", Status.DRAFT, undated),
            (_UNDATED_DELIVERY, Status.DELIVERED, undated),
            (_UNDATED_DELIVERY, Status.SETTLED, undated & is_delivered),
        ):
            for role, statuses in self.statuses.items():
                self.skip(reason, (statuses == status) & rows, role)
        if (quantity := self.arrays.get("quantity")) is not None:
            self.skip("a return", quantity < 0, "quantity")
            self.skip("a quantity of 0", quantity == 0, "quantity")

    def purchases_kept(self, with_open: bool = False) -> Purchases:
        """Skip the rows that give no lead time, and give the rest."""
        arrays, kept, options = self.arrays, self.kept, self.options
        today = day_of(options.as_of) if options.as_of else None
        if today is None and with_open:
            today = _export_day(arrays["ordered"][kept], arrays["received"][kept])
        _skip_undated(arrays, today, options.period, self.skip)
        arrays |= _weights(arrays, kept, options.fits_items)
        self.count(TOGETHER, ~arrays["counts"], "order_number")
        self.purchases.arrays = {role: values[kept] for role, values in arrays.items()}
        return self.purchases


def _skip_undated(
    arrays: dict[str, np.ndarray], today: int | None, period: str, skip: Callable[..., None]
) -> None:
    """Skip the rows that give no lead time. A receipt after the as-of date is not known yet."""
    ordered, received = arrays["ordered"], arrays["received"]
    skip(NO_ORDER_DATE, ordered >= NO_DATE, "ordered")
    skip(NO_SUPPLIER, arrays["supplier"] < 0, "supplier")
    skip(UNREADABLE_RECEIPT, received == UNREADABLE, "received")
    skip(BACKWARDS, received < ordered, "received")
    if today is None:
        today = NO_DATE - 1
        skip(STILL_OPEN, received == NO_DATE, "received")
    skip(ORDERED_LATER, ordered > today, "ordered")
    received[received > today] = NO_DATE
    length = Orders(ordered, received, ordered).lengths(today, period)
    too_long = length + (received > today) > MAX_LEAD_TIME * PERIOD_LENGTHS[period]
    skip(f"longer than the limit of {MAX_LEAD_TIME:,} periods", too_long, "ordered")


def _export_day(ordered: np.ndarray, received: np.ndarray) -> int:
    """The latest date, unless a year with no event comes before it, as before a mistyped one."""
    days = np.unique(np.concatenate([ordered, received]))
    days = days[days < NO_DATE]
    lone = np.flatnonzero(np.diff(days[-_MOST_MISTYPED - 1 :]) > 365)
    return int(days[-_MOST_MISTYPED - 1 :][lone[0]] if lone.size else days.max(initial=0))


def _weights(
    arrays: dict[str, np.ndarray], kept: np.ndarray, by_item: bool
) -> dict[str, np.ndarray]:
    """Each line's share of its order, and whether it is the first of its receipt."""
    found: dict[str, np.ndarray] = {}
    for prefix, roles in (("", ["supplier"]), ("item_", ["supplier", "item"]))[: 1 + by_item]:
        share, counts = np.ones(len(kept)), np.ones(len(kept), bool)
        if "order_number" in arrays:
            rows = np.flatnonzero(kept & (arrays["order_number"] >= 0))
            # Most order numbers settle it alone, and sorting is the slow part.
            numbers = arrays["order_number"][rows]
            rows = rows[np.bincount(numbers)[numbers] > 1]
            keys = np.array([arrays[key][rows] for key in (*roles, "order_number", "ordered")])
            quantity = arrays.get("quantity", share)[rows]
            share[rows], counts[rows] = shares(keys, arrays["received"][rows], quantity)
        found |= {f"{prefix}share": share, f"{prefix}counts": counts}
    return found
