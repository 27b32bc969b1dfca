"""Lot sizing's entry point: choose the method, run it, and price what it returns."""

from simlot.lotsizing.methods import Run
from simlot.lotsizing.options import DEFAULTS, Options
from simlot.lotsizing.problem.layout import net
from simlot.lotsizing.stock_point import plan_lots
from simlot.model.errors import MethodError, shown, suggest
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers

METHODS = (
    "auto",
    "lot-for-lot",
    "period-order-quantity",
    "silver-meal",
    "wagner-whitin",
    "enumerate",
    "h1",
    "h2",
    "echelon-dp",
    "echelon-heuristic",
    "branch-and-bound",
    "partition",
    "mip",
)
_THIS_PROCESS = Workers(1)


def size_lots(
    scenario: Scenario,
    method: str = "auto",
    *,
    budget: Budget,
    seed: int = 0,
    workers: Workers = _THIS_PROCESS,
    options: Options = DEFAULTS,
) -> Result:
    """Quantities and suppliers that allow no shortage, at their nominal cost."""
    if method not in METHODS:
        raise MethodError(f"method: unknown method {shown(method)}; {suggest(method, METHODS)}")
    options.check(method)
    if scenario.retailers or method == "branch-and-bound":
        from simlot.lotsizing.warehouse.solve import solve_warehouse

        result = solve_warehouse(scenario, method, budget=budget, seed=seed, options=options)
    elif method == "partition":
        from simlot.lotsizing.published.partition.solve import solve_partition

        result = solve_partition(scenario, budget=budget, options=options)
    else:
        netted = net(scenario)
        solution = plan_lots(netted, method, Run(budget, seed, options), workers)
        result = netted.result(solution, method)
    return result.model_copy(update={"seconds": budget.elapsed, "seed": seed})
