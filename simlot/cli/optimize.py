from pathlib import Path
from typing import Annotated

from typer import Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, PlanOut, ScenarioPath, Seed, TimeLimit
from simlot.cli.output import progress_bar
from simlot.cli.results import show_result

_METHODS = "auto, ga, paper-ga, exact, newsboy, xmin, xmax, mean, uniform or joint."


def command(
    scenario: ScenarioPath,
    method: Annotated[str, Option(help=_METHODS)] = "auto",
    lots: Annotated[
        Path | None, Option(metavar="PLAN", help="Keep this plan's quantities, and time them.")
    ] = None,
    out: PlanOut = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Choose the orders, their release periods and the safety stock."""
    with progress_bar():
        result = simlot.optimize(
            scenario,
            method,
            lots=lots,
            seed=seed,
            time_limit=time_limit,
            jobs=jobs,
            cluster=cluster,
            out=out,
        )
    show_result(result, as_json)
