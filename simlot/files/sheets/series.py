"""Values by period, from a table that is wide, long, or has one column for each item."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any, NamedTuple

from simlot.files.sheets.horizon import When
from simlot.files.sheets.layout import Directory
from simlot.files.tables.names import is_blank, is_total, name_of
from simlot.files.tables.records import Records, keyword
from simlot.model.errors import InputError


class Run(NamedTuple):
    """Some of one list's values, from one row or column. A blank cell is None."""

    row: int
    names: dict[str, str]
    times: list[When]
    values: list[float | None]


def read_runs(table: Records, value: str, directory: Directory) -> list[Run]:
    when = cache(partial(table.when, first_period=directory.document.get("first_period", 1)))
    if "period" not in table.columns:
        return list(_wide(table, value, when))
    if "item" not in table.columns and value == "demand" and value not in table.columns:
        return list(_by_column(table, when, directory))
    table.require(value)
    table.leave_out(table.others)
    rows = table.read({"period": when, "field": keyword}, ["period"])
    return [Run(n, row, [row.pop("period")], [row.pop(value, None)]) for n, row in rows]


def _wide(table: Records, value: str, when: Any) -> Iterator[Run]:
    if value in table.columns:
        table.require("period")
    positions = table.period_columns()
    if not positions:
        raise InputError(
            "there are no periods; head a column with each period's number or date, or give "
            f"the columns period and {value}"
        )
    table.leave_out(
        p for p in sorted({*table.others} - {*positions}) if not is_total(table.headings[p])
    )
    times = [table.cell(table.heading_row, p, table.headings[p], when) for p in positions]
    for (number, names), (_, cells) in zip(table.read({"field": keyword}), table.rows, strict=True):
        yield Run(number, names, times, [_value(table, number, cells, p) for p in positions])


def _by_column(table: Records, when: Any, directory: Directory) -> Iterator[Run]:
    items = {p: name_of(table.headings[p]) for p in table.others}
    items = {p: name for p, name in items.items() if directory.knows("item", name)}
    table.leave_out(p for p in table.others if p not in items and not is_total(table.headings[p]))
    rows = table.read({"period": when}, ["period"])
    for (number, names), (_, cells) in zip(rows, table.rows, strict=True):
        times = [names.pop("period")]
        for position, item in items.items():
            yield Run(
                number, names | {"item": item}, times, [_value(table, number, cells, position)]
            )


def _value(table: Records, number: int, cells: Any, position: int) -> float | None:
    if position >= len(cells) or is_blank(cells[position]):
        return None
    return table.cell(number, position, cells[position], table.spelling.number)
