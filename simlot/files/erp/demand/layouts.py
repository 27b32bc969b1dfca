"""Which columns of a forecast, or of past sales, hold the items, times and quantities."""

import re
from collections import Counter
from typing import Any

from simlot.costing.cautions import listed
from simlot.files.erp.export_table import Export
from simlot.files.erp.units import find_unit_columns
from simlot.files.tables.by_time.periods import NUMBERED
from simlot.files.tables.cells.dates import date_readings, period_start, year_and_number
from simlot.files.tables.cells.names import Names, mentions_total, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.records import is_flag
from simlot.model.errors import log

_REMARKS = re.compile(r"(?:note|remark|comment)s?|bemerkung(?:en)?", re.IGNORECASE)


def find_layout(export: Export) -> set[int]:
    """Find the fields, and give the columns that each hold a period or an item."""
    has_items = export.find_items()
    if not export.find_label("description"):
        export.choose(
            "description", [p for p in export.headed("product_title") if export.is_of_line(p)]
        )
    if not has_items and _has_item_columns(export):
        return {position for position in export.free() if export.headings[position]}
    timed = {p for p in export.free() if _is_time(export.table.headings[p])}
    if len(timed) > 1 and not has_items and min(timed) > 0:
        export.positions["item"] = 0
    if "item" not in export.positions:
        raise export.lacks("item")
    export.find_label("category")
    if export.export != "in_stock":
        find_unit_columns(export)
    is_named_long = bool(export.named & {"date", "quantity", "in_stock"})
    if (len(timed) > 1 and not is_named_long) or (not _find_dates(export) and timed):
        # A base quantity is one figure for the row, and these rows have one for each period.
        export.positions.pop("base_quantity", None)
        return timed
    if "date" not in export.positions:
        raise export.lacks("date", hint=" (or head each month's column as Jan-27 or 2027-01)")
    _find_values(export)
    return set()


def _find_dates(export: Export) -> bool:
    """A stock export has dates too, and must not pass for sales by them."""
    if export.find("date", "period"):
        return True
    return not export.headed("expiry") and export.find_only("date", _is_date)


def _find_values(export: Export) -> None:
    positions = export.positions
    if export.export == "in_stock":
        if not (export.find("in_stock") or export.find("in_stock", "opening_stock")):
            raise export.lacks("in_stock")
    elif not export.find("quantity", "demand"):
        if "base_quantity" not in positions:
            raise export.lacks("quantity")
        positions["quantity"] = positions["base_quantity"]
    elif export.means("quantity", "sales_or_money") and "quantity" not in export.named:
        figures = (number_readings(str(cell)) for cell in export.cells(positions["quantity"]))
        if any(
            min(figure.values()) % 1 and max(figure.values()) % 1 for figure in figures if figure
        ):
            log.warning(
                f"{export.name}: {export.heading('quantity')!r} is taken as the quantity, but has "
                f"fractions, as money does; name the quantity with {export.flag('quantity')}"
            )
    # A figure that is merged over several bins is for them together.
    export.count_merged_cells_once([positions.get("quantity")], ["item", "date"])


def _has_item_columns(export: Export) -> bool:
    """Whether each row is a period, and each other column an item's."""
    names_an_item = any(map(export.known.find, export.headings))
    if not names_an_item and export.export == "forecast":
        return False
    if not _find_dates(export):
        return False
    if names_an_item:
        return True
    # With no name to go by, no period may repeat, and no column may hold words or be a quantity.
    times = export.cells(export.positions["date"])
    headed = [position for position in export.free() if export.headings[position]]
    others = [position for position in headed if not _REMARKS.fullmatch(export.headings[position])]
    has_values = bool(others) and all(_holds_values(export, position) for position in others)
    return has_values and len(set(times)) == len(times) and not export.headed("demand")


def name_item_columns(export: Export, positions: set[int]) -> Names:
    """The items of a table that has a column for each. A repeated heading may be renamed.

    The columns of an item that is known from elsewhere are added up, as its rows would be.
    Nothing shows that other columns of one name are one item, so they stay apart.
    """
    headings, seen = list(export.table.headings), Counter[str]()
    items = []
    for position in sorted(positions):
        item = export.headings[position]
        is_known = export.known.find(item) is not None
        if is_known or (_holds_values(export, position) and not mentions_total(item)):
            seen[item] += 1
            if seen[item] > 1 and not is_known:
                item = headings[position] = f"{item} ({seen[item]})"
            items.append(item)
    export.table = export.table._replace(headings=headings)
    repeated = [item for item, count in seen.items() if count > 1]
    if added := [item for item in repeated if export.known.find(item)]:
        log.warning(f"{export.name}: several columns are headed {listed(added)}; they are added up")
    if apart := [item for item in repeated if not export.known.find(item)]:
        log.warning(
            f"{export.name}: several columns are headed {listed(apart)}; each is taken as an item "
            f"of its own, such as '{apart[0]} (2)'. If they are one item, add them up"
        )
    return Names(items)


def _holds_values(export: Export, position: int) -> bool:
    """Most cells will do, so that a faulty one is reported by its place."""
    cells = export.cells(position)
    return 2 * sum(map(_is_value, cells)) >= len(cells)


def _is_value(cell: Any) -> bool:
    return bool(number_readings(str(cell))) or is_flag(cell)


def _is_time(cell: Any) -> bool:
    text = name_of(cell)
    written = date_readings(cell) or period_start(text) or year_and_number(text)
    return bool(written or text.isdecimal() or NUMBERED.fullmatch(text))


def _is_date(cell: Any) -> bool:
    return _is_time(cell) and not name_of(cell).isdecimal()
