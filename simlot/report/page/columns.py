"""A table as the page's script takes it: by column, with each distinct text stored once."""

from collections.abc import Sequence
from typing import Any, NamedTuple

Row = dict[str, Any]


class Column(NamedTuple):
    """`kind` is item (a stock point's row), text, tags (several texts), time, quantity, price,
    money or percent. `shown` is always, wide (not on a phone) or item (only in an item's view).
    """

    key: str
    title: str
    kind: str
    shown: str = "wide"
    has_filter: bool = False


def table(columns: Sequence[Column], rows: list[Row]) -> dict[str, Any]:
    """A column that is empty in every row is left out."""
    encoded = (_encoded(column, [row.get(column.key) for row in rows]) for column in columns)
    return {"rows": len(rows), "columns": [column for column in encoded if column]}


def _encoded(column: Column, values: list[Any]) -> dict[str, Any] | None:
    if values.count(None) == len(values):
        return None
    if column.kind in ("item", "time"):
        return column._asdict() | {"values": values}
    if column.kind not in ("text", "tags"):
        return column._asdict() | {"values": [short(value) for value in values]}
    labels: dict[Any, int] = {}
    codes = [None if e is None else labels.setdefault(e, len(labels)) for e in values]
    return column._asdict() | {"values": codes, "labels": list(labels)}


def short(number: float | None) -> float | None:
    """A whole number without its `.0`."""
    return int(number) if isinstance(number, float) and number.is_integer() else number
