"""The command that forecasts demand from past sales."""

import textwrap
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import simlot
from simlot.cli.options import Columns, DateOrder, Encoding, Json, TableOut
from simlot.cli.output import call, print_table, printable, say, show

if TYPE_CHECKING:
    from simlot.report.forecast.result import Forecast

_WIDTH = 80
# Together these fill one screen.
_MOST_ITEMS, _MOST_PERIODS, _MOST_NOTES = 12, 26, 5
_MOST_LETTERS = 30
_PERIOD = "day, workday, week or month.  [default: the sales' own]"
_TODAY = "The forecast's first day.  [default: today, or where old sales end]"
_PERIODS = "How many to forecast.  [default: 26 weeks, 12 months or 4 weeks of days]"
_IN_STOCK = "Laid out as the sales, with false or 0 where the item was not available."
_ONLY = "Show only this item; may be repeated. All are still learnt from."


def forecast(
    sales: Annotated[
        Path, Argument(metavar="SALES", help="A CSV file or a workbook of past sales.")
    ],
    period: Annotated[str | None, Option(help=_PERIOD)] = None,
    today: Annotated[str | None, Option(metavar="DATE", help=_TODAY)] = None,
    periods: Annotated[int | None, Option(help=_PERIODS)] = None,
    in_stock: Annotated[Path | None, Option(metavar="FILE", help=_IN_STOCK)] = None,
    only: Annotated[list[str] | None, Option(metavar="ITEM", help=_ONLY)] = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    plot: Annotated[
        Path | None, Option(help="Draw the largest items in this .png, .svg or .pdf file.")
    ] = None,
    out: TableOut = None,
    columns: Columns = None,
    as_json: Json = False,
) -> None:
    """Forecast each item's demand, with its range, from past sales."""
    show(call(simlot.forecast, locals()), as_json, _print_forecast)
    for written in filter(None, (out, plot)):
        say(f"wrote {written}")


def _print_forecast(forecast: "Forecast") -> None:
    from simlot.report.forecast import words
    from simlot.report.words import counted

    _print_wrapped(words.headline(forecast))
    _print_wrapped(words.patterns_in_words(forecast))
    names = list(islice(forecast.items, _MOST_ITEMS))
    _print_rows([words.item_row(forecast, name) | {"item": _shortened(name)} for name in names])
    if more := len(forecast.items) - len(names):
        smaller = counted(more, "smaller item")
        print(f"... and {smaller}; --only ITEM shows one, and --out gives them all")
    print()
    _print_wrapped(words.explanation(forecast))
    _print_notes(words.notes_in_words(forecast))
    if len(forecast.items) == 1:
        _print_rows(words.period_rows(forecast, names[0]), _MOST_PERIODS)


def _shortened(name: str) -> str:
    """Both ends are kept, since long names often differ only at the end."""
    if len(name) <= _MOST_LETTERS:
        return name
    half = (_MOST_LETTERS - 3) // 2
    return f"{name[:half]}...{name[-half:]}"


def _print_notes(notes: list[str]) -> None:
    from simlot.report.words import counted

    if notes:
        print()
    for note in notes[:_MOST_NOTES]:
        _print_wrapped(note, indent="  ")
    if len(notes) > _MOST_NOTES:
        more = counted(len(notes) - _MOST_NOTES, "more note")
        print(f"... and {more}; --out FILE.xlsx or --json gives them all")


def _print_rows(rows: list[dict[str, Any]], most: int = _MOST_ITEMS) -> None:
    print()
    cells = [list(row.values()) for row in rows]
    print_table(list(rows[0]), cells, most, drop_blank=True, width=_WIDTH)


def _print_wrapped(text: str, indent: str = "") -> None:
    print(textwrap.fill(printable(text), _WIDTH, subsequent_indent=indent, break_on_hyphens=False))
