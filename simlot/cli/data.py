"""The commands that read and write users' files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

import simlot
from simlot.api.history_options import Reading
from simlot.cli import options
from simlot.cli.options import DateOrder, Encoding, Json
from simlot.cli.output import call, print_table, print_written, say, show
from simlot.files.erp.history.options import DEFAULTS

if TYPE_CHECKING:
    from simlot.files.erp.history.fitted import Fitted


@options.with_history_flags(
    DEFAULTS, period=Annotated[str, Option(help="day, workday, week or month.")]
)
def fit(
    history: Annotated[
        Path, Argument(metavar="HISTORY", help="A CSV file or a workbook of purchase orders.")
    ],
    *,
    reading: Reading,
    out: Annotated[
        Path | None, Option(help="Write the laws to this .csv, .xlsx, .toml or .json file.")
    ] = None,
    plot: Annotated[
        Path | None, Option(help="Draw lead times by order date in this .png, .svg or .pdf file.")
    ] = None,
    as_json: Json = False,
) -> None:
    """Fit lead-time laws to a purchase history, and score each supplier."""
    fitted = call(simlot.fit, locals())
    for line in fitted.account():
        say(line)
    show(fitted, as_json, _print_laws)
    for written in filter(None, (out, plot)):
        say(f"wrote {written}")


def _print_laws(fitted: "Fitted") -> None:
    from simlot.report.scorecards import trend_in_words

    # The tables are cut short, so the busiest suppliers come first.
    suppliers = sorted(fitted.suppliers.items(), key=lambda pair: -pair[1].observations)
    rows: list[list[Any]] = []
    for name, each in suppliers:
        card, delay = fitted.scorecards[name], each.promises.delay
        kept = [f"{card.on_time:.0%}", delay.quantile(0.9)] if delay else [None, None]
        trend = trend_in_words(card.trend, card.drift_days_per_year)
        rows.append([name, card.orders, card.median_days, card.p90_days, *kept, trend])
    unit = f"{fitted.period}s"
    headings = ["supplier", "orders", "median days", "90% days", "on time", f"90% {unit} late"]
    print_table([*headings, "trend"], rows, drop_blank=True)
    print()
    rows = [
        [
            *(name, item, each.observations, each.open, each.mean_days),
            *(each.law.quantile(0.5), each.law.quantile(0.95), each.method),
            *(each.half_life_days and round(each.half_life_days), each.trends.correlation),
        ]
        for name, supplier in suppliers
        for item, each in [(None, supplier), *supplier.items.items()]
    ]
    headings = ["supplier", "item", "rows", "open", "mean days", f"50% {unit}", f"95% {unit}"]
    print_table([*headings, "law", "half-life", "correlation"], rows, drop_blank=True)


def convert(
    source: Annotated[Path, Argument(metavar="IN", help="A scenario in any form.")],
    target: Annotated[Path, Argument(metavar="OUT", help=options.FORMS)],
    encoding: Encoding = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    date_order: DateOrder = None,
    as_json: Json = False,
) -> None:
    """Write a scenario in another form."""
    print_written(call(simlot.convert, locals()), as_json)
