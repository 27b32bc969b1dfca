"""What `joint` adds to `auto`: lots from the live planner, to be timed like any others."""

from simlot.costing.order_terms import rounded_up, tidy
from simlot.costing.terms import leftovers
from simlot.model.plan import Order, Plan
from simlot.model.plan_checks import slack
from simlot.model.scenario import Scenario
from simlot.planning.evolve import Records
from simlot.planning.live.solve import plan_in_advance
from simlot.planning.parameters import PLANNING
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.runtime.effort import Effort


def other_lots(
    scenario: Scenario, start: Plan, sources: set[tuple[str, str]] | None, seed: int, effort: Effort
) -> tuple[list[Plan], Records]:
    """Rivals to `start` from these (item, supplier) pairs, or from any; and `ga`'s logbook."""
    sizing = effort.share(PLANNING.other_lots_sizing_share)
    bought = plan_in_advance(scenario, start, seed, sizing, sources)
    if bought is None:
        return [], []
    if effort.budget.expired:
        return [bought], []
    timing = effort.renewed(1 - PLANNING.other_lots_sizing_share)
    optimizer = ReleaseOptimizer(scenario, _without_surplus(scenario, bought), seed, timing)
    # The live planner's own timing may still be better: it is not kept to a lead time's range.
    return [optimizer.plan(optimizer.refined(timing)), bought], optimizer.logbook


def _without_surplus(scenario: Scenario, lots: Plan) -> Plan:
    """The live planner buys safety stock with its first orders, but here it appears unbought."""
    surplus = leftovers(scenario, lots.orders)
    orders: list[Order] = []
    for order in sorted(lots.orders, key=lambda order: order.release):
        offer = scenario.suppliers[order.supplier or ""].offer(order.item)
        assert offer is not None
        needed = order.quantity - surplus.get(order.item, 0.0)
        quantity = 0.0
        if needed > slack(order.quantity):
            least = rounded_up(needed, offer.min_quantity, offer.multiple or 0.0)
            quantity = tidy(min(least, order.quantity))
            orders.append(order.model_copy(update={"quantity": quantity}))
        surplus[order.item] = max(quantity - needed, 0.0)
    return Plan(orders=tuple(sorted(orders, key=lambda order: order.due)))
