from typing import Annotated

from typer import Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, PlanOut, ScenarioPath, Seed, TimeLimit
from simlot.cli.output import progress_bar
from simlot.cli.results import show_result

_METHODS = (
    "auto, lot-for-lot, period-order-quantity, silver-meal, wagner-whitin, enumerate, h1, h2, "
    "echelon-dp, echelon-heuristic, branch-and-bound, partition or mip."
)


def command(
    scenario: ScenarioPath,
    method: Annotated[str, Option(help=_METHODS)] = "auto",
    out: PlanOut = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
    max_suppliers: Annotated[
        int | None, Option(help="echelon-heuristic: the most suppliers in one period (k).")
    ] = None,
    improve: Annotated[bool, Option(help="h1, h2, echelon-heuristic: the second phase.")] = True,
    interval: Annotated[int | None, Option(help="partition: periods in each interval.")] = None,
    overlap: Annotated[int | None, Option(help="partition: periods that intervals share.")] = None,
    gap: Annotated[
        float | None, Option(help="partition: choose intervals for this worst-case gap, as 0.05.")
    ] = None,
    bound: Annotated[
        str | None, Option(help="branch-and-bound, partition: which lower bound to use.")
    ] = None,
) -> None:
    """Choose quantities and suppliers, taking lead times as certain."""
    with progress_bar():
        result = simlot.lotsize(
            scenario,
            method,
            seed=seed,
            time_limit=time_limit,
            jobs=jobs,
            cluster=cluster,
            out=out,
            max_suppliers=max_suppliers,
            improve=improve,
            interval=interval,
            overlap=overlap,
            gap=gap,
            bound=bound,
        )
    show_result(result, as_json, "Nominal cost")
