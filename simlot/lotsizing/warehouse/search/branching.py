"""Branch and bound on the warehouse's deliveries (Federgruen and Tzur, 1999, section 3.4).

A node has deliveries that are `opened` (the paper's S+), `free` (S0) or neither (S-). The node with
the least bound is taken first, so the bound on the whole problem rises as the search goes on.
"""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.warehouse.search.ascent import Ascent, ascend, first_multipliers
from simlot.lotsizing.warehouse.search.bounds import Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.lotsizing.warehouse.search.two_level import TwoLevel

# Past this many stored multipliers, a node starts from the root's.
_STORED = 25_000_000


class Node(NamedTuple):
    bound: float
    number: int
    opened: np.ndarray
    free: np.ndarray
    multipliers: np.ndarray


class Proof(NamedTuple):
    bound: float
    optimal: bool
    nodes: int
    root_bound: float


# A rule names the free delivery to branch on.
Rule = Callable[[DeliverySearch, Node, Ascent], int]


def cheapest_to_open(search: DeliverySearch, node: Node, _: Ascent) -> int:
    """The paper's rule: the delivery that, added to those opened, gives the least cost."""
    costs = np.full(len(node.free), np.inf)
    free = np.flatnonzero(node.free)
    for delivery in free:
        if search.over:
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
) -> Proof:
    """Leave the best deliveries in the search, and return what is proven of them."""
    search.consider(two_level.exists)
    opened = two_level.fixed == 0
    numbers = itertools.count()
    first = first_multipliers(relaxation)
    waiting = [Node(-np.inf, next(numbers), opened, two_level.exists & ~opened, first)]
    nodes, root = 0, None
    while waiting and not search.proves(waiting[0].bound) and not (root and search.over):
        node, nodes = heapq.heappop(waiting), nodes + 1
        if root and not node.free.any():
            search.consider(node.opened)
            continue
        relaxation.restrict(node.opened, node.free)
        ascent = ascend(relaxation, node.multipliers, search, patience=5 if root else 20)
        if root is None:
            root = ascent
            if not search.proves(root.bound):
                search.descend(two_level.exists & (root.wanted > 0.02), two_level.chains.slots)
        bound = max(node.bound, ascent.bound)
        if search.proves(bound) or not node.free.any():
            search.consider(node.opened)
            continue
        delivery = rule(search, node, ascent)
        free, opened = node.free.copy(), node.opened.copy()
        free[delivery], opened[delivery] = False, True
        start = ascent.multipliers if len(waiting) * len(first) < _STORED else root.multipliers
        for chosen in (opened, node.opened):
            heapq.heappush(waiting, Node(bound, next(numbers), chosen, free, start))
    assert root is not None
    optimal = not waiting or search.proves(waiting[0].bound)
    return Proof(search.cost if optimal else float(waiting[0].bound), optimal, nodes, root.bound)
