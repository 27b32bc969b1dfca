"""Joint replenishment and the capacitated problem, an interval at a time, in HiGHS.

An interval's dummy periods are those of each item's last order so far. Their deliveries are paid
for, and so is an offer's own order cost where that offer was ordered; what capacity they have left
is still to be had.
"""

from dataclasses import replace

import numpy as np

from simlot.costing.order_terms import ROUNDING
from simlot.lotsizing.mip.feasibility import first_plan, infeasible
from simlot.lotsizing.mip.solve import solve_mip
from simlot.lotsizing.options import Run
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.layout import Netted
from simlot.lotsizing.problem.solution import Solution, cheapest
from simlot.lotsizing.published.partition.frame import Interval, Settled, cut, partition
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget


def solve_by_intervals(netted: Netted, run: Run) -> Solution[Lots]:
    problem, options = netted.problem, run.options
    for name in ("gap", "bound"):
        if getattr(options, name) is not None:
            raise MethodError(
                f"{name}: method partition uses it only where there are retailers; leave it out "
                "and set interval, or use method auto, which proves its gap"
            )
    starts = can_start(problem)
    if not starts[0] and first_plan(problem, run.budget) is None:
        raise infeasible(netted, [np.arange(problem.items)], run.budget)
    intervals = cut(starts, options.length, options.overlap or 0)
    return partition(StockPoint(problem), intervals, run.budget, netted.start)


class StockPoint:
    """The problem must have a plan, and no minimums or multiples on what it must order."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._quantities = np.zeros(problem.price.shape)
        self._last = np.full(problem.items, -1)

    def settle(self, interval: Interval, budget: Budget) -> Settled:
        dummies = np.unique(self._last[self._last >= 0])
        periods = np.append(dummies, np.arange(interval.start, interval.stop))
        part = self._part(periods, len(dummies))
        solution = solve_mip(part, budget)
        assert solution is not None, "each interval starts where all later demand can be met"
        lots = solution.plan
        if interval.keep < interval.stop:
            part = part.between(0, len(dummies) + interval.keep - interval.start)
            lots = _only_needed(part, lots)
        self._quantities[lots.offer, periods[lots.period]] += lots.quantity
        np.maximum.at(self._last, part.item[lots.offer], periods[lots.period])
        return Settled(part.cost(lots), solution.optimal)

    def _part(self, periods: np.ndarray, dummies: int) -> Problem:
        whole = self.problem.between(0, periods[-1] + 1)
        part, so_far, before = whole.tables(periods), self.joined(), periods[:dummies]
        shut = ~whole.deliveries(so_far)[:, before]
        part["demand"][:, :dummies] = part["order_cost"][:, :dummies] = 0.0
        part["price"][:, :dummies][shut[whole.lane]] = np.inf
        part["line_cost"][:, :dummies][self._quantities[:, before] > 0] = 0.0
        loads = whole.loads(so_far)[:, before]
        left = part["capacity"][:, :dummies] - loads
        part["capacity"][:, :dummies] = np.where(left > 1e-9 * loads, left, 0.0)
        part["holding"] = np.add.reduceat(whole.holding, periods, axis=1)
        return replace(whole, **part)

    def joined(self) -> Lots:
        return Lots.of(self._quantities)

    def reoptimised(self, budget: Budget) -> Lots:
        lots = self.joined()
        fixed = self.problem.with_deliveries(self.problem.deliveries(lots))
        if not fixed.has_capacity:
            return cheapest(self.problem, wagner_whitin(fixed), lots)
        # With the offers' orders fixed too, what is left is a linear programme.
        unpaid = (fixed.line_cost > 0) & (self._quantities == 0)
        price, free = np.where(unpaid, np.inf, fixed.price), np.zeros(unpaid.shape)
        solution = solve_mip(replace(fixed, price=price, line_cost=free), budget, start=lots)
        return cheapest(self.problem, solution.plan if solution else None, lots)

    def cost(self, plan: Lots) -> float:
        return self.problem.cost(plan)


def can_start(problem: Problem) -> np.ndarray:
    """[period]: whether the demand from then on can surely be met without any earlier order.

    Walking back from the end, each supplier takes on as much as it can of what is still unmet. With
    one supplier of everything this is the paper's exact test; with more it may say no needlessly.
    """
    by_lane = [np.flatnonzero(problem.lane == lane) for lane in range(len(problem.supplier))]
    unmet, clear = np.zeros(problem.items), np.zeros(problem.periods, bool)
    for period in range(problem.periods - 1, -1, -1):
        unmet += problem.demand[:, period]
        room = problem.capacity[:, period].copy()
        for offers, supplier in zip(by_lane, problem.supplier, strict=True):
            items = problem.item[offers[problem.price[offers, period] < np.inf]]
            wanted = unmet[items].sum()
            fits = wanted <= room[supplier] * (1 + ROUNDING)
            unmet[items] *= 0.0 if fits else 1 - room[supplier] / wanted
            room[supplier] = max(0.0, room[supplier] - wanted)
        clear[period] = not unmet.any()
    return clear


def _only_needed(problem: Problem, lots: Lots) -> Lots:
    """The earliest of the lots' units that together meet the problem's demand."""
    lots = lots.where(np.argsort(lots.period, kind="stable"))
    needed = problem.demand.sum(axis=1)
    noise, quantities = ROUNDING * needed, np.zeros(len(lots.offer))
    for k, item in enumerate(problem.item[lots.offer]):
        if needed[item] > noise[item] and lots.period[k] < problem.periods:
            quantities[k] = min(lots.quantity[k], needed[item])
            needed[item] -= quantities[k]
    return lots._replace(quantity=quantities).where(quantities > 0)
