"""The kinds of table that hold a user's own data: a scenario's tables, and a purchase history."""

from simlot.files.tables.cells.names import heading_key
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.headings import usual_headings
from simlot.files.tables.newer_fields import (
    Outline,
    lenient_fields,
    pass_over_currency_notes,
    pass_over_notes,
    repeatable_fields,
)
from simlot.files.tables.records import Records
from simlot.files.tables.table import Sheet, find_table
from simlot.model.errors import Faults
from simlot.model.fields import Record
from simlot.model.parties import Item, Offer, OpenOrder, Retailer, RetailerItem, Supplier

OWNERS = ("supplier", "retailer", "item")
# The tables with one row for each part of a scenario: the columns that name it, and its model.
PARTS: dict[str, tuple[tuple[str, ...], type[Record]]] = {
    "items": (("item",), Item),
    "suppliers": (("supplier",), Supplier),
    "offers": (("supplier", "item"), Offer),
    "retailers": (("retailer",), Retailer),
    "retailer_items": (("retailer", "item"), RetailerItem),
}
# The tables that can hold money, and so a column of currencies.
PRICED_TABLES = (*PARTS, "by_period")
_IN_OTHER_TABLES = ("demand", "customer_orders", "offers", "items")
COLUMNS: dict[str, tuple[str, ...]] = {
    "settings": ("setting", "value"),
    **{
        table: (*keys, *(f for f in model.model_fields if f not in _IN_OTHER_TABLES))
        for table, (keys, model) in PARTS.items()
    },
    "demand": ("retailer", "item", "period", "demand"),
    "lead_times": (*OWNERS, "period", "lead_time", "probability", "unit"),
    "by_period": (*OWNERS, "field", "period", "value"),
    "open_orders": tuple(OpenOrder.model_fields),
    "holidays": ("date", "to", "supplier", "name"),
    "exchange_rates": ("currency", "rate"),
}
# A stored scenario may have a table of the user's own under one of these names.
NEWER_TABLES = ("holidays", "exchange_rates")
# What a table cannot be read without: a column for one field of each group.
_NEEDED: dict[str, tuple[tuple[str, ...], ...]] = {
    **{table: tuple((key,) for key in keys) for table, (keys, _) in PARTS.items()},
    "demand": (("item", "period"),),
    "lead_times": (("supplier", "retailer"),),
    "by_period": (OWNERS,),
    "open_orders": (("item",), ("supplier",), ("quantity",), ("release", "expected")),
    "exchange_rates": (("currency",),),
}
_HISTORY_NEEDS = ("supplier", "ordered", "received")
_TABLES = {heading_key(table): table for table in COLUMNS}


def table_named(name: str) -> str | None:
    return _TABLES.get(heading_key(name))


def scenario_records(
    table: str,
    name: str,
    sheets: list[Sheet],
    dialect: Dialect,
    faults: Faults | None = None,
    outline: Outline | None = None,
) -> Records:
    """One of a scenario's tables, from the sheets of the source that messages call `name`."""
    outline = outline or Outline()
    model = OpenOrder if table == "open_orders" else PARTS.get(table, (None, None))[1]
    model_fields = COLUMNS[table] if model else ()
    records = Records(
        name,
        sheets,
        COLUMNS[table],
        dialect,
        faults,
        _NEEDED.get(table, ()),
        lenient_fields(model_fields),
        repeatable_fields(model_fields, outline),
    )
    if model:
        pass_over_notes(records, model, outline)
    if table in PRICED_TABLES and not outline.is_recent:
        pass_over_currency_notes(records)
    return records


def history_headings() -> set[str]:
    """Those by which a history's row of headings is found."""
    return usual_headings((*_HISTORY_NEEDS, "item"))


def is_history(sheet: Sheet) -> bool:
    """By its headings alone. A buyer may note receipts beside a plan's orders, too."""
    keys = set(map(heading_key, find_table([sheet], history_headings()).headings))
    is_complete = all(keys & usual_headings([meaning]) for meaning in _HISTORY_NEEDS)
    return is_complete and heading_key("planned_lead_time") not in keys
