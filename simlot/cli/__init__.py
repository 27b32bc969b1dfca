"""The command line: a thin command for each public function, grouped as in `api`."""

import sys
from typing import Annotated

import typer

from simlot.cli.data import convert, fit
from simlot.cli.forecasting import forecast
from simlot.cli.imports import init, update
from simlot.cli.output import say, show_notices
from simlot.cli.planning import evaluate, lotsize, optimize, simulate
from simlot.cli.studies import backtest, reproduce, run, sensitivity
from simlot.model.errors import SimlotError
from simlot.model.version import __version__
from simlot.runtime.garbage import collect_seldom

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Rich's help takes longer to import than all the rest.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_SOLVERS = (run, lotsize, optimize, evaluate, simulate, sensitivity, backtest)
for _command in (*_SOLVERS, init, update, forecast, fit, convert, reproduce):
    app.command()(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"simlot {__version__}")
        raise typer.Exit


@app.callback()
def _overview(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """What to order, from whom and when to release it, when lead times are random.

    Start with `simlot init`, then `simlot run` on the scenario that it writes. Each week
    after that: `simlot update`, and `simlot run --previous`.
    """


def main() -> None:
    collect_seldom()
    show_notices()
    try:
        app(prog_name="simlot")
    except SimlotError as error:
        say(f"error: {error}")
        sys.exit(2)
