"""`OrderProblem` as a mixed-integer programme.

    q = sum of its tiers' parts,    least * z <= part <= most * z,    a line's z <= y
    a shipment's value >= least_value * y,      X - target = over - under

Where the bounds cannot all be kept, a first solve finds how few units can be outside them.
"""

from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import each_rounded_up
from simlot.lotsizing.mip.highs import Answer
from simlot.lotsizing.mip.model import Model, minimise, polished, usual_unit
from simlot.lotsizing.mip.orders import rounded
from simlot.lotsizing.parameters import TERMS
from simlot.lotsizing.problem.arrays import ranges
from simlot.lotsizing.terms.arrays import (
    ItemLines,
    OrderProblem,
    Quantities,
)
from simlot.runtime.budget import Budget


class Proven(NamedTuple):
    """`bound` is on the cost of the plans that are nearest to the stock bounds."""

    quantities: Quantities
    bound: float = -np.inf
    optimal: bool = False
    infeasible: bool = False


def solve_orders(problem: OrderProblem, start: Quantities, budget: Budget, steps: float) -> Proven:
    """The better of `start` and what HiGHS finds. `steps` is as in `minimise`."""
    best, is_nearest = start, True
    if not problem.allows(best) or problem.units_outside(best):
        best, answer = _Programme(problem, None).solve(best, budget.share(0.5), steps)
        if answer.infeasible or not problem.allows(best):
            return Proven(best, infeasible=answer.infeasible)
        is_nearest = problem.units_outside(best) <= max(answer.bound, 0) * (1 + 1e-6) + 1e-7
    best, answer = _Programme(problem, problem.units_outside(best)).solve(best, budget, steps)
    if not (is_nearest and np.isfinite(answer.bound)):
        return Proven(best)
    cost = problem.cost(best)
    optimal = answer.optimal and cost - answer.bound <= 1e-6 * abs(cost) + 1e-9
    return Proven(best, min(answer.bound, cost), optimal)


class _Parts(NamedTuple):
    """One item's columns, by line and tier that can be used."""

    line: np.ndarray
    least: np.ndarray
    below: np.ndarray
    size: np.ndarray  # of one count
    counted: np.ndarray
    chosen: np.ndarray


class _Programme:
    """With no allowance of units `outside` the bounds, it seeks the least of them, at any cost."""

    def __init__(self, problem: OrderProblem, outside: float | None) -> None:
        self.problem, self.model = problem, Model()
        self._priced = float(outside is not None)
        self._sent = self.model.columns(self._priced * problem.fee, integer=True)
        self._scale = np.where(problem.least_value > 0, problem.least_value, 1.0)
        self._value_rows = self.model.rows(len(problem.fee), lower=0)
        self.model.entries(self._value_rows, self._sent, -problem.least_value / self._scale)
        self._capacity_rows = self.model.rows(len(problem.capacity), upper=problem.capacity)
        self._outside_row = self.model.rows(1, upper=np.inf if outside is None else outside)
        self._parts = [self._add_item(item) for item in problem.items]

    def _add_item(self, item: ItemLines) -> _Parts:
        goal = np.maximum.accumulate(np.maximum(item.target, item.low)[:-1])
        unit = usual_unit(np.diff(goal, prepend=0))
        parts = self._add_lines(item, goal[-1], unit)
        over = self._add_stock(item, parts, unit)
        self._add_covers(item, parts, over, unit)
        return parts

    def _add_lines(self, item: ItemLines, needed: float, unit: float) -> _Parts:
        problem, model = self.problem, self.model
        line, tier = np.nonzero(item.tiers["least"] < np.inf)
        starts, fixed, price = (
            item.tiers[field][line, tier] for field in ("least", "fixed", "price")
        )
        below = np.pad(item.tiers["least"][:, 1:], ((0, 0), (0, 1)), constant_values=np.inf)
        below, step, shipment = below[line, tier], item.step[line], item.shipment[line]
        least = each_rounded_up(starts, item.minimum[line], step) if len(line) else starts
        enough = np.divide(problem.least_value[shipment], price, where=price > 0, out=0 * price)
        most = np.maximum(np.maximum(needed, enough), least) + step
        most = np.minimum(most, problem.capacity[item.cell[line]])
        # Just below a break, goods are worth more than at it. That counts toward a least value.
        most = np.minimum(most, below - (enough > 0) * np.where(step > 0, 1e-3 * step, 1e-6 * most))
        size, kept = np.where(step > 0, step, unit), least <= most
        line, least, below, most, size = (e[kept] for e in (line, least, below, most, size))
        step, fixed, price, shipment = (e[kept] for e in (step, fixed, price, shipment))
        counts = np.where(step > 0, np.floor(most / size + 1e-9), most / size)
        premium = self._priced * size * (price - item.lowest_price)
        count = model.columns(premium, counts, integer=step > 0)
        chosen = model.columns(self._priced * (fixed + item.line_cost[line]), integer=True)
        model.at_most(count, chosen, counts)
        model.at_most(
            chosen[least > 0], count[least > 0], (size / np.maximum(least, 1e-300))[least > 0]
        )
        one = model.rows(len(item.arrival), upper=0)
        model.entries(one[line], chosen, 1)
        model.entries(one, self._sent[item.shipment], -1)
        model.entries(self._value_rows[shipment], count, size * price / self._scale[shipment])
        model.entries(self._value_rows[shipment], chosen, fixed / self._scale[shipment])
        model.entries(self._capacity_rows[item.cell[line]], count, size)
        return _Parts(line, least, below, size, count, chosen)

    def _add_stock(self, item: ItemLines, parts: _Parts, unit: float) -> np.ndarray:
        model, target, low, high = self.model, item.target, item.low, item.high
        may_wait = item.under < np.inf
        over = model.columns(self._priced * unit * item.over, np.inf)
        waiting = self._priced * unit * np.where(may_wait, item.under, 0.0)
        under = model.columns(waiting, np.where(may_wait, np.inf, 0.0))
        change = np.diff(target, prepend=0) / unit
        balance = model.rows(len(target), change, change)
        model.entries(balance[item.arrival[parts.line]], parts.counted, parts.size / unit)
        for columns, sign in ((over, 1), (under, -1)):
            model.entries(balance, columns, -sign)
            model.entries(balance[1:], columns[:-1], sign)
        for bound, sign, counted in ((low, 1, item.low_weight * unit), (high, -1, unit)):
            at = np.flatnonzero(np.isfinite(bound))
            outside = model.columns(np.full(len(at), (1 - self._priced) * counted), np.inf)
            rows = model.rows(len(at), lower=sign * (bound - target)[at] / unit)
            for columns, weight in ((over[at], sign), (under[at], -sign), (outside, 1)):
                model.entries(rows, columns, weight)
            model.entries(self._outside_row, outside, counted)
        return over

    def _add_covers(self, item: ItemLines, parts: _Parts, over: np.ndarray, unit: float) -> None:
        """Wagner and Whitin's inequalities: the demand before the next order is in stock now."""
        target, barred = item.target, np.isinf(item.under)
        if not barred[:-1].all():
            return
        arrival, before = item.arrival[parts.line], np.append(0.0, target)
        for reach in range(TERMS.cover_periods):
            first = np.arange(len(target) - 2 - reach)
            first = first[target[first + reach] > before[first + reach]]
            last = first + reach
            rows = self.model.rows(len(first), lower=(target[last] - before[first]) / unit)
            self.model.entries(rows[first > 0], over[first[first > 0] - 1], 1)
            start, stop = np.searchsorted(arrival, first), np.searchsorted(arrival, last, "right")
            row, part = np.repeat(np.arange(len(first)), stop - start), ranges(start, stop - start)
            served = (target[last[row]] - before[arrival[part]]) / unit
            self.model.entries(rows[row], parts.chosen[part], served)

    def solve(self, start: Quantities, budget: Budget, steps: float) -> tuple[Quantities, Answer]:
        problem, integers = self.problem, self._integers(start)
        given = integers if problem.allows(start) else None
        answer = minimise(
            self.model, budget, start=given, steps=steps, mip_feasibility_tolerance=1e-8
        )
        if answer.values is None:
            return start, answer
        found = self._quantities(answer.values)
        if not problem.allows(found):
            exact = polished(self.model, integers[0], answer.values, budget)
            found = found if exact is None else self._quantities(exact)
        better = problem.rank(found)
        return (
            found if (*better[:2], better[2] * (1 + 1e-9)) < problem.rank(start) else start
        ), answer

    def _integers(self, quantities: Quantities) -> tuple[np.ndarray, np.ndarray]:
        columns, values = [self._sent], [self.problem.used(quantities)]
        for item, parts, quantity in zip(self.problem.items, self._parts, quantities, strict=True):
            own, whole = quantity[parts.line] * (1 + 1e-10), item.step[parts.line] > 0
            chosen = (own > 0) & (own >= parts.least) & (own < parts.below)
            columns += [parts.chosen, parts.counted[whole]]
            values += [chosen, np.rint(chosen * own / parts.size)[whole]]
        return np.concatenate(columns), np.concatenate(values)

    def _quantities(self, values: np.ndarray) -> list[np.ndarray]:
        found = []
        for item, parts in zip(self.problem.items, self._parts, strict=True):
            whole, count = item.step[parts.line] > 0, values[parts.counted]
            own = np.where(whole, np.rint(count), count) * parts.size
            # Only noise is rounded away: a third must keep its digits.
            own = np.where(np.abs(rounded(own, 7) - own) <= 1e-10 * own, rounded(own, 7), own)
            own = np.maximum(own, parts.least) * ((values[parts.chosen] > 0.5) & (count > 1e-9))
            found.append(np.bincount(parts.line, own, len(item.arrival)).astype(float))
        return found
