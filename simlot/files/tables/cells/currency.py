"""Currencies as cells and their formats show them: a code, or a sign such as €, kr or zł.

A sign is never taken for a code by itself, since $ and kr each fit several. The signs of a code
are those of Babel's tables, wherever that currency is in use.
"""

import datetime as dt
import locale
import re
import unicodedata
from functools import cache, lru_cache

from simlot.files.tables.cells.numbers import CURRENCY_SYMBOLS, number_readings

_SYMBOL = re.compile(f"[{re.escape(CURRENCY_SYMBOLS)}]")
_SIGN = rf"(?:[^\W\d_]|[{re.escape(CURRENCY_SYMBOLS)}])[^\s\d()+-]{{0,5}}"
_MONEY = re.compile(rf"(-?)\s*(?:({_SIGN})\s*)?(-?[\d.,][\d.,'\u2019 ]*-?)\s*({_SIGN})?")
# A currency that was in use since then may still stand in a history.
_IN_USE = dt.date(2000, 1, 1), dt.date(2100, 1, 1)


def currency_named(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().upper()


def currency_in(text: str) -> str | None:
    """The first symbol, such as €, in a heading or a format."""
    found = _SYMBOL.search(unicodedata.normalize("NFKC", text))
    return found[0] if found else None


def split_money(text: str) -> tuple[str, str | None]:
    """The number's own text, and the currency that is written before or after it, if one is."""
    found = _MONEY.fullmatch(unicodedata.normalize("NFKC", text).strip())
    if not found or not (sign := found[2] or found[4]):
        return text, None
    number = found[1] + found[3].strip()
    if not (number_readings(number) and is_currency(sign)):
        return text, None
    return number, sign


def is_currency_code(text: str) -> bool:
    return text in _territories_by_code()


@lru_cache(maxsize=1024)
def is_currency(shown: str) -> bool:
    """Whether it is any currency's code or sign. Only a sign of letters needs all the tables."""
    if currency_in(shown) or is_currency_code(currency_named(shown)):
        return True
    return any(_key(shown) in _signs_of(code) for code in _territories_by_code())


def fits_currency(shown: str, code: str) -> bool:
    """Whether a sign or a code can stand for this code."""
    if _key(shown) == _key(code):
        return True
    return _key(shown) in _signs_of(currency_named(code))


def code_in_locale(sign: str, locale_id: int) -> str | None:
    """The currency that a sign such as kr is in a Windows locale, as a cell's format gives it."""
    territory = locale.windows_locale.get(locale_id, "").rpartition("_")[2]
    codes = (code for code, places in _territories_by_code().items() if territory in places)
    return next((code for code in codes if fits_currency(sign, code)), None)


def _key(sign: str) -> str:
    return currency_named(sign).replace(".", "").replace(" ", "")


@cache
def _territories_by_code() -> dict[str, list[str]]:
    from babel.core import get_global
    from babel.numbers import get_territory_currencies

    territories: dict[str, list[str]] = {}
    for territory in get_global("territory_currencies"):
        for code in get_territory_currencies(territory, *_IN_USE):
            territories.setdefault(code, []).append(territory)
    return territories


@cache
def _signs_of(code: str) -> frozenset[str]:
    from babel import localedata
    from babel.languages import get_official_languages
    from babel.numbers import get_currency_name, get_currency_symbol

    from simlot.files.tables.vocabulary import words_of

    # Abroad, a sign says whose it is, as US$ and CA$ do.
    locales = {"en", "en_001", "fr"}
    for territory in _territories_by_code().get(code, ()):
        for language in get_official_languages(territory, de_facto=True):
            known = filter(localedata.exists, (f"{language}_{territory}", language))
            locales.add(next(known, "en"))
    signs = {get_currency_symbol(code, name) for name in locales}
    return frozenset(
        map(_key, {*signs, get_currency_name(code, locale="en"), *words_of("currency", code)})
    )
