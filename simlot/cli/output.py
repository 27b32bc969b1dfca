"""What commands print: results on stdout; notices, warnings and the progress bar on stderr."""

import logging
import re
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TypeVar

from simlot.model.errors import log
from simlot.runtime.progress import listening

T = TypeVar("T")

# Control characters, line separators, and the marks that reorder text.
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that a name cannot drive the terminal."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def say(message: str) -> None:
    """A message may go on in indented lines, which cannot pass for another message."""
    print("\n  ".join(map(printable, message.split("\n  "))), file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        say(f"warning: {warning}")


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


def show_notices() -> None:
    """Print what the library logs, and never fail on a name that the console cannot encode."""
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")
    log.setLevel(logging.INFO)
    log.handlers = [_ToStderr()]


def print_json(document: Any) -> None:
    from simlot.files.guard.write import json_text

    print(json_text(document))


def print_written(path: Path, as_json: bool, then: str = "") -> None:
    if as_json:
        print_json({"path": str(path)})
    else:
        print(printable(f"Wrote {path}.{then}"))


def call(function: Callable[..., T], arguments: Mapping[str, Any]) -> T:
    """A public function, on a command's `locals()`: their parameters have the same names."""
    keywords = {key: value for key, value in arguments.items() if key != "as_json"}
    keywords |= keywords.pop("reading", {})
    with progress_bar():
        return function(**keywords)


def show(found: Any, as_json: bool, print_short: Callable[[Any], None]) -> None:
    """A function's result: its warnings, and then its JSON document or its short form."""
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        print_short(found)


def print_table(
    headings: Sequence[str],
    rows: Sequence[Sequence[Any]],
    most: int = 30,
    drop_blank: bool = False,
    width: int | None = None,
) -> None:
    """A short table. Cells are shown as text, never as markup; numbers align to the right.

    It is kept within a given `width` by folding its first column.
    """
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    if drop_blank:
        kept = [p for p in range(len(headings)) if any(_cell(row[p]) for row in rows)]
        headings, rows = [headings[p] for p in kept], [[row[p] for p in kept] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, heading in enumerate(headings):
        wordy = any(_is_words(row[position]) for row in rows[:most])
        table.add_column(
            Text(printable(heading)),
            justify="left" if wordy else "right",
            overflow="fold",
            no_wrap=bool(width and position),
        )
    for row in rows[:most]:
        table.add_row(*(Text(_cell(value)) for value in row))
    Console(width=width or (None if sys.stdout.isatty() else 200)).print(table)
    if len(rows) > most:
        print(f"... and {len(rows) - most:,} more rows; --out or --json gives them all")


def _is_words(value: Any) -> bool:
    from simlot.report.views.markup import Number

    if isinstance(value, Number):
        return False
    return isinstance(value, str) and any(letter.isalpha() for letter in value)


def _cell(value: Any) -> str:
    if value is None or value != value:
        return ""
    return f"{value:,.2f}" if isinstance(value, float) else printable(str(value))


@contextmanager
def progress_bar() -> Iterator[None]:
    """Draw the solvers' progress, on a terminal only."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=1.001)

        def draw(stage: str, done: float) -> None:
            bar.update(task, description=printable(stage), completed=done)

        with listening(draw):
            yield
