"""The arguments and flags that several commands share."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from simlot.api.history_options import Decorator, with_parameters
from simlot.files.erp.history.options import ABOUT, DEFAULTS, Kind

FORMS = "A .toml, .json or .xlsx file, or a folder for CSV files."
ScenarioPath = Annotated[
    Path,
    Argument(metavar="SCENARIO", help="A TOML or JSON file, a workbook or a folder of CSV files."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON document, and nothing else.")]
TableOut = Annotated[
    Path | None, Option(help="Write the result to this .json, .csv or .xlsx file.")
]
Seed = Annotated[int, Option(help="The same seed gives the same result.")]
TimeLimit = Annotated[
    float | None, Option(metavar="SECONDS", help="Stop by then, with the best result so far.")
]
Jobs = Annotated[int | None, Option(help="Processes to use.  [default: all cores]")]
Cluster = Annotated[
    str | None, Option(metavar="ADDRESS", help="Send the work to this Dask scheduler.")
]

# These flags fit any table, so they are not listed as the history's own.
_OF_ANY_TABLE = ("encoding", "date_order", "columns")
_VALUE_TYPES: dict[Kind, Any] = {Kind.FLAG: bool, Kind.NAMED_COLUMNS: list[str] | None}


def with_history_flags(
    defaults: Mapping[str, Any], for_import: bool = False, **replaced: Any
) -> Decorator:
    """Give a command a flag for each of these options. Those `replaced` are declared as given."""
    annotations: dict[str, Any] = {}
    for name in defaults:
        value_type = _VALUE_TYPES.get(ABOUT[name].kind, str | None)
        annotations[name] = Annotated[value_type, _history_flag(name, for_import)]
    return lambda command: with_parameters(command, defaults, annotations | replaced)


def _history_flag(name: str, for_import: bool = False) -> Any:
    about = ABOUT[name]
    text = about.import_help if for_import and about.import_help else about.help
    panel = None if name in _OF_ANY_TABLE else "Reading the history"
    # A switch that is off by default needs no --no- form.
    flags = [f"--{name.replace('_', '-')}"] if DEFAULTS[name] is False else []
    if about.kind is Kind.NAMED_COLUMNS:
        flags = ["--column"]
    return Option(*flags, metavar=about.metavar, help=text, rich_help_panel=panel)


Encoding = Annotated[str | None, _history_flag("encoding")]
DateOrder = Annotated[str | None, _history_flag("date_order")]
Columns = Annotated[list[str] | None, _history_flag("columns")]
