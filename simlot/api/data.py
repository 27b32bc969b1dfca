"""The functions that read and write users' files."""

import datetime as dt
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlot.files.guard.inputs import guarded, note_inputs, remember_sources
from simlot.files.scenarios.load import load_scenario
from simlot.files.source import Location, as_path, naming
from simlot.files.tables.opening import frame_sheet, open_sheets
from simlot.files.tables.spelling import Dialect
from simlot.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

    from simlot.files.history.fitted import Fitted


@guarded()
def load(source: Scenario | Mapping[str, Any] | Location) -> Scenario:
    """A scenario from a TOML or JSON file, a workbook, a folder of CSV files or a dictionary."""
    scenario = load_scenario(source)
    remember_sources(scenario)
    return scenario


@guarded()
def fit(
    history: "Location | pd.DataFrame",
    *,
    supplier: str | None = None,
    ordered: str | None = None,
    received: str | None = None,
    item: str | None = None,
    order_number: str | None = None,
    by_item: bool = False,
    period: str = "week",
    as_of: dt.date | str | None = None,
    smooth: bool = True,
    sheet: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    out: Location | None = None,
) -> "Fitted":
    """Lead-time laws from a purchase history: a CSV file, a workbook or a data frame.

    `supplier`, `ordered` and `received` name columns that do not have the usual headings. With
    `item` (a column) or `by_item`, each supplier's items get laws too. With `order_number`, lines
    received together count once. `period` is day, workday, week or month. Given `as_of`, the date
    of the export, open orders count as lasting at least until then. `date_order` is dmy, mdy or
    ymd. `out` is a .csv, .xlsx, .toml or .json file for the laws. In a `lead_times` table, the
    laws that were not fitted stay.

    The result has `to_dict()`, `to_frame()` (the laws) and `summary()` (a row for each law).
    """
    arguments = dict(locals())
    from simlot.files.exports.laws import check_laws_output, write_laws
    from simlot.files.history.fit import fit_history
    from simlot.files.history.options import Options

    options = Options.checked({key: arguments[key] for key in Options.model_fields})
    path = None
    if not hasattr(history, "itertuples"):
        note_inputs([path := as_path(history, "give a path or a data frame")])
    if out is not None:
        check_laws_output(as_path(out))
    if path is None:
        fitted = fit_history([frame_sheet(history)], options)
    else:
        with naming(path):
            fitted = fit_history(open_sheets(path, encoding), options)
    if out is not None:
        write_laws(as_path(out), fitted)
    return fitted


def init(path: Location = "scenario.toml") -> Path:
    """Write a small scenario that runs: .toml, .json, .xlsx, or a folder of CSV files.

    Nothing is overwritten.
    """
    from simlot.files.scenarios.convert import write_template

    write_template(target := as_path(path))
    return target


@guarded()
def convert(
    source: Location,
    target: Location,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Path:
    """Write a scenario in another form: .toml, .json, .xlsx, or a folder of CSV files.

    The options settle what a source's tables leave ambiguous: a code page, the decimal mark
    ("." or ",") and the order of dates (dmy, mdy or ymd).
    """
    from simlot.files.scenarios.convert import convert_scenario

    dialect = Dialect(encoding, decimal, date_order)
    origin = as_path(source, "give a path; to save a Scenario, write its to_dict() as JSON")
    convert_scenario(origin, path := as_path(target), dialect)
    return path
