"""The rules that planners use today. Each plans one item at a time, as an ERP does.

When stock runs out, the rule says how many periods the next order covers. The quantity is rounded
up to the offer's minimum and multiple, and what that adds is netted from later demand. The order
goes to the offer with the least cost for a unit, its order costs included.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import ROUNDING, rounded_up
from simlot.lotsizing.options import Run
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.layout import Netted
from simlot.lotsizing.problem.solution import Solution


class Shortfall(NamedTuple):
    """An item that runs out in `period`, and the fixed cost of the offer being considered."""

    need: list[float]
    holding: list[float]
    period: int
    setup: float
    mean_holding: float  # of one period's demand, for one period


# A rule gives the first period that the order does not cover.
Rule = Callable[[Shortfall], int]


def lot_for_lot(short: Shortfall) -> int:
    """Order each period's own demand."""
    return short.period + 1


def period_order_quantity(short: Shortfall) -> int:
    """Cover as many periods as the economic order quantity lasts at mean demand."""
    if not short.setup:
        return short.period + 1
    interval = math.sqrt(2 * short.setup / short.mean_holding) if short.mean_holding else math.inf
    return short.period + max(1, int(min(interval + 0.5, len(short.need))))


def silver_meal(short: Shortfall) -> int:
    """Cover one more period until the cost for each period covered would rise."""
    cost, carried = short.setup, 0.0
    for t in range(short.period + 1, len(short.need)):
        carried += short.holding[t - 1]
        added = carried * short.need[t]
        if not cost or added * (t - short.period) > cost:
            return t
        cost += added
    return len(short.need)


def solve_by(rule: Rule, netted: Netted, _: Run) -> Solution[Lots]:
    scenario = netted.scenario
    credited = (
        list(map(scenario.most_credited, scenario.items)) if scenario.plans_from_today else []
    )
    return Solution(by_rule(netted.problem, rule, credited))


def by_rule(problem: Problem, rule: Rule, credited: Sequence[float] = ()) -> Lots:
    """Every item's lots under the rule. Capacity is not looked at.

    `credited` has the most units left over that each item is credited with, if there is a limit.
    """
    quantities = np.zeros(problem.price.shape)
    for item, most in enumerate(credited or [math.inf] * problem.items):
        for offer, period, quantity in _orders(problem, item, rule, most):
            quantities[offer, period] += quantity
    return Lots.of(quantities)


def _orders(
    problem: Problem, item: int, rule: Rule, credited: float
) -> Iterator[tuple[int, int, float]]:
    offers = problem.offers_of(item)
    need, holding = problem.demand[item].tolist(), problem.holding[item].tolist()
    prices = problem.price[offers].T.tolist()
    setups = (problem.order_cost[problem.lane[offers]] + problem.line_cost[offers]).T.tolist()
    terms = list(
        zip(problem.minimum[offers].tolist(), problem.multiple[offers].tolist(), strict=True)
    )
    mean_holding = sum(need) * sum(holding) / len(need) ** 2
    credit = -float(problem.leftover[item])
    for t in range(len(need)):
        if need[t] <= 0:
            continue
        # Where lead times change by period, nothing may be able to arrive just now.
        due = next(s for s in range(t, -1, -1) if min(prices[s]) < math.inf)
        quotes = []
        for k, (price, setup) in enumerate(zip(prices[due], setups[due], strict=True)):
            if price < math.inf:
                wanted = sum(need[t : rule(Shortfall(need, holding, t, setup, mean_holding))])
                quantity = rounded_up(wanted, *terms[k])
                held, spare = _holding(need, holding, due, quantity)
                cost = setup + price * quantity + held - credit * spare
                cost += max(spare - credited, 0.0) * problem.lowest_prices[item]
                quotes.append((cost / max(quantity - spare, wanted), k, quantity))
        _, k, quantity = min(quotes)
        yield offers.start + k, due, quantity
        _consume(need, t, quantity)


def _holding(
    need: list[float], holding: list[float], period: int, quantity: float
) -> tuple[float, float]:
    """What the quantity costs to hold until it is used, and how much of it never is."""
    cost = 0.0
    for t in range(period, len(need)):
        quantity -= need[t]
        if quantity <= 0:
            return cost, 0.0
        cost += quantity * holding[t]
    return cost, quantity


def _consume(need: list[float], period: int, quantity: float) -> None:
    noise = 10 * ROUNDING * quantity
    for t in range(period, len(need)):
        used = need[t] if quantity >= need[t] - noise else quantity
        need[t] -= used
        quantity -= used
        if quantity <= noise:
            return
