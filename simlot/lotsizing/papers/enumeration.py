"""Basnet and Leung's exact search, depth first.

A node says how many periods of each item are covered. It branches on how long the next orders of
the items that run out first shall last, with one branch for each outcome (rule 1) from the best
suppliers (rules 2 to 5), and none that holds demand which a new order would serve for less (rule
6). A node is dropped if its cover was already reached as cheaply, or by the paper's bound: what
one supplier with the lowest order cost and the lowest prices would ask for the rest.
"""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.papers.supplier_sets import Quotes
from simlot.lotsizing.papers.together import Catalogue, lot_costs, order_together, refuse_past
from simlot.lotsizing.problem import Problem, Solution, closes
from simlot.lotsizing.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.progress import report_progress

_MOST_BRANCHES = 50_000
_MOST_SETS = 2_000
_MOST_PERIODS = 500
_MOST_REMEMBERED = 2_000_000


class _Node(NamedTuple):
    """`cost` is what the orders so far add to each unit's least possible cost."""

    covered: tuple[int, ...]
    cost: float
    floor: float  # the parent's bound
    parent: "_Node | None" = None
    lanes: dict[int, int] | None = None


def enumerate_lots(problem: Problem, budget: Budget) -> Solution:
    """The optimum or, if the budget runs out, the best lots so far with a bound."""
    tree, lots = _Tree(problem), wagner_whitin(problem)
    best, leaf, visited = problem.cost(lots) - tree.base, None, 0
    root = (0,) * problem.items
    waiting, reached = [_Node(root, 0.0, tree.bound(root))], {root: 0.0}
    while waiting and not budget.expired:
        node = waiting.pop()
        if reached.get(node.covered, math.inf) < node.cost:
            continue
        floor = node.cost + tree.bound(node.covered)
        if closes(best + tree.base, floor + tree.base):
            continue
        if min(node.covered) == problem.periods:
            best, leaf = node.cost, node
            continue
        visited += 1
        if visited % 1000 == 0:
            report_progress("enumerate", visited / (visited + 10 * len(waiting)))
        for child in sorted(tree.children(node, floor), key=tree.rate, reverse=True):
            if child.cost < min(best, reached.get(child.covered, math.inf)):
                if len(reached) < _MOST_REMEMBERED:
                    reached[child.covered] = child.cost
                waiting.append(child)
    if leaf is not None:
        lots = tree.catalogue.lots(list(_orders(leaf)))
    bound = tree.base + min([best, *(node.floor for node in waiting)])
    return Solution(lots, bound, not waiting, {"nodes": visited})


def _orders(node: _Node) -> Iterator[tuple[int, int, int, int]]:
    while node.parent is not None:
        for item, lane in (node.lanes or {}).items():
            yield item, lane, node.parent.covered[item], node.covered[item]
        node = node.parent


class _Tree:
    def __init__(self, problem: Problem) -> None:
        lanes = len(problem.supplier)
        refuse_past(_MOST_PERIODS, max(problem.periods, 30 * problem.items), problem, "enumerate")
        sets = sum(math.comb(lanes, size) for size in range(1, problem.items))
        refuse_past(_MOST_SETS, sets, problem, "enumerate")
        self.problem, self.catalogue = problem, Catalogue(problem, "enumerate")
        # A unit's least possible cost in each period. At such prices no order is speculative.
        self._least = self.catalogue.price.min(axis=1)
        for t in range(1, problem.periods):
            carried = self._least[:, t - 1] + problem.holding[:, t - 1]
            self._least[:, t] = np.minimum(self._least[:, t], carried)
        self._owed = np.where(problem.demand > 0, self._least, 0.0) * problem.demand
        self.base = float(self._owed.sum())
        periods = range(problem.periods)
        self._choices = [[self._lots(i, s) for i in range(problem.items)] for s in periods]
        widest = max(math.prod(len(lots) + 1 for lots in row) for row in self._choices)
        refuse_past(_MOST_BRANCHES, widest, problem, "enumerate")
        fees = problem.order_cost
        self._quotes = [Quotes(self.catalogue.price[:, :, s], fees[:, s]) for s in periods]
        self._lowest_fee = fees.min(axis=0)
        self._bounds: dict[tuple[int, ...], float] = {}

    def _lots(self, item: int, s: int) -> np.ndarray:
        """Rows of: periods covered, quantity, and holding less the least possible cost."""
        problem, price = self.problem, self.catalogue.price[item]
        demand, lowest, rows = problem.demand[item], price[:, s].min(), []
        quantity = extra = carried = 0.0
        for t in range(s, problem.periods if lowest < np.inf else s):
            if demand[t] > 0:
                lane = price[:, t].argmin()
                if demand[t] * (lowest + carried - price[lane, t]) > problem.order_cost[lane, t]:
                    break  # Rule 6
                quantity += demand[t]
                extra += carried * demand[t] - self._owed[item, t]
                rows.append((t + 1, quantity, extra))
            carried += problem.holding[item, t]
        return np.array(rows).reshape(-1, 3)

    def bound(self, covered: tuple[int, ...]) -> float:
        if (bound := self._bounds.get(covered)) is None:
            problem = self.problem
            left = np.arange(problem.periods) >= np.array(covered)[:, None]
            demand = problem.demand * left
            table = lot_costs(demand, problem.holding, self._least, problem.periods)
            cost = order_together(table, self._lowest_fee, demand.any(axis=0))[0]
            bound = cost - self._owed[left].sum()
            if len(self._bounds) < _MOST_REMEMBERED:
                self._bounds[covered] = bound
        return bound

    @staticmethod
    def rate(node: _Node) -> float:
        """The most promising branch has paid least for each period covered."""
        return node.cost / sum(node.covered)

    def children(self, node: _Node, floor: float) -> Iterator[_Node]:
        s = min(node.covered)
        due = [item for item, covered in enumerate(node.covered) if covered == s]
        # An item with no demand in this period may also wait.
        ways = [(True,) if self.problem.demand[item, s] else (True, False) for item in due]
        for orders in product(*ways):
            items = tuple(item for item, ordered in zip(due, orders, strict=True) if ordered)
            waited = tuple(max(covered, s + 1) for covered in node.covered)
            if not items:
                yield _Node(waited, node.cost, floor, node)
                continue
            choices = [self._choices[s][item] for item in items]
            picks = np.indices([len(lots) for lots in choices]).reshape(len(items), -1)
            rows = np.stack([lots[pick] for lots, pick in zip(choices, picks, strict=True)], axis=1)
            costs, lanes = self._quotes[s].cheapest(items, rows[:, :, 1])
            costs += node.cost + rows[:, :, 2].sum(axis=1)
            covers = np.tile(waited, (len(rows), 1))
            covers[:, items] = rows[:, :, 0]
            for cover, cost, own in zip(
                covers.tolist(), costs.tolist(), lanes.tolist(), strict=True
            ):
                yield _Node(tuple(cover), cost, floor, node, dict(zip(items, own, strict=True)))
