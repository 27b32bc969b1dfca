"""Replanning period by period, beside MRP."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from simlot.api.arguments import ScenarioLike, check_out, start, whole_number
from simlot.files.exports.write import check_output, check_writable, write_bytes, write_frames
from simlot.files.guard.inputs import guarded
from simlot.files.scenarios.load import load_scenario
from simlot.files.source import Location, as_path
from simlot.runtime.budget import stopping_on_interrupt
from simlot.runtime.workers import Workers

if TYPE_CHECKING:
    from simlot.report.backtest.result import Backtest


@guarded()
def backtest(
    scenario: ScenarioLike,
    *,
    periods: int | None = None,
    runs: int | None = None,
    policies: Sequence[str] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: Location | None = None,
    plot: Location | None = None,
) -> "Backtest":
    """What it costs to follow simlot, replanning each period, beside MRP on the same draws.

    `policies` keeps only some of `simlot`, `mrp`, `textbook` and `tuned`. Each of the `runs` has
    `periods` periods after its warm-up; both default by the scenario's size. `out` is a file for
    the figures (.json, .csv, .xlsx), and `plot` one for their plot (.png, .svg, .pdf).
    """
    from simlot.report.backtest.result import PLOT_SUFFIXES, Backtest
    from simlot.studies.backtest.study import POLICIES, study_backtest

    check_out(out, scenario)
    seed = whole_number("seed", seed)
    periods = None if periods is None else whole_number("periods", periods)
    runs = None if runs is None else whole_number("runs", runs)
    names = [policies] if isinstance(policies, str) else list(policies or POLICIES)
    loaded, workers = load_scenario(scenario), Workers(jobs, cluster, budget := start(time_limit))
    if plot is not None:
        check_writable(plot, PLOT_SUFFIXES)
        check_output(as_path(plot))
    with stopping_on_interrupt():
        outcome = study_backtest(loaded, names, periods, runs, seed, budget, workers)
    found = Backtest(**vars(outcome))
    if out is not None:
        write_frames(out, found.to_dict(), {"backtest": found.to_frame()})
    if plot is not None:
        write_bytes(plot, found.picture(as_path(plot).suffix))
    return found
