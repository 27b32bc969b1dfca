"""What some methods cannot plan: each test gives the field at fault and the reason, or None."""

import numpy as np

from simlot.lotsizing.problem.arrays import Problem


def not_additive(problem: Problem) -> str | None:
    """Why the echelon programme would not be exact, or None if it would."""
    lanes = len(problem.supplier)
    if len(problem.item) != problem.items * lanes:
        return "offers: suppliers that do not sell every item, each at one lead_time"
    # Every item lists its offers in the same order, by lane.
    price = problem.price.reshape(problem.items, -1)
    due = np.isfinite(price[0])
    for row in price[1:]:
        if (np.isfinite(row) != due).any():
            return "lead_time: items that a supplier cannot deliver in the same periods"
        if np.ptp(row[due] - price[0, due]) > 1e-13 * max(row[due].max(), price[0, due].max()):
            return "price: prices that are not additive (an item's part plus a supplier's)"
    ranked = problem.holding[np.argsort(problem.holding.sum(axis=1))]
    if (np.diff(ranked, axis=0) < 0).any():
        return "holding_cost: rates that rank the items differently from period to period"
    return None


def capacity(problem: Problem) -> str | None:
    return "capacity: a supplier's capacity" if problem.has_capacity else None


def minimums(problem: Problem) -> str | None:
    field = "min_quantity" if (problem.minimum > problem.multiple).any() else "multiple"
    return f"{field}: an offer's min_quantity or multiple" if problem.has_minimums else None


def line_costs(problem: Problem) -> str | None:
    shared = problem.has_line_costs and problem.items > 1
    return "order_cost: an offer's own order_cost beside a shared one" if shared else None


def several_items(problem: Problem) -> str | None:
    return "order_cost: items that share a supplier's order_cost" if problem.items > 1 else None


def changing_leads(problem: Problem) -> str | None:
    pairs = problem.item * len(problem.capacity) + problem.supplier[problem.lane]
    changing = len(np.unique(pairs)) < len(pairs)
    return "lead_time: an offer whose lead_time changes by period" if changing else None
