"""The whole job, sensitivity studies, backtests and the papers' tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from simlot.api.arguments import check_out, checked_input, solving, whole_number, with_warnings
from simlot.files.documents import read_document
from simlot.files.exports.write import write_bytes, write_frames
from simlot.files.guard.inputs import files_read, guarded, remember_sources
from simlot.files.plans import PlanLike, load_plan
from simlot.files.scenarios.load import ScenarioLike
from simlot.files.source import Location, as_path, naming
from simlot.model.errors import InputError
from simlot.runtime.budget import interrupted
from simlot.runtime.incidents import collecting_incidents
from simlot.runtime.workers import Workers
from simlot.studies.parameters import STUDIES

if TYPE_CHECKING:
    import pandas as pd

    from simlot.report.backtest.result import Backtest
    from simlot.report.run import Run
    from simlot.studies.sensitivity import Sensitivity


@guarded()
def run(
    scenario: ScenarioLike,
    method: str | None = None,
    *,
    out: Location | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
) -> "Run":
    """Plan, compare with the usual rules, replay and test sensitivity.

    Parameters
    ----------
    method : str, optional
        One of `optimize`'s: by default `joint` where lots can vary, else `auto`.
    out : path, optional
        The folder for the plan, the orders, the ERP settings and the report.
    scenario, seed, time_limit, jobs, cluster : as in `help(simlot)`

    Returns
    -------
    Run
        The plan as `result`, with the findings, their plots and the report.
    """
    from simlot.files.exports.checkpoint import CheckpointFile
    from simlot.planning.catalogue import FULL_EFFORT, plan_catalogue
    from simlot.planning.methods import check_method
    from simlot.planning.request import Request
    from simlot.report.run import Run, check_run_folder, write_plan_files
    from simlot.studies.whole import examine

    if method is not None:
        check_method(method)
    folder = None if out is None else as_path(out)
    loaded, seed = checked_input(scenario, seed, None)
    if folder:
        check_run_folder(folder)
    checkpoint = CheckpointFile(folder / "plan.json.resume") if folder else None
    with solving(time_limit, jobs, cluster) as (budget, workers):
        request = Request(method or "best", seed, FULL_EFFORT, compare=True)
        with collecting_incidents() as incidents:
            share = budget.share(STUDIES.plan_share)
            planned = plan_catalogue(loaded, None, request, share, workers, checkpoint)
        planned = replace(planned, result=with_warnings(planned.result, incidents))
        if folder:
            # The plan is safe on disk before anything else can go wrong.
            write_plan_files(folder, planned.scenario, planned.result)
        findings = examine(planned, budget, workers)
        found = Run(**vars(findings), seconds=budget.elapsed, inputs=files_read())
        remember_sources(found.scenario)
        if folder:
            found.write(folder)
        if checkpoint and not (interrupted() or planned.result.failed):
            checkpoint.discard()
    return found


@guarded()
def sensitivity(
    scenario: ScenarioLike,
    plan: PlanLike | None = None,
    *,
    study: Mapping[str, Any] | Location | None = None,
    factors: Sequence[str] | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: Location | None = None,
) -> "Sensitivity":
    """For each change to the scenario: the cost of keeping the plan, of replanning, and the regret.

    Parameters
    ----------
    plan : Plan, dict or path, optional
        The plan to keep; by default `optimize`'s.
    study : dict or path, optional
        Factors, each with its levels.
    factors : list of str, optional
        Only these factors.
    scenario, seed, time_limit, jobs, cluster, out : as in `help(simlot)`

    Returns
    -------
    Sensitivity
        A row for each level of each factor.
    """
    from simlot.costing.cautions import check_priced
    from simlot.planning.catalogue import FULL_EFFORT, plan_catalogue
    from simlot.planning.request import Request
    from simlot.studies.factors import check_factor, full_study, read_study
    from simlot.studies.sensitivity import study_sensitivity

    loaded, seed = checked_input(scenario, seed, out, plan, study)
    check_priced(loaded)
    levels = usual = full_study(loaded)
    if isinstance(study, Mapping):
        levels = read_study(study)
    elif study is not None:
        with naming(as_path(study)):
            levels = read_study(read_document(as_path(study)))
    if factors:
        factors = [factors] if isinstance(factors, str) else factors
        for factor in factors:
            check_factor(factor)
        levels = {factor: levels.get(factor, usual[factor]) for factor in factors}
    kept = None if plan is None else load_plan(plan, loaded)
    with solving(time_limit, jobs, cluster) as (budget, workers):
        if kept is None:
            request = Request("auto", seed, FULL_EFFORT)
            share = budget.share(STUDIES.kept_plan_share)
            kept = plan_catalogue(loaded, None, request, share, workers).result
            for item, cause in kept.failed.items():
                raise InputError(f"no plan for {item!r}: {cause}")
        effort = STUDIES.full_replan_seconds
        found = study_sensitivity(loaded, kept, levels, seed, effort, budget, workers)
    if out is not None:
        write_frames(out, found.to_dict(), {"sensitivity": found.to_frame()})
    return found


@guarded()
def reproduce(
    out: Location | None = "reports",
    *,
    papers: Sequence[str] | None = None,
    quick: bool = False,
    seed: int = 0,
    jobs: int | None = None,
    cluster: str | None = None,
) -> dict[str, "pd.DataFrame"]:
    """Recompute the papers' tables, beside their printed figures.

    Parameters
    ----------
    out : path or None
        The folder for the tables and their figures.
    papers : list of str, optional
        Only these, such as `ben-ammar`.
    quick : bool
        Use a few small instances, which only shows that everything runs.
    seed, jobs, cluster : as in `help(simlot)`

    Returns
    -------
    dict of str to DataFrame
        The tables, by name.
    """
    from simlot.report.papers import check_papers_folder, write_papers
    from simlot.studies.papers.all import reproduce_papers

    if out is not None:
        check_papers_folder(as_path(out))
    seed = whole_number("seed", seed)
    tables = reproduce_papers(papers, quick, seed, Workers(jobs, cluster))
    if out is not None:
        write_papers(as_path(out), tables, quick, seed)
    return {table.name: table.frame for own in tables.values() for table in own}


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

    Parameters
    ----------
    periods, runs : int, optional
        The periods of a run after its warm-up, and the runs; by default by the scenario's size.
    policies : list of str, optional
        Only some of `simlot`, `mrp`, `textbook` and `tuned`.
    plot : path, optional
        A .png, .svg or .pdf file for the result's plot.
    scenario, seed, time_limit, jobs, cluster, out : as in `help(simlot)`

    Returns
    -------
    Backtest
        Each policy's figures, and the paired differences.
    """
    from simlot.report.backtest.result import PLOT_SUFFIXES, Backtest
    from simlot.studies.backtest.study import POLICIES, study_backtest

    periods = None if periods is None else whole_number("periods", periods)
    runs = None if runs is None else whole_number("runs", runs)
    names = [policies] if isinstance(policies, str) else list(policies or POLICIES)
    loaded, seed = checked_input(scenario, seed, out)
    check_out(plot, suffixes=PLOT_SUFFIXES)
    with solving(time_limit, jobs, cluster) as (budget, workers):
        outcome = study_backtest(loaded, names, periods, runs, seed, budget, workers)
    found = Backtest(**vars(outcome))
    if out is not None:
        write_frames(out, found.to_dict(), {"backtest": found.to_frame()})
    if plot is not None:
        write_bytes(plot, found.picture(as_path(plot).suffix))
    return found
