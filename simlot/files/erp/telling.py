"""Whether a column that is not used could change what an export's figures mean."""

import re
from collections.abc import Collection, Sequence
from typing import Any

from simlot.files.tables.cells.currency import is_currency_code
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.headings import has_meaning
from simlot.files.tables.vocabulary import kind_of, unit_names

_WORD = re.compile(r"[^\W\d_]+")
_CAPITAL_IN_WORD = re.compile(r"(?<=[a-z])(?=[A-Z])")
# By export: the topic of its statuses, and those of them that would take a line out.
_ALARMING = {
    "history": ("purchase", {"cancelled", "returned", "draft"}),
    "stock": ("stock", {"unusable", "reserved"}),
    "sales": ("sale", {"cancelled", "returned", "reversed", "other"}),
}


def is_telling(export: str, heading: str, cells: Sequence[Any], topics: Collection[str]) -> bool:
    """By its heading, or by the first of its `cells`. The topics are those of `[telling]`."""
    kinds = _kinds_in(heading)
    # Unit Cost and Stock Value are about money, whatever their other word is. Price Basis is not.
    if "price" in kinds and not ("currency" in topics and kinds & {"factor", "discount"}):
        return "price" in topics
    if has_meaning(heading, "harmless"):
        return False
    return any(kind in topics for kind in kinds) or _has_telling_cells(export, cells, topics)


def _kinds_in(heading: str) -> set[str | None]:
    """ConvRatio is two words, and UoM is one."""
    texts = heading[:200], _CAPITAL_IN_WORD.sub(" ", heading[:200])
    return {kind_of("telling", word) for text in texts for word in _WORD.findall(text)}


def _has_telling_cells(export: str, cells: Sequence[Any], topics: Collection[str]) -> bool:
    """Most of its words must be known ones, since any name can be one by chance."""
    words = {cell.strip() for cell in cells if isinstance(cell, str) and _WORD.search(cell)}
    if not words:
        return False

    def are_most(found: Collection[str]) -> bool:
        return 2 * len(found) >= len(words)

    topic, alarming = _ALARMING.get(export, ("sale", set()))
    known = {word: kind for word in words if (kind := kind_of(topic, word))}
    if are_most(known) and alarming & set(known.values()):
        return True
    # One letter is more often a size or a class than a gram or a litre.
    units = {word for word in words if len(word) > 1 and word.casefold() in unit_names()}
    if are_most(units) and any(unit_names()[word.casefold()] != "piece" for word in units):
        return True
    codes = [word for word in words if len(word) == 3 and word.isupper()]
    return (
        "currency" in topics and len(codes) == len(words) > 1 and all(map(is_currency_code, codes))
    )


def says_nothing(cell: Any) -> bool:
    is_plain = kind_of("ticks", cell) == "no" or kind_of("item_type", cell) is not None
    return is_plain or number_readings(str(cell)).get(".") == 0
