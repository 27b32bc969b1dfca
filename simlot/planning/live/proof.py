"""A proven bound on the exact cost, and for small problems the optimum, by outer approximation.

HiGHS minimises the cost with each period's expected shortage replaced by the cuts found so far.
That is a lower bound. Its solution gives further cuts, until the bound meets the best plan.

For any event E, the shortage is at least E[(need - arrived) if E], which is linear in the
quantities. Taking E as "short, at these quantities" makes it the tangent there. Quantities are
rounded to a lattice only to define E, so a coarse lattice loosens a cut but never falsifies it.
"""

import math

import numpy as np

from simlot.costing.lattice import arrival_chance
from simlot.costing.order_terms import common_unit
from simlot.lotsizing.mip.model import Model, minimise
from simlot.lotsizing.parameters import TERMS
from simlot.lotsizing.terms.mip import solve_orders
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.rounding import covers, rounded, trimmed
from simlot.planning.live.quantities.schedule import QuantitySolver
from simlot.planning.live.quantities.terms import ItemTerms
from simlot.planning.live.stock_cost import (
    Supply,
)
from simlot.runtime.budget import Budget
from simlot.runtime.compiled import compiled
from simlot.runtime.effort import Effort

_TOLERANCE = 1e-9
# HiGHS takes smaller coefficients for zero.
_NEGLIGIBLE = 2e-9

_Proof = tuple[list[np.ndarray], float | None]


def prove(
    solver: QuantitySolver, start: list[np.ndarray], seconds: float, budget: Budget
) -> _Proof:
    """The best quantities met, by item, and a bound that no plan can beat.

    That is the optimum of a small problem, a bound for one item with no fixed costs, or else None.
    """
    problem, scenario = solver.problem, solver.problem.scenario
    priced = all(item.problem.shortage.cost is not None for item in problem.items)
    if scenario.needs_simulation or not priced or seconds < PARAMETERS.least_seconds_to_prove:
        return start, None
    if scenario.has_terms:
        return _with_terms(solver, start, seconds, budget)
    is_short = scenario.periods <= PARAMETERS.small_periods
    if is_short and problem.line_count <= PARAMETERS.small_lines:
        effort = Effort(PARAMETERS.proof_share * seconds, budget)
        return _optimum(_Programme(problem, whole=True), start, effort)
    item = problem.items[0]
    flights = (item.supply.landed - item.supply.start + 1).sum()
    is_affordable = (
        flights <= PARAMETERS.most_flights and seconds >= PARAMETERS.least_seconds_to_bound
    )
    if len(problem.items) == 1 and not item.line_cost.any() and is_affordable:
        return _bound(_Programme(problem, whole=False), start, budget)
    return start, None


def _with_terms(
    solver: QuantitySolver, start: list[np.ndarray], seconds: float, budget: Budget
) -> _Proof:
    """With certain lead times, lot sizing's programme is this very problem."""
    orders, problem = solver.orders, solver.problem
    if problem.scenario.has_random_lead_times or orders.size > PARAMETERS.termed_lines * seconds:
        return start, None
    own = [quantity[terms.order] for terms, quantity in zip(solver.terms, start, strict=True)]
    found = solve_orders(orders, own, budget, TERMS.mip_work / orders.size)
    bound = orders.cost(found.quantities) if found.optimal else found.bound
    bound = -math.inf if any(terms.is_overfull for terms in solver.terms) else bound
    best = list(map(ItemTerms.spread, solver.terms, found.quantities))
    return best, problem.purchases + bound if bound > -math.inf else None


def _bound(programme: "_Programme", start: list[np.ndarray], budget: Budget) -> _Proof:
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
    best = start
    if first_cost - cost > PARAMETERS.bound_gap / 2 * cost:
        problem, item = programme.problem, programme.problem.items[0]
        room = problem.capacity[item.supplier, item.due - problem.origin]
        whole = [rounded(item, centre[0], room, np.zeros(len(room)))]
        is_credited = whole[0].sum() + item.placed.sum() <= item.supply.need[-1]
        is_fit = is_credited and covers(item, whole[0])
        best = whole if is_fit and programme.cut(whole) < first_cost else start
    return best, programme.problem.purchases + bound


def _optimum(programme: "_Programme", start: list[np.ndarray], effort: Effort) -> _Proof:
    best = start
    cost, bound, seen = programme.cut(best), -math.inf, set()
    for shift in (-1, -0.3, 0.3, 1):
        programme.cut(best, shift)
    for _ in range(PARAMETERS.proof_rounds):
        found, least = programme.solve(effort.budget)
        effort.spend(PARAMETERS.proof_entry_work * programme.model.entry_count)
        bound = max(bound, least)
        if found is None or (key := np.concatenate(found).tobytes()) in seen:
            break
        seen.add(key)
        if (reached := programme.cut(found)) < cost * (1 - _TOLERANCE):
            best, cost = found, reached
        if bound >= cost * (1 - _TOLERANCE) or effort.spent:
            break
    best = start if best is start else list(map(trimmed, programme.problem.items, best))
    return best, programme.problem.purchases + bound


class _Item:
    """An item's columns. Quantities count in units of `scale`: steps, or a period's demand."""

    def __init__(self, model: Model, item: LiveItem, shipments: np.ndarray, whole: bool) -> None:
        self.model, self.problem, self.whole = model, item, whole
        supply, usual = item.supply, item.usual_demand
        need, holding, backlog = supply.need[:-2], supply.holding[:-2], supply.backlog[:-2]
        spans = supply.landed - supply.start
        line = np.repeat(np.arange(len(spans)), spans)
        period = np.arange(len(line)) - np.repeat(spans.cumsum() - supply.landed, spans)
        chance = supply.cdf[supply.law[line], period - supply.release[line]]
        held = np.cumsum(holding[::-1])[::-1][supply.landed]
        held += np.bincount(line, holding[period] * chance, len(spans))

        # Stock is the expected net stock plus the shortage, and the first is linear.
        scale = item.step if whole else np.full(len(spans), usual)
        # One line never needs to hold more than all that is needed.
        most = np.maximum(item.minimum, item.step * np.ceil(max(need.max(), 0) / item.step))
        most = np.where(item.orderable, most / scale, 0.0)
        lines = model.columns((supply.price + held) * scale, most, integer=whole)
        shortage = model.columns((holding + backlog) * usual, np.inf)
        landed = model.columns(0 * need, np.inf)
        placed = np.bincount(supply.landed, supply.placed, len(need)) / usual
        rows = model.rows(len(need), placed, placed)
        model.entries(rows, landed, 1)
        model.entries(rows[1:], landed[:-1], -1)
        model.entries(rows[supply.landed], lines, -scale / usual)
        model.entries(model.rows(1, lower=need[-1] / usual), landed[-1], 1)
        self.credited, self.lowest_price = supply.need[-1], supply.holding[-1]
        if whole and self.lowest_price:
            surplus = model.rows(1, upper=self.credited / usual)
            model.entries(surplus, landed[-1], 1)
            model.entries(surplus, model.columns([self.lowest_price * usual], np.inf), -1)
        if whole:
            own = item.orderable
            used = model.columns(item.line_cost[own], integer=True)
            model.at_most(lines[own], used, most[own])
            model.at_most(used, lines[own], scale[own] / item.minimum[own])
            model.at_most(used, shipments[item.slot[own]])
        self.scale, self.lines, self.landed, self.shortage = scale, lines, landed, shortage
        self.unit_cost, self.in_flight = supply.price + held, (line, period)
        self.fixed_cost = float(held @ supply.placed - holding @ need)

    def cut(self, quantity: np.ndarray, shift: float) -> float:
        """Add the tangents at these quantities, and return the item's cost."""
        item, (line, period) = self.problem, self.in_flight
        supply, usual = item.supply, item.usual_demand
        need, size = supply.need[:-2], quantity + supply.placed
        shifted = supply._replace(need=supply.need + shift * usual)
        unit = common_unit(size) or 1e-4 * usual
        points = PARAMETERS.exact_points if self.whole else PARAMETERS.bound_points
        short, joint = _shortage_chances(shifted, quantity, unit, points)
        short, joint = short[:-2], joint[line, period - supply.start[line]]
        kept = short > 10 * _NEGLIGIBLE
        # Rounding a coefficient up only weakens the cut; leaving it out would not.
        weight = np.maximum(joint * self.scale[line] / usual, _NEGLIGIBLE)
        least = short * need - np.bincount(period, joint * supply.placed[line], len(need))
        rows = np.zeros(len(need), dtype=np.int64)
        rows[kept] = self.model.rows(int(kept.sum()), lower=least[kept] / usual)
        self.model.entries(rows[kept], self.shortage[kept], 1)
        self.model.entries(rows[kept], self.landed[kept], short[kept])
        own = kept[period] & (joint > 0)
        self.model.entries(rows[period[own]], self.lines[line[own]], weight[own])
        landed = np.bincount(supply.landed, size, len(need)).cumsum()
        flying = np.bincount(period, joint * size[line], len(need))
        shortage = np.maximum(short * (need - landed) - flying, 0)
        cost = self.fixed_cost + self.unit_cost @ quantity + item.line_cost @ (quantity > 0)
        cost += self.whole * self.lowest_price * max(size.sum() - self.credited, 0.0)
        return cost + (supply.holding + supply.backlog)[:-2] @ shortage


class _Programme:
    """The MIP or LP, with the cuts so far."""

    def __init__(self, problem: LiveProblem, whole: bool) -> None:
        self.problem, self.whole, self.model = problem, whole, Model()
        shipments = self.model.columns(problem.order_cost.ravel(), integer=whole)
        self.items = [_Item(self.model, item, shipments, whole) for item in problem.items]
        if problem.is_limited:
            rows = self.model.rows(problem.capacity.shape, upper=problem.capacity)
            for item in self.items:
                cells = rows[item.problem.supplier, item.problem.due - problem.origin]
                self.model.entries(cells, item.lines, item.scale)

    def cut(self, quantities: list[np.ndarray], shift: float = 0.0) -> float:
        """Add the tangents at these quantities, and return their cost.

        With `shift`, the tangents are those for a need higher by that many periods' demand.
        """
        cost, used = 0.0, np.zeros(self.problem.order_cost.size, dtype=bool)
        for item, quantity in zip(self.items, quantities, strict=True):
            cost += item.cut(quantity, shift)
            used[item.problem.slot[quantity > 0]] = True
        return float(cost + self.problem.order_cost.ravel() @ used)

    def solve(self, budget: Budget) -> tuple[list[np.ndarray] | None, float]:
        """The quantities that the cuts so far make cheapest, and the bound that they prove."""
        steps = PARAMETERS.proof_nodes if self.whole else math.inf
        answer = minimise(self.model, budget, steps=steps, presolve="off")
        bound = answer.bound + sum(item.fixed_cost for item in self.items)
        if answer.values is None:
            return None, -math.inf
        values = np.maximum(np.rint(answer.values) if self.whole else answer.values, 0)
        return [values[item.lines] * item.scale for item in self.items], bound


@compiled
def _shortage_chances(
    supply: Supply, quantity: np.ndarray, unit: float, points: int
) -> tuple[np.ndarray, np.ndarray]:
    """P(short) by period, and P(short, and the line has arrived) by line and periods in flight.

    The lattice is `unit`, or the multiple of it that keeps what is in flight within `points`.
    """
    periods, lines = len(supply.need), len(quantity)
    short, joint = np.zeros(periods), np.zeros((lines, supply.cdf.shape[1]))
    flying, units, chance = np.empty(lines, np.int64), np.empty(lines, np.int64), np.empty(lines)
    for t in range(periods):
        level, total, count = supply.need[t], 0.0, 0
        for j in range(lines):
            if supply.landed[j] <= t:
                level -= supply.placed[j] + quantity[j]
            elif supply.start[j] <= t:
                flying[count], total = j, total + supply.placed[j] + quantity[j]
                chance[count] = arrival_chance(supply.cdf, supply.law[j], t - supply.release[j])
                count += 1
        grain, top = unit * max(1.0, np.ceil(total / (unit * points))), 0
        for k in range(count):
            units[k] = round((supply.placed[flying[k]] + quantity[flying[k]]) / grain)
            top += units[k]
        # Short means that fewer than `end` lattice points have arrived.
        end = int(min(np.ceil(level / grain - 1e-9), top + 1))
        if end <= 0:
            continue
        # before[k, a]: the chance that the first k lines have brought a.
        before = np.zeros((count + 1, end))
        before[0, 0] = 1.0
        for k in range(count):
            for a in range(end):
                before[k + 1, a] = (1 - chance[k]) * before[k, a]
            for a in range(end - units[k]):
                before[k + 1, a + units[k]] += chance[k] * before[k, a]
        # after[a]: the chance of ending short from a, with the later lines still to come.
        after = np.ones(end)
        for k in range(count - 1, -1, -1):
            both = 0.0
            for a in range(end):
                onward = chance[k] * after[a + units[k]] if a + units[k] < end else 0.0
                both += before[k, a] * onward
                after[a] = (1 - chance[k]) * after[a] + onward
            joint[flying[k], t - supply.start[flying[k]]] = both
        short[t] = after[0]
    return short, joint
