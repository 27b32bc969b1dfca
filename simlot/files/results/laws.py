"""Fitted laws as a file. In a scenario's `lead_times` table, the other rows stay as they are."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from simlot.estimation.lead_times.estimates import Estimate
from simlot.files.disk.documents import toml_text
from simlot.files.disk.inputs import guarded, note_output, real_path
from simlot.files.disk.source import naming
from simlot.files.erp.history.fitted import Fitted
from simlot.files.guard.user_data import folder_table
from simlot.files.guard.write import (
    FRAME_SUFFIXES,
    check_output,
    check_writable,
    csv_bytes,
    frame_rows,
    replace_file,
    workbook_bytes,
    write_frames,
    write_json,
    write_text,
)
from simlot.files.tables.cells.names import Names, escaped, name_of
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.kinds import scenario_records, table_named
from simlot.files.tables.opening import open_sheets, table_files
from simlot.files.tables.records import Records, keyword
from simlot.model.errors import InputError, log, shown

_TABLE, _SUMMARY = "lead_times", "#fit"


def check_laws_output(path: Path) -> None:
    check_writable(path, (*FRAME_SUFFIXES, ".toml"))
    if _is_lead_times_table(path):
        _check_lead_times(path)
    else:
        check_output(path)


def write_laws(path: Path, fitted: Fitted) -> None:
    """By the name's suffix: all (.json), a scenario's suppliers (.toml) or its `lead_times`."""
    match path.suffix.lower():
        case ".toml":
            suppliers = {name: _terms(each) for name, each in fitted.suppliers.items()}
            text = toml_text({"suppliers": suppliers})
            write_text(path, f"# Lead times in {fitted.period}s.\n\n{text}")
        case ".json":
            write_json(path, fitted.to_dict())
        case _ if _is_lead_times_table(path):
            _update_lead_times(path, fitted)
        case _:
            write_frames(path, None, {_TABLE: fitted.to_frame(), _SUMMARY: fitted.summary()})


def _terms(estimate: Estimate) -> dict[str, Any]:
    offers = {name: _terms(item) for name, item in estimate.items.items()}
    delay = estimate.promises.confirmed_delay
    laws = {"lead_time": estimate.law.to_plain()} | ({"delay": delay.to_plain()} if delay else {})
    return laws | ({"offers": offers} if offers else {})


def _is_lead_times_table(path: Path) -> bool:
    named = path.suffix.lower() in (".csv", ".xlsx") and table_named(path.stem) == _TABLE
    return named and folder_table(path) in (_TABLE, None)


def _check_lead_times(path: Path) -> None:
    """A second such table would make the folder's scenario unreadable."""
    note_output(path)
    if folder_table(path) and not path.exists():
        for file in table_files(real_path(path.parent)):
            if table_named(file.stem) == _TABLE:
                raise InputError(
                    f"{path}: the scenario in its folder has that table already, as {file.name}; "
                    "update that file, or remove it"
                )


def _update_lead_times(path: Path, fitted: Fitted) -> None:
    _check_lead_times(path)
    rows, separator = list(frame_rows(fitted.to_frame())), ","
    if path.is_file() and path.stat().st_size:
        # This one read is of the output itself, so it does not count as an input.
        with naming(path), guarded(apart=True):
            rows, separator = _merged(path, fitted)
    if path.suffix.lower() == ".csv":
        replace_file(path, csv_bytes(rows, separator))
    else:
        replace_file(path, workbook_bytes({_TABLE: rows, _SUMMARY: frame_rows(fitted.summary())}))


def _merged(path: Path, fitted: Fitted) -> tuple[list[Sequence[Any]], str]:
    """The rows, with the file's own columns and decimal mark; and the file's separator."""
    sheets = open_sheets(path)
    if {sheet.name for sheet in sheets} not in ({""}, {_TABLE, _SUMMARY}):
        raise InputError(
            "is a workbook of your own, whose sheets and formulas would be lost; "
            "save it as CSV, or give the output another name"
        )
    sheets = [sheet for sheet in sheets if sheet.name != _SUMMARY]
    table = scenario_records(_TABLE, path.name, sheets, Dialect())
    table.require("lead_time")
    stale = _refitted_rows(table, fitted)
    if kept := len(table.rows) - len(stale):
        log.info(f"{path}: kept {kept:,} rows, of laws that were not fitted now")

    laws = fitted.to_frame()
    added = [field for field in laws.columns if field not in table.columns]
    places = table.columns | {field: len(table.headings) + n for n, field in enumerate(added)}
    sheet = next(sheet for sheet in sheets if sheet.separator == table.separator)
    rows: list[Sequence[Any]] = [
        [*table.headings, *added] if number == table.heading_row else list(map(_as_read, cells))
        for number, cells in (dict(sheet.rows()) | dict(table.rows)).items()
        if number not in stale
    ]
    comma = _has_decimal_commas(table)
    for law in laws.astype(object).where(laws.notna(), None).to_dict("records"):
        rows.append(row := [None] * (len(table.headings) + len(added)))
        for field, value in law.items():
            row[places[field]] = _as_written(value, comma)
    return rows, table.separator or ","


def _refitted_rows(table: Records, fitted: Fitted) -> set[int]:
    """The numbers of the rows that the fitted laws replace."""
    suppliers = Names(fitted.suppliers)
    items = {name: Names(estimate.items) for name, estimate in fitted.suppliers.items()}
    cells = {field: dict(table.column(position)) for field, position in table.columns.items()}
    stale = set()
    for number, _ in table.rows:
        row = {field: name_of(own[number]) for field, own in cells.items() if number in own}
        supplier = suppliers.find(row.get("supplier", ""))
        usual = not row.keys() & {"retailer", "period"}
        if supplier and usual and ("item" not in row or items[supplier].find(row["item"])):
            stale.add(number)
        elif keyword(row.get("unit", fitted.period)).removesuffix("s") != fitted.period:
            raise InputError(
                f"row {number}: a law that stays has the unit {shown(row['unit'])}, not "
                f"{fitted.period!r}; give that --period, or give the output another name"
            )
    return stale


def _has_decimal_commas(table: Records) -> bool:
    columns = (table.columns[key] for key in ("lead_time", "probability") if key in table.columns)
    cells = (str(cell) for position in columns for _, cell in table.column(position))
    marks = {found[1] for cell in cells if (found := re.match(r"\s*\d*([.,])\d", cell))}
    return marks == {","} if marks else table.separator == ";"


def _as_read(cell: Any) -> Any:
    """As text, a negative period would be written with a guard against formulas."""
    return int(cell) if isinstance(cell, str) and re.fullmatch(r"-[1-9][0-9]{0,8}", cell) else cell


def _as_written(value: Any, comma: bool) -> Any:
    if isinstance(value, float) and comma:
        return str(value).replace(".", ",")
    return escaped(value) if isinstance(value, str) else value
