"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

FORMS = "A .toml, .json or .xlsx file, or a folder for CSV files."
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
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The text's code page, such as cp1250 or gbk.")
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="How to read 01/02/2027: dmy, mdy or ymd.")
]


def reading(meaning: str, *flags: str, metavar: str | None = "COLUMN") -> Any:
    return Option(*flags, metavar=metavar, help=meaning, rich_help_panel="Reading the history")


Supplier = Annotated[str | None, reading("The supplier's name.")]
Ordered = Annotated[str | None, reading("The date of the order.")]
Received = Annotated[str | None, reading("The date of the actual receipt.")]
Item = Annotated[str | None, reading("Also fit each supplier's items, named here.")]
OrderNumber = Annotated[
    str | None, reading("Count each order once, and weight its receipts by quantity.")
]
Quantity = Annotated[str | None, reading("The line's quantity; negative for a return.")]
Status = Annotated[str | None, reading("Says whether a line is cancelled or delivered.")]
Promised = Annotated[str | None, reading("The date that the supplier confirmed.")]
ByItem = Annotated[
    bool, reading("As --item, finding the column by its heading.", "--by-item", metavar=None)
]
AsOf = Annotated[
    str | None, reading("The export's date, as 2027-01-31, for open orders' ages.", metavar="DATE")
]
HalfLife = Annotated[
    str | None, reading("An order this old counts half; or auto, or none.", metavar="DAYS")
]
Smooth = Annotated[bool, reading("Smooth or pool laws that have few receipts.", metavar=None)]
Sheet = Annotated[str | None, reading("The workbook's sheet.", metavar="NAME")]
