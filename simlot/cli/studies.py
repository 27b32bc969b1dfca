"""The commands of several solves: the whole job, sensitivity, the backtest and the papers."""

import shlex
from itertools import groupby
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import simlot
from simlot.api.history_options import Reading
from simlot.cli import options
from simlot.cli.options import Cluster, Jobs, Json, ScenarioPath, Seed, TableOut, TimeLimit
from simlot.cli.output import call, print_json, print_table, printable, show
from simlot.cli.results import exit_if_failed, print_cost, print_plan
from simlot.files.erp.history.options import BACKTEST_DEFAULTS

if TYPE_CHECKING:
    from simlot.report.backtest.result import Backtest
    from simlot.report.run import Run
    from simlot.studies.sensitivity import Sensitivity

_FACTORS = (
    "Only this factor; may be repeated. variance, backlog_ratio, shape, mean, correlation, "
    "overtaking, demand_cv, assumed_variance or level_cv."
)
_MOST_CHANGES = _MOST_REMARKS = 30
_BY_SIZE = "  [default: by the scenario's size]"
_POLICIES = (
    "Only this policy; may be repeated. simlot, mrp, textbook, tuned, settings or spreadsheet."
)
_PAPERS = "Only this one: ben-ammar, moqri, basnet-leung, lin-huh-wan or federgruen-tzur."


def run(
    scenario: ScenarioPath,
    out: Annotated[Path, Option(help="The folder for the plan, orders and report.")] = Path("out"),
    previous: Annotated[
        Path | None, Option(metavar="PLAN", help="The last plan, or its folder: list what changed.")
    ] = None,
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
    found = call(simlot.run, locals())
    show(found, as_json, lambda found: _print_run(found, scenario, out))
    exit_if_failed(found.result)


def _print_run(run: "Run", scenario: Path, out: Path) -> None:
    from simlot.report.words import backtest_hint, missed_targets

    if run.scenario.plans_from_today:
        _print_first_screen(run)
        _print_remarks(run)
        print_cost(run.result, "Expected cost", with_safety_stock=False)
    else:
        print_plan(run.result, "Expected cost", most=10)
        _print_remarks(run)
    if missed := missed_targets(run):
        print(f"\n{printable(missed)}")
    if run.scenario.earliest_release is None:
        _print_comparison(run)
    print(f"\n{run.summary().check}")
    print(printable(f"The plan and orders are in {out}; open {out / 'report.html'}"))
    if hint := backtest_hint(run, shlex.quote(str(scenario))):
        print(printable(hint))


def _print_comparison(run: "Run") -> None:
    from simlot.report.words import never_replanned

    print()
    rows = [
        (row.plan, row.cost, row.extra_cost, f"{row.fill_rate:.1%}")
        for row in run.comparison.itertuples()
    ]
    print_table(["plan", "expected cost", "extra cost", "fill rate"], rows)
    if caution := never_replanned(run):
        print(caution)


def _print_first_screen(run: "Run") -> None:
    from simlot.report.week import first_screen, with_units_in_cells

    for position, section in enumerate(first_screen(run)):
        print("\n" * bool(position) + printable(section.title))
        if section.name == "today":
            # A supplier heads its own purchase order, which leaves its lines room on the screen.
            for supplier, lines in groupby(section.rows, itemgetter("supplier")):
                print(f"\n{printable(supplier)}")
                _print_rows([with_units_in_cells(line) | {"supplier": None} for line in lines])
        elif section.rows:
            _print_rows(section.rows, _MOST_CHANGES if section.name == "changes" else None)
        if section.note:
            print(printable(section.note))


def _print_rows(rows: list[dict[str, Any]], most: int | None = None) -> None:
    from simlot.report.week import cell_text, used_columns

    keys = used_columns(rows)
    cells = [[cell_text(key, row[key]) for key in keys] for row in rows]
    print_table([key.replace("_", " ") for key in keys], cells, most or len(cells))


def _print_remarks(run: "Run") -> None:
    from simlot.report.week import remarks, used_columns

    for _, title, rows, _ in remarks(run):
        print(f"\n{title}")
        keys = used_columns(rows)
        print_table(keys, [[row[key] for key in keys] for row in rows], _MOST_REMARKS)


def sensitivity(
    scenario: ScenarioPath,
    plan: Annotated[Path | None, Option(help="The plan to keep.  [default: optimize's]")] = None,
    study: Annotated[Path | None, Option(help="A file of factors, each with its levels.")] = None,
    factors: Annotated[list[str] | None, Option("--factor", help=_FACTORS)] = None,
    out: TableOut = None,
    as_json: Json = False,
    seed: Seed = 0,
    time_limit: TimeLimit = None,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Show what a plan costs when the world differs from the model."""
    show(call(simlot.sensitivity, locals()), as_json, _print_sensitivity)


def _print_sensitivity(found: "Sensitivity") -> None:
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


@options.with_history_flags(BACKTEST_DEFAULTS)
def backtest(
    scenario: ScenarioPath,
    periods: Annotated[int | None, Option(help="In a run, after its warm-up." + _BY_SIZE)] = None,
    runs: Annotated[int | None, Option(help="How many." + _BY_SIZE)] = None,
    policies: Annotated[list[str] | None, Option("--policy", help=_POLICIES)] = None,
    settings: Annotated[
        Path | None, Option(metavar="TABLE", help="Your ERP's settings today, laid out as erp.csv.")
    ] = None,
    history: Annotated[
        Path | None, Option(metavar="FILE", help="A purchase history: test on its real deliveries.")
    ] = None,
    sales: Annotated[
        Path | None,
        Option(metavar="FILE", help="Past sales: test on them, forecasting each period."),
    ] = None,
    in_stock: Annotated[
        Path | None, Option(metavar="FILE", help="Laid out as sales: false or 0 when out of stock.")
    ] = None,
    *,
    reading: Reading,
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
    """Show what replanning each period costs beside MRP, on drawn or real deliveries and sales."""
    show(call(simlot.backtest, locals()), as_json, _print_backtest)


def _print_backtest(found: "Backtest") -> None:
    above = {
        each["policy"]: f"{each['mean']:+z,.2f} ± {each['interval'][1] - each['mean']:,.2f}"
        for each in found.differences
    }
    rows = [
        (
            name,
            f"{each['cost']:,.2f} ± {each['interval'][1] - each['cost']:,.2f}",
            each.get("predicted_cost"),
            above.get(name),
            f"{each['fill_rate']:.1%}",
            found.history and f"{each['predicted_fill_rate']:.1%}",
            each["stock"],
            each["shipments"],
        )
        for name, each in found.policies.items()
    ]
    headings = ["policy", "cost", "predicted", f"less {rows[0][0]}'s", "fill rate", "predicted"]
    print_table([*headings, "stock", "shipments"], rows, drop_blank=True)
    print(f"\n{found!r}")


def reproduce(
    out: Annotated[Path, Option(help="The folder for the tables and figures.")] = Path("reports"),
    papers: Annotated[list[str] | None, Option("--paper", help=_PAPERS)] = None,
    quick: Annotated[bool, Option("--quick", help="A few small instances, in seconds.")] = False,
    as_json: Json = False,
    seed: Seed = 0,
    jobs: Jobs = None,
    cluster: Cluster = None,
) -> None:
    """Recompute the papers' tables, beside their printed figures."""
    tables = call(simlot.reproduce, locals())
    if as_json:
        from simlot.report.records import records

        print_json({"tables": {name: records(frame) for name, frame in tables.items()}})
    else:
        print(printable(f"Wrote {len(tables)} tables; start from {out / 'README.md'}"))
