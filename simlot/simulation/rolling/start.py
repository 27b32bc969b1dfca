"""Where a long run starts, and how long it takes to forget that."""

from simlot.model.scenario import Scenario
from simlot.simulation.parameters import REPLAY


def opening_position(scenario: Scenario) -> dict[str, float]:
    """Each item's stock and open orders, less its backlog."""
    position = {name: item.opening_stock for name, item in scenario.items.items()}
    for order in scenario.open_orders:
        position[order.item] += order.quantity
    return position


def long_run(scenario: Scenario) -> Scenario:
    """The scenario as a live one from `first_period`, without the items that nobody sells.

    A long-run average does not depend on today's stock, but a glut could take years to clear. So
    each item starts with nothing on order, and the stock to last until a first order is due.
    """
    sold = scenario.only(item for item in scenario.items if scenario.offers(item))
    position, items = opening_position(scenario), {}
    for name, item in sold.items.items():
        demand, first = item.demand or (), scenario.first_period
        if item.replaced_by:
            # It only had the demand that today's open orders would serve.
            demand = (0.0,) * len(demand)
        wait = max(sold.law(supplier, name, first).nominal for supplier in sold.offers(name))
        stock = sum(demand[period % len(demand)] for period in range(wait))
        # Stock that nothing draws on is never forgotten.
        kept = stock if any(item.demand or ()) else max(position[name], 0.0)
        items[name] = item.model_copy(update={"demand": demand, "opening_stock": float(kept)})
    live = {"earliest_release": scenario.first_period, "safety_stock_from": None}
    return sold.with_repeating_time().model_copy(update={"items": items, "open_orders": (), **live})


def warm_up(scenario: Scenario) -> int:
    """The periods until the first orders have arrived."""
    slowest = max(law.quantile(REPLAY.arrived_in_warm_up) for law in scenario.distinct_laws())
    periods = max(REPLAY.least_warm_up, 1 + scenario.with_closed_time(slowest))
    # Building up a safety stock takes longer where orders are rationed.
    rationed = any(supplier.capacity is not None for supplier in scenario.suppliers.values())
    return 2 * periods if rationed else periods
