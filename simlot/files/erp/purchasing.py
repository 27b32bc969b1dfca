"""What a purchase history says of today: who sells what, on what terms, and what is on order."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, date_of
from simlot.files.disk.documents import Document
from simlot.files.erp.history.cells import Status
from simlot.files.erp.history.fit import fit_purchases
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.purchases import TOGETHER, Purchases, account
from simlot.files.erp.parameters import IMPORT
from simlot.files.tables.cells.names import name_of
from simlot.model.errors import InputError
from simlot.model.fields import plain
from simlot.model.law import Law

ROLES = (
    "item",
    "order_number",
    "price",
    "description",
    "open_quantity",
    "received_quantity",
    "currency",
)


class Purchasing:
    def __init__(self, purchases: Purchases, today: int, options: Options) -> None:
        self.purchases, self.arrays, self.today = purchases, purchases.arrays, today
        for role, flag in (("item", "--item"), ("quantity", "--quantity")):
            if role not in self.arrays:
                raise InputError(f"not sure which column holds the {role}; name it with {flag}")
        for role in self.arrays.keys() & {"quantity", "price"}:
            if (doubtful := np.isinf(self.arrays[role])).any():
                raise InputError(
                    f"{self._place(int(doubtful.argmax()), role)}: nothing shows whether its "
                    "mark is for decimals or thousands; export numbers with no thousands separator"
                )
        self.fitted = fit_purchases(purchases, replace(options, item=None), for_import=True)
        self.currencies = list(map(name_of, purchases.names.get("currency", ())))
        self.first_date, self.last_date = map(
            date_of, (self.arrays["ordered"].min(), purchases.last_day)
        )
        by_date = np.argsort(self.arrays["ordered"], kind="stable")
        self.lines = {
            item: purchases.groups("supplier", rows)
            for item, rows in purchases.groups("item", by_date).items()
        }

    def account(self) -> Iterator[str]:
        """As `fit`'s, less the lines that only share a receipt: they do count here."""
        whole, purchases = self.fitted, self.purchases
        skipped = {reason: count for reason, count in whole.skipped.items() if reason != TOGETHER}
        yield from account(purchases.columns, purchases.rows, skipped, purchases.examples)
        yield from (note for note in whole.notes if not note.startswith(("smoothed", "recent")))

    def recent_items(self) -> list[str]:
        """Those ordered within a year."""
        return [item for item in self.lines if self._last_ordered(item) > self.today - 365]

    def _last_ordered(self, item: str) -> int:
        return int(max(self.arrays["ordered"][rows[-1]] for rows in self.lines[item].values()))

    def _place(self, line: int, role: str) -> str:
        return f"row {self.arrays['row'][line]}, column {self.purchases.columns[role]!r}"

    def _text(self, role: str, line: int) -> str | None:
        code = self.arrays[role][line] if role in self.arrays else -1
        return None if code < 0 else name_of(self.purchases.names[role][code])

    def description(self, item: str) -> str | None:
        lines = sorted(np.concatenate(list(self.lines[item].values())), reverse=True)
        return next(filter(None, (self._text("description", line) for line in lines)), None)

    def offers(self, item: str) -> dict[str, Document]:
        """By supplier, at the latest price, unless it lost the item long ago."""
        ordered, lines = self.arrays["ordered"], self.lines[item]
        since = self._last_ordered(item) - IMPORT.stale_offer_days
        return {
            supplier: {**self._price(rows), "multiple": self._pack(rows)}
            for supplier, rows in lines.items()
            if ordered[rows[-1]] >= since or self._outstanding(rows).any()
        }

    def old_bargain(self, item: str, offers: dict[str, Document]) -> str | None:
        """The cheapest supplier, if it has not been used for long."""
        cheapest = min(offers, key=lambda name: offers[name]["price"] or math.inf)
        last = self.arrays["ordered"][self.lines[item][cheapest][-1]]
        return cheapest if last < self._last_ordered(item) - IMPORT.old_price_days else None

    def _price(self, rows: np.ndarray) -> Document:
        """With its currency. A line at no price is a sample or a replacement."""
        prices = self.arrays["price"][rows] if "price" in self.arrays else np.zeros(0)
        if not len(paid := np.flatnonzero(prices > 0)):
            return {"price": None, "currency": None}
        code = self._text("currency", rows[paid[-1]])
        return {"price": plain(float(prices[paid[-1]])), "currency": code and code.upper()}

    def _pack(self, rows: np.ndarray) -> int | None:
        """The largest size that nearly all orders are multiples of; 1 if they are only whole."""
        orders: dict[tuple[int, str | None], float] = defaultdict(float)
        for line in rows[np.isfinite(self.arrays["quantity"][rows])]:
            key = self.arrays["ordered"][line], self._text("order_number", line)
            orders[key] += self.arrays["quantity"][line]
        most, least = IMPORT.pack_orders
        quantities = np.array(list(orders.values()))[-most:]
        if not len(quantities) or (quantities % 1).any():
            return None
        whole = quantities.astype(np.int64)
        for size in np.unique(np.gcd.outer(whole, whole))[::-1].tolist() * (len(whole) >= least):
            fitting = whole[whole % size == 0]
            chance = math.comb(len(whole), len(fitting)) * float(size) ** -len(fitting)
            if (
                len(fitting) >= len(whole) - len(whole) // IMPORT.pack_exceptions
                and chance <= IMPORT.pack_chance
            ):
                return size
        return 1

    def _outstanding(self, rows: np.ndarray) -> np.ndarray:
        """What is still to come of each of one offer's lines."""
        arrays = {role: values[rows] for role, values in self.arrays.items()}
        undated, quantity = arrays["received"] == NO_DATE, arrays["quantity"]
        left = np.where(undated, quantity, 0.0)
        stated = arrays.get("open_quantity", np.full(len(rows), np.nan))
        if "received_quantity" in arrays and "open_quantity" not in arrays:
            # An old remainder was written off, and a line that is split over rows has none.
            waits = (arrays["received"] - arrays["ordered"])[~undated]
            recent = self.today - arrays["ordered"] <= IMPORT.remainder_lead_times * waits.max(
                initial=0
            )
            _, order, counts = np.unique(arrays["ordered"], return_inverse=True, return_counts=True)
            rest = quantity - arrays["received_quantity"]
            stated = np.where(undated | (recent & (counts[order] == 1)), rest, np.nan)
        left = np.where(np.isfinite(stated), np.maximum(stated, 0), left)
        return left * (arrays["status"] != Status.DELIVERED) if "status" in arrays else left

    def open_orders(self, item: str, supplier: str) -> list[Document]:
        rows, orders = self.lines[item][supplier], Counter[tuple[Any, ...]]()
        left, confirmed = self._outstanding(rows), self._confirmations(rows, supplier)
        for line, quantity in zip(rows[left != 0], left[left != 0], strict=True):
            if np.isnan(quantity):
                place = self._place(line, "quantity")
                raise InputError(f"{place}: this order is open, but has no quantity; fill it in")
            release = date_of(self.arrays["ordered"][line])
            orders[release, confirmed(line), self._text("order_number", line)] += quantity
        found = (
            {"quantity": plain(float(total)), "release": release, "expected": due, "number": number}
            for (release, due, number), total in orders.items()
        )
        return [{key: value for key, value in e.items() if value is not None} for e in found]

    def _confirmations(self, rows: np.ndarray, supplier: str) -> Callable[[int], Any]:
        """A line's promised date, unless that is only the one which the ERP fills in."""
        if "promised" not in self.arrays:
            return lambda _: None
        ordered, promised = self.arrays["ordered"], self.arrays["promised"]
        usual = np.median((promised - ordered)[rows])
        rule = self.fitted.suppliers[supplier].promises.rule

        def confirmed(line: int) -> Any:
            days = promised[line] - ordered[line]
            made_up = rule and abs(days - usual) < IMPORT.confirmed_days
            return (
                None
                if made_up or days < 0 or promised[line] >= NO_DATE
                else date_of(promised[line])
            )

        return confirmed

    def orders(self, item: str, supplier: str) -> list[Document]:
        """All of the offer's lines, open or not."""
        return [
            {"quantity": self.arrays["quantity"][line], "number": self._text("order_number", line)}
            | {"release": date_of(self.arrays["ordered"][line])}
            for line in self.lines.get(item, {}).get(supplier, ())
        ]


def written_law(law: Law) -> Any:
    """Short enough to read, and to come back from a spreadsheet as it was."""
    rounded = {periods: round(p, 6) for periods, p in law.items() if round(p, 6)}
    return (
        {str(periods): p for periods, p in rounded.items()}
        if rounded.keys() - {law.quantile(0.5)}
        else law.quantile(0.5)
    )
