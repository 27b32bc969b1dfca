"""A scenario's tables from pandas frames, by the names of a workbook's sheets."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from simlot.files.disk.documents import Document
from simlot.files.scenarios.layout import SETTINGS
from simlot.files.scenarios.read import read_sheets
from simlot.files.tables.cells.spelling import Dialect
from simlot.files.tables.frames import frame_sheet
from simlot.files.tables.kinds import COLUMNS, PARTS, scenario_records, table_named
from simlot.files.tables.table import PREAMBLE, Sheet
from simlot.model.errors import Faults, InputError, gathering

# The tables of two columns, for which a dictionary will do.
_PAIRS = ("settings", "exchange_rates")
# The columns that say what a row is about. Where one is lacking, the index may hold it.
_KEYS = {table: keys for table, (keys, _) in PARTS.items()} | {
    "settings": ("setting",),
    "open_orders": ("item", "supplier"),
    "holidays": ("date",),
    "exchange_rates": ("currency",),
}


def read_frames(given: Mapping[Any, Any]) -> Document:
    frames = {str(name): each for name, each in given.items() if not _is_absent(each)}
    with gathering() as faults:
        for name, each in frames.items():
            if name in (*SETTINGS, "calendar", "today") and not isinstance(each, pd.DataFrame):
                faults.add(f"{name}: is a setting; beside data frames, put it in settings")
    return read_sheets(
        {name: name for name in frames},
        lambda name: [_sheet(table_named(name) or name, frames[name])],
        Dialect(),
    )


def _is_absent(table: Any) -> bool:
    """An empty sheet of a workbook is read as a frame with no rows and no columns."""
    if isinstance(table, pd.DataFrame):
        return table.shape == (0, 0)
    return table is None or (isinstance(table, Mapping) and not table)


def _sheet(table: str, given: Any) -> Sheet:
    frame = _frame(table, given)
    return frame_sheet(frame, as_workbook=True, with_labels=_needs_labels(table, frame))


def _frame(table: str, given: Any) -> pd.DataFrame:
    if isinstance(given, pd.DataFrame):
        return given
    if table in _PAIRS and isinstance(given, Mapping | pd.Series):
        pairs = [pair for key, value in given.items() for pair in _pairs(key, value)]
        return pd.DataFrame(pairs, columns=COLUMNS[table], dtype=object)
    if isinstance(given, pd.Series):
        return given.to_frame("demand") if given.name is None else given.to_frame()
    raise InputError(
        f"got {type(given).__name__}, where other tables are data frames; make it one too"
    )


def _pairs(key: Any, value: Any) -> list[tuple[Any, Any]]:
    if key == "calendar" and isinstance(value, Mapping):
        return [pair for part, each in value.items() for pair in _pairs(f"calendar_{part}", each)]
    if key == "calendar_start" and isinstance(value, pd.Period):
        return [(key, value.start_time)]
    return [(key, value)]


def _needs_labels(table: str, frame: pd.DataFrame) -> bool:
    """Whether an index with no name tells what the columns do not. Most only count the rows."""
    if frame.index.equals(pd.RangeIndex(len(frame))):
        return False
    if frame.columns.empty:
        return True
    top = frame_sheet(frame.head(PREAMBLE), as_workbook=True)
    records = scenario_records(table, table, [top], Dialect(), Faults())
    found = records.columns.keys() - set(records.guessed)
    if table == "demand":
        return len(found & {"item", "period"}) < 1 + ("demand" in found)
    return not found >= set(_KEYS.get(table, ()))
