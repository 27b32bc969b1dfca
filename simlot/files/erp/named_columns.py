"""The fields that each export may have, and the columns that the user names for them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from simlot.files.tables.cells.names import heading_key
from simlot.model.errors import InputError, check_known, shown

# In place of a field, it says that a column means nothing to the plan.
UNUSED = "unused"

_ITEM = {
    "item": "the item",
    "description": "the description",
    "category": "the category",
    "replaced_by": "the successor",
}
_UNITS = {
    "unit": "the line's unit",
    "stock_unit": "the unit of stock",
    "factor": "the stock units in one of the line's",
    "pack_contents": "the units in a pack",
    "base_quantity": "the quantity in stock units",
}
_DEMAND = _ITEM | {"date": "the date", "quantity": "the quantity"} | _UNITS
# By export, each field and what it holds.
FIELDS: dict[str, dict[str, str]] = {
    "history": {
        "supplier": "the supplier",
        "ordered": "the date of the order",
        "received": "the date of the actual receipt (not a scheduled or expected one)",
        "item": "the item",
        "order_number": "the order's number",
        "line": "the line's number",
        "description": "the description",
        "quantity": "the quantity",
        "open_quantity": "the quantity still to come",
        "open_base_quantity": "the stock units still to come",
        "received_quantity": "the quantity received",
        "promised": "the promised date",
        "status": "the status",
        "receipt_status": "the status of the receipt",
        "cancelled": "whether the line is cancelled",
        "completed": "whether the line is completed",
        "returned": "whether the line is a return",
        "document_type": "the document's type",
        "type": "the line's type",
        **_UNITS,
        "divisor": "the factor's denominator",
        "price": "the price",
        "price_per": "how many units the price is for",
        "price_unit": "the unit that the price is for",
        "discount": "the discount, in percent",
        "discount_amount": "the line's discount, in money",
        "currency": "the currency",
    },
    "stock": _ITEM
    | {
        "on_hand": "the stock",
        "reserved": "the stock that is reserved",
        "available": "the stock that is not reserved",
        "unusable": "the stock that cannot be used",
        "status": "the stock's status",
        "expiry": "the expiry date",
        "location": "the location",
        "lot": "the lot",
        "date": "the date of the count",
        "unit": "the unit",
        "cost": "the unit cost",
    },
    "forecast": _DEMAND,
    "sales": _DEMAND
    | {
        "order_number": "the order's number",
        "type": "the line's type",
        "document_type": "the document's type",
        "status": "the status",
        "payment_status": "the status of the payment",
        "cancelled": "whether the line is cancelled",
        "returned": "whether the line is a return",
    },
    "in_stock": _ITEM | {"date": "the date", "in_stock": "whether the item was in stock"},
}
# Other names by which users know a field, such as the scenario's own.
_SYNONYMS = {
    "stock": dict.fromkeys(("opening_stock", "stock", "quantity"), "on_hand"),
    "forecast": {"demand": "quantity", "period": "date"},
    "sales": {"demand": "quantity", "period": "date"},
    "in_stock": {"period": "date"},
}


class NamedInExport(NamedTuple):
    """The heading named for each field, and the headings that are said to be unused."""

    headings: dict[str, str]
    unused: tuple[str, ...]


class NamedColumn(NamedTuple):
    """An empty heading takes back what was named before."""

    export: str
    field: str
    heading: str

    def __str__(self) -> str:
        return f"{self.export}.{self.field}={self.heading}"

    def replaces(self, earlier: "NamedColumn") -> bool:
        if self.export != earlier.export:
            return False
        if heading_key(self.heading) == heading_key(earlier.heading):
            return True
        # Any number of columns may be unused.
        return self.field == earlier.field and (self.field != UNUSED or not self.heading)


class NamedColumns(NamedTuple):
    """What `--column` gave. Of two that clash, the later one stands."""

    entries: tuple[NamedColumn, ...] = ()

    @classmethod
    def read(cls, given: Any) -> "NamedColumns":
        """From texts such as `stock.on_hand=Balance`, or from a dictionary of their two parts."""
        if isinstance(given, NamedColumns):
            return given
        if isinstance(given, Mapping):
            given = [f"{place}={heading or ''}" for place, heading in given.items()]
        texts = given if isinstance(given, list | tuple) else [given]
        standing: list[NamedColumn] = []
        for entry in map(_named_column, texts):
            standing = [earlier for earlier in standing if not entry.replaces(earlier)]
            standing.append(entry)
        return cls(tuple(standing))

    def texts(self) -> list[str]:
        return [str(entry) for entry in self.entries if entry.heading]

    def of(self, export: str) -> NamedInExport:
        named = [entry for entry in self.entries if entry.export == export and entry.heading]
        return NamedInExport(
            {entry.field: entry.heading for entry in named if entry.field != UNUSED},
            tuple(entry.heading for entry in named if entry.field == UNUSED),
        )


def _named_column(text: Any) -> NamedColumn:
    place, equals, heading = str(text).partition("=")
    export, dot, field = place.strip().lower().replace("-", "_").partition(".")
    if not (isinstance(text, str) and equals and dot):
        raise InputError(
            f"{shown(text)} does not fit; write TABLE.FIELD=HEADING, as stock.on_hand=Balance"
        )
    check_known(shown(text), "table", export, FIELDS)
    field = _SYNONYMS.get(export, {}).get(field, field)
    check_known(shown(text), "field", field, [*FIELDS[export], UNUSED])
    return NamedColumn(export, field, heading.strip())
