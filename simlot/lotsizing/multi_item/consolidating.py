"""`auto` where deliveries share shipments. Each stage is skipped once the plan is proven.

1. The best plan with each order cost shared out among the lanes, which gives a bound.
2. The best plan with each lane paying in full.
3. From each of those, a local search over the shipments that are sent.
4. HiGHS on the whole problem, if that is small enough.
"""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.multi_item.auto import solve_auto
from simlot.lotsizing.multi_item.search import finish_by_flows
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.solution import Incumbent, Solution, cheapest, closes
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.effort import Effort


def search_shipments(shipments: Shipments, run: Run) -> Solution[Lots] | None:
    """The best lots found and a bound on `Shipments.cost`; None where there are no lots."""
    problem, relaxed = shipments.problem, shipments.shared_out()
    sharing, paying, descending, fitting = SEARCH.shipment_shares
    if (low := solve_auto(relaxed, run.share(sharing, sharing))) is None:
        return None
    bound = low.least(relaxed)
    valid = low.plan if shipments.keeps_terms(low.plan) else None
    if valid and closes(shipments.cost(valid), bound):
        return Solution(valid, optimal=True)
    apart = solve_auto(problem, run.share(paying, paying))
    if not (starts := [lots for lots in (valid, apart and apart.plan) if lots]):
        return None

    descents = (_descend(shipments, lots, run.share(descending).stage()) for lots in starts)
    found = cheapest(shipments, *descents)
    if problem.has_limits:
        unpaid = problem.order_cost * ~shipments.opened(found)[shipments.number]
        fitted = solve_auto(replace(problem, order_cost=unpaid), run.share(fitting, fitting))
        found = fitted.plan if fitted else starts[0]
    best = cheapest(shipments, found, *starts)
    if closes(shipments.cost(best), bound):
        return Solution(best, optimal=True)
    exact = finish_by_flows(problem, best, run, shipments) or Solution(best)
    return replace(exact, bound=max(bound, exact.bound))


def _descend(shipments: Shipments, start: Lots, effort: Effort) -> Lots:
    """Add, drop or move one shipment at a time. Minimums and capacity are not looked at."""
    problem = shipments.problem

    def planned(opened: np.ndarray) -> Lots:
        return wagner_whitin(problem, problem.setups(opened[shipments.number]))

    lots = planned(shipments.opened(start))
    best, opened = Incumbent(lots, shipments.cost(lots)), shipments.opened(lots)
    work = SEARCH.shipment_cell_work * (problem.price.size + SEARCH.shipment_trial_cells)
    improved = True
    while improved:
        improved = False
        for own in np.unique(shipments.number[problem.order_cost > 0]).tolist():
            for changed in ([own], [own, own - 1], [own, own + 1])[: 3 if opened[own] else 1]:
                effort.spend(work)
                if effort.spent:
                    return best.plan
                trial = opened.copy()
                trial[changed] ^= True
                if best.keep(lots := planned(trial), shipments.cost(lots)):
                    opened, improved = shipments.opened(lots), True
                    break
    return best.plan
