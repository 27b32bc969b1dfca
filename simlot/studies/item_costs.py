"""A plan's expected cost, item by item."""

from collections import Counter
from collections.abc import Mapping

from simlot.costing.expected import expected_stock_costs
from simlot.costing.outcome import StockCost
from simlot.costing.terms import offers_order_cost, purchase_cost, shipment_cost
from simlot.costing.timeline import by_item
from simlot.model.lines import lines_of
from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.simulation.draws import draw
from simlot.simulation.fast import FastEngine
from simlot.simulation.parameters import REPLAY
from simlot.simulation.replay import layouts_of, runs_within


def stock_costs(
    scenario: Scenario,
    plan: Plan,
    seed: int,
    most_runs: int = REPLAY.item_estimate[1],
    known: Mapping[str, StockCost] = {},
) -> dict[str, float]:
    """Each item's holding and backlog cost: exact where that can be, else simulated."""
    if not (scenario.needs_simulation or scenario.retailers):
        found = expected_stock_costs(scenario, plan, known)
        return {item: cost.holding + cost.backlog for item, cost in found.items()}
    (layout,) = layouts = layouts_of(scenario, [plan])
    engine = FastEngine(layout)
    runs = runs_within(layouts, "fast", REPLAY.item_estimate[0], most_runs)
    draws = draw(layout, seed, "estimate", range(runs))
    schedule = engine.schedule(draws.lead_times, layout.release)
    costs = {}
    for number, item in enumerate(scenario.items):
        own = range(number, number + 1)
        charges = engine.charges(own, draws, schedule, engine.quantity, engine.safety)
        costs[item] = float(charges.holding.mean() + charges.backlog.mean())
    return costs


def buying_costs(scenario: Scenario, plan: Plan) -> dict[str, float]:
    """Each item's purchase and ordering cost; a shipment's items share its order cost equally."""
    lines = lines_of(scenario, plan)
    ordered = dict.fromkeys((line.shipment, line.item) for line in lines if line.due is not None)
    sharing = Counter(shipment for shipment, _ in ordered)
    costs = {}
    for item, own in by_item(scenario, lines).items():
        costs[item] = purchase_cost(scenario.only([item]), own) + offers_order_cost(scenario, own)
    for shipment, item in ordered:
        costs[item] += shipment_cost(scenario, shipment) / sharing[shipment]
    return costs
