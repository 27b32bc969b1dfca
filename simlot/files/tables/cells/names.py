"""Names in cells: written so that no spreadsheet runs or alters them, and read back unchanged."""

import json
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

from simlot.files.tables.cells.error_values import is_error

_FORMULA = re.compile(r"[=+\-@]")
_DEFUSED = re.compile(r"'[=+\-@]")
# Control characters, and the workbook format's own way to write them.
_FRAGILE = re.compile(r"[\x00-\x1f\ufffe\uffff]|_x[0-9A-Fa-f]{4}_|^<r>|^```")
_TOTALS = (
    r"(?:grand |sub-? ?)?total(?:s|e)?|sum|(?:zwischen)?summe|gesamt(?:summe|ergebnis)?|totaal"
)
_TOTAL = re.compile(rf"(?:{_TOTALS}):?", re.IGNORECASE)
_MENTIONS_TOTAL = re.compile(rf"^(?:{_TOTALS})\b|\b(?:{_TOTALS}):?$", re.IGNORECASE)


def name_of(cell: Any) -> str:
    """A cell as a name. Leading zeros stay, and NA is a name like any other."""
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    text = unicodedata.normalize("NFC", str(cell)).replace("\xa0", " ").replace("\0", "").strip()
    if text.startswith('"'):
        with suppress(ValueError):
            if escaped(inner := json.loads(text), total=True) == text:
                return inner
    return text[1:] if _DEFUSED.match(text) else text


def escaped(name: str, total: bool = False) -> str:
    """The name, in quotes if it would not be read back or, with `total`, if it reads as a total."""
    altered = _FRAGILE.search(name) or name_of(name) != name
    fragile = altered or is_error(name) or (total and is_total(name))
    return json.dumps(name).replace("_x", r"\u005fx") if fragile else name


def defused(text: str) -> str:
    """For CSV: an apostrophe before text that a spreadsheet would take for a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def is_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(cell.strip()))


def mentions_total(cell: Any) -> bool:
    """`Total 2027` and `Pumps total` do."""
    return isinstance(cell, str) and bool(_MENTIONS_TOTAL.search(cell.strip()))


def is_blank(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def folded(name: str) -> str:
    """A name without regard to letter case and spacing."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def heading_key(cell: Any) -> str:
    """`Holding Cost`, `holding_cost` and `HoldingCost` are one heading."""
    return re.sub(r"[\W_]+", "", folded(str(cell)[:200]).replace("#", "no"))


class Names:
    """Known names, found as written or else by the only one that a spreadsheet could have altered.

    That is, one that differs only in letter case, in spacing or in a number's leading zeros.
    """

    def __init__(self, names: Iterable[str]) -> None:
        self.known = dict.fromkeys(names)

    def find(self, name: str) -> str | None:
        return name if name in self.known else self._loosely.get(loose_name(name))

    @cached_property
    def _loosely(self) -> dict[str, str | None]:
        found: dict[str, str | None] = {}
        for name in self.known:
            key = loose_name(name)
            found[key] = None if key in found else name
        return found


def loose_name(name: str) -> str:
    """What is left of a name whatever a spreadsheet does to its case, spacing and zeros."""
    key = folded(name)
    return key.lstrip("0") if key.isdigit() else key
