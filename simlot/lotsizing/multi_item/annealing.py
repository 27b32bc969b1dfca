"""Annealing over which supplier delivers in which period, for the plain problem.

Each round heats the best plan and cools it again. Distant periods are nearly independent, so
whatever part of the cooled plan is better is kept, even when the whole of it is not.
"""

import numpy as np

from simlot.lotsizing.mip.arcs import Arcs
from simlot.lotsizing.multi_item.lagrangian import Lagrangian
from simlot.lotsizing.multi_item.moves import Facilities, assign, crossed, sweep
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Problem
from simlot.lotsizing.problem.solution import BestLots
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import report_progress

_QUENCH = np.full(2, 1e-9)


def anneal(
    best: BestLots, lagrangian: Lagrangian, rng: np.random.Generator, effort: Effort
) -> None:
    """Search among the deliveries that the bound finds promising, until that stops paying."""
    problem, budget = best.problem, effort.budget
    if best.stops(budget) or budget.remaining < SEARCH.seconds_an_arc * len(lagrangian.arcs.cost):
        return
    reduced = lagrangian.reduced_costs(lagrangian.multipliers)[0].reshape(problem.order_cost.shape)
    paid = problem.deliveries(best.plan)
    # In order of time, so that a sweep stays among the same customers for a while.
    period, lane = np.nonzero(((reduced <= SEARCH.promising * problem.order_cost) | paid).T)
    arcs = _with_line_costs(lagrangian) if problem.has_line_costs else lagrangian.arcs
    network = _network(problem, arcs, lane * problem.periods + period)
    opened = np.append(paid[lane, period], True) | (network.fee == 0)
    (sweeps, longest), stalled = SEARCH.sweeps, 0
    while not (best.optimal or effort.spent) and stalled < SEARCH.annealing_patience:
        report_progress("search", effort.progress)
        opened = _round(network, opened, sweeps, rng, budget)
        paid[lane, period] = opened[:-1]
        stalled = 0 if best.offer(wagner_whitin(problem, problem.setups(paid))) else stalled + 1
        effort.spend(SEARCH.annealing_arc_work * sweeps * len(network.cost))
        sweeps = min(2 * sweeps, longest)


def _round(
    network: Facilities, best: np.ndarray, sweeps: int, rng: np.random.Generator, budget: Budget
) -> np.ndarray:
    """Heat and cool once. Cut short, it still keeps what it has gained."""
    opened, heats = best.copy(), np.geomspace(*SEARCH.temperatures, sweeps)
    state, steady = assign(network, opened), np.ones((len(_QUENCH), len(opened)))
    length = int(np.clip(SEARCH.arcs_between_quenches // len(network.cost), 4, 20))
    for start in range(0, sweeps, length):
        if budget.expired:
            break
        some = heats[start : start + length]
        sweep(network, opened, *state, some, rng.standard_exponential((len(some), len(opened))))
        quenched, arc, paying, gain = (part.copy() for part in (opened, *state))
        sweep(network, quenched, arc, paying, gain, _QUENCH, steady)
        best = crossed(network, best, quenched)
    return best


def _with_line_costs(lagrangian: Lagrangian) -> Arcs:
    """Arcs that each bear a part of their line's cost, as the Lagrangian's prices divide it."""
    arcs, customer = lagrangian.arcs, lagrangian.arcs.customer
    surplus, totals = lagrangian.surplus()
    total = totals.take(arcs.cell)
    share = np.where(total > 0, surplus / np.maximum(total, 1e-300), 1.0)
    cost = arcs.cost + share * lagrangian.problem.line_cost.take(arcs.cell)
    order = np.lexsort((cost, customer))
    arcs = arcs._replace(cell=arcs.cell[order], delivery=arcs.delivery[order], cost=cost[order])
    return arcs.where(arcs.cost <= arcs.alone[customer])


def _network(problem: Problem, arcs: Arcs, deliveries: np.ndarray) -> Facilities:
    index = np.full(problem.order_cost.size, -1, np.int32)
    index[deliveries] = np.arange(len(deliveries))
    arcs = arcs.where(index[arcs.delivery] >= 0)
    first = arcs.first + np.arange(arcs.customers + 1)
    delivery = np.insert(index[arcs.delivery], arcs.first[1:], len(deliveries))
    cost = np.insert(arcs.cost, arcs.first[1:], arcs.alone)
    customer = np.repeat(np.arange(arcs.customers, dtype=np.int32), np.diff(first))
    order = np.argsort(delivery, kind="stable").astype(np.int32)
    column = np.searchsorted(delivery[order], np.arange(len(deliveries) + 1))
    fee = np.append(problem.order_cost.take(deliveries), 0.0)
    return Facilities(first, delivery, cost, column, customer[order], order, fee)
