"""Keep to the last plan where a new one would gain only a trifle.

A buyer may have spoken to the supplier already, and stops trusting a plan that moves for nothing.
"""

from collections.abc import Iterator, Sequence

from simlot.costing.order_terms import rounded_up, tidy
from simlot.model.plan import Order, Plan, Result
from simlot.model.plan_checks import is_allowed
from simlot.model.scenario import Scenario
from simlot.model.terms.stock_bounds import units_outside
from simlot.planning.live.parameters import PARAMETERS
from simlot.planning.live.pricing import ItemPricer


def steadied(scenario: Scenario, plan: Plan, previous: Sequence[Order], seed: int) -> Plan:
    """The plan for one group, with all of the `previous` orders, or some items' for today."""
    if _lines(previous) == _lines(plan.orders):
        return plan
    if (whole := _whole(scenario, plan, previous, seed)) is not None:
        return whole
    pricer, last = (ItemPricer(scenario, orders, seed) for orders in (plan.orders, previous))
    is_tied = any(e.capacity is not None or e.min_order_value for e in scenario.suppliers.values())
    is_changed = False
    for item in scenario.items:
        own = pricer.orders[item]
        wanted, now = (
            [e for e in each if e.release == scenario.today] for each in (last.orders[item], own)
        )
        if _lines(wanted) == _lines(now):
            continue
        alone = pricer.alone(item)
        # Only a capacity or a least value makes one item's orders a matter for the others.
        others = (
            [e for key, each in pricer.orders.items() if key != item for e in each]
            if is_tied
            else []
        )
        judged, best = scenario if is_tied else alone, pricer.result(alone, own)
        for tried in _with_todays(scenario, own, wanted):
            if _is_allowed(judged, others + tried, Plan.unchecked(others + own)) and _is_as_good(
                scenario, [item], [pricer.result(alone, tried)], [best]
            ):
                pricer.put(item, tried)
                is_changed = True
                break
    orders = (order for own in pricer.orders.values() for order in own)
    return Plan.unchecked(orders, plan.safety_stock) if is_changed else plan


def _lines(orders: Sequence[Order]) -> list[tuple[object, ...]]:
    return sorted((e.item, e.supplier, e.release, e.quantity) for e in orders)


def _whole(scenario: Scenario, plan: Plan, previous: Sequence[Order], seed: int) -> Plan | None:
    """Where items share shipments, one cannot go back to the last plan without the others."""
    new, last = (ItemPricer(scenario, orders, seed).orders for orders in (plan.orders, previous))
    old: list[Order] = []
    for item in scenario.items:
        # The last order makes up for any more that is needed in all.
        gap = sum(e.quantity for e in new[item]) - sum(e.quantity for e in last[item])
        old += _changed(scenario, last[item], -1, gap) if gap > 0 else last[item]
    if not _is_allowed(scenario, old, plan):
        return None
    tried, best = (_in_turn(scenario, orders, seed) for orders in (old, plan.orders))
    is_kept = _is_as_good(scenario, list(scenario.items), tried, best)
    return plan.model_copy(update={"orders": tuple(old)}) if is_kept else None


def _in_turn(scenario: Scenario, orders: Sequence[Order], seed: int) -> list[Result]:
    """Each item pays for the shipments that none before it is in, so that the costs add up."""
    whole, earlier, found = ItemPricer(scenario, orders, seed), ItemPricer(scenario, (), seed), []
    for item in scenario.items:
        found.append(earlier.result(whole.alone(item), whole.orders[item]))
        earlier.put(item, whole.orders[item])
    return found


def _with_todays(
    scenario: Scenario, own: list[Order], wanted: list[Order]
) -> Iterator[list[Order]]:
    """An item's orders with today's as wanted, and the next making up the difference, or more."""
    today = {order.supplier: order for order in own if order.release == scenario.today}
    later = sorted((e for e in own if e.release > scenario.today), key=lambda order: order.release)
    kept = [today.get(e.supplier, e).model_copy(update={"quantity": e.quantity}) for e in wanted]
    gap = sum(e.quantity for e in today.values()) - sum(e.quantity for e in kept)
    yield kept + _changed(scenario, later, 0, gap)
    if gap > 0 and later:
        # A target that the plan only just meets needs a little more.
        yield from (kept + _changed(scenario, later, 0, gap * times) for times in (2, 4))


def _changed(scenario: Scenario, orders: list[Order], position: int, change: float) -> list[Order]:
    if not orders:
        return orders
    order, changed = orders[position], list(orders)
    offer = scenario.suppliers[order.supplier or ""].offer(order.item)
    assert offer is not None
    quantity = rounded_up(order.quantity + change, offer.min_quantity, offer.multiple or 0.0)
    changed[position] = order.model_copy(update={"quantity": tidy(quantity)})
    return [each for each in changed if each.quantity > 0]


def _is_allowed(scenario: Scenario, orders: list[Order], plan: Plan) -> bool:
    """In place of the plan's, the orders must keep to the terms, and be as near to the bounds."""
    tried = Plan(orders=tuple(orders))
    return is_allowed(scenario, tried) and units_outside(scenario, tried) <= units_outside(
        scenario, plan
    )


def _is_as_good(
    scenario: Scenario, items: list[str], tried: list[Result], best: list[Result]
) -> bool:
    """Within a trifle either way: under forecast error, the plan's cost is not what it aims at."""
    for item, own, other in zip(items, tried, best, strict=True):
        terms = scenario.items[item]
        target = terms.fill_rate or float(terms.shortage_cost is None)
        if (
            own.fill_rate
            < min(target, other.fill_rate) - (own.standard_error is not None) * 1e-3 - 1e-9
        ):
            return False
    running = sum(each.costs.total - each.costs.purchase for each in best) / scenario.periods
    extra = sum(each.cost for each in tried) - sum(each.cost for each in best)
    return abs(extra) <= PARAMETERS.trifle * running + 1e-9
