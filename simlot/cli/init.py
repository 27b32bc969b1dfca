"""`simlot init`."""

import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from simlot.cli.options import Json
from simlot.cli.output import print_json, printable


def command(
    path: Annotated[
        Path,
        Argument(metavar="[PATH]", help="A .toml, .json or .xlsx file, or a folder for CSV files."),
    ] = Path("scenario.toml"),
    json: Json = False,
) -> None:
    """Write a small scenario to start from."""
    from simlot.api.data import init

    written = str(init(path))
    if json:
        print_json({"path": written})
    else:
        then = f"Put in your own figures, then: simlot run {shlex.quote(written)}"
        print(printable(f"Wrote {written}. {then}"))
