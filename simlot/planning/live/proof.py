"""A proven bound on the exact cost, and for small problems the optimum, by outer approximation.

HiGHS minimises the cost with each period's expected shortage replaced by the cuts found so far.
That is a lower bound. Its solution gives further cuts, until the bound meets the best plan.
"""

import math
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import common_unit
from simlot.lotsizing.mip.model import Model, minimise
from simlot.planning.live.cuts import shortage_chances
from simlot.planning.live.finish import trimmed
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import ItemProblem, LiveProblem
from simlot.planning.live.rounding import covers, rounded
from simlot.planning.live.stock_cost import BACKLOG, HOLDING, LANDED, LAW, NEED, START
from simlot.runtime.budget import Budget

_TOLERANCE = 1e-9
# HiGHS takes smaller coefficients for zero.
_NEGLIGIBLE = 2e-9


class Proof(NamedTuple):
    """No plan costs less than `bound`. `better` are quantities, by item, that beat the start."""

    bound: float
    better: list[np.ndarray] | None


def prove(
    problem: LiveProblem, start: list[np.ndarray], seconds: float, budget: Budget
) -> Proof | None:
    """The optimum of a small problem, or a bound for one item with no fixed costs; else None."""
    scenario = problem.scenario
    priced = all(item.backlog_cost is not None for item in scenario.items.values())
    if scenario.needs_simulation or not priced or seconds < PARAMETERS.least_seconds_to_prove:
        return None
    if (
        scenario.periods <= PARAMETERS.small_periods
        and problem.line_count <= PARAMETERS.small_lines
    ):
        return _optimum(_Programme(problem, whole=True), start, budget)
    item = problem.items[0]
    flights = (item.supply.timing[LANDED] - item.supply.timing[START] + 1).sum()
    is_affordable = (
        flights <= PARAMETERS.most_flights and seconds >= PARAMETERS.least_seconds_to_bound
    )
    if len(problem.items) == 1 and not item.line_cost.any() and is_affordable:
        return _bound(_Programme(problem, whole=False), start, budget)
    return None


def _bound(programme: "_Programme", start: list[np.ndarray], budget: Budget) -> Proof:
    """Cuts are taken between the best quantities and HiGHS's, which alone would jump about."""
    centre, bound = start, -math.inf
    cost = first_cost = programme.cut(centre)
    for shift in (-0.1, 0.1):
        programme.cut(centre, shift)
    for _ in range(PARAMETERS.proof_rounds):
        found, least = programme.solve(budget)
        bound = max(bound, least)
        gap = PARAMETERS.bound_gap * cost
        if found is None or first_cost - bound <= gap or cost - bound <= gap / 2:
            break
        for share in (0.3, 1.0):
            between = [a + share * (b - a) for a, b in zip(centre, found, strict=True)]
            if (reached := programme.cut(between)) < cost:
                centre, cost = between, reached
    better = None
    if first_cost - cost > PARAMETERS.bound_gap / 2 * cost:
        problem, item = programme.problem, programme.problem.items[0]
        room = problem.capacity[item.supplier, item.due - problem.origin]
        whole = [rounded(item, centre[0], room, np.zeros(len(room)))]
        is_fit = covers(item, whole[0]) and _uncredited(item, whole[0]) <= 0
        better = whole if is_fit and programme.cut(whole) < first_cost else None
    return Proof(programme.purchases + bound, better)


def _optimum(programme: "_Programme", start: list[np.ndarray], budget: Budget) -> Proof:
    best = start
    cost, bound, seen = programme.cut(best), -math.inf, set()
    for shift in (-1, -0.3, 0.3, 1):
        programme.cut(best, shift)
    for _ in range(PARAMETERS.proof_rounds):
        found, least = programme.solve(budget)
        bound = max(bound, least)
        if found is None or (key := np.concatenate(found).tobytes()) in seen:
            break
        seen.add(key)
        if (reached := programme.cut(found)) < cost * (1 - _TOLERANCE):
            best, cost = found, reached
        if bound >= cost * (1 - _TOLERANCE):
            break
    better = None if best is start else list(map(trimmed, programme.problem.items, best))
    return Proof(programme.purchases + bound, better)


class _Item(NamedTuple):
    """An item's columns. Quantities count in units of `scale`: steps, or a period's demand."""

    problem: ItemProblem
    scale: np.ndarray
    lines: np.ndarray
    landed: np.ndarray
    shortage: np.ndarray
    unit_cost: np.ndarray
    fixed_cost: float
    flight: tuple[np.ndarray, np.ndarray]  # each (line, period) in flight


class _Programme:
    """Costs here leave out `purchases`: what must be bought, at the lowest prices."""

    def __init__(self, problem: LiveProblem, whole: bool) -> None:
        self.problem, self.whole, self.model = problem, whole, Model()
        self.shipments = self.model.columns(problem.order_cost.ravel(), integer=whole)
        self.purchases = sum(
            max(item.uncovered, 0) * problem.scenario.lowest_price(item.name)
            for item in problem.items
        )
        self.items = [self._add(item) for item in problem.items]
        if problem.is_limited:
            rows = self.model.rows(problem.capacity.shape, upper=problem.capacity)
            for item in self.items:
                cells = rows[item.problem.supplier, item.problem.due - problem.origin]
                self.model.entries(cells, item.lines, item.scale)

    def _add(self, item: ItemProblem) -> _Item:
        model, supply, usual = self.model, item.supply, item.usual_demand
        need, holding, backlog = supply.course[[NEED, HOLDING, BACKLOG], :-2]
        spans = supply.timing[LANDED] - supply.timing[START]
        line = np.repeat(np.arange(len(spans)), spans)
        period = np.arange(len(line)) - np.repeat(spans.cumsum() - supply.timing[LANDED], spans)
        chance = supply.cdf[supply.timing[LAW, line], period - supply.timing[0, line]]
        held = np.cumsum(holding[::-1])[::-1][supply.timing[LANDED]]
        held += np.bincount(line, holding[period] * chance, len(spans))

        # Stock is the expected net stock plus the shortage, and the first is linear.
        scale = item.step if self.whole else np.full(len(spans), usual)
        # One line never needs to hold more than all that is needed.
        most = np.maximum(item.minimum, item.step * np.ceil(max(need.max(), 0) / item.step))
        most = np.where(item.orderable, most / scale, 0.0)
        lines = model.columns((supply.price + held) * scale, most, integer=self.whole)
        shortage = model.columns((holding + backlog) * usual, np.inf)
        landed = model.columns(0 * need, np.inf)
        placed = np.bincount(supply.timing[LANDED], supply.placed, len(need)) / usual
        rows = model.rows(len(need), placed, placed)
        model.entries(rows, landed, 1)
        model.entries(rows[1:], landed[:-1], -1)
        model.entries(rows[supply.timing[LANDED]], lines, -scale / usual)
        model.entries(model.rows(1, lower=need[-1] / usual), landed[-1], 1)
        if self.whole:
            own = item.orderable
            used = model.columns(item.line_cost[own], integer=True)
            model.at_most(lines[own], used, most[own])
            model.at_most(used, lines[own], scale[own] / item.minimum[own])
            model.at_most(used, self.shipments[item.slot[own]])
        fixed = float(held @ supply.placed - holding @ need)
        return _Item(
            item, scale, lines, landed, shortage, supply.price + held, fixed, (line, period)
        )

    def cut(self, quantities: list[np.ndarray], shift: float = 0.0) -> float:
        """Add the tangents at these quantities, and return their cost.

        With `shift`, the tangents are those for a need higher by that many periods' demand.
        """
        cost, used = 0.0, np.zeros(self.problem.order_cost.size, dtype=bool)
        for item, quantity in zip(self.items, quantities, strict=True):
            course = item.problem.supply.course
            shortage = self._cut(item, quantity, shift)
            cost += item.fixed_cost + item.unit_cost @ quantity
            cost += (course[HOLDING] + course[BACKLOG])[:-2] @ shortage
            cost += item.problem.line_cost @ (quantity > 0)
            used[item.problem.slot[quantity > 0]] = True
        return float(cost + self.problem.order_cost.ravel() @ used)

    def _cut(self, item: _Item, quantity: np.ndarray, shift: float) -> np.ndarray:
        supply, usual, (line, period) = item.problem.supply, item.problem.usual_demand, item.flight
        need, size, course = (
            supply.course[NEED, :-2],
            quantity + supply.placed,
            supply.course.copy(),
        )
        course[NEED] += shift * usual
        unit = common_unit(size) or 1e-4 * usual
        points = PARAMETERS.exact_points if self.whole else PARAMETERS.bound_points
        short, joint = shortage_chances(supply._replace(course=course), quantity, unit, points)
        short, joint = short[:-2], joint[line, period - supply.timing[START, line]]
        kept = short > 10 * _NEGLIGIBLE
        # Rounding a coefficient up only weakens the cut; leaving it out would not.
        weight = np.maximum(joint * item.scale[line] / usual, _NEGLIGIBLE)
        least = short * need - np.bincount(period, joint * supply.placed[line], len(need))
        rows = np.zeros(len(need), dtype=np.int64)
        rows[kept] = self.model.rows(int(kept.sum()), lower=least[kept] / usual)
        self.model.entries(rows[kept], item.shortage[kept], 1)
        self.model.entries(rows[kept], item.landed[kept], short[kept])
        own = kept[period] & (joint > 0)
        self.model.entries(rows[period[own]], item.lines[line[own]], weight[own])
        landed = np.bincount(supply.timing[LANDED], size, len(need)).cumsum()
        flying = np.bincount(period, joint * size[line], len(need))
        return np.maximum(short * (need - landed) - flying, 0)

    def solve(self, budget: Budget) -> tuple[list[np.ndarray] | None, float]:
        """The quantities that the cuts so far make cheapest, and the bound that they prove."""
        steps = PARAMETERS.proof_nodes if self.whole else math.inf
        answer = minimise(self.model, budget, steps=steps, presolve="off")
        bound = answer.bound + sum(item.fixed_cost for item in self.items)
        if answer.values is None:
            return None, -math.inf
        values = np.maximum(np.rint(answer.values) if self.whole else answer.values, 0)
        return [values[item.lines] * item.scale for item in self.items], bound


def _uncredited(item: ItemProblem, quantity: np.ndarray) -> float:
    return float(quantity.sum() + item.supply.placed.sum() - item.supply.course[NEED, -1])
