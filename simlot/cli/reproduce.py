from pathlib import Path
from typing import Annotated

from typer import Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, Seed
from simlot.cli.output import print_json, printable, progress_bar

_PAPERS = "Only this one: ben-ammar, moqri, basnet-leung, lin-huh-wan or federgruen-tzur."


def command(
    out: Annotated[Path, Option(help="The folder for the tables and figures.")] = Path("reports"),
    paper: Annotated[list[str] | None, Option(help=_PAPERS)] = None,
    quick: Annotated[bool, Option("--quick", help="A few small instances, in seconds.")] = False,
    as_json: Json = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Recompute the papers' tables, beside their printed figures."""
    with progress_bar():
        tables = simlot.reproduce(
            out, papers=paper, quick=quick, seed=seed, jobs=jobs, cluster=cluster
        )
    if as_json:
        from simlot.report.records import records

        print_json({"tables": {name: records(frame) for name, frame in tables.items()}})
    else:
        print(printable(f"Wrote {len(tables)} tables; start from {out / 'README.md'}"))
