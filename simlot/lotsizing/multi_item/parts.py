"""Part of a plan, to be planned again while the rest stands."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simlot.costing.netting import net_of
from simlot.lotsizing.problem.arrays import Lots, Problem


class Part(NamedTuple):
    """Some items' orders in a run of periods, as a `problem` of their own with its `lots`."""

    problem: Problem
    lots: Lots
    rest: Lots
    offers: np.ndarray
    start: int

    def whole(self, lots: Lots) -> Lots:
        """The whole plan, with these lots in place of the part's."""
        own = Lots(self.offers[lots.offer], lots.period + self.start, lots.quantity)
        return Lots.joined([self.rest, own])


def part_of(problem: Problem, lots: Lots, items: np.ndarray, start: int, stop: int) -> Part:
    """The rest of the plan pays for its deliveries, takes its capacity and meets what it can."""
    chosen = np.zeros(problem.items, bool)
    chosen[items] = True
    mine = chosen[problem.item[lots.offer]]
    free = mine & (start <= lots.period) & (lots.period < stop)
    rest = lots.where(~free)
    small, offers = problem.only(items)

    def local(some: Lots) -> Lots:
        return some._replace(offer=np.searchsorted(offers, some.offer))

    demand = net_of(small.demand, small.receipts(local(lots.where(mine & ~free))), start)
    # What the part must supply for later periods is in stock at its end, whoever brings it.
    demand[:, stop - 1] += demand[:, stop:].sum(axis=1)
    lanes = np.unique(problem.lane[offers])
    order_cost = np.where(problem.deliveries(rest)[lanes], 0.0, small.order_cost)
    capacity = small.capacity
    if small.has_capacity:
        capacity = np.maximum(capacity - problem.loads(rest)[np.unique(problem.supplier[lanes])], 0)
    small = replace(small, demand=demand, order_cost=order_cost, capacity=capacity)
    own = local(lots.where(free))
    own = own._replace(period=own.period - start)
    return Part(small.between(start, stop), own, rest, offers, start)
