"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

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
