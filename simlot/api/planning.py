"""Make, price and replay plans."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from simlot.api.arguments import (
    PlanLike,
    ScenarioLike,
    check_out,
    start,
    whole_number,
    with_warnings,
)
from simlot.files.exports.orders import write_plan
from simlot.files.exports.write import write_frames
from simlot.files.guard.inputs import guarded
from simlot.files.plans import load_plan
from simlot.files.scenarios.load import load_scenario
from simlot.files.source import Location, as_path
from simlot.model.errors import InputError, MethodError, shown, suggest
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import interrupted, stopping_on_interrupt
from simlot.runtime.incidents import collecting_incidents
from simlot.runtime.workers import Workers

if TYPE_CHECKING:
    from simlot.simulation.summary import Simulation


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

    The result's cost is that nominal cost. The arguments after `out` belong to single methods.
    """
    from simlot.lotsizing.options import Options
    from simlot.lotsizing.solve import size_lots

    check_out(out, scenario)
    seed = whole_number("seed", seed)
    loaded = load_scenario(scenario)
    options = Options(max_suppliers, improve, interval, overlap, gap, bound)
    with stopping_on_interrupt(), collecting_incidents() as incidents:
        workers = Workers(jobs, cluster, budget := start(time_limit))
        result = size_lots(
            loaded, method, budget=budget, seed=seed, workers=workers, options=options
        )
    return _written(with_warnings(result, incidents), loaded, out)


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

    With `earliest_release`, `auto` and `joint` decide the quantities too. Otherwise they are those
    of `lotsize`, or of the plan `lots`, and only `joint` changes them.

    Items that could not be planned are in the result's `failed`. With `out`, a catalogue that was
    interrupted resumes from its finished groups.
    """
    from simlot.files.exports.checkpoint import CheckpointFile
    from simlot.planning.catalogue import FULL_EFFORT, check_method, plan_catalogue
    from simlot.planning.request import Request

    check_method(method)
    check_out(out, scenario, lots)
    seed = whole_number("seed", seed)
    loaded = load_scenario(scenario)
    given = None if lots is None else load_plan(lots, loaded)
    checkpoint = None if out is None else CheckpointFile(Path(f"{as_path(out)}.resume"))
    request = Request(method, seed, FULL_EFFORT)
    with stopping_on_interrupt(), collecting_incidents() as incidents:
        workers = Workers(jobs, cluster, budget := start(time_limit))
        planned = plan_catalogue(loaded, given, request, budget, workers, checkpoint)
        result = _written(with_warnings(planned.result, incidents), loaded, out)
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
    """A plan's expected cost. Method `recursion` is the paper's sum over subsets, for reference."""
    from simlot.costing.cautions import cost_cautions, target_cautions
    from simlot.costing.expected import expected_result
    from simlot.simulation.pricing import price

    if method not in (methods := ("auto", "recursion")):
        raise MethodError(f"method: unknown {shown(method)}; {suggest(method, methods)}")
    check_out(out, scenario, plan)
    seed = whole_number("seed", seed)
    loaded = load_scenario(scenario)
    given = load_plan(plan, loaded)
    budget = start(None)
    if method == "auto":
        result = price(loaded, given, method="evaluate", seed=seed)
    elif field := loaded.needs_simulation or (loaded.retailers and "retailers"):
        raise MethodError(f"method recursion does not cover {field}; use method auto")
    else:
        result = expected_result(loaded, given, by_subsets=True, method=method, seed=seed)
    warnings = (
        *target_cautions(loaded, result.missed_targets),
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
    """Replay plans on common random numbers. Give them one by one, as a list, or by name in a dict.

    `precision`, such as 0.01, runs until each 95% interval is within that share of its mean.
    """
    from simlot.simulation.compare import simulate_plans
    from simlot.simulation.replay import Sampling

    runs = None if runs is None else whole_number("runs", runs)
    sampling = Sampling(runs, precision, engine, whole_number("seed", seed))
    check_out(out, scenario, *(plan for _, plan in _named(plans)))
    loaded = load_scenario(scenario)
    named: dict[str, Plan] = {}
    for name, plan in _named(plans):
        named[f"{name} ({len(named) + 1})" if name in named else name] = load_plan(plan, loaded)
    if not named:
        raise InputError("plans: none is given; make one with optimize or lotsize")
    with stopping_on_interrupt():
        workers = Workers(jobs, cluster, budget := start(time_limit))
        found = simulate_plans(loaded, named, sampling, budget, workers)
    if out is not None:
        write_frames(out, found.to_dict(), {"plans": found.to_frame(), "stock": found.stock()})
    return found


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


def _written(result: Result, scenario: Scenario, out: Location | None) -> Result:
    if out is not None:
        write_plan(out, scenario, result)
    return result
