"""The command line: one thin module for each command."""

import sys
from importlib import import_module
from typing import Annotated

import typer

from simlot.cli.output import say, show_notices
from simlot.model.errors import SimlotError
from simlot.model.version import __version__

COMMANDS = (
    "run",
    "lotsize",
    "optimize",
    "evaluate",
    "simulate",
    "sensitivity",
    "backtest",
    "fit",
    "init",
    "convert",
    "reproduce",
)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    # Rich's help takes longer to import than all the rest.
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"simlot.cli.{_name}").command)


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

    Start with `simlot init`, then `simlot run` on the scenario that it writes.
    """


def main() -> None:
    show_notices()
    try:
        app(prog_name="simlot")
    except SimlotError as error:
        say(f"error: {error}")
        sys.exit(2)
