"""Lot sizing with retailers: choose the method, see that it fits, and price what it returns."""

from dataclasses import replace

from simlot.costing.nominal import nominal_result
from simlot.lotsizing.options import Options
from simlot.lotsizing.problem.arrays import closes
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.published.partition.settings import check_settings
from simlot.lotsizing.published.partition.warehouse import solve_by_intervals, solve_exactly
from simlot.lotsizing.warehouse.auto import solve_auto
from simlot.lotsizing.warehouse.baseline import first_flows, lot_for_lot_flows
from simlot.lotsizing.warehouse.mip.solve import MAX_COLUMNS, Programme
from simlot.lotsizing.warehouse.network.arrays import Flows, Found
from simlot.lotsizing.warehouse.network.layout import Layout, lay_out
from simlot.lotsizing.warehouse.network.orders import result_of
from simlot.lotsizing.warehouse.search.two_level import SPECULATION, obstacle
from simlot.model.errors import MethodError
from simlot.model.plan import Plan, Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget

METHODS = ("auto", "mip", "branch-and-bound", "partition", "lot-for-lot")
# Writing out and pricing the plan counts against the time limit too.
_SECONDS_FOR_A_DEMAND = 2e-5


def solve_warehouse(
    scenario: Scenario, method: str, *, budget: Budget, seed: int, options: Options
) -> Result:
    """Both levels' lots, at their nominal cost. No method here draws anything at random."""
    if not scenario.retailers:
        raise MethodError(
            f"method {method}: plans a warehouse and its retailers, and this scenario has no "
            "retailers; use method auto, mip or partition"
        )
    if method not in METHODS:
        raise MethodError(
            f"method {method}: plans one stock point, and this scenario has retailers; "
            f"use method {', '.join(METHODS[:-1])} or {METHODS[-1]}"
        )
    check_settings(options)
    layout = lay_out(scenario)
    if layout is None:
        result = nominal_result(scenario, Plan(orders=()), method=method, seed=seed, optimal=True)
        return result.model_copy(update={"lower_bound": result.cost})

    if budget.limited:
        reserve = _SECONDS_FOR_A_DEMAND * int((layout.network.demand > 0).sum())
        budget = Budget(max(0.2 * budget.remaining, budget.remaining - reserve))
    warnings: tuple[str, ...] = ()
    if method in ("branch-and-bound", "partition") and (reason := obstacle(layout.network)):
        if reason != SPECULATION:
            raise MethodError(f"method {method}: cannot take {reason}; use method auto or mip")
        warnings = (f"Method {method} cannot take {reason}, so method mip was used instead.",)
        method = "mip"
    if shipments := layout.warehouse.shipments:
        found = _solve_consolidated(layout, shipments, method, budget, options)
    else:
        found = _solve(layout, method, budget, options)
    return result_of(layout, found, method, warnings)


def _solve_consolidated(
    layout: Layout, shipments: Shipments, method: str, budget: Budget, options: Options
) -> Found:
    """The methods charge each delivery, so where deliveries share shipments their proofs fail.

    `auto` and `mip` then run again with the order costs shared out, for a bound and a second plan.
    """
    network = layout.network
    if method not in ("auto", "mip"):
        found = _solve(layout, method, budget, options)
        details = found.details | dict.fromkeys(found.details.keys() & {"worst_case_gap"})
        costs = {name: cost for name, cost in found.costs.items() if name != "root_bound"}
        return Found(found.flows, details=details, costs=costs, warnings=found.warnings)

    def cost(flows: Flows) -> float:
        return network.cost(flows) - shipments.saving(flows.lots)

    found = _solve(layout, method, budget.share(0.5), options)
    problem = replace(shipments.shared_out(), leftover=network.warehouse.leftover)
    relaxed = replace(network, warehouse=problem)
    low = _solve(replace(layout, network=relaxed), method, budget, options)
    bound = relaxed.cost(low.flows) if low.optimal else low.bound
    plans = [found.flows, low.flows] if shipments.keeps_terms(low.flows.lots) else [found.flows]
    best = min(plans, key=cost)
    return replace(found, flows=best, bound=bound, optimal=closes(cost(best), bound))


def _solve(layout: Layout, method: str, budget: Budget, options: Options) -> Found:
    network = layout.network
    match method:
        case "auto":
            return solve_auto(layout, budget)
        case "branch-and-bound":
            return solve_exactly(network, budget, options)
        case "partition":
            return solve_by_intervals(
                network, budget, options, layout.warehouse.scenario.first_period
            )
        case "lot-for-lot":
            if network.warehouse.has_capacity:
                raise MethodError(
                    "method lot-for-lot: cannot take capacity; use method auto or mip"
                )
            return Found(lot_for_lot_flows(network))
    programme = Programme(network)
    if programme.columns > MAX_COLUMNS:
        raise MethodError(
            f"method mip: would need about {programme.columns:,} variables, too many for memory; "
            "use method auto"
        )
    return programme.solve(first_flows(layout, budget), budget)
