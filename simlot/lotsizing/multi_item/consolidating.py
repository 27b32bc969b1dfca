"""`auto` where deliveries share shipments. Each stage is skipped once the plan is proven.

1. The best plan with each order cost shared out among the lanes, which gives a bound.
2. The best plan with each lane paying in full.
3. From each of those, a local search over the shipments that are sent.
4. HiGHS on the whole problem, if that is small enough.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from simlot.lotsizing.mip.flows import ShipmentFlows
from simlot.lotsizing.mip.solve import solve_shipment_flows
from simlot.lotsizing.multi_item.solve import highs_steps, small_flows
from simlot.lotsizing.problem.arrays import Lots, Problem, Solution, closes
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget

# Cells that one local search may plan at full effort (a few seconds), and a trial's own overhead.
_CELLS, _CELLS_A_TRIAL = 5e7, 4_000

# Solves a problem of separate deliveries, with that share of the remaining time and of the effort.
ByLane = Callable[[Problem, float], Solution | None]


def search_shipments(
    shipments: Shipments, by_lane: ByLane, budget: Budget, effort: float
) -> Solution | None:
    """The best lots found and a bound on `Shipments.cost`; None where there are no lots."""
    problem, relaxed = shipments.problem, shipments.shared_out()
    if (low := by_lane(relaxed, 0.3)) is None:
        return None
    bound = relaxed.cost(low.lots) if low.optimal else low.bound
    valid = low.lots if shipments.keeps_terms(low.lots) else None
    if valid and closes(shipments.cost(valid), bound):
        return Solution(valid, optimal=True)
    apart = by_lane(problem, 0.4)
    if not (starts := [lots for lots in (valid, apart and apart.lots) if lots]):
        return None

    found = shipments.cheapest(*(_descend(shipments, e, budget.share(0.2), effort) for e in starts))
    if problem.has_limits:
        paid = shipments.opened(found)[shipments.number]
        fitted = by_lane(replace(problem, order_cost=problem.order_cost * ~paid), 0.3)
        found = fitted.lots if fitted else starts[0]
    best = shipments.cheapest(found, *starts)
    if closes(shipments.cost(best), bound):
        return Solution(best, optimal=True)
    if flows := small_flows(problem, partial(ShipmentFlows, shipments), budget, effort):
        steps = highs_steps(flows.model.entry_count, effort)
        exact = solve_shipment_flows(shipments, flows, best, budget, steps)
        return replace(exact, bound=max(bound, exact.bound))
    return Solution(best, bound)


def _descend(shipments: Shipments, start: Lots, budget: Budget, effort: float) -> Lots:
    """Add, drop or move one shipment at a time. Minimums and capacity are not looked at."""
    problem = shipments.problem

    def planned(opened: np.ndarray) -> Lots:
        return wagner_whitin(problem, problem.setups(opened[shipments.number]))

    best = planned(shipments.opened(start))
    cost, opened = shipments.cost(best), shipments.opened(best)
    trials = _CELLS * effort / (problem.price.size + _CELLS_A_TRIAL)
    improved = True
    while improved:
        improved = False
        for own in np.unique(shipments.number[problem.order_cost > 0]).tolist():
            for changed in ([own], [own, own - 1], [own, own + 1])[: 3 if opened[own] else 1]:
                if (trials := trials - 1) < 0 or budget.expired:
                    return best
                trial = opened.copy()
                trial[changed] ^= True
                lots = planned(trial)
                if not closes(cost, trial_cost := shipments.cost(lots)):
                    best, cost, opened, improved = lots, trial_cost, shipments.opened(lots), True
                    break
    return best
