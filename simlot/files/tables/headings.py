"""What a heading means, for histories, other exports, scenarios' tables and plans.

The headings themselves are in `vocabulary/headings.toml`.
"""

import re
from collections.abc import Collection, Iterable, Sequence
from functools import cache, lru_cache
from typing import Any

from simlot.files.tables.cells.currency import is_currency_code
from simlot.files.tables.cells.names import folded, heading_key
from simlot.files.tables.vocabulary import entries, vocabulary, words_of

_DATED = "{date}"
_DATED_FORMS = ("{} date", "date {}", "date of {}", "{} on", "{} at", "{} dt")
_EXACT = "*"
_TRAILING_CODE = re.compile(r"\s(?:in\s)?[(\[]?([A-Z]{3})[)\]]?\s*$")
# The fields of scenarios and plans that go by other meanings than their own name, surest first.
_MEANINGS_OF_FIELD = {
    "release": ("ordered",),
    "expected": ("promised",),
    "number": ("order_number",),
    "quantity": ("open_quantity", "quantity"),
    "site": ("retailer",),
}


def _written(meaning: str) -> list[list[str]]:
    return [entries(tier) for tier in vocabulary("headings").get(meaning, ())]


def _keys(heading: str) -> list[str]:
    if heading.endswith(_DATED):
        return [heading_key(form.format(heading.removesuffix(_DATED))) for form in _DATED_FORMS]
    return [heading_key(heading)]


@cache
def _tiers(meaning: str) -> list[frozenset[str]]:
    return [
        frozenset(key for heading in tier for key in _keys(heading)) for tier in _written(meaning)
    ]


def usual_headings(meanings: Iterable[str]) -> set[str]:
    """Every heading that has one of the meanings."""
    return {heading for meaning in meanings for tier in _tiers(meaning) for heading in tier}


def _without_mark(heading: str, kind: str) -> str:
    for mark in words_of("heading_marks", kind):
        heading = heading.removeprefix(mark.casefold()).removesuffix(mark.casefold())
    return heading.strip()


def is_of_line(heading: Any) -> bool:
    """Whether the ERP marks the column as a line's, as Odoo does with Order Lines/Quantity."""
    return _without_mark(text := folded(str(heading)), "line") != text


def currency_code_in(heading: Any) -> str | None:
    """The EUR of Unit Price (EUR)."""
    found = _TRAILING_CODE.search(str(heading)[-20:])
    return found[1] if found and is_currency_code(found[1]) else None


@lru_cache(maxsize=65536)
def bare_key(heading: str) -> str:
    """As `heading_key`, less a line's mark, a currency's code and a remark on tax."""
    if currency_code_in(heading):
        heading = _TRAILING_CODE.sub("", heading)
    return heading_key(_without_mark(_without_mark(folded(heading[:200]), "line"), "tax"))


def candidates(headings: Sequence[Any], meaning: str, taken: Collection[int] = ()) -> list[int]:
    """The positions of the surest headings for the meaning, among those that are not taken."""
    keys = {p: bare_key(str(heading)) for p, heading in enumerate(headings) if p not in taken}
    for tier in _tiers(meaning):
        if positions := [position for position, key in keys.items() if key in tier]:
            # A line's own column says more than its order's column of the same name.
            return [p for p in positions if is_of_line(headings[p])] or positions
    return []


def has_meaning(heading: Any, meaning: str) -> bool:
    return bool(candidates([heading], meaning))


def meanings_of(field: str) -> tuple[str, ...]:
    """For a field of a scenario or a plan."""
    return _MEANINGS_OF_FIELD.get(field, (field,))


def exact_headings(fields: Collection[str]) -> dict[str, str]:
    """The field that each exact heading gives. A field's own name is one, and comes first."""
    exact: dict[str, str] = {}
    for field in fields:
        for meaning in meanings_of(field):
            exact |= dict.fromkeys(_exact_keys(meaning), field)
    return exact | {heading_key(field): field for field in fields}


@cache
def _exact_keys(meaning: str) -> list[str]:
    headings = (heading for tier in _written(meaning) for heading in tier)
    return [heading_key(heading) for heading in headings if heading.endswith(_EXACT)]
