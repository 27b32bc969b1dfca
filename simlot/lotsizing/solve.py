"""Lot sizing's entry point: choose the method, run it, and price what it returns."""

from simlot.lotsizing.methods import method_named
from simlot.lotsizing.options import DEFAULTS, Options, Run
from simlot.lotsizing.stock_point import solve_stock_point
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.workers import Workers

_THIS_PROCESS = Workers(1)


def size_lots(
    scenario: Scenario,
    method: str = "auto",
    *,
    budget: Budget,
    seed: int = 0,
    workers: Workers = _THIS_PROCESS,
    options: Options = DEFAULTS,
    effort: float = 1.0,
) -> Result:
    """Quantities and suppliers that allow no shortage, at their nominal cost.

    `effort` scales the counted work of `auto` at one stock point.
    """
    chosen = method_named(method, options, bool(scenario.retailers))
    run = Run(budget, seed, options, effort)
    if scenario.retailers:
        from simlot.lotsizing.warehouse.solve import solve_warehouse

        result = solve_warehouse(scenario, chosen, run)
    elif scenario.has_terms:
        from simlot.lotsizing.terms.solve import size_with_terms

        result = size_with_terms(scenario, chosen, run, workers)
    else:
        result = solve_stock_point(scenario, chosen, run, workers)
        if scenario.plans_from_today:
            from simlot.lotsizing.terms.solve import with_capped_credit

            result = with_capped_credit(scenario, result, chosen, run, workers)
    return result.model_copy(update={"seconds": budget.elapsed, "seed": seed})
