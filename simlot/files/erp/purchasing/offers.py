"""Each item's offers and open orders, from a purchase history."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE, date_of
from simlot.files.disk.documents import Document
from simlot.files.erp.history.fit import fit_purchases
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.purchases import TOGETHER, Purchases, account
from simlot.files.erp.parameters import IMPORT
from simlot.files.erp.purchasing.lines import OrderLines
from simlot.files.erp.purchasing.outstanding import outstanding, written_off
from simlot.files.erp.purchasing.stock_units import in_stock_units
from simlot.files.erp.units import ItemUnits, no_factor
from simlot.model.errors import InputError
from simlot.model.fields import plain
from simlot.model.law import Law

# The rows of each item, by supplier and then by date.
Lines = dict[str, dict[str, np.ndarray]]


class LastBought(NamedTuple):
    """An offer as its latest lines show it. The price and the pack are in stock units.

    `currency` is a code or a sign, `OWN_CURRENCY`, or None where the export does not say.
    `priced_on` is the day of the line that gave the price.
    """

    price: float | None
    currency: str | None
    priced_on: int
    multiple: float | None
    purchase_unit: str | None
    units_per_purchase_unit: float | None


class Purchasing:
    """`arrays` are the history's, in stock units. `source` names the file in messages."""

    def __init__(
        self, source: str, read: OrderLines, today: int, options: Options, units: ItemUnits
    ) -> None:
        self.source, self.today, self._units = source, today, units
        self.purchases, self.longest_pause = read.purchases, read.longest_pause
        purchases = self.purchases
        suppliers_only = replace(options, item=None, columns=None)
        self.fitted = fit_purchases(purchases, suppliers_only, for_import=True)
        self.first_date = date_of(purchases.arrays["ordered"].min())
        self.last_date = date_of(purchases.last_day)
        by_item = purchases.groups("item", np.argsort(purchases.arrays["ordered"], kind="stable"))
        self.arrays = in_stock_units(purchases, by_item, units)
        self.lines: Lines = {
            item: purchases.groups("supplier", rows) for item, rows in by_item.items()
        }
        self._withdrawn = read.withdrawn
        self.withdrawn_lines: Lines = {
            item: read.withdrawn.groups("supplier", rows)
            for item, rows in read.withdrawn.groups("item").items()
        }

    @property
    def suppliers(self) -> list[str]:
        """Also those that only have withdrawn lines."""
        return list(self.purchases.names["supplier"])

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
        heading = self.purchases.columns[role]
        return f"{self.source}: row {self.arrays['row'][line]}, column {heading!r}"

    def _text(self, role: str, line: int) -> str | None:
        return self.purchases.texts(role, np.array([line]))[0] or None

    def description(self, item: str) -> str | None:
        latest_first = np.sort(np.concatenate(list(self.lines[item].values())))[::-1]
        return next(filter(None, self.purchases.texts("description", latest_first)), None)

    def offers(self, item: str) -> dict[str, LastBought]:
        """By supplier, at the latest price, unless it lost the item long ago."""
        ordered, lines = self.arrays["ordered"], self.lines[item]
        since = self._last_ordered(item) - IMPORT.stale_offer_days
        return {
            supplier: self._last_bought(item, rows)
            for supplier, rows in lines.items()
            if ordered[rows[-1]] >= since or self._outstanding(rows).any()
        }

    def is_old_source(self, item: str, supplier: str) -> bool:
        """Whether it has not been used for so long that its price may be out of date."""
        last = self.arrays["ordered"][self.lines[item][supplier][-1]]
        return bool(last < self._last_ordered(item) - IMPORT.old_price_days)

    def _last_bought(self, item: str, rows: np.ndarray) -> LastBought:
        self._check_units(item, rows)
        price, currency, priced_on = None, None, 0
        # A line at no price is a sample or a replacement.
        if "price" in self.arrays and (paid := rows[self.arrays["price"][rows] > 0]).size:
            price = plain(float(f"{self.arrays['price'][paid[-1]]:.12g}"))
            currency, priced_on = (
                self.arrays["currency"][paid[-1]],
                self.arrays["ordered"][paid[-1]],
            )
        size = float(self.arrays["size"][rows[-1]])
        alike = rows[self.arrays["size"][rows] == size]
        pack = self._pack(alike, size)
        # What is bought in fractions of its unit, as by weight, is ordered in stock units.
        if size == 1 or pack is None:
            return LastBought(price, currency, priced_on, self._pack(rows, 1), None, None)
        size = plain(float(f"{size:.12g}"))
        unit = self._text("unit", rows[-1]) or f"pack of {size:g}"
        return LastBought(price, currency, priced_on, plain(pack * size), unit, size)

    def _check_units(self, item: str, rows: np.ndarray) -> None:
        """Of older lines only the dates matter, so those need no factor."""
        needed = np.append(rows[self._outstanding(rows) != 0], rows[-1])
        for line in needed[np.isnan(self.arrays["size"][needed])][:1]:
            role = "unit" if self._text("unit", line) else "stock_unit"
            raise self._unit_error(item, line, role)
        is_priced = "price_unit" in self.arrays and "price" in self.arrays
        last = rows[-1]
        if (
            is_priced
            and self.purchases.arrays["price"][last] > 0
            and np.isnan(self.arrays["price"][last])
        ):
            raise self._unit_error(item, last, "price_unit")

    def _unit_error(self, item: str, line: int, role: str) -> InputError:
        unit, stock_unit = self._text(role, line) or "", self._units.stock_unit(item)
        return InputError(
            f"{self._place(line, role)}: {no_factor(item, unit, stock_unit, 'history')}"
        )

    def _pack(self, rows: np.ndarray, unit_size: float) -> int | None:
        """In units of this size, the largest number that nearly all orders are multiples of.

        It is 1 if they are only whole, and None if they are not.
        """
        orders: dict[tuple[int, str], float] = defaultdict(float)
        rows = rows[np.isfinite(self.arrays["quantity"][rows])]
        for line, number in zip(rows, self.purchases.texts("order_number", rows), strict=True):
            orders[self.arrays["ordered"][line], number] += self.arrays["quantity"][line]
        most, least = IMPORT.pack_orders
        quantities = (np.array(list(orders.values()))[-most:] / unit_size).round(6)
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
        return outstanding({role: values[rows] for role, values in self.arrays.items()}, self.today)

    def written_off(self, item: str, supplier: str) -> list[Document]:
        """The offer's lines that were received in part, so long ago that the rest is given up."""
        rows = self.lines.get(item, {}).get(supplier, np.zeros(0, int))
        arrays = {role: values[rows] for role, values in self.arrays.items()}
        given_up = rows[written_off(arrays, self.today)]
        return list(_as_orders(self.purchases, self.arrays["quantity"], given_up))

    def currencies(self, item: str, supplier: str) -> set[str]:
        """Those that the offer's lines of the last years show."""
        rows = self.lines[item][supplier]
        rows = rows[self.arrays["ordered"][rows] >= self.today - IMPORT.stale_offer_days]
        if "price" not in self.arrays:
            return set()
        return set(self.arrays["currency"][rows[self.arrays["price"][rows] > 0]]) - {None}

    def received_since(self, item: str, day: int) -> float:
        """At most this much came in from that day on."""
        rows = np.concatenate([np.zeros(0, int), *self.lines.get(item, {}).values()])
        received = self.arrays["received"][rows]
        return float(
            np.nansum(self.arrays["quantity"][rows][(received >= day) & (received < NO_DATE)])
        )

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
        """All of the offer's lines: open, received or withdrawn."""
        rows = self.lines.get(item, {}).get(supplier, np.zeros(0, int))
        withdrawn = self.withdrawn_lines.get(item, {}).get(supplier, np.zeros(0, int))
        return [
            *_as_orders(self.purchases, self.arrays["quantity"], rows),
            *_as_orders(self._withdrawn, self._withdrawn.arrays["quantity"], withdrawn),
        ]


def _as_orders(
    purchases: Purchases, quantities: np.ndarray, rows: np.ndarray
) -> Iterator[Document]:
    for line, number in zip(rows, purchases.texts("order_number", rows), strict=True):
        release = date_of(purchases.arrays["ordered"][line])
        yield {"quantity": quantities[line], "number": number, "release": release}


def written_law(law: Law) -> Any:
    """Short enough to read, and to come back from a spreadsheet as it was."""
    rounded = {periods: round(p, 6) for periods, p in law.items() if round(p, 6)}
    return (
        {str(periods): p for periods, p in rounded.items()}
        if rounded.keys() - {law.quantile(0.5)}
        else law.quantile(0.5)
    )
