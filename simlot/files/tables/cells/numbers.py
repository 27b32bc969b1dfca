"""Numbers as people write them (1,234.5, 1.234,5, 1 234,5, 95%, $12)."""

import re
import unicodedata
from functools import lru_cache

# Unicode's currency symbols. One may stand before or after any number.
CURRENCY_SYMBOLS = "$£¥֏؋৳฿៛" + "".join(map(chr, range(0x20A0, 0x20C1)))


def _form(mark: str, grouping: str) -> re.Pattern[str]:
    # Groups of three, or of two and then three as in India.
    grouped = rf"[1-9]\d{{0,2}}(?:[{grouping} ']\d{{3}})+|[1-9]\d?(?:,\d\d)+,\d{{3}}"
    return re.compile(
        rf"(?=[{mark}]?\d)(?P<whole>{grouped}|\d*)(?:[{mark}](?P<part>\d*))?"
        r"(?:[eE](?P<power>[+-]?\d{1,3}))?",
        re.ASCII,
    )


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}
_SIGNS = str.maketrans({"\u2212": "-", "\u2019": "'"} | dict.fromkeys(CURRENCY_SYMBOLS))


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
