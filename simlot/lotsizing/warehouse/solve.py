"""Lot sizing with retailers: see that the method fits, run it, and price what it returns."""

from dataclasses import replace

from simlot.costing.nominal import nominal_result
from simlot.lotsizing.methods import METHODS, Method, Solver, fitting
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.problem.results import priced_result
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.solution import Solution, closes
from simlot.lotsizing.warehouse.network.arrays import Flows
from simlot.lotsizing.warehouse.network.layout import Layout, lay_out
from simlot.lotsizing.warehouse.network.orders import orders_of, shortages
from simlot.lotsizing.warehouse.search.two_level import SPECULATION
from simlot.model.errors import MethodError
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget


def solve_warehouse(scenario: Scenario, method: Method, run: Run) -> Result:
    """Both levels' lots, at their nominal cost. No method here draws anything at random."""
    if (layout := lay_out(scenario)) is None:
        result = nominal_result(scenario, Plan(orders=()), method=method.name, optimal=True)
        return result.model_copy(update={"lower_bound": result.cost})
    network, remaining, warnings = layout.network, run.budget.remaining, shortages(layout)
    reserve = WAREHOUSE.seconds_to_finish * int((network.demand > 0).sum())
    run = run._replace(budget=Budget(max(0.2 * remaining, remaining - reserve)))
    if reason := method.obstacle(network, retailers=True):
        if reason != SPECULATION:
            others = fitting([network], retailers=True)
            raise MethodError(f"method {method.name}: cannot take {reason}; use method {others}")
        warnings += (f"Method {method.name} cannot take {reason}, so method mip was used instead.",)
        method = METHODS["mip"]

    assert method.warehouse is not None
    if (shipments := layout.warehouse.shipments) and method.by_shipment:
        solution = _solve_consolidated(layout, shipments, method.warehouse, run)
    else:
        solution = method.warehouse(layout, run)
        solution = solution.unproven() if shipments else solution
    orders, saving = orders_of(layout, solution.plan), layout.warehouse.saving(solution.plan.lots)
    return priced_result(scenario, orders, solution, network, saving, method.name, warnings)


def _solve_consolidated(
    layout: Layout, shipments: Shipments, solve: Solver, run: Run
) -> Solution[Flows]:
    """The methods charge each delivery, so where deliveries share shipments their proofs fail.

    A second run with the order costs shared out gives a bound, and another plan.
    """

    def cost(flows: Flows) -> float:
        return layout.network.cost(flows) - shipments.saving(flows.lots)

    found = solve(layout, run.share(0.5))
    relaxed = replace(layout.network, warehouse=shipments.shared_out())
    low = solve(replace(layout, network=relaxed), run)
    plans = [found.plan, low.plan] if shipments.keeps_terms(low.plan.lots) else [found.plan]
    best, bound = min(plans, key=cost), low.least(relaxed)
    return replace(found, plan=best, bound=bound, optimal=closes(cost(best), bound))
