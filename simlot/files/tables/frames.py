"""A pandas frame as a sheet, with the cells that a workbook would hold."""

import datetime as dt
import re
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import tomlkit

from simlot.files.tables.table import Row, Sheet
from simlot.model.errors import InputError
from simlot.model.law import Law

_BATCH = 10_000
_PLAIN = frozenset((str, int, float, bool))
# What pandas calls a column that had no heading.
_UNNAMED = re.compile(r"Unnamed: \d+(?:_level_\d+)?")


def frame_sheet(frame: pd.DataFrame, as_workbook: bool = False, with_labels: bool = False) -> Sheet:
    """The index's named levels come first. `with_labels` adds the others, under no heading.

    `as_workbook` undoes `read_excel`: the headings are in row 1, and blank ones are blank again.
    """
    heading_of = _sheet_heading if as_workbook else cell_of
    headings, levels = _headings(frame.columns, heading_of), {}
    for level, name in enumerate(map(heading_of, frame.index.names)):
        if (name == "" and with_labels) or name not in ("", *headings):
            levels[level] = name
    headings = [*levels.values(), *headings]
    return Sheet("", partial(_rows, frame, [*levels], headings, int(as_workbook)))


def _rows(frame: pd.DataFrame, levels: list[int], headings: list[Any], top: int) -> Iterator[Row]:
    if any(heading != "" for heading in headings):
        yield top, headings
    for start in range(0, len(frame), _BATCH):
        part = frame.iloc[start : start + _BATCH]
        columns = [pd.Series(part.index.get_level_values(level)) for level in levels]
        columns += [column for _, column in part.items()]
        for number, cells in enumerate(zip(*map(_cells, columns), strict=True), top + start + 1):
            if cells.count("") < len(cells):
                yield number, cells


def _headings(columns: pd.Index, heading_of: Callable[[Any], Any]) -> list[Any]:
    """Under several levels, as a pivot table has, the lowest heading is the column's own."""
    if columns.nlevels == 1:
        return list(map(heading_of, columns))
    paths = [[cell for cell in map(heading_of, column) if cell != ""] or [""] for column in columns]
    if len({tuple(path[:-1]) for path in paths if path[1:]}) > 1:
        raise InputError("the columns have several levels of headings; select or stack one")
    return [path[-1] for path in paths]


def _sheet_heading(label: Any) -> Any:
    cell = cell_of(label)
    return "" if isinstance(cell, str) and _UNNAMED.fullmatch(cell) else cell


def _cells(column: pd.Series) -> list[Any]:
    """As `cell_of`, but quick for the usual types."""
    if (kind := column.dtype.kind) == "M":
        days = column.dt.tz_localize(None).to_numpy().astype("M8[D]")
        return np.where(np.isnat(days), "", days.astype(str)).tolist()
    if kind == "f" and (size := getattr(column.dtype, "itemsize", 8)) < 8:
        values = list(column.to_numpy(f"f{size}", na_value=np.nan))
    else:
        values = column.tolist()
    pairs = zip(values, column.isna().tolist(), strict=True)
    return ["" if blank else e if type(e) in _PLAIN else cell_of(e) for e, blank in pairs]


def cell_of(value: Any) -> Any:
    """Text, a number or a truth value. A date is text, and whatever is missing is blank."""
    if isinstance(value, Mapping | list | tuple | Law | np.ndarray):
        return _toml(value)
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, pd.Period):
        # A month stays one, to be spread over shorter periods. A quarter is no period at all.
        short = value.end_time - value.start_time <= pd.Timedelta(weeks=1)
        return value.start_time.date().isoformat() if short else str(value)
    if isinstance(value, np.datetime64):
        return str(value.astype("M8[D]"))
    if isinstance(value, dt.date):
        return value.isoformat()[:10]
    if isinstance(value, np.floating):
        # By its digits, or single precision's 0.1 would be 0.10000000149.
        return float(str(value))
    if isinstance(value, Decimal):
        return int(value) if value.is_finite() and value == int(value) else float(value)
    # NumPy counts a duration among its integers, but it is no number of periods.
    if isinstance(value, np.integer | np.bool_) and not isinstance(value, np.timedelta64):
        return value.item()
    return value if type(value) in _PLAIN else str(value)


def _toml(value: Any) -> str:
    """A law, a price list or a list of days, as it would be typed in a cell."""
    if isinstance(value, Law):
        value = value.to_plain()
    if isinstance(value, Mapping):
        pairs = (f"{_toml(str(cell_of(key)))} = {_toml(each)}" for key, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, np.ndarray):
        return _toml(value.tolist())
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_toml, value))}]"
    return tomlkit.item(cell_of(value)).as_string()
