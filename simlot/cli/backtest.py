from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, ScenarioPath, Seed, TableOut, TimeLimit
from simlot.cli.output import print_json, print_table, progress_bar, warn

if TYPE_CHECKING:
    from simlot.report.backtest.result import Backtest

_BY_SIZE = "  [default: by the scenario's size]"
_POLICIES = "Only this policy; may be repeated. simlot, mrp, textbook or tuned."


def command(
    scenario: ScenarioPath,
    periods: Annotated[int | None, Option(help="In a run, after its warm-up." + _BY_SIZE)] = None,
    runs: Annotated[int | None, Option(help="How many." + _BY_SIZE)] = None,
    policy: Annotated[list[str] | None, Option(help=_POLICIES)] = None,
    plot: Annotated[
        Path | None, Option(help="Draw the result in this .png, .svg or .pdf file.")
    ] = None,
    out: TableOut = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Show what replanning each period costs, beside MRP."""
    with progress_bar():
        found = simlot.backtest(
            scenario,
            periods=periods,
            runs=runs,
            policies=policy,
            seed=seed,
            time_limit=time_limit,
            jobs=jobs,
            cluster=cluster,
            out=out,
            plot=plot,
        )
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        _print(found)


def _print(found: "Backtest") -> None:
    above = {
        each["policy"]: f"{each['mean']:+z,.2f} ± {each['interval'][1] - each['mean']:,.2f}"
        for each in found.differences
    }
    rows = [
        (
            name,
            f"{each['cost']:,.2f} ± {each['interval'][1] - each['cost']:,.2f}",
            above.get(name),
            f"{each['fill_rate']:.1%}",
            each["stock"],
            each["shipments"],
        )
        for name, each in found.policies.items()
    ]
    print_table(["policy", "cost", f"less {rows[0][0]}'s", "fill rate", "stock", "shipments"], rows)
    print(f"\n{found!r}")
