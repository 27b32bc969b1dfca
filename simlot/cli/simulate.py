from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, ScenarioPath, Seed, TableOut, TimeLimit
from simlot.cli.output import print_json, print_table, printable, progress_bar, warn

if TYPE_CHECKING:
    from simlot.simulation.summary import Simulation


def command(
    scenario: ScenarioPath,
    plans: Annotated[list[Path], Argument(metavar="PLAN...", help="One plan, or several.")],
    runs: Annotated[
        int | None, Option(help="How many.  [default: 10,000, or fewer for a large scenario]")
    ] = None,
    precision: Annotated[
        float | None, Option(help="Run until the 95% interval is within this share, as 0.01.")
    ] = None,
    engine: Annotated[str, Option(help="simpy, or fast: the same costs, compiled.")] = "simpy",
    trace: Annotated[
        Path | None, Option(help="Write the events of the first plan's first run to this CSV file.")
    ] = None,
    out: TableOut = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Replay plans under sampled lead times, and compare them."""
    from simlot.files.exports.write import write_csv
    from simlot.files.guard.inputs import guarded

    with guarded(), progress_bar():
        if trace:
            _check_trace(trace, out)
        found = simlot.simulate(
            scenario,
            *plans,
            runs=runs,
            precision=precision,
            engine=engine,
            seed=seed,
            time_limit=time_limit,
            jobs=jobs,
            cluster=cluster,
            out=out,
        )
        if trace:
            write_csv(trace, found.trace())
    warn(found.warnings)
    if as_json:
        print_json(found.to_dict())
    else:
        _print(found)


def _check_trace(trace: Path, out: Path | None) -> None:
    from simlot.files.exports.write import check_output, check_writable
    from simlot.files.guard.inputs import real_path
    from simlot.files.source import as_path

    check_writable(trace, [".csv"])
    check_output(as_path(trace))
    if out and real_path(as_path(out)) == real_path(as_path(trace)):
        raise simlot.InputError(f"{trace}: is both --out and --trace; give each its own file")


def _print(found: "Simulation") -> None:
    verdicts = {True: "agrees", False: "DISAGREES", None: ""}
    rows = [
        (
            plan.name,
            f"{plan.mean:,.2f} ± {plan.interval[1] - plan.mean:,.2f}",
            plan.p95,
            plan.cvar95,
            f"{plan.fill_rate:.1%}",
            plan.expected_cost,
            verdicts[plan.agrees],
        )
        for plan in found.plans
    ]
    headings = ["plan", "mean cost", "95th pct", "worst 5%", "fill rate", "exact cost", ""]
    print_table(headings, rows)
    for each in found.differences:
        low, high = each["interval"]
        pair = printable(f"{each['plan']} less {each['against']}")
        print(f"\n{pair}: {each['mean']:+,.2f}", end="")
        print(f" ({low:+,.2f} to {high:+,.2f})", end="")
    print(f"\n{found.runs:,} runs with {found.engine} in {found.seconds:.2f} s; intervals are 95%.")
