"""`simlot convert`."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from simlot.cli.options import Json
from simlot.cli.output import print_json, printable

Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The text's code page, such as cp1250 or gbk.")
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="How to read 01/02/2027: dmy, mdy or ymd.")
]


def command(
    source: Annotated[Path, Argument(metavar="IN", help="A scenario in any form.")],
    target: Annotated[
        Path,
        Argument(metavar="OUT", help="A .toml, .json or .xlsx file, or a folder for CSV files."),
    ],
    encoding: Encoding = None,
    decimal: Annotated[str | None, Option(metavar="MARK", help="The decimal mark: . or ,")] = None,
    date_order: DateOrder = None,
    json: Json = False,
) -> None:
    """Write a scenario in another form."""
    from simlot.api.data import convert

    written = convert(source, target, encoding=encoding, decimal=decimal, date_order=date_order)
    if json:
        print_json({"path": str(written)})
    else:
        print(printable(f"Wrote {written}."))
