"""The commands that make, price and replay plans."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import simlot
from simlot.cli.options import Cluster, Jobs, Json, ScenarioPath, Seed, TableOut, TimeLimit
from simlot.cli.output import call, print_table, printable, show
from simlot.cli.results import show_result

if TYPE_CHECKING:
    from simlot.simulation.summary import Simulation

PlanOut = Annotated[
    Path | None, Option(help="Write the plan (.json), or its orders (.csv, .xlsx), to this file.")
]
_LOT_METHODS = (
    "auto, lot-for-lot, period-order-quantity, silver-meal, wagner-whitin, enumerate, h1, h2, "
    "echelon-dp, echelon-heuristic, branch-and-bound, partition or mip."
)
_TIMING_METHODS = "auto, ga, paper-ga, exact, newsboy, xmin, xmax, mean, uniform or joint."


def lotsize(
    scenario: ScenarioPath,
    method: Annotated[str, Option(help=_LOT_METHODS)] = "auto",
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
    show_result(call(simlot.lotsize, locals()), as_json, "Nominal cost")


def optimize(
    scenario: ScenarioPath,
    method: Annotated[str, Option(help=_TIMING_METHODS)] = "auto",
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
    show_result(call(simlot.optimize, locals()), as_json)


def evaluate(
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
    show_result(call(simlot.evaluate, locals()), as_json)


def simulate(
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
    options = {k: v for k, v in locals().items() if k not in ("scenario", "plans", "trace")}
    from simlot.api.arguments import check_out
    from simlot.files.disk.inputs import guarded, real_path
    from simlot.files.disk.source import as_path
    from simlot.files.guard.write import write_csv

    with guarded():
        check_out(trace, suffixes=[".csv"])
        if trace and out and real_path(as_path(out)) == real_path(as_path(trace)):
            raise simlot.InputError(f"{trace}: is both --out and --trace; give each its own file")
        found = call(partial(simlot.simulate, scenario, *plans), options)
        if trace:
            write_csv(trace, found.trace())
    show(found, as_json, _print_simulation)


def _print_simulation(found: "Simulation") -> None:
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
