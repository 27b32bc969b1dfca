"""Basnet and Leung's heuristics H1 and H2. Both first give each item to one supplier for good."""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.published.suppliers.improvement import (
    join_existing_orders,
    merge_orders,
    switch_suppliers,
)
from simlot.lotsizing.published.suppliers.together import (
    Catalogue,
    longest_lot,
    lot_costs,
    order_together,
    refuse_past,
)
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.progress import report_progress


def h1(problem: Problem, run: Run) -> Solution[Lots]:
    """Each item in turn joins the supplier whose cost it raises least; they order together."""
    problem, budget = problem.without_line_costs(), run.budget
    catalogue, span = Catalogue(problem, "h1"), longest_lot(problem)
    refuse_past(LIMITS.table, catalogue.lanes * problem.periods * span, problem, "h1")
    sellers = [_Seller(fee, span) for fee in problem.order_cost]
    for i in range(problem.items):
        if budget.expired:
            return Solution(wagner_whitin(problem))
        report_progress("h1", i / problem.items)
        offers, demand = problem.offers_of(i), problem.demand[i : i + 1]
        rivals = [sellers[lane] for lane in problem.lane[offers]]
        tables = [
            lot_costs(demand, problem.holding[i : i + 1], price, span)
            for price in problem.price[offers, None]
        ]
        rises = [
            seller.rise(table, demand[0]) for seller, table in zip(rivals, tables, strict=True)
        ]
        chosen = int(np.argmin(rises))
        rivals[chosen].take(i, tables[chosen], demand[0])
    orders = [
        (item, lane, due, stop)
        for lane, seller in enumerate(sellers)
        for due, stop in seller.schedule()
        for item in seller.items
    ]
    lots = catalogue.lots(orders)
    return Solution(join_existing_orders(catalogue, lots, budget) if run.options.improve else lots)


class _Seller:
    """A supplier, and the items given to it so far."""

    def __init__(self, fee: np.ndarray, span: int) -> None:
        self.fee, self.cost = fee, 0.0
        self.items: list[int] = []
        self.table, self.needed = np.zeros((len(fee), span)), np.zeros(len(fee), bool)

    def rise(self, table: np.ndarray, demand: np.ndarray) -> float:
        needed = self.needed | (demand > 0)
        return order_together(self.table + table, self.fee, needed)[0] - self.cost

    def take(self, item: int, table: np.ndarray, demand: np.ndarray) -> None:
        self.cost += self.rise(table, demand)
        self.items.append(item)
        self.table += table
        self.needed |= demand > 0

    def schedule(self) -> list[tuple[int, int]]:
        stop, starts = order_together(self.table, self.fee, self.needed)[1], [0]
        while stop[starts[-1]] < len(stop):
            starts.append(int(stop[starts[-1]]))
        return [(start, int(stop[start])) for start in starts]


def h2(problem: Problem, run: Run) -> Solution[Lots]:
    """Each item takes the supplier that would be cheapest for it alone, with its own schedule."""
    catalogue = Catalogue(problem := problem.without_line_costs(), "h2")
    # Every offer as an item of its own, so that one call of the programme prices them all.
    apart = replace(
        problem,
        demand=problem.demand[problem.item],
        holding=problem.holding[problem.item],
        item=np.arange(len(problem.item)),
    )
    lots, offers = wagner_whitin(apart), len(problem.item)
    stock = np.cumsum(apart.receipts(lots) - apart.demand, axis=1)
    cells = lots.offer, lots.period
    paid = problem.setups()[cells] + problem.price[cells] * lots.quantity
    cost = np.bincount(lots.offer, paid, offers) + (apart.holding * stock).sum(axis=1)
    # A supplier too slow for the item's first demand cannot have it.
    first = np.argmax(apart.demand > 0, axis=1)
    cost[np.argmax(np.isfinite(problem.price), axis=1) > first] = np.inf
    cost[~np.isfinite(problem.price).any(axis=1)] = np.inf
    chosen = np.lexsort((cost, problem.item))[problem.first_offer[:-1]]
    lots = lots.where(np.isin(lots.offer, chosen))
    if run.options.improve:
        for move in (switch_suppliers, merge_orders, join_existing_orders):
            lots = move(catalogue, lots, run.budget)
    return Solution(lots)
