"""Make, price and replay plans."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlot.api.arguments import (
    checked_input,
    overrun_cautions,
    solving,
    whole_number,
    with_overrun,
    with_warnings,
)
from simlot.files.disk.inputs import guarded
from simlot.files.disk.source import Location, as_path
from simlot.files.guard.write import write_frames
from simlot.files.results.orders import write_plan
from simlot.files.results.plans import PlanLike, load_plan
from simlot.files.scenarios.load import ScenarioLike
from simlot.model import plan as plain
from simlot.model.errors import InputError, MethodError, shown, suggest
from simlot.model.plan import Plan
from simlot.model.plan_checks import capacity_cautions
from simlot.model.scenario import Scenario
from simlot.report.views.result import Result
from simlot.runtime.budget import Budget, interrupted
from simlot.runtime.incidents import collecting_incidents

if TYPE_CHECKING:
    from simlot.report.views.simulation import Simulation


@guarded()
def lotsize(
    scenario: ScenarioLike,
    method: str = "auto",
    *,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: Location | None = None,
    max_suppliers: int | None = None,
    improve: bool = True,
    interval: int | None = None,
    overlap: int | None = None,
    gap: float | None = None,
    bound: str | None = None,
) -> Result:
    """Quantities and suppliers, with no shortage and each lead time at its mean, rounded up.

    Parameters
    ----------
    method : str
        `auto`, or one of those in docs/lot-sizing.md and docs/warehouse.md.
    max_suppliers, improve, interval, overlap, gap, bound : optional
        Options of single methods, described with them.
    scenario, seed, time_limit, jobs, cluster, out : as in `help(simlot)`

    Returns
    -------
    Result
        The lots, at that nominal cost.

    Raises
    ------
    InfeasibleError
        If no lots can meet the demand.
    """
    from simlot.costing.cautions import bound_cautions, closure_cautions
    from simlot.lotsizing.options import Options
    from simlot.lotsizing.solve import size_lots
    from simlot.problem.cautions import surplus_cautions

    loaded, seed = checked_input(scenario, seed, out)
    if place := loaded.lost_sales_place:
        raise MethodError(
            f"lotsize meets all demand, so it cannot plan with {place}; use optimize, or remove it"
        )
    options = Options(max_suppliers, improve, interval, overlap, gap, bound)
    with (
        solving(time_limit, jobs, cluster) as (budget, workers),
        collecting_incidents() as incidents,
    ):
        result = size_lots(
            loaded, method, budget=budget, seed=seed, workers=workers, options=options
        )
    checks = bound_cautions, closure_cautions, surplus_cautions
    cautions = [caution for check in checks for caution in check(loaded, result)]
    cautions += overrun_cautions(budget)
    return _written(with_warnings(result, [*cautions, *incidents]), loaded, out, is_nominal=True)


@guarded()
def optimize(
    scenario: ScenarioLike,
    method: str = "auto",
    *,
    lots: PlanLike | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: Location | None = None,
) -> Result:
    """Orders, their release periods and safety stock.

    With `out`, a catalogue that was interrupted resumes from its finished groups.

    Parameters
    ----------
    method : str
        One of those in docs/timing.md. With `earliest_release`, `auto` and `joint` decide the
        quantities too. Otherwise they are those of `lotsize`, and only `joint` changes them.
    lots : Plan, dict or path, optional
        The quantities to take in place of `lotsize`'s.
    scenario, seed, time_limit, jobs, cluster, out : as in `help(simlot)`

    Returns
    -------
    Result
        The plan at its expected cost. Items that could not be planned are in `failed`.
    """
    from simlot.files.results.checkpoint import CheckpointFile
    from simlot.planning.catalogue import FULL_EFFORT, plan_catalogue
    from simlot.planning.methods import check_method
    from simlot.planning.request import Request

    check_method(method)
    loaded, seed = checked_input(scenario, seed, out, lots)
    given = None if lots is None else load_plan(lots, loaded)
    checkpoint = None if out is None else CheckpointFile(Path(f"{as_path(out)}.resume"))
    request = Request(method, seed, FULL_EFFORT)
    with (
        solving(time_limit, jobs, cluster) as (budget, workers),
        collecting_incidents() as incidents,
    ):
        planned = plan_catalogue(loaded, given, request, budget, workers, checkpoint)
        cautions = [*overrun_cautions(budget), *incidents]
        result = _written(with_warnings(planned.result, cautions), loaded, out)
        if checkpoint and not (interrupted() or result.failed):
            checkpoint.discard()
    return result


@guarded()
def evaluate(
    scenario: ScenarioLike,
    plan: PlanLike,
    method: str = "auto",
    *,
    seed: int = 0,
    out: Location | None = None,
) -> Result:
    """A plan's expected cost.

    Parameters
    ----------
    method : {"auto", "recursion"}
        `recursion` is the paper's sum over subsets, for reference.
    scenario, plan, seed, out : as in `help(simlot)`

    Returns
    -------
    Result
        The plan with its cost, which is simulated where there is no exact one.
    """
    from simlot.costing.cautions import (
        bound_cautions,
        cost_cautions,
        target_cautions,
    )
    from simlot.costing.expected import expected_result
    from simlot.problem.cautions import surplus_cautions
    from simlot.simulation.pricing import price

    if method not in (methods := ("auto", "recursion")):
        raise MethodError(f"method: unknown {shown(method)}; {suggest(method, methods)}")
    loaded, seed = checked_input(scenario, seed, out, plan)
    given = load_plan(plan, loaded)
    budget = Budget()
    if method == "auto":
        result = price(loaded, given, method="evaluate", seed=seed)
    elif field := loaded.needs_simulation or (loaded.retailers and "retailers"):
        raise MethodError(f"method recursion does not cover {field}; use method auto")
    else:
        result = expected_result(loaded, given, by_subsets=True, method=method, seed=seed)
    warnings = (
        *target_cautions(loaded, result.missed_targets),
        *bound_cautions(loaded, given, is_nearest=False),
        *capacity_cautions(loaded, given),
        *surplus_cautions(loaded, given),
        *cost_cautions(loaded, result.fill_rate),
    )
    result = result.model_copy(update={"seconds": budget.elapsed, "warnings": warnings})
    return _written(result, loaded, out)


@guarded()
def simulate(
    scenario: ScenarioLike,
    *plans: PlanLike | Sequence[PlanLike] | Mapping[str, PlanLike],
    runs: int | None = None,
    precision: float | None = None,
    engine: str = "simpy",
    seed: int = 0,
    time_limit: float | None = None,
    jobs: int | None = None,
    cluster: str | None = None,
    out: Location | None = None,
) -> "Simulation":
    """Replay plans on common random numbers.

    Parameters
    ----------
    *plans : Plan, dict or path
        One by one, as a list, or by name in a dict.
    runs : int, optional
        By default 10,000, or fewer for a large scenario.
    precision : float, optional
        Run until each 95% interval is within this share of its mean, such as 0.01.
    engine : {"simpy", "fast"}
        The event model, or compiled code that gives the same costs.
    scenario, seed, time_limit, jobs, cluster, out : as in `help(simlot)`

    Returns
    -------
    Simulation
        Each plan's figures, and the paired differences.
    """
    from simlot.report.views.simulation import Simulation
    from simlot.simulation.compare import simulate_plans
    from simlot.simulation.replay import Sampling

    runs = None if runs is None else whole_number("runs", runs)
    loaded, seed = checked_input(scenario, seed, out, *(plan for _, plan in _named(plans)))
    sampling = Sampling(runs, precision, engine, seed)
    named: dict[str, Plan] = {}
    for name, plan in _named(plans):
        named[f"{name} ({len(named) + 1})" if name in named else name] = load_plan(plan, loaded)
    if not named:
        raise InputError("plans: none is given; make one with optimize or lotsize")
    with solving(time_limit, jobs, cluster) as (budget, workers):
        found = with_overrun(simulate_plans(loaded, named, sampling, budget, workers), budget)
    if out is not None:
        write_frames(out, found.to_dict(), {"plans": found.to_frame(), "stock": found.stock()})
    return Simulation.of(found, loaded)


def _named(plans: Sequence[Any]) -> list[tuple[str, PlanLike]]:
    named: list[tuple[str, PlanLike]] = []
    for plan in plans:
        if isinstance(plan, list | tuple):
            named += _named(plan)
        elif isinstance(plan, Mapping) and "orders" not in plan:
            named += [(str(name), each) for name, each in plan.items()]
        elif isinstance(plan, Plan | Mapping):
            named.append((getattr(plan, "method", "plan"), plan))
        else:
            named.append((str(plan), plan))
    return named


def _written(
    result: plain.Result, scenario: Scenario, out: Location | None, is_nominal: bool = False
) -> Result:
    if out is not None:
        write_plan(out, scenario, result)
    return Result.of(result, scenario, is_nominal)
