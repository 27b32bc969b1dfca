"""An export of stock on hand."""

from pathlib import Path
from typing import Any

from simlot.costing.cautions import listed
from simlot.files.disk.source import naming
from simlot.files.erp.export_table import Export, Labels, take_labels
from simlot.files.tables.cells.names import Names, name_of
from simlot.files.tables.cells.numbers import number_readings
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.opening import open_sheets
from simlot.files.tables.thousands import warn_of_thousands
from simlot.files.tables.totals import drop_total_rows
from simlot.model.errors import InputError, gathering, log


def read_stock(
    path: Path, known: Names, dialect: Dialect
) -> tuple[dict[str, dict[str, Any]], Labels]:
    """By item: `opening_stock`, and `cost` and `description` where the export has them.

    The labels are the items' categories and successors.
    """
    found: dict[str, dict[str, Any]] = {}
    with naming(path), gathering() as faults:
        export = Export(open_sheets(path, dialect.encoding), known)
        if not export.find_items():
            raise export.lacks("the item", "Item")
        export.find("cost")
        export.find("description")
        export.find("category")
        if not export.find("opening_stock", lambda cell: number_readings(str(cell))):
            raise export.lacks("the stock", "On Hand")
        table = export.records(path.name, dialect, faults, set())
        drop_total_rows(table, lambda _, name: bool(known.find(name)))
        labels = take_labels(table, ("category", "replaced_by"))
        rows = [row for _, row in table.read({"description": name_of}, ["item"])]
        if not table.rows:
            raise InputError("there is no row under the headings; export the stock again")
    if blank := [row["item"] for row in rows if "opening_stock" not in row]:
        log.info(f"{path.name}: the stock of {listed(blank)} is blank, and counts as 0")
    for row in rows:
        before = found.get(item := row.pop("item"), {})
        stock = before.get("opening_stock", 0) + row.get("opening_stock", 0)
        found[item] = row | before | {"opening_stock": stock}
    warn_of_thousands(table)
    log.info(
        f"{path.name}: took the stock from {export.headings[export.columns['opening_stock']]!r}"
    )
    if len(rows) > len(found):
        log.info(f"{path.name}: added up the rows of items that have several")
    return found, labels
