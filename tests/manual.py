"""What the help and the docs tell users."""

import re

from typer.main import get_command

from simlot.cli import app
from tests.conftest import ROOT


def help_of(command, option):
    return next(e.help for e in get_command(app).commands[command].params if e.name == option)


def methods_in_help(command):
    return re.split(r", | or ", help_of(command, "method").rstrip("."))


def rows(page, header):
    """The cells of the table that starts with this header."""
    table = header + (ROOT / "docs" / page).read_text().split(header)[1].split("\n\n")[0]
    return [line.strip("| ").split(" | ") for line in table.splitlines()[2:]]
