"""Suppliers' terms in tables: holidays, exchange rates, and price breaks as rows of one offer."""

import datetime as dt
from collections.abc import Iterator
from typing import Any

from simlot.files.disk.documents import Document
from simlot.files.scenarios.layout import Directory
from simlot.files.tables.cells.names import heading_key, name_of
from simlot.files.tables.records import Records, day_in
from simlot.model.errors import InputError
from simlot.model.terms.days import read_spells


def read_holidays(table: Records, directory: Directory) -> None:
    """A row that names a supplier is that supplier's closed time."""
    name_holiday_columns(table)
    table.leave_out(table.others)
    readers = {key: lambda cell: day_in(table, cell) for key in ("date", "to")}
    for number, row in table.read({**readers, "name": str}, ["date"]):
        with table.reporting(number):
            spell = [row["date"], row["to"]] if "to" in row else row["date"]
            try:
                read_spells([spell])
            except ValueError as error:
                raise InputError(str(error).removeprefix("entry 1: ")) from None
            home = directory.part(row)[1] if "supplier" in row else directory.document
            home.setdefault("closed" if "supplier" in row else "holidays", []).append(spell)


def name_holiday_columns(table: Records) -> None:
    """A column headed Holiday or Day has the dates, unless another has."""
    for position in table.others.copy():
        if (key := heading_key(table.headings[position])) in ("holiday", "day"):
            field = "name" if key == "holiday" and "date" in table.columns else "date"
            if table.columns.setdefault(field, position) == position:
                table.others.remove(position)
    table.name_corner("date")


def holiday_rows(holidays: Any) -> Iterator[dict[str, dt.date | int | None]]:
    for first, last in read_spells(holidays).spells:
        yield {"date": first, "to": None if last == first else last}


def name_rate_columns(table: Records) -> None:
    for position in (p for p in table.others.copy() if heading_key(table.headings[p]) == "code"):
        # Beside a code, the column Currency holds names such as US dollar.
        table.columns["currency"] = position
        table.others.remove(position)
    table.name_corner("currency")


def read_exchange_rates(table: Records, document: Document) -> None:
    name_rate_columns(table)
    table.leave_out(table.others)
    for number, row in table.read({"currency": name_of}, ["currency", "rate"]):
        rates, code = document.setdefault("exchange_rates", {}), row["currency"].upper()
        if code in rates:
            table.report(number, f"{code} has a row already; keep one")
        elif row["rate"] <= 0:
            problem = f"{row['rate']} is no rate; give what one {code} costs in your own currency"
            table.report(number, problem, table.columns["rate"])
        rates[code] = row["rate"]


def as_price_list(rows: list[Document]) -> Document:
    """One offer from its rows. Each has a price, from its `min_quantity` on."""
    first, *others = rows = sorted(rows, key=lambda row: row.get("min_quantity", 0))
    quantities = {row.get("min_quantity", 0) for row in rows}
    if len(quantities) < len(rows) or not all("price" in row for row in rows):
        raise InputError(
            "has a row already; keep one or, for price breaks, give each row a price and a "
            "min_quantity of its own"
        )
    offer = dict(first)
    for row in others:
        for field in row.keys() - {"price", "min_quantity"}:
            if offer.setdefault(field, row[field]) != row[field]:
                raise InputError(f"has rows that differ in {field}; give that once")
    if "price_breaks" in offer:
        raise InputError("has several rows, and price_breaks too; give the breaks in one way")
    return offer | {"price_breaks": {str(row["min_quantity"]): row["price"] for row in others}}
