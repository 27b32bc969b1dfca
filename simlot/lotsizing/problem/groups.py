"""Which items can be planned apart."""

import numpy as np

from simlot.lotsizing.problem.arrays import Problem


def split(
    problem: Problem, shared: np.ndarray | None = None
) -> tuple[np.ndarray, list[np.ndarray]]:
    """The items with net demand: those that the plain programme solves, and the others' groups.

    Items are tied by a resource that they share: an order cost or a capacity.
    A supplier that is marked in `shared` ties all of its lanes, as a capacity does.
    """
    active = problem.demand.sum(axis=1) > 0
    if problem.items == 1:
        items = np.flatnonzero(active)
        is_hard = active[0] and (problem.has_limits or shared is not None)
        return (items[:0], [items]) if is_hard else (items, [])
    supplier = problem.supplier[problem.lane]
    capped = (problem.capacity.min(axis=1) < np.inf)[supplier]
    if shared is not None:
        capped |= shared[supplier]
    ties = active[problem.item] & (capped | (problem.order_cost.max(axis=1) > 0)[problem.lane])
    resource = np.where(capped, len(problem.supplier) + supplier, problem.lane)
    label = _components(problem.items, problem.item[ties], resource[ties])
    hard = np.bincount(label, minlength=problem.items)[label] > 1
    hard[problem.item[capped | (problem.minimum > 0)]] = True
    items = np.flatnonzero(active & hard)
    items = items[np.argsort(label[items], kind="stable")]
    groups = np.split(items, np.flatnonzero(np.diff(label[items])) + 1) if len(items) else []
    return np.flatnonzero(active & ~hard), groups


def _components(items: int, item: np.ndarray, resource: np.ndarray) -> np.ndarray:
    """For each item, the first that it is tied to through any chain of resources."""
    label = np.arange(items)
    while True:
        lowest = np.full(resource.max(initial=0) + 1, items)
        np.minimum.at(lowest, resource, label[item])
        if (lowest[resource] == label[item]).all():
            return label
        np.minimum.at(label, label[item], lowest[resource])
        while (label[label] != label).any():
            label = label[label]
