"""Lot sizing as facility location (Krarup and Bilde's view).

Each item's demand in one period is a *customer*, and each delivery a facility. An *arc* serves a
customer whole from one offer in one period, for its price and holding. An arc is dominated, and
left out, if a cheaper arc stays no dearer after paying its own order costs.
"""

from typing import NamedTuple

import numpy as np

from simlot.lotsizing.problem.arrays import Problem
from simlot.runtime.kernel import kernel


class Arcs(NamedTuple):
    """Customer c has arcs first[c] up to first[c + 1], cheapest first.

    Costs are what an arc adds to the customer's cheapest; `base` is the sum of those cheapest.
    """

    first: np.ndarray
    cell: np.ndarray  # offer * periods + period
    delivery: np.ndarray  # lane * periods + period
    cost: np.ndarray
    alone: np.ndarray  # [customer]: its cost with an order all to itself
    ceiling: np.ndarray  # [customer]: no arc left out costs less
    base: float

    @property
    def customers(self) -> int:
        return len(self.alone)

    @property
    def customer(self) -> np.ndarray:
        """[arc]"""
        return np.repeat(np.arange(self.customers), np.diff(self.first))

    @property
    def complete(self) -> bool:
        """Whether every arc left out is dominated."""
        return bool((self.ceiling >= self.alone).all())

    def where(self, kept: np.ndarray) -> "Arcs":
        """These arcs alone."""
        index = np.flatnonzero(kept)
        return self._replace(
            first=np.searchsorted(index, self.first),
            cell=self.cell[index],
            delivery=self.delivery[index],
            cost=self.cost[index],
        )


def arcs_of(problem: Problem, room: int, width: int | None = None) -> Arcs | None:
    """At most `width` arcs for each customer; None if they come to more than `room`.

    Minimums, multiples and capacity are not looked at.
    """
    widest = int(np.diff(problem.first_offer).max()) * problem.periods
    *columns, base = _arcs.for_size(problem.price.size)(
        problem.demand,
        problem.holding,
        problem.first_offer,
        problem.lane,
        problem.price,
        problem.line_cost,
        problem.order_cost,
        room,
        min(width or widest, widest),
    )
    return Arcs._make([*columns, float(base)]) if base >= 0 else None


@kernel(small=400)
def _arcs(
    demand: np.ndarray,
    holding: np.ndarray,
    first_offer: np.ndarray,
    lane: np.ndarray,
    price: np.ndarray,
    line_cost: np.ndarray,
    order_cost: np.ndarray,
    room: int,
    width: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    items, periods = demand.shape
    first = np.zeros(demand.size + 1, np.int64)
    alone, ceiling = np.empty(demand.size), np.empty(demand.size)
    cell, delivery, cost = np.empty(room, np.int32), np.empty(room, np.int32), np.empty(room)
    # The item's sources so far, by the cost of a unit today: that cost, offer and period.
    unit, offer = np.empty(width + 1), np.empty(width + 1, np.int64)
    due = np.empty(width + 1, np.int64)
    customers, arcs, base = 0, 0, 0.0
    for i in range(items):
        smallest, count = np.inf, 0
        for t in range(periods):
            if 0 < demand[i, t] < smallest:
                smallest = demand[i, t]
        # A source whose unit cost is past `useless` is dominated even for the smallest demand.
        useless = np.inf
        for t in range(periods):
            for o in range(first_offer[i], first_offer[i + 1]):
                new = price[o, t]
                if new > useless or new == np.inf or (count > width and new > unit[width]):
                    continue
                useless = min(useless, new + (order_cost[lane[o], t] + line_cost[o, t]) / smallest)
                k = min(count, width)
                count = k + 1
                while k > 0 and unit[k - 1] >= new:
                    unit[k], offer[k], due[k] = unit[k - 1], offer[k - 1], due[k - 1]
                    k -= 1
                unit[k], offer[k], due[k] = new, o, t
            while count > 1 and unit[count - 1] > useless:
                count -= 1
            if demand[i, t] > 0 and count > 0:
                best = omitted = np.inf
                for k in range(count):
                    extra = (unit[k] - unit[0]) * demand[i, t]
                    if extra >= best or k == width:
                        omitted = extra
                        break
                    if arcs == room:
                        return first, cell, delivery, cost, alone, ceiling, -1.0
                    o, s = offer[k], due[k]
                    cell[arcs], delivery[arcs] = o * periods + s, lane[o] * periods + s
                    cost[arcs] = extra
                    best = min(best, extra + order_cost[lane[o], s] + line_cost[o, s])
                    arcs += 1
                alone[customers], ceiling[customers] = best, min(best, omitted)
                base += unit[0] * demand[i, t]
                customers += 1
                first[customers] = arcs
            for k in range(count):
                unit[k] += holding[i, t]
            useless += holding[i, t]
    return (
        first[: customers + 1],
        cell[:arcs],
        delivery[:arcs],
        cost[:arcs],
        alone[:customers],
        ceiling[:customers],
        base,
    )
