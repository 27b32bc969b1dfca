"""What the papers' methods share: prices by item and supplier, and lots that items order together.

Here a "supplier" is a lane: where a supplier's offers differ in lead time, each counts apart.
"""

import numpy as np

from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.model.errors import MethodError
from simlot.runtime.compiled import compiled


class Catalogue:
    """`price` [item, lane, period], infinite where the lane cannot deliver the item."""

    def __init__(self, problem: Problem, method: str) -> None:
        self.problem, self.lanes = problem, len(problem.supplier)
        refuse_past(LIMITS.table, problem.items * self.lanes * problem.periods, problem, method)
        self.price = np.full((problem.items, self.lanes, problem.periods), np.inf)
        self.price[problem.item, problem.lane] = problem.price
        self.offer = np.full((problem.items, self.lanes), -1)
        self.offer[problem.item, problem.lane] = np.arange(len(problem.item))

    def lots(self, orders: list[tuple[int, int, int, int]]) -> Lots:
        """From each order's item, lane, due period, and first period that it does not cover."""
        demand = self.problem.demand
        quantity = np.array([demand[item, due:stop].sum() for item, _, due, stop in orders])
        item, lane, due, _ = np.array(orders, int).reshape(-1, 4).T
        return Lots(self.offer[item, lane], due, quantity).where(quantity > 0)


def refuse_past(limit: float, size: float, problem: Problem, method: str) -> None:
    if size > limit:
        raise MethodError(
            f"method {method}: {problem.items:,} items with {len(problem.capacity):,} suppliers "
            f"over {problem.periods:,} periods are too many for it; use method auto"
        )


def longest_lot(problem: Problem) -> int:
    """The most periods that a lot can cover, before ordering its tail again would be cheaper."""
    return _longest_lot(
        problem.demand, problem.holding, problem.item, problem.price, problem.setups()
    )


@compiled
def _longest_lot(
    demand: np.ndarray, holding: np.ndarray, item: np.ndarray, price: np.ndarray, setup: np.ndarray
) -> int:
    periods, span = demand.shape[1], 1
    for o in range(len(item)):
        i = item[o]
        for s in range(periods):
            while s + span < periods and price[o, s] < np.inf:
                tail, unit, splits = 0.0, price[o, s], False
                for u in range(s + 1, s + span + 1):
                    tail += demand[i, u]
                for u in range(s + 1, s + span + 1):
                    unit += holding[i, u - 1]
                    splits |= tail > 0 and tail * (unit - price[o, u]) > setup[o, u] * (1 + 1e-9)
                    tail -= demand[i, u]
                if splits:
                    break
                span += 1
    return span


@compiled
def lot_costs(demand: np.ndarray, holding: np.ndarray, price: np.ndarray, span: int) -> np.ndarray:
    """[s, w]: price and holding, if all these items order in period s to last through s + w."""
    periods = demand.shape[1]
    table = np.zeros((periods, span))
    for i in range(len(demand)):
        for s in range(periods):
            unit, cost = price[i, s], 0.0
            for w in range(min(span, periods - s)):
                if demand[i, s + w] > 0:
                    cost += unit * demand[i, s + w]
                table[s, w] += cost
                unit += holding[i, s + w]
    return table


@compiled
def order_together(
    table: np.ndarray, fee: np.ndarray, needed: np.ndarray
) -> tuple[float, np.ndarray]:
    """Wagner and Whitin's recursion on a table of lot costs.

    Gives the least cost and, for each period, where the next order falls if one falls there.
    """
    periods, span = table.shape
    cost, stop = np.zeros(periods + 1), np.empty(periods, np.int64)
    for s in range(periods - 1, -1, -1):
        cost[s], stop[s] = np.inf if needed[s] else cost[s + 1], s + 1
        for w in range(min(span, periods - s)):
            value = fee[s] + table[s, w] + cost[s + w + 1]
            if value < cost[s]:
                cost[s], stop[s] = value, s + w + 1
    return cost[0], stop
