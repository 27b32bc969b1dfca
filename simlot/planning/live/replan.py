"""What to release today: the part of a live plan that a buyer acts on."""

import numpy as np
from deap import tools

from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.planning.evolve import Log
from simlot.planning.live.item import LiveItem
from simlot.planning.live.orders import orders_of
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.dependence import is_dependent, on_draws, with_queues
from simlot.planning.live.quantities.rounding import with_quantities
from simlot.planning.live.quantities.schedule import QuantitySolver, Schedule
from simlot.planning.live.quantities.today import has_exact_order
from simlot.planning.live.service import main_supplier
from simlot.planning.live.shipments.sample import sample_of
from simlot.planning.live.shipments.search import ShipmentSearch
from simlot.planning.live.shipments.starts import on_shipments
from simlot.planning.live.stock_cost import Supply
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort, Meter
from simlot.runtime.progress import listening


def todays_orders(scenario: Scenario, seed: int) -> list[Order]:
    """The orders that `optimize` would release today, from a shorter search and with no proof."""
    if not all(scenario.offers(item) for item in scenario.items):
        return []
    problem = LiveProblem(scenario)
    if not (problem.orders_today and problem.can_release[:, 0].any()):
        return []
    seconds = PARAMETERS.seconds_a_line_today * problem.line_count
    with listening(None):
        effort = Effort(min(seconds, PARAMETERS.most_seconds_today), Budget())
        solver, schedule = schedule_to_replan(problem, [], seed, effort, None)
    today = [problem.is_today(item) for item in problem.items]
    wanted = [
        number
        for number, (item, plan) in enumerate(zip(problem.items, schedule.items, strict=True))
        if plan.allowed[today[number]].any() or has_exact_order(item)
    ]
    if wanted and problem.least_value.any():
        # Any item may be called on to fill today's shipment.
        wanted = list(range(len(problem.items)))
    schedule = with_quantities(solver, schedule, wanted)
    return [
        order
        for n in wanted
        for order in orders_of(problem, problem.items[n], schedule.items[n].quantity * today[n])
    ]


def schedule_to_replan(
    problem: LiveProblem,
    known: list[Plan],
    seed: int,
    effort: Effort,
    logbook: tools.Logbook | None,
) -> tuple[QuantitySolver, Schedule]:
    """The best schedule for a buyer whose later orders will make up for the forecast's errors."""
    solver = _solver(problem, effort.meter)
    log = Log("shipments", logbook, 0.0 if logbook is None else problem.purchases)
    is_large = len(problem.items) > PARAMETERS.most_searched_items and not problem.is_limited
    if is_large and problem.is_chosen.any():
        start = on_shipments(solver, _sampled_shipments(problem, seed, effort, log))
        schedule = ShipmentSearch(solver, effort).settled(start, known)
    else:
        schedule = ShipmentSearch(solver, effort).best(known, seed, log)
    return on_draws(solver, schedule, seed) if is_dependent(problem) else (solver, schedule)


def _solver(problem: LiveProblem, meter: Meter) -> QuantitySolver:
    supplies = [_replenished(problem, item) for item in problem.items]
    if is_dependent(problem):
        pairs = zip(problem.items, supplies, strict=True)
        supplies = [with_queues(problem, *pair) for pair in pairs]
    return QuantitySolver(problem, supplies, meter)


def _sampled_shipments(problem: LiveProblem, seed: int, effort: Effort, log: Log) -> np.ndarray:
    """The slots to open, as a search on a sample of the items finds them."""
    scenario, weights = sample_of(problem.scenario)
    solver = _solver(sample := LiveProblem(scenario, problem.sources), effort.meter)
    solver.weights = weights
    seconds = PARAMETERS.sample_seconds * sum(map(bool, sample.items_of))
    seconds = min(max(seconds, PARAMETERS.sample_share * effort.seconds), effort.seconds)
    searching = Effort(seconds, effort.budget.share(0.5), effort.meter)
    schedule = ShipmentSearch(solver, searching).best([], seed, log)
    opened = problem.is_free.copy()
    for item, plan in zip(sample.items, schedule.items, strict=True):
        for line in np.flatnonzero(plan.quantity).tolist():
            supplier = problem.suppliers.index(sample.suppliers[item.supplier[line]])
            column = int(item.release[line] - problem.releases[0])
            opened[supplier, problem.open_column(supplier, column)] = True
    return opened.ravel()


def _replenished(problem: LiveProblem, item: LiveItem) -> Supply:
    """An expensive supplier with no fixed cost could correct every error, but would not be used."""
    if item.problem.demand.is_known:
        return item.supply
    main = problem.suppliers.index(main_supplier(problem.scenario, item.name))
    paid_for = item.is_choice | problem.is_chosen.ravel()[item.slot]
    return item.supply._replace(replenishes=item.orderable & (paid_for | (item.supplier == main)))
