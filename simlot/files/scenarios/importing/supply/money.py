"""The currencies of a history's prices, as the scenario's codes and rates."""

from collections.abc import Iterable, Mapping
from typing import Any

from simlot.files.disk.documents import Document
from simlot.files.erp.history.prices import OWN_CURRENCY
from simlot.files.scenarios.importing.merge import Merge
from simlot.files.tables.cells.currency import (
    currency_in,
    currency_named,
    fits_currency,
    is_currency_code,
)
from simlot.model.errors import InputError, shown
from simlot.model.fields import plain

_RATE_FLAG = "--rate CODE=N, where one CODE costs N of your own"


def checked_currency(code: Any) -> str:
    if not (isinstance(code, str) and is_currency_code(currency_named(code))):
        raise InputError(f"currency: {shown(code)} is not a currency's code; give one such as EUR")
    return currency_named(code)


def checked_rates(given: Any) -> dict[str, float]:
    """From texts such as `USD=0.9`, or from a dictionary."""
    if isinstance(given, Mapping):
        given = [f"{code}={rate}" for code, rate in given.items()]
    rates = {}
    for text in given if isinstance(given, list | tuple) else [given]:
        code, _, figure = str(text).partition("=")
        try:
            rate = float(figure)
        except ValueError:
            rate = 0
        if not (0 < rate < float("inf") and is_currency_code(currency_named(code))):
            raise InputError(f"rate: {shown(text)} does not fit; give {_RATE_FLAG}, as USD=0.9")
        rates[currency_named(code)] = plain(rate)
    return rates


def put_currencies(merge: Merge, currency: str | None, rates: Mapping[str, float] | None) -> None:
    document = merge.document
    own = currency_named(document.get("currency") or currency or "")
    if currency and currency != own:
        raise InputError(
            f"currency: the scenario's costs are in {own}, and would not be converted; start anew "
            f"with init to plan in {currency}"
        )
    if rates and not own:
        raise InputError("rate: says what a currency costs in your own; give --currency too")
    if currency:
        merge.put(("currency",), currency, always=True)
    as_written = {currency_named(code): code for code in document.get("exchange_rates", {})}
    for code, rate in (rates or {}).items():
        if code != own:
            merge.put(("exchange_rates", as_written.get(code, code)), rate, always=True)
        elif rate != 1:
            raise InputError(f"rate: {code} is your own currency, so one costs 1; leave it out")


class Money:
    """`doubts` has, by sign, the code that it was taken for though it fits another too."""

    def __init__(self, document: Document) -> None:
        self.own = currency_named(document.get("currency") or "") or None
        rates = document.get("exchange_rates", {})
        self._rates = {currency_named(code): float(rate) for code, rate in rates.items()}
        self._suppliers = document["suppliers"]
        self.doubts: dict[str, str] = {}

    def check(self, shown_by: Iterable[tuple[str, str | None]]) -> None:
        """Ask for whatever codes and rates these suppliers' currencies need."""
        suppliers: dict[str, str] = {}
        for supplier, sign in shown_by:
            if sign is not None and (self.own is None or self.code(sign, supplier) is None):
                alike = (seen for seen in suppliers if _is_one_currency(seen, sign))
                suppliers.setdefault(next(alike, sign), supplier)
        named = " and ".join(
            f"{sign or 'a currency left blank'} (from {supplier!r})"
            for sign, supplier in suppliers.items()
        )
        if self.own is None and len(suppliers) > 1:
            raise InputError(
                f"the history has prices in {named}; give the code of your own currency with "
                f"--currency CODE, and each other's with {_RATE_FLAG}"
            )
        if self.own and suppliers:
            raise InputError(
                f"exchange_rates: the history has prices in {named}, for which there is no rate; "
                f"give {_RATE_FLAG} {self.own}"
            )

    def code(self, sign: str | None, supplier: str) -> str | None:
        """A price with no sign is in its supplier's currency. None is for one that has no rate."""
        if self.own is None or sign == OWN_CURRENCY:
            return self.own
        of_supplier = currency_named(self._suppliers.get(supplier, {}).get("currency") or "")
        if sign is None:
            return of_supplier or self.own
        codes = dict.fromkeys(filter(None, (of_supplier, self.own, *self._rates)))
        fitting = [code for code in codes if fits_currency(sign, code)]
        # Not every way to write a dollar, such as C$, is in the tables.
        if not fitting and (symbol := currency_in(sign)):
            fitting = [code for code in codes if fits_currency(symbol, code) and sign[0] == code[0]]
        if len(fitting) > 1 and fitting[0] not in (of_supplier, self.own):
            return None
        if len(fitting) > 1 and fitting[0] != of_supplier:
            self.doubts[sign] = fitting[0]
        return next(iter(fitting), None)

    def rate(self, code: str | None) -> float:
        """What one unit costs in the scenario's currency."""
        return self._rates.get(currency_named(code), 1) if code and self.own else 1


def _is_one_currency(first: str, second: str) -> bool:
    return fits_currency(first, second) or fits_currency(second, first)
