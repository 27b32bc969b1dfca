"""The commands that read and write users' files."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import simlot
from simlot.cli.options import Json
from simlot.cli.output import call, print_json, print_table, printable, say, show

if TYPE_CHECKING:
    from simlot.files.history.fitted import Fitted

_FORMS = "A .toml, .json or .xlsx file, or a folder for CSV files."
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The text's code page, such as cp1250 or gbk.")
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="How to read 01/02/2027: dmy, mdy or ymd.")
]


def _column(meaning: str) -> Any:
    return Option(metavar="COLUMN", help=meaning)


def fit(
    history: Annotated[
        Path, Argument(metavar="HISTORY", help="A CSV file or a workbook of purchase orders.")
    ],
    supplier: Annotated[str | None, _column("The supplier's name.")] = None,
    ordered: Annotated[str | None, _column("The date of the order.")] = None,
    received: Annotated[str | None, _column("The date of the actual receipt.")] = None,
    item: Annotated[str | None, _column("Also fit each supplier's items, named here.")] = None,
    order_number: Annotated[
        str | None, _column("Count an order's lines that were received together once.")
    ] = None,
    by_item: Annotated[
        bool, Option("--by-item", help="As --item, finding the column by its heading.")
    ] = False,
    period: Annotated[str, Option(help="day, workday, week or month.")] = "week",
    as_of: Annotated[
        str | None,
        Option(metavar="DATE", help="The export's date, as 2027-01-31: count open orders too."),
    ] = None,
    smooth: Annotated[bool, Option(help="Smooth or pool laws that have few receipts.")] = True,
    sheet: Annotated[str | None, Option(metavar="NAME", help="The workbook's sheet.")] = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    out: Annotated[
        Path | None, Option(help="Write the laws to this .csv, .xlsx, .toml or .json file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Fit lead-time laws to a purchase history."""
    fitted = call(simlot.fit, locals())
    for line in fitted.account():
        say(line)
    show(fitted, as_json, _print_laws)
    if out is not None:
        say(f"wrote {out}")


def _print_laws(fitted: "Fitted") -> None:
    unit = f"{fitted.period}s"
    headings = ["supplier", "item", "orders", "open", "mean days", f"50% {unit}"]
    headings += [f"95% {unit}", "law", "correlation", "days/year"]
    rows: list[list[Any]] = [
        [
            *(supplier, item, each.observations, each.open, each.mean_days),
            *(each.law.quantile(0.5), each.law.quantile(0.95), each.method),
            *(each.trends.correlation, each.trends.drift_days_per_year),
        ]
        for supplier, item, each in fitted.estimates()
    ]
    # The table is cut short, so the busiest suppliers come first.
    rows.sort(key=lambda row: -fitted.suppliers[str(row[0])].observations)
    if "item" not in fitted.columns:
        for row in (headings, *rows):
            del row[1]
    print_table(headings, rows)


def init(
    path: Annotated[Path, Argument(metavar="[PATH]", help=_FORMS)] = Path("scenario.toml"),
    as_json: Json = False,
) -> None:
    """Write a small scenario to start from."""
    written = simlot.init(path)
    then = f" Put in your own figures, then: simlot run {shlex.quote(str(written))}"
    _print_written(written, as_json, then)


def convert(
    source: Annotated[Path, Argument(metavar="IN", help="A scenario in any form.")],
    target: Annotated[Path, Argument(metavar="OUT", help=_FORMS)],
    encoding: Encoding = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Write a scenario in another form."""
    _print_written(call(simlot.convert, locals()), as_json)


def _print_written(path: Path, as_json: bool, then: str = "") -> None:
    if as_json:
        print_json({"path": str(path)})
    else:
        print(printable(f"Wrote {path}.{then}"))
