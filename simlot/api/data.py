"""The functions that read and write users' files."""

from pathlib import Path
from typing import TYPE_CHECKING

from simlot.api.arguments import PLOT_SUFFIXES, check_out, write_plot
from simlot.api.history_options import Reading, with_history_keywords
from simlot.files.disk.inputs import guarded, note_inputs, remember_sources
from simlot.files.disk.source import Location, as_path, is_frame
from simlot.files.erp.history.checks import checked_options
from simlot.files.erp.history.fit import fit_history
from simlot.files.erp.history.options import DEFAULTS
from simlot.files.scenarios.load import ScenarioLike, load_scenario
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

    from simlot.report.scorecards import FittedLaws


@guarded()
def load(source: ScenarioLike) -> Scenario:
    """Read and check a scenario.

    Parameters
    ----------
    source : path, dict or Scenario
        A path names a TOML or JSON file, a workbook or a folder of CSV files. A dict holds what
        a TOML file does, or data frames by the names of a workbook's sheets.

    Returns
    -------
    Scenario
        It remembers its files, so that no later output replaces them.

    Raises
    ------
    InputError
        With each fault's place and its fix.
    """
    scenario = load_scenario(source)
    remember_sources(scenario)
    return scenario


@guarded()
@with_history_keywords(DEFAULTS)
def fit(
    history: "Location | pd.DataFrame",
    *,
    reading: Reading,
    out: Location | None = None,
    plot: Location | None = None,
) -> "FittedLaws":
    """Lead-time laws and supplier scorecards from a purchase history; see docs/history.md.

    Parameters
    ----------
    history : path or DataFrame
        A path names a CSV file or a workbook.
    {options}
    out : path, optional
        A .csv, .xlsx, .toml or .json file. In a `lead_times` table, laws not fitted now stay.
    plot : path, optional
        A .png, .svg or .pdf file for the plot of lead times by order date.

    Returns
    -------
    FittedLaws
        With `to_frame()` for the laws, `summary()` for a row on each, `plot()` and `to_dict()`.
    """
    options = checked_options(reading)
    from simlot.files.results.laws import check_laws_output, write_laws
    from simlot.report.scorecards import FittedLaws

    if not is_frame(history):
        note_inputs([as_path(history, "give a path or a data frame")])
    if out is not None:
        check_laws_output(as_path(out))
    check_out(plot, suffixes=PLOT_SUFFIXES)
    fitted = FittedLaws(**vars(fit_history(history, options)))
    if out is not None:
        write_laws(as_path(out), fitted)
    if plot is not None:
        write_plot(plot, fitted.plot())
    return fitted


@guarded()
def convert(
    source: Location,
    target: Location,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
    date_order: str | None = None,
) -> Path:
    """Write a scenario in another form.

    Parameters
    ----------
    source, target : path
        Each a .toml, .json or .xlsx file, or a folder of CSV files.
    encoding, decimal, date_order : str, optional
        What the source's tables leave in doubt: the code page, "." or ",", and dmy, mdy or ymd.

    Returns
    -------
    Path
        What was written.
    """
    from simlot.files.scenarios.convert import convert_scenario

    dialect = Dialect(encoding, decimal, date_order)
    origin = as_path(source, "give a path; to save a Scenario, write its to_dict() as JSON")
    convert_scenario(origin, path := as_path(target), dialect)
    return path
