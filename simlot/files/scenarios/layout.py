"""A scenario's settings, and where in its document the rows of its tables belong."""

from collections.abc import Iterator, Mapping
from typing import Any

from simlot.files.disk.documents import Document
from simlot.files.tables.by_time.runs import Known
from simlot.files.tables.cells.names import Names
from simlot.files.tables.kinds import OWNERS, PARTS
from simlot.model.errors import InputError, suggest
from simlot.model.scenario.horizon import PERIOD_FIELDS

RATES = ("carrying_rate", "fill_rate")
SETTINGS = (
    "format",
    "name",
    "first_period",
    "calendar_start",
    "calendar_period",
    *PERIOD_FIELDS,
    *RATES,
    "currency",
    "lost_sales",
)


def parts_of(document: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, str], Any]]:
    """Each part's table, its names by column, and its fields. What is not a table is passed by."""
    for name, item in _entries(document, "items"):
        yield "items", {"item": name}, item
    for outer, inner, table in (
        ("supplier", "offers", "offers"),
        ("retailer", "items", "retailer_items"),
    ):
        for name, party in _entries(document, f"{outer}s"):
            yield f"{outer}s", {outer: name}, party
            for item, terms in _entries(party, inner):
                yield table, {outer: name, "item": item}, terms


def _entries(table: Mapping[str, Any], key: str) -> list[tuple[str, Any]]:
    entries = table.get(key)
    pairs = entries.items() if isinstance(entries, Mapping) else ()
    return [(name, entry) for name, entry in pairs if isinstance(entry, Mapping)]


class Directory:
    """Finds the part of a document that a row names."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self._names = {owner: Names(document.get(f"{owner}s", ())) for owner in OWNERS}

    def name(self, owner: str, written: str) -> str:
        names = self._names[owner]
        if (name := names.find(written)) is None:
            raise InputError(
                f"{written!r} is not in the {owner}s table; add it there, or correct it "
                f"({suggest(written, names.known)})"
            )
        return name

    def knows(self, owner: str, written: str) -> bool:
        return owner in self._names and self._names[owner].find(written) is not None

    def timing(self) -> tuple[int, str | None]:
        """The first period's number, and the calendar's period."""
        return self.document.get("first_period", 1), self.document.get("calendar", {}).get("period")

    def known(self) -> Known:
        return Known(self.knows, *self.timing())

    def names(self, record: Mapping[str, Any]) -> dict[str, str]:
        return {owner: self.name(owner, record[owner]) for owner in OWNERS if owner in record}

    def part(self, record: Mapping[str, Any]) -> tuple[str, Document]:
        """The table and the fields of the part named."""
        names = self.names(record)
        table = next((t for t, (keys, _) in PARTS.items() if keys == tuple(names)), None)
        if table is None:
            raise InputError("name an item, or a supplier or a retailer with or without an item")
        owner, *item = names
        party = self.document[f"{owner}s"][names[owner]]
        if not item:
            return table, party
        terms = party.get("offers" if owner == "supplier" else "items", {})
        if names["item"] not in terms:
            raise InputError(
                f"{names[owner]!r} has no row for {names['item']!r} in the {table} table; add it"
            )
        return table, terms[names["item"]]
