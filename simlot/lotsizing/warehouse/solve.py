"""Lot sizing with retailers: choose the method, see that it fits, and price what it returns."""

from simlot.costing.nominal import nominal_result
from simlot.lotsizing.options import Options
from simlot.lotsizing.partition.settings import check_settings
from simlot.lotsizing.warehouse.auto import solve_auto
from simlot.lotsizing.warehouse.baseline import first_flows, lot_for_lot_flows
from simlot.lotsizing.warehouse.layout import Layout, lay_out
from simlot.lotsizing.warehouse.mip import MAX_COLUMNS, Programme
from simlot.lotsizing.warehouse.network import Found
from simlot.lotsizing.warehouse.orders import result_of
from simlot.lotsizing.warehouse.paper import solve_by_intervals, solve_exactly
from simlot.lotsizing.warehouse.tandem import SPECULATION, obstacle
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
    return result_of(layout, _solve(layout, method, budget, options), method, warnings)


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
