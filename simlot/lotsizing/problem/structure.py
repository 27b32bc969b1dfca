"""Which items can be planned apart, and which methods fit those that cannot."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.problem.arrays import Problem
from simlot.lotsizing.problem.layout import Netted
from simlot.lotsizing.single_item.rules import RULES
from simlot.model.errors import MethodError


class Split(NamedTuple):
    """The items with net demand: those that the plain programme solves, and the others' groups."""

    plain: np.ndarray
    groups: list[np.ndarray]


def split(problem: Problem, shared: np.ndarray | None = None) -> Split:
    """Items are tied by an order cost or a capacity that they share.

    A supplier that is marked in `shared` ties all of its lanes, as a capacity does.
    """
    active = problem.demand.sum(axis=1) > 0
    if problem.items == 1:
        items = np.flatnonzero(active)
        is_hard = active[0] and (problem.has_limits or shared is not None)
        return Split(items[:0], [items]) if is_hard else Split(items, [])
    supplier = problem.supplier[problem.lane]
    capped = (problem.capacity.min(axis=1) < np.inf)[supplier]
    if shared is not None:
        capped |= shared[supplier]
    ties = active[problem.item] & (capped | (problem.order_cost.max(axis=1) > 0)[problem.lane])
    knot = np.where(capped, len(problem.supplier) + supplier, problem.lane)
    label = _components(problem.items, problem.item[ties], knot[ties])
    hard = np.bincount(label, minlength=problem.items)[label] > 1
    hard[problem.item[capped | (problem.minimum > 0)]] = True
    items = np.flatnonzero(active & hard)
    items = items[np.argsort(label[items], kind="stable")]
    groups = np.split(items, np.flatnonzero(np.diff(label[items])) + 1) if len(items) else []
    return Split(np.flatnonzero(active & ~hard), groups)


def _components(items: int, item: np.ndarray, knot: np.ndarray) -> np.ndarray:
    """For each item, the first that it is tied to through any chain of knots."""
    label = np.arange(items)
    while True:
        lowest = np.full(knot.max(initial=0) + 1, items)
        np.minimum.at(lowest, knot, label[item])
        if (lowest[knot] == label[item]).all():
            return label
        np.minimum.at(label, label[item], lowest[knot])
        while (label[label] != label).any():
            label = label[label]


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


def _capacity(problem: Problem) -> str | None:
    return "capacity: a supplier's capacity" if problem.has_capacity else None


def _minimums(problem: Problem) -> str | None:
    if (problem.minimum > problem.multiple).any():
        return "min_quantity: an offer's min_quantity" + " or multiple" * bool(
            problem.multiple.any()
        )
    return "multiple: an offer's multiple or min_quantity" if problem.has_minimums else None


def _line_costs(problem: Problem) -> str | None:
    shared = problem.has_line_costs and problem.items > 1
    return "order_cost: an offer's own order_cost beside a shared one" if shared else None


def _several(problem: Problem) -> str | None:
    return "order_cost: items that share a supplier's order_cost" if problem.items > 1 else None


def _changing_leads(problem: Problem) -> str | None:
    pairs = problem.item * len(problem.capacity) + problem.supplier[problem.lane]
    changing = len(np.unique(pairs)) < len(pairs)
    return "lead_time: an offer whose lead_time changes by period" if changing else None


_PLAIN = (_capacity, _minimums, _line_costs)
_OBSTACLES: dict[str, tuple[Callable[[Problem], str | None], ...]] = {
    "auto": (),
    "mip": (),
    **dict.fromkeys(RULES, (_capacity,)),
    "wagner-whitin": (_capacity, _several),
    "enumerate": _PLAIN,
    "h1": (*_PLAIN, _changing_leads),
    "h2": (*_PLAIN, _changing_leads),
    "echelon-dp": (*_PLAIN, not_additive),
    "echelon-heuristic": _PLAIN,
}


def check_fit(netted: Netted, groups: list[np.ndarray], method: str) -> None:
    """Refuse a method that cannot plan one of the groups, and say which can."""
    if not _OBSTACLES[method]:
        return
    parts = [netted.problem.only(items)[0] for items in groups]
    for items, part in zip(groups, parts, strict=True):
        if obstacle := _obstacle(part, method):
            field, what = obstacle.split(": ", 1)
            fitting = [m for m in _OBSTACLES if not any(_obstacle(each, m) for each in parts)]
            raise MethodError(
                f"{field}: method {method} cannot plan {what}, as for "
                f"{list(netted.scenario.items)[items[0]]!r}; use {', '.join(fitting)}"
            )


def _obstacle(problem: Problem, method: str) -> str | None:
    return next(filter(None, (test(problem) for test in _OBSTACLES[method])), None)
