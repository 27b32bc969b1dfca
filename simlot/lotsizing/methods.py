"""Each method, on one group of items that are tied together.

All but the simplest are imported when called, so that a small job loads only what it needs.
"""

from collections.abc import Callable
from typing import NamedTuple

from simlot.lotsizing.options import Options
from simlot.lotsizing.problem.arrays import Problem, Solution
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.structure import not_additive
from simlot.lotsizing.single_item.solve import exact_lots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget

# Steps of the echelon programme: about a third of a second for `auto`, and minutes on request.
_QUICK, _SLOW = 3e8, 3e11


class Run(NamedTuple):
    """How to solve a group. `effort` is its share of the counted work."""

    budget: Budget
    seed: int
    options: Options
    effort: float = 1.0


def _auto(problem: Problem, run: Run) -> Solution | None:
    if problem.items == 1 and not run.budget.expired and (lots := exact_lots(problem)):
        return Solution(lots, optimal=True)
    if not (problem.has_limits or problem.has_line_costs or not_additive(problem)):
        from simlot.lotsizing.published.suppliers.additive import echelon_dp, steps_needed

        if steps_needed(problem) < _QUICK and (lots := echelon_dp(problem, run.budget)):
            return Solution(lots, optimal=True)
    from simlot.lotsizing.multi_item.solve import search

    return search(problem, run.budget, run.seed, run.effort)


def _mip(problem: Problem, run: Run) -> Solution | None:
    from simlot.lotsizing.mip.solve import solve_mip

    return solve_mip(problem, run.budget)


def _wagner_whitin(problem: Problem, _: Run) -> Solution:
    if lots := exact_lots(problem):
        return Solution(lots, optimal=True)
    raise MethodError(
        "min_quantity, multiple: with quantities this large or fine, method wagner-whitin would "
        "need too many states; use auto, mip or a planner's rule such as silver-meal"
    )


def _enumerate(problem: Problem, run: Run) -> Solution:
    from simlot.lotsizing.published.suppliers.enumeration import enumerate_lots

    return enumerate_lots(problem.without_line_costs(), run.budget)


def _h1(problem: Problem, run: Run) -> Solution:
    from simlot.lotsizing.published.suppliers.assignment import h1

    return Solution(h1(problem.without_line_costs(), run.budget, run.options.improve))


def _h2(problem: Problem, run: Run) -> Solution:
    from simlot.lotsizing.published.suppliers.assignment import h2

    return Solution(h2(problem.without_line_costs(), run.budget, run.options.improve))


def _echelon_dp(problem: Problem, run: Run) -> Solution:
    from simlot.lotsizing.published.suppliers.additive import echelon_dp, steps_needed
    from simlot.lotsizing.published.suppliers.together import refuse_past

    problem = problem.without_line_costs()
    refuse_past(_SLOW, steps_needed(problem), problem, "echelon-dp")
    if lots := echelon_dp(problem, run.budget):
        return Solution(lots, optimal=True)
    warning = "echelon-dp did not finish in the time allowed, so each item is planned alone."
    return Solution(wagner_whitin(problem), warnings=(warning,))


def _echelon_heuristic(problem: Problem, run: Run) -> Solution:
    from simlot.lotsizing.published.suppliers.echelon_heuristic import echelon_heuristic

    problem, options = problem.without_line_costs(), run.options
    return echelon_heuristic(problem, run.budget, options.max_suppliers or 3, options.improve)


def _auto_by_shipment(shipments: Shipments, run: Run) -> Solution | None:
    from simlot.lotsizing.multi_item.consolidating import search_shipments

    def by_lane(problem: Problem, share: float) -> Solution | None:
        part = run._replace(budget=run.budget.share(share), effort=share * run.effort)
        return _auto(problem, part)

    return search_shipments(shipments, by_lane, run.budget, run.effort)


def _mip_by_shipment(shipments: Shipments, run: Run) -> Solution | None:
    from simlot.lotsizing.mip.solve import solve_shipments_mip

    return solve_shipments_mip(shipments, run.budget)


# Each gives None with a proof that the group has no plan.
SOLVERS: dict[str, Callable[[Problem, Run], Solution | None]] = {
    "auto": _auto,
    "mip": _mip,
    "wagner-whitin": _wagner_whitin,
    "enumerate": _enumerate,
    "h1": _h1,
    "h2": _h2,
    "echelon-dp": _echelon_dp,
    "echelon-heuristic": _echelon_heuristic,
}
# Where deliveries share shipments, only these plan for it. The others prove nothing there.
SHIPMENT_SOLVERS: dict[str, Callable[[Shipments, Run], Solution | None]] = {
    "auto": _auto_by_shipment,
    "mip": _mip_by_shipment,
}
