"""The later orders of an item that loses its unmet demand, for the plan as it stands.

The smooth cost buys again what was short, and protects against a backlog that grows. Neither is
needed where sales are lost, so the orders are changed for as long as that pays on sampled futures.
"""

from collections.abc import Callable

import numpy as np

from simlot.planning.live.item import LiveItem
from simlot.planning.live.lost_sales.futures import Rule, outcome_of
from simlot.planning.live.lost_sales.trials import futures_of_plan, strides_of
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem

_MOST_PASSES = 5


def without_surplus(problem: LiveProblem, item: LiveItem, quantity: np.ndarray) -> np.ndarray:
    """Changes keep to capacity, minimums, packs and a target. Under other terms none is made."""
    if not item.problem.shortage.is_lost or problem.scenario.has_terms or not quantity.any():
        return quantity
    lines = np.flatnonzero(quantity + item.placed)
    cost = _plan_cost(problem, item, lines, quantity[lines])
    best, later = quantity[lines], np.flatnonzero(~problem.is_today(item)[lines])[::-1]
    least, minimum = cost(best), item.minimum[lines]

    def tried(place: int, ordered: float) -> bool:
        """Keep the change if it pays. In a tie, less is ordered."""
        nonlocal best, least
        changed = best.copy()
        changed[place] = ordered if ordered >= minimum[place] * (1 - 1e-9) else 0.0
        tolerance = 1e-9 * least * (1 if ordered < best[place] else -1)
        if not best[place] or (changed_cost := cost(changed)) > least + tolerance:
            return False
        best, least = changed, changed_cost
        return True

    for stride in strides_of(item, lines):
        for _ in range(_MOST_PASSES):
            before = least
            for place in later.tolist():
                if not tried(place, best[place] - stride[place]) and not problem.is_limited:
                    tried(place, best[place] + stride[place])
            if least >= before:
                break
        for place in later.tolist():
            tried(place, 0.0)
    return np.bincount(lines, best, len(quantity)).astype(float)


def _plan_cost(
    problem: LiveProblem, item: LiveItem, lines: np.ndarray, start: np.ndarray
) -> Callable[[np.ndarray], float]:
    """Infinite for quantities that leave an opening backlog, or fall further short of a target."""
    futures = futures_of_plan(problem, item, lines)
    owed, most_lost = -futures.stock - item.placed.sum(), np.inf
    if (target := item.problem.shortage.fill_rate) is not None:
        allowed = (1 - target) * item.demand.sum() / (1 + 2 * PARAMETERS.simulated_margin)
        most_lost = max(allowed, outcome_of(futures, Rule.fixed(start)).lost.sum()) * (1 + 1e-9)

    def cost(ordered: np.ndarray) -> float:
        outcome = outcome_of(futures, Rule.fixed(ordered))
        if ordered.sum() < min(owed, start.sum()) or outcome.lost.sum() > most_lost:
            return np.inf
        return outcome.cost + float(item.line_cost[lines] @ (ordered > 0))

    return cost
