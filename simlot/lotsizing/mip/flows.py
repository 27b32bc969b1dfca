"""The programme for problems with minimums, multiples or capacity.

Here no arc is dominated, and all of them would be too many. So an order has arcs only to the
demand of its next few periods, its *reach*. Whatever it holds longer joins one pool of stock for
the item (Van Vyve and Wolsey's approximate extended formulation):

    q = sum of demand * x  +  pooled          each customer's x, and its share of the pool, sum to 1
    x <= z,   pooled <= most * z              for the orders z and quantities q of `OrderModel`

This is exact for any reach. A longer one only makes the bound stronger.
"""

import math
from dataclasses import replace

import numpy as np

from simlot.lotsizing.mip.highs import Answer
from simlot.lotsizing.mip.model import judged, minimise, polished, usual_unit
from simlot.lotsizing.mip.orders import OrderModel
from simlot.lotsizing.problem.arrays import NO_LOTS, Lots, Problem, ranges
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.solution import Solution, cheapest
from simlot.runtime.budget import Budget


class FlowModel(OrderModel):
    """The model of a problem, with about `room` arcs at most."""

    def __init__(self, problem: Problem, room: int) -> None:
        super().__init__(problem, usual_unit(problem.demand))
        self._add_service(_reach(problem, room // max(1, len(self._offer))))

    def _add_service(self, reach: np.ndarray) -> None:
        problem, model, item, period = self.problem, self.model, self._item, self._period
        periods, demand = problem.periods, problem.demand / self._unit
        # Holding a unit through each period; the last one's includes what follows the horizon.
        rate = problem.holding * self._unit
        rate[:, -1] += (problem.leftover + problem.lowest_prices) * self._unit
        held = np.pad(np.cumsum(rate, axis=1), ((0, 0), (1, 0)))
        made = self._add_quantity_rows()
        met = model.rows(demand.shape, demand > 0, demand > 0)

        end = np.minimum(period + reach[item], periods)
        order, served = np.repeat(np.arange(len(item)), end - period), ranges(period, end - period)
        wanted = demand[item[order], served] > 0
        order, customers = order[wanted], (item[order[wanted]], served[wanted])
        arcs = model.columns((held[customers] - held[item, period][order]) * demand[customers])
        model.entries(made[order], arcs, demand[customers])
        model.entries(met[customers], arcs, 1)
        model.at_most(arcs, self._ordered[order])

        later = np.pad(problem.remaining, ((0, 0), (0, 1)))[item, end]
        most = np.minimum(later + problem.minimum[self._offer], self._room) / self._unit
        pooled = model.columns(held[item, end] - held[item, period], most)
        model.entries(made, pooled, 1)
        model.at_most(pooled, self._ordered, most)
        stock, drawn = model.columns(rate, np.inf), model.columns(np.zeros(demand.shape))
        balance, inside = model.rows(demand.shape, 0, 0), end < periods
        model.entries(balance, stock, 1)
        model.entries(balance[:, 1:], stock[:, :-1], -1)
        model.entries(balance, drawn, demand)
        model.entries(balance[item[inside], end[inside]], pooled[inside], -1)
        model.entries(met, drawn, 1)

    def solve(
        self, budget: Budget, start: Lots | None, steps: float = math.inf
    ) -> tuple[Lots | None, Answer]:
        """HiGHS's answer, and its lots if they hold without HiGHS's tolerances. Call it once."""
        given = None if start is None else self.integers(start)
        answer = minimise(
            self.model, budget, start=given, steps=steps, mip_feasibility_tolerance=1e-8
        )
        if answer.values is None:
            return None, answer
        if lots := self.lots(answer.values, self.problem):
            return lots, answer
        exact = polished(self.model, self.integers(NO_LOTS)[0], answer.values, budget)
        return None if exact is None else self.lots(exact, self.problem), answer

    def improved(self, start: Lots, budget: Budget, steps: float) -> Solution[Lots]:
        """The better of `start` and what HiGHS finds."""
        found, answer = self.solve(budget, start, steps)
        return judged(self.problem, cheapest(self.problem, found, start), answer, self.constant)


class ShipmentFlowModel(FlowModel):
    """The model where deliveries share shipments. Each has a y that is free, but needs a w:

        y <= sum of w over its shipment's deliveries due no later,     w costs the order cost

    It is exact unless order costs rise with the period or an offer's lead time changes. There it
    is a relaxation, as `Shipments.loosened` is.
    """

    def __init__(self, shipments: Shipments, room: int) -> None:
        self._shipments, self._number = shipments, shipments.number
        super().__init__(shipments.loosened(), room)

    def improved(self, start: Lots, budget: Budget, steps: float) -> Solution[Lots]:
        shipments, (found, answer) = self._shipments, self.solve(budget, start, steps)
        valid = found if found and shipments.keeps_terms(found) else None
        return judged(shipments, cheapest(shipments, valid, start), answer, self.constant)

    def _add_deliveries(self) -> np.ndarray:
        model, number = self.model, self._number.take(self._deliveries)
        order = np.argsort(number, kind="stable")
        number, fees = number[order], self.problem.order_cost.take(self._deliveries)[order]
        # A later delivery needs a w of its own only if that is cheaper.
        pays = (np.diff(number, prepend=-1) != 0) | (np.diff(fees, prepend=0) != 0)
        self._paid = model.columns(fees[pays], integer=True)
        self._payer = np.empty(len(order), int)
        self._payer[order] = np.cumsum(pays) - 1
        first = np.searchsorted(number[pays], self._number.take(self._deliveries))
        counts = self._payer - first + 1
        opened = model.columns(np.zeros(len(order)), integer=True)
        rows = model.rows(len(order), upper=0)
        model.entries(rows, opened, 1)
        model.entries(np.repeat(rows, counts), self._paid[ranges(first, counts)], -1)
        return opened

    def integers(self, lots: Lots) -> tuple[np.ndarray, np.ndarray]:
        columns, values = super().integers(lots)
        paid = np.bincount(self._payer, values[: len(self._opened)], len(self._paid)) > 0
        return np.append(columns, self._paid), np.append(values, paid)


def without_costs(problem: Problem) -> Problem:
    """The same limits with every plan free, for asking whether there is one."""
    names = ("holding", "leftover", "line_cost", "order_cost")
    free = {name: np.zeros(getattr(problem, name).shape) for name in names}
    return replace(problem, price=np.where(problem.price < np.inf, 0.0, np.inf), **free)


def _reach(problem: Problem, longest: int) -> np.ndarray:
    """[item]: about twice the periods that an economic order, or a minimum one, lasts."""
    setup, minimum = np.zeros(problem.items), np.zeros(problem.items)
    np.maximum.at(setup, problem.item, problem.setups().mean(axis=1))
    np.maximum.at(minimum, problem.item, problem.minimum)
    demand = np.maximum(problem.demand.mean(axis=1), 1e-100)
    economic = np.sqrt(2 * setup / np.maximum(demand * problem.holding.mean(axis=1), 1e-100))
    reach = 2 + 2 * np.maximum(economic, minimum / demand)
    return np.minimum(reach, min(longest, problem.periods)).astype(int)
