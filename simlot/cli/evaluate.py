from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import simlot
from simlot.cli.options import Json, PlanOut, ScenarioPath, Seed
from simlot.cli.results import show_result


def command(
    scenario: ScenarioPath,
    plan: Annotated[Path, Argument(metavar="PLAN", help="A plan file, or a table of orders.")],
    method: Annotated[
        str, Option(help="auto, or recursion: the paper's sum over subsets, for reference.")
    ] = "auto",
    out: PlanOut = None,
    as_json: Json = False,
    seed: Seed = 0,
) -> None:
    """Give a plan's expected cost."""
    show_result(simlot.evaluate(scenario, plan, method, seed=seed, out=out), as_json)
