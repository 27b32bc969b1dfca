import shlex
from pathlib import Path
from typing import Annotated

from typer import Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, ScenarioPath, Seed, TimeLimit
from simlot.cli.output import print_json, print_table, printable, progress_bar, warn
from simlot.cli.results import exit_if_failed, print_cost, print_orders


def command(
    scenario: ScenarioPath,
    out: Annotated[Path, Option(help="The folder for the plan, orders and report.")] = Path("out"),
    method: Annotated[
        str | None, Option(help="As for optimize.  [default: joint where lots can vary, else auto]")
    ] = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Do the whole job: plan, compare, replay, and write a report."""
    from simlot.report.words import backtest_hint

    with progress_bar():
        found = simlot.run(
            scenario, method, out=out, seed=seed, time_limit=time_limit, jobs=jobs, cluster=cluster
        )
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        print_orders(found.result, most=10)
        print_cost(found.result, "Expected cost")
        print()
        rows = [
            (e.plan, e.cost, e.extra_cost, f"{e.fill_rate:.1%}")
            for e in found.comparison.itertuples()
        ]
        print_table(["plan", "expected cost", "extra cost", "fill rate"], rows)
        print(f"\n{found.summary().check}")
        print(printable(f"The plan and orders are in {out}; open {out / 'report.html'}"))
        if hint := backtest_hint(found.scenario, f"simlot backtest {shlex.quote(str(scenario))}"):
            print(printable(hint))
    exit_if_failed(found.result)
