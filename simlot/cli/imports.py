"""The commands that make a scenario from an ERP's exports, and keep it up to date."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import simlot
from simlot.api.history_options import Reading
from simlot.cli import options
from simlot.cli.output import call, print_written, printable, show
from simlot.files.erp.history.options import IMPORT_DEFAULTS

if TYPE_CHECKING:
    from simlot.api.imports import Update

_History = Annotated[Path | None, Option(metavar="FILE", help="Purchase order lines, open too.")]
_Stock = Annotated[Path | None, Option(metavar="FILE", help="Stock on hand, by item.")]
_Forecast = Annotated[Path | None, Option(metavar="FILE", help="Demand by item and month or week.")]
_Sales = Annotated[
    Path | None, Option(metavar="FILE", help="Past sales to forecast from, and orders ahead.")
]
_InStock = Annotated[
    Path | None, Option(metavar="FILE", help="As the sales, with 0 where an item was out of stock.")
]
_Today = Annotated[
    str | None, Option(metavar="DATE", help="The exports' date.  [default: the computer's]")
]
_CarryingRate = Annotated[
    float | None, Option(help="Holding cost, as a yearly share of the price: 0.25 unless given.")
]
_FillRate = Annotated[
    float | None, Option(help="The share of demand to meet on time: 0.95 unless given.")
]
_DemandCv = Annotated[float | None, Option(help="Every item's forecast error, such as 0.3.")]
_OrderCost = Annotated[float | None, Option(help="Every supplier's cost of a shipment.")]
_LostSales = Annotated[
    bool | None, Option(help="Demand that stock cannot meet is lost, as in a shop; else it waits.")
]
_Currency = Annotated[str | None, Option(metavar="CODE", help="Your own currency, such as EUR.")]
_Rates = Annotated[
    list[str] | None,
    Option("--rate", metavar="CODE=N", help="One CODE costs N of your own; may be repeated."),
]
_Force = Annotated[bool, Option("--force", help="Accept an export that looks wrong.")]


@options.with_history_flags(IMPORT_DEFAULTS, for_import=True)
def init(
    path: Annotated[Path, Argument(metavar="[PATH]", help=options.FORMS)] = Path("scenario.toml"),
    history: _History = None,
    stock: _Stock = None,
    forecast: _Forecast = None,
    sales: _Sales = None,
    today: _Today = None,
    period: Annotated[str, Option(help="day, workday, week or month.")] = "week",
    carrying_rate: _CarryingRate = None,
    fill_rate: _FillRate = None,
    demand_cv: _DemandCv = None,
    order_cost: _OrderCost = None,
    in_stock: _InStock = None,
    lost_sales: _LostSales = None,
    currency: _Currency = None,
    rates: _Rates = None,
    force: _Force = False,
    *,
    reading: Reading,
    as_json: options.Json = False,
) -> None:
    """Make a scenario from an ERP's exports or, with none, write a small one to start from."""
    written = call(simlot.init, locals())
    then = "Then" if history else "Put in your own figures, then"
    print_written(written, as_json, f" {then}: simlot run {shlex.quote(str(written))}")


@options.with_history_flags(IMPORT_DEFAULTS, for_import=True)
def update(
    scenario: options.ScenarioPath,
    history: _History = None,
    stock: _Stock = None,
    forecast: _Forecast = None,
    sales: _Sales = None,
    today: _Today = None,
    period: Annotated[str | None, Option(help="The scenario's own, if given.")] = None,
    carrying_rate: _CarryingRate = None,
    fill_rate: _FillRate = None,
    demand_cv: _DemandCv = None,
    order_cost: _OrderCost = None,
    in_stock: _InStock = None,
    lost_sales: _LostSales = None,
    currency: _Currency = None,
    rates: _Rates = None,
    force: _Force = False,
    undo: Annotated[bool, Option("--undo", help="Go back to before the last update.")] = False,
    *,
    reading: Reading,
    as_json: options.Json = False,
) -> None:
    """Move a scenario on to today, with any of the newer exports. What you typed stays."""
    show(call(simlot.update, locals()), as_json, _print_update)


def _print_update(done: "Update") -> None:
    lines = [f"Updated {done.path}:" if done.changes else f"{done.path} was up to date."]
    lines += (f"  {change}" for change in done.changes)
    parts = {"Kept as you typed:": done.kept, "Assumed:": done.assumed, "In the sales:": done.notes}
    for title, entries in parts.items():
        lines += [title, *(f"  {entry}" for entry in entries)] if entries else []
    print("\n".join(map(printable, lines)))
