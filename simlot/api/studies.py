"""The whole job, sensitivity studies, and the papers' tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from simlot.api.arguments import (
    PlanLike,
    ScenarioLike,
    check_out,
    start,
    whole_number,
    with_warnings,
)
from simlot.files.documents import read_document
from simlot.files.exports.write import write_frames
from simlot.files.guard.inputs import files_read, guarded, remember_sources
from simlot.files.plans import load_plan
from simlot.files.scenarios.load import load_scenario
from simlot.files.source import Location, as_path, naming
from simlot.model.errors import InputError
from simlot.runtime.budget import interrupted, stopping_on_interrupt
from simlot.runtime.incidents import collecting_incidents
from simlot.runtime.workers import Workers

if TYPE_CHECKING:
    import pandas as pd

    from simlot.report.run import Run
    from simlot.studies.sensitivity import Sensitivity

_REPLAN_SECONDS = 1.0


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

    With `out`, writes the plan, the orders, the ERP settings and the report to that folder.
    `method` is one of `optimize`'s: by default `joint` where lots can vary, else `auto`.
    """
    from simlot.files.exports.checkpoint import CheckpointFile
    from simlot.planning.catalogue import FULL_EFFORT, check_method, plan_catalogue
    from simlot.planning.request import Request
    from simlot.report.run import Run, check_run_folder, write_plan_files
    from simlot.studies.whole import examine

    if method is not None:
        check_method(method)
    seed = whole_number("seed", seed)
    folder = None if out is None else as_path(out)
    loaded = load_scenario(scenario)
    if folder:
        check_run_folder(folder)
    checkpoint = CheckpointFile(folder / "plan.json.resume") if folder else None
    with stopping_on_interrupt():
        workers = Workers(jobs, cluster, budget := start(time_limit))
        request = Request(method or "best", seed, FULL_EFFORT, compare=True)
        with collecting_incidents() as incidents:
            planned = plan_catalogue(loaded, None, request, budget.share(0.7), workers, checkpoint)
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

    The plan is `optimize`'s unless one is given. `study` has factors with their levels, as a dict
    or a file; `factors` keeps only some of them.
    """
    from simlot.planning.catalogue import FULL_EFFORT, plan_catalogue
    from simlot.planning.request import Request
    from simlot.studies.factors import check_factor, full_study, read_study
    from simlot.studies.sensitivity import check_priced, study_sensitivity

    check_out(out, scenario, plan, study)
    seed = whole_number("seed", seed)
    loaded = load_scenario(scenario)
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
    with stopping_on_interrupt():
        workers = Workers(jobs, cluster, budget := start(time_limit))
        if kept is None:
            request = Request("auto", seed, FULL_EFFORT)
            kept = plan_catalogue(loaded, None, request, budget.share(0.2), workers).result
            for item, cause in kept.failed.items():
                raise InputError(f"no plan for {item!r}: {cause}")
        found = study_sensitivity(loaded, kept, levels, seed, _REPLAN_SECONDS, budget, workers)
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
    """Recompute the papers' tables, by name, and write them with their figures to the folder `out`.

    `quick` uses a few small instances, and so only shows that everything runs.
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
