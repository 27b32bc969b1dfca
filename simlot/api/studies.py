"""The whole job, sensitivity studies, backtests and the papers' tables."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from simlot.api.arguments import (
    PLOT_SUFFIXES,
    check_out,
    checked_input,
    overrun_cautions,
    solving,
    whole_number,
    with_overrun,
    with_warnings,
    write_plot,
)
from simlot.api.history_options import Reading, with_history_keywords
from simlot.files.disk.documents import read_document
from simlot.files.disk.inputs import files_read, guarded, remember_sources
from simlot.files.disk.source import Location, as_path, naming
from simlot.files.erp.history.options import BACKTEST_DEFAULTS
from simlot.files.guard.write import write_frames, write_json
from simlot.files.results.plans import PlanLike, load_plan
from simlot.files.scenarios.load import ScenarioLike, load_scenario
from simlot.model.errors import InputError
from simlot.runtime.budget import interrupted, off_the_clock
from simlot.runtime.incidents import collecting_incidents
from simlot.runtime.workers import Workers
from simlot.studies.parameters import STUDIES

if TYPE_CHECKING:
    import pandas as pd

    from simlot.report.backtest.result import Backtest
    from simlot.report.run import Run
    from simlot.report.views.sensitivity import Sensitivity


@guarded()
def run(
    scenario: ScenarioLike,
    method: str | None = None,
    *,
    previous: "PlanLike | Run | None" = None,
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
    previous : Plan, Run, dict or path, optional
        The last plan, or its folder. What changed is listed, and nothing changes for a trifle.
    out : path, optional
        The folder for the plan, the orders, the ERP settings and the report.
    scenario, seed, time_limit, jobs, cluster : as in `help(simlot)`

    Returns
    -------
    Run
        The plan as `result`, with the findings, their plots and the report.
    """
    import pandas  # noqa: F401 (loading it is start-up, so it comes before the clock starts)

    from simlot.buying.basis import basis_of
    from simlot.buying.findings import findings_of
    from simlot.files.results.checkpoint import CheckpointFile
    from simlot.files.results.folder import UNFINISHED
    from simlot.files.results.previous import load_previous
    from simlot.planning.catalogue import FULL_EFFORT, plan_catalogue
    from simlot.planning.methods import check_method
    from simlot.planning.request import Request
    from simlot.report.journal import keep_first_screen
    from simlot.report.run import Run, check_run_folder
    from simlot.studies.whole import planning_budget

    if method is not None:
        check_method(method)
    folder = None if out is None else as_path(out)
    written = load_scenario(scenario)
    loaded, seed = checked_input(written, seed, None)
    if folder:
        check_run_folder(folder)
    last = None if previous is None else load_previous(previous, loaded)
    checkpoint = CheckpointFile(folder / "plan.json.resume") if folder else None
    with solving(time_limit, jobs, cluster) as (budget, workers):
        request = Request(method or "best", seed, FULL_EFFORT, compare=True)
        with collecting_incidents() as incidents:
            share = planning_budget(loaded, budget)
            ahead = None if last is None else last.ahead
            planned = plan_catalogue(loaded, None, request, share, workers, checkpoint, ahead)
        result = with_warnings(planned.result, incidents)
        if loaded.plans_from_today:
            details = result.details | {"basis": basis_of(planned.scenario)}
            result = result.model_copy(update={"details": details})
        planned = replace(planned, result=result)
        if folder:
            # The plan is safe on disk before anything else can go wrong.
            with off_the_clock():
                write_json(folder / UNFINISHED, planned.result.to_dict())
        findings = findings_of(planned, written, last, budget, workers)
        findings = replace(
            findings, result=with_warnings(findings.result, overrun_cautions(budget))
        )
        found = Run.of(findings, budget.elapsed, files_read())
        remember_sources(found.scenario)
        if folder:
            found.write(folder)
            if isinstance(scenario, str | os.PathLike):
                keep_first_screen(as_path(scenario), found)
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
    from simlot.report.views.sensitivity import Sensitivity
    from simlot.studies.factors import check_factor, full_study, read_study, usual_levels
    from simlot.studies.sensitivity import study_sensitivity

    loaded, seed = checked_input(scenario, seed, out, plan, study)
    check_priced(loaded)
    levels, usual = full_study(loaded), usual_levels(loaded)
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
    found = with_overrun(found, budget)
    if out is not None:
        write_frames(out, found.to_dict(), {"sensitivity": found.to_frame()})
    return Sensitivity.of(found, loaded)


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
@with_history_keywords(BACKTEST_DEFAULTS)
def backtest(
    scenario: ScenarioLike,
    *,
    periods: int | None = None,
    runs: int | None = None,
    policies: Sequence[str] | None = None,
    settings: "Location | pd.DataFrame | None" = None,
    history: "Location | pd.DataFrame | None" = None,
    sales: "Location | pd.DataFrame | None" = None,
    in_stock: "Location | pd.DataFrame | None" = None,
    reading: Reading,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: Location | None = None,
    plot: Location | None = None,
) -> "Backtest":
    """What it costs to follow simlot, replanning each period, beside MRP on the same events.

    Parameters
    ----------
    periods, runs : int, optional
        The periods of a run after its warm-up, and the runs; by default by the scenario's size.
    policies : list of str, optional
        Only some of `simlot`, `mrp`, `textbook` and `tuned`.
    settings : path or DataFrame, optional
        A table like erp.csv with your own settings, which adds the policy `settings`.
    history : path or DataFrame, optional
        A purchase history, whose real lead times replace the drawn ones.
    sales, in_stock : path or DataFrame, optional
        Real sales, which replace the drawn demand and add the policy `spreadsheet`; and when each
        item was available, as in `init`. Each period is forecast from the sales before it.
    {columns} : as in `fit`
    {others} : as in `fit`
        How to read the history and the sales. The period is by default the calendar's.
    plot : path, optional
        A .png, .svg or .pdf file for the result's plot.
    scenario, seed, time_limit, jobs, cluster, out : as in `help(simlot)`

    Returns
    -------
    Backtest
        Each policy's figures, and the paired differences.
    """
    from simlot.api.real_history import what_happened
    from simlot.files.erp.settings import read_settings
    from simlot.report.backtest.result import Backtest
    from simlot.studies.backtest.setup import Wanted
    from simlot.studies.backtest.study import study_backtest

    periods = None if periods is None else whole_number("periods", periods)
    runs = None if runs is None else whole_number("runs", runs)
    names = [policies] if isinstance(policies, str) else list(policies or ())
    loaded, seed = checked_input(scenario, seed, out, settings, history, sales, in_stock)
    check_out(plot, suffixes=PLOT_SUFFIXES)
    past, sold, unit = what_happened(loaded, history, sales, in_stock, reading)
    own = {} if settings is None else read_settings(settings, loaded, unit)
    with solving(time_limit, jobs, cluster) as (budget, workers):
        outcome = study_backtest(
            loaded, Wanted(names, own, periods, runs, seed), past, sold, budget, workers
        )
    found = Backtest(**vars(with_overrun(outcome, budget)))
    if out is not None:
        write_frames(out, found.to_dict(), {"backtest": found.to_frame()})
    if plot is not None:
        write_plot(plot, found.plot())
    return found
