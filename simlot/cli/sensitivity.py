from pathlib import Path
from typing import Annotated

from typer import Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, ScenarioPath, Seed, TableOut, TimeLimit
from simlot.cli.output import print_json, print_table, progress_bar, warn

_FACTORS = (
    "Only this factor; may be repeated. variance, backlog_ratio, shape, mean, correlation, "
    "overtaking, demand_cv or assumed_variance."
)


def command(
    scenario: ScenarioPath,
    plan: Annotated[Path | None, Option(help="The plan to keep.  [default: optimize's]")] = None,
    study: Annotated[Path | None, Option(help="A file of factors, each with its levels.")] = None,
    factor: Annotated[list[str] | None, Option(help=_FACTORS)] = None,
    out: TableOut = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Show what a plan costs when the world differs from the model."""
    with progress_bar():
        found = simlot.sensitivity(
            scenario,
            plan,
            study=study,
            factors=factor,
            seed=seed,
            time_limit=time_limit,
            jobs=jobs,
            cluster=cluster,
            out=out,
        )
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
        return
    rows = [
        (
            row.factor + ("" if row.backlog_ratio is None else f" {row.backlog_ratio:g}"),
            f"{row.level:+.0%}" if "variance" in row.factor else str(row.level).lower(),
            row.variance,
            row.kept_cost,
            row.replanned_cost,
            row.regret,
            f"{row.kept_fill_rate:.1%}",
        )
        for row in found.rows
    ]
    headings = ["factor", "level", "variance", "kept", "replanned", "regret", "fill rate kept"]
    print_table(headings, rows, most=80)
    print(f"\nAs modelled, the plan costs {found.cost:,.2f} and fills {found.fill_rate:.1%}.")
