"""Numbers as people write them (1,234.5, 1.234,5, 1 234,5, 95%, $12), and currency signs."""

import re
import unicodedata
from functools import lru_cache

SIGNS = "$€£¥₹"
_SIGN = re.compile(f"[{SIGNS}]")
# The codes of the currencies that are written with each sign, but for dollars and pesos.
_CODES = {"€": "EUR", "£": "GBP EGP GIP", "¥": "JPY CNY CNH RMB", "₹": "INR"}


def currency_in(text: str) -> str | None:
    found = _SIGN.search(unicodedata.normalize("NFKC", text))
    return found[0] if found else None


def currency_named(name: str) -> str:
    return unicodedata.normalize("NFKC", name).strip().upper()


def fits_currency(shown: str, code: str) -> bool:
    """Whether a sign or a code can stand for this code."""
    shown = currency_in(shown) or shown
    if shown == "$" and code.isalpha():
        return not any(code in codes.split() for codes in _CODES.values())
    return shown == code or code in _CODES.get(shown, "").split()


def _form(mark: str, grouping: str) -> re.Pattern[str]:
    # Groups of three, or of two and then three as in India.
    grouped = rf"[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(
        rf"(?=[{mark}]?\d)(?P<whole>{grouped}|\d*)(?:[{mark}](?P<part>\d*))?"
        r"(?:[eE](?P<power>[+-]?\d{1,3}))?",
        re.ASCII,
    )


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'"} | dict.fromkeys(SIGNS))


@lru_cache(maxsize=65536)
def number_readings(text: str) -> dict[str, float]:
    """The text's value under each decimal mark with which it is a number."""
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS).strip()
    percent = text.endswith("%")
    text = text.removesuffix("%").strip()
    # Some ERPs put the minus sign last.
    negative = text.startswith("-") or text.endswith("-")
    digits = text[:-1] if text.endswith("-") else text[text.startswith(("-", "+")) :]
    readings = {}
    for mark, form in _FORMS.items():
        if len(digits) < 100 and (found := form.fullmatch(digits.strip())):
            whole = re.sub(r"\D", "", found["whole"])
            power = int(found["power"] or 0) - 2 * percent
            value = float(f"0{whole}.{found['part'] or 0}e{power}")
            readings[mark] = -value if negative else value
    return readings
