"""A first plan, or the first period that no plan can meet."""

from bisect import bisect_left

import numpy as np

from simlot.costing.cautions import listed
from simlot.lotsizing.mip.fill import quick_lots
from simlot.lotsizing.mip.flows import FlowModel, without_costs
from simlot.lotsizing.mip.orders import usable
from simlot.lotsizing.parameters import MIP
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.layout import Netted
from simlot.model.errors import InfeasibleError, MethodError
from simlot.runtime.budget import Budget


def first_plan(problem: Problem, budget: Budget) -> Lots | None:
    """Lots that the problem allows, or None with a proof that there are none."""
    if (lots := quick_lots(problem)) or not problem.has_limits:
        return lots
    if _plainly_short(problem):
        return None
    least = MIP.first_plan_seconds
    patience = Budget(max(least, budget.remaining) if budget.limited else 2 * least)
    lots, answer = FlowModel(without_costs(problem), room=0).solve(patience, None)
    if lots is None and not answer.infeasible:
        raise MethodError(
            "capacity: is so tight that no plan was found, nor a proof that there is none; "
            "allow a longer time limit, raise a capacity, or lower a min_quantity or multiple"
        )
    return lots


def _plainly_short(problem: Problem) -> bool:
    """Whether demand outruns the capacity of all suppliers together, or of one item's."""
    needed = np.cumsum(problem.demand, axis=1) * (1 - 1e-10)
    room = np.where(usable(problem), problem.capacity[problem.supplier[problem.lane]], 0.0)
    own, shared = np.zeros(needed.shape), np.zeros(problem.capacity.shape)
    np.add.at(own, problem.item, room)
    np.maximum.at(shared, problem.supplier[problem.lane], room)
    return bool(
        (needed > np.cumsum(own, axis=1)).any()
        or (needed.sum(axis=0) > np.cumsum(shared.sum(axis=0))).any()
    )


def infeasible(netted: Netted, groups: list[np.ndarray], budget: Budget) -> InfeasibleError:
    """The error for these groups of items, which have no plan, naming the first period at fault."""
    periods = [_first_failure(netted.problem.only(items)[0], budget) for items in groups]
    period, items = min(periods), groups[int(np.argmin(periods))]
    scenario, (problem, offers) = netted.scenario, netted.problem.only(items)
    wanting = items[problem.demand[:, period] > 0]
    for item in wanting[:50]:
        alone = netted.problem.only(np.array([item]))[0].between(0, period + 1)
        if _plainly_short(alone):
            wanting = np.array([item])
            break
    offers = offers[np.isin(netted.problem.item[offers], wanting)]
    sellers = np.unique(netted.problem.supplier[netted.problem.lane[offers]])
    capped = np.isfinite(netted.problem.capacity[sellers]).any(axis=1)
    who = listed(np.array(list(scenario.suppliers), object)[sellers[capped]].tolist())
    what = listed(np.array(list(scenario.items), object)[wanting].tolist())
    late = (netted.late[wanting] > 0) & (netted.first_due[wanting] == period)
    return InfeasibleError(
        f"{scenario.label(netted.start + period)} is the first that cannot be met: the "
        f"demand for {what} up to then"
        + (", with what is already late," if late.any() else "")
        + f" does not fit the capacity of {who}"
        + (" in the quantities that can be ordered" if problem.has_minimums else "")
        + ("" if capped.all() else ", and the other suppliers cannot deliver by then")
        + "; raise a capacity, add a supplier or opening_stock, or move demand later"
    )


def _first_failure(problem: Problem, budget: Budget) -> int:
    def fails(period: int) -> bool:
        return first_plan(problem.between(0, period + 1), budget) is None

    return bisect_left(range(problem.periods - 1), True, key=fails)
