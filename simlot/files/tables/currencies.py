"""Currency signs, as typed beside a number or shown by a cell's format."""

import re
import unicodedata

SIGNS = "$€£¥₹"
_SIGN = re.compile(f"[{SIGNS}]")
_CODES = {"USD": "$", "EUR": "€", "GBP": "£", "JPY": "¥", "CNY": "¥", "INR": "₹"}


def currency_in(text: str) -> str | None:
    found = _SIGN.search(unicodedata.normalize("NFKC", text))
    return found[0] if found else None


def currency_named(name: str) -> str:
    """The sign for a sign or a code, so that it compares with one that is typed."""
    name = unicodedata.normalize("NFKC", name).strip()
    return _CODES.get(name.upper(), name.upper() if len(name) == 3 else name)
