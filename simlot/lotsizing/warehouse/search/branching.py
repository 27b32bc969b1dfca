"""Branch and bound on the warehouse's deliveries (Federgruen and Tzur, 1999, section 3.4).

A node has deliveries that are `opened` (the paper's S+), `free` (S0) or neither (S-). The node with
the least bound is taken first, so the bound on the whole problem rises as the search goes on.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.problem.ascent import Ascent
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.warehouse.search.bounds import Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.lotsizing.warehouse.search.polyak import PolyakAscent, first_multipliers
from simlot.lotsizing.warehouse.search.two_level import TwoLevel


class Node(NamedTuple):
    bound: float
    number: int
    opened: np.ndarray
    free: np.ndarray
    multipliers: np.ndarray


# A rule names the free delivery to branch on.
Rule = Callable[[DeliverySearch, Node, Ascent], int]


def cheapest_to_open(search: DeliverySearch, node: Node, _: Ascent) -> int:
    """The paper's rule: the delivery that, added to those opened, gives the least cost."""
    costs = np.full(len(node.free), np.inf)
    free = np.flatnonzero(node.free)
    for delivery in free:
        if search.effort.spent:
            break
        opened = node.opened.copy()
        opened[delivery] = True
        costs[delivery] = search.consider(opened)
    return int(free[np.argmin(costs[free])])


def most_disputed(_: DeliverySearch, node: Node, ascent: Ascent) -> int:
    """The delivery on which the retailers agree least."""
    return int(np.argmin(np.where(node.free, np.abs(ascent.wanted - 0.5), np.inf)))


def branch_and_bound(
    two_level: TwoLevel, relaxation: Sharing | Lagrangian, rule: Rule, search: DeliverySearch
) -> Solution[np.ndarray]:
    """The best deliveries, and what is proven of them."""
    search.consider(two_level.exists)
    opened = two_level.fixed == 0
    numbers = itertools.count()
    first = first_multipliers(relaxation)
    waiting = [Node(-np.inf, next(numbers), opened, two_level.exists & ~opened, first)]
    nodes, root = 0, None
    while waiting and not search.proves(waiting[0].bound) and not (root and search.effort.spent):
        node, nodes = heapq.heappop(waiting), nodes + 1
        if root and not node.free.any():
            search.consider(node.opened)
            continue
        relaxation.restrict(node.opened, node.free)
        patience = WAREHOUSE.node_patience if root else WAREHOUSE.root_patience
        ascent = PolyakAscent(relaxation, node.multipliers, search).run(patience)
        if root is None:
            root = ascent
            if not search.proves(root.bound):
                doubtful = root.wanted > WAREHOUSE.doubtful_from
                search.descend(two_level.exists & doubtful, two_level.chains.slots)
        bound = max(node.bound, ascent.bound)
        if search.proves(bound) or not node.free.any():
            search.consider(node.opened)
            continue
        delivery = rule(search, node, ascent)
        free, opened = node.free.copy(), node.opened.copy()
        free[delivery], opened[delivery] = False, True
        stored = len(waiting) * len(first) < WAREHOUSE.stored_multipliers
        start = (ascent if stored else root).multipliers
        for chosen in (opened, node.opened):
            heapq.heappush(waiting, Node(bound, next(numbers), chosen, free, start))
    assert root is not None
    optimal = not waiting or search.proves(waiting[0].bound)
    bound = search.cost if optimal else float(waiting[0].bound)
    costs = {"root_bound": float(root.bound)}
    return Solution(search.plan.used, bound, optimal, {"nodes": nodes}, costs)
