"""Lead times that depend on each other, by `correlation` or `overtaking = false`.

Shipments are chosen as if they were independent, each with the law that its place in the queue
gives it. Quantities are then set on the simulation's own draws.
"""

import numpy as np

from simlot.model.plan import Order, Plan
from simlot.planning.live.item import LiveItem
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.problem import LiveProblem
from simlot.planning.live.quantities.schedule import QuantitySolver, Schedule
from simlot.planning.live.service import queued
from simlot.planning.live.stock_cost import Supply
from simlot.simulation.draws import draw
from simlot.simulation.fast import FastEngine
from simlot.simulation.replay import layouts_of


def is_dependent(problem: LiveProblem) -> bool:
    suppliers = problem.scenario.suppliers.values()
    queues = any(each.correlation or not each.overtaking for each in suppliers)
    return queues and problem.scenario.has_random_lead_times


def with_queues(problem: LiveProblem, item: LiveItem, supply: Supply) -> Supply:
    """The supply with each new line's chance of waiting for earlier shipments too."""
    cdf = supply.cdf.copy()
    lines = np.flatnonzero(item.orderable)
    for row, line in dict(zip(supply.law[lines], lines, strict=True)).items():
        source = problem.scenario.suppliers[problem.suppliers[item.supplier[line]]]
        law = queued(item.laws[line], source, problem.cycles[item.name])
        cdf[row, : len(law.cdf)] = law.cdf
    return supply._replace(cdf=cdf)


def on_draws(
    solver: QuantitySolver, schedule: Schedule, seed: int
) -> tuple[QuantitySolver, Schedule]:
    """A solver that prices the lines in use on sampled arrivals, and its quantities for them."""
    problem = solver.problem
    plans = [plan._replace(allowed=plan.allowed & (plan.quantity > 0)) for plan in schedule.items]
    orders = [
        Order(
            item=item.name,
            supplier=problem.suppliers[item.supplier[line]],
            quantity=1.0,
            due=item.due[line],
            release=item.release[line],
        )
        for item, plan in zip(problem.items, plans, strict=True)
        for line in np.flatnonzero(plan.allowed)
    ]
    (layout,) = layouts_of(problem.scenario, [Plan(orders=tuple(orders))])
    lead_times = draw(layout, seed, "search", range(PARAMETERS.runs)).lead_times
    arrives = FastEngine(layout).schedule(lead_times, layout.release).arrives
    arrives += layout.periods[0] - problem.origin
    # By law too, since open orders of one shipment can have different confirmed dates.
    row: dict[tuple[object, ...], int] = {}
    for number, line in enumerate(layout.lines):
        key = line.item, line.shipment.supplier, line.shipment.release
        row[key] = row[*key, line.law] = number
    supplies = []
    for item, supply in zip(problem.items, solver.supplies, strict=True):
        places = zip(item.supplier, item.release, item.laws, strict=True)
        keys = [(item.name, problem.suppliers[s], release, law) for s, release, law in places]
        rows = [row.get(key, row.get(key[:3], 0)) for key in keys]
        supplies.append(supply._replace(arrivals=arrives[rows]) if row else supply)
    sampled = QuantitySolver(problem, supplies, solver.meter)
    return sampled, sampled.schedule(schedule.opened, plans)
