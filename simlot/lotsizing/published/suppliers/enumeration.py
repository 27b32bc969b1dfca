"""Basnet and Leung's exact search.

A node says how many periods of each item are covered. It branches on how long the next orders of
the items that run out first shall last, with one branch for each outcome (rule 1) from the best
suppliers (rules 2 to 5), and none that holds demand which a new order would serve for less (rule
6). The bound is what one supplier with the lowest order cost and the lowest prices would ask for
the rest.

The paper goes depth first. Here the least covered node goes first, so that rule 1 holds across the
whole tree and no cover is branched on twice; H2 gives the first plan to beat.
"""

import heapq
import math
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import Solution, cheapest, closes
from simlot.lotsizing.published.suppliers.assignment import h2
from simlot.lotsizing.published.suppliers.supplier_sets import Quotes
from simlot.lotsizing.published.suppliers.together import (
    Catalogue,
    lot_costs,
    order_together,
    refuse_past,
)
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.progress import report_progress


class _Node(NamedTuple):
    """`cost` is what the orders so far add to each unit's least possible cost."""

    covered: tuple[int, ...]
    cost: float
    floor: float  # the parent's bound
    parent: "_Node | None" = None
    items: Sequence[int] = ()  # those just ordered, and from whom
    lanes: Sequence[int] = ()


def enumerate_lots(problem: Problem, run: Run) -> Solution[Lots]:
    """The optimum or, if the budget runs out, the best lots so far with a bound."""
    tree = _Tree(problem := problem.without_line_costs())
    lots = cheapest(problem, h2(problem, run).plan, wagner_whitin(problem))
    best, visited, root = problem.cost(lots) - tree.base, 0, (0,) * problem.items
    waiting, turns = {root: _Node(root, 0.0, tree.bound(root))}, [(0, root)]
    while turns and not run.budget.expired:
        node = waiting.pop(heapq.heappop(turns)[1])
        floor = node.cost + tree.bound(node.covered)
        if closes(best + tree.base, floor + tree.base):
            continue
        if min(node.covered) == problem.periods:
            best, lots = node.cost, tree.catalogue.lots(list(_orders(node)))
            continue
        visited += 1
        report_progress("enumerate", min(node.covered) / problem.periods)
        for cover, cost, items, lanes in tree.branches(node):
            rival = waiting.get(cover)
            if cost < (best if rival is None else rival.cost):
                if rival is None:
                    heapq.heappush(turns, (sum(cover), cover))
                waiting[cover] = _Node(cover, cost, floor, node, items, lanes)
    bound = tree.base + min([best, *(node.floor for node in waiting.values())])
    return Solution(lots, bound, not waiting, {"nodes": visited})


def _orders(node: _Node) -> Iterator[tuple[int, int, int, int]]:
    while node.parent is not None:
        for item, lane in zip(node.items, node.lanes, strict=True):
            yield item, lane, node.parent.covered[item], node.covered[item]
        node = node.parent


class _Tree:
    def __init__(self, problem: Problem) -> None:
        lanes = len(problem.supplier)
        refuse_past(LIMITS.periods, problem.periods, problem, "enumerate")
        refuse_past(LIMITS.items, problem.items, problem, "enumerate")
        sets = sum(math.comb(lanes, size) for size in range(1, problem.items))
        refuse_past(LIMITS.supplier_sets, sets, problem, "enumerate")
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
        refuse_past(LIMITS.branches, widest, problem, "enumerate")
        fees = problem.order_cost
        self._quotes = [Quotes(self.catalogue.price[:, :, s], fees[:, s]) for s in periods]
        self._lowest_fee = fees.min(axis=0)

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
        problem = self.problem
        left = np.arange(problem.periods) >= np.array(covered)[:, None]
        demand = problem.demand * left
        table = lot_costs(demand, problem.holding, self._least, problem.periods)
        cost = order_together(table, self._lowest_fee, np.any(demand, axis=0))[0]
        return cost - self._owed[left].sum()

    def branches(
        self, node: _Node
    ) -> Iterator[tuple[tuple[int, ...], float, Sequence[int], Sequence[int]]]:
        """Each branch's cover and cost, the items that it orders, and their lanes."""
        s = min(node.covered)
        due = [item for item, covered in enumerate(node.covered) if covered == s]
        # An item with no demand in this period may also wait.
        ways = [(True,) if self.problem.demand[item, s] else (True, False) for item in due]
        for orders in product(*ways):
            items = tuple(item for item, ordered in zip(due, orders, strict=True) if ordered)
            waited = tuple(max(covered, s + 1) for covered in node.covered)
            if not items:
                yield waited, node.cost, (), ()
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
                yield tuple(cover), cost, items, own
