"""The warnings on a plan that turn on how demand is distributed, and not on its mean alone."""

import numpy as np

from simlot.costing.cautions import listed
from simlot.costing.netting import demand_and_receipts
from simlot.costing.reasons import order_reasons
from simlot.costing.terms import leftovers
from simlot.model.parties import Item
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand

# A shortage is worth a buyer's call from this chance on.
LIKELY_SHORTAGE = 0.3
# Stock that demand could use up with more than this chance is safety stock, and no surplus.
_RARE_DEMAND = 0.001


def late_cautions(scenario: Scenario, plan: Plan) -> list[str]:
    """For the items that are likely to run out before today's order arrives."""
    late = [order for order in plan.orders if order.late]
    names = list(dict.fromkeys(order.item for order in late))
    if not names:
        return []
    _, receipts = demand_and_receipts(scenario, names, scenario.periods)
    supply = dict(zip(names, receipts.cumsum(axis=1), strict=True))
    short = (order for order in late if _is_likely_short(scenario, order, supply[order.item]))
    if not (items := list(dict.fromkeys(order.item for order in short))):
        return []
    return [
        f"{listed(items)}: stock and open orders run out before a new order is likely to arrive, "
        "so today's is marked late; expect a shortage"
    ]


def _is_likely_short(scenario: Scenario, order: Order, supply: np.ndarray) -> bool:
    """`supply` is the running total of stock and open orders.

    A slow mover's forecast of a tenth of a unit is above a stock of 0, but seldom comes.
    """
    item = scenario.items[order.item]
    if item.opening_stock < 0:
        return True
    wait = order.release + order.law(scenario).quantile(0.5) - scenario.first_period
    ends = np.arange(1, min(wait, scenario.periods) + 1)
    likely = Demand.of(item).quantile(0, ends, 1 - LIKELY_SHORTAGE)
    return bool((likely * (1 - 1e-9) > supply[ends - 1]).any())


def surplus_cautions(scenario: Scenario, plan: Plan) -> list[str]:
    """For stock that is left at the end: more than the horizon's demand and its safety stock, or
    any that was bought to reach a price break or a minimum order value.
    """
    if scenario.retailers:
        return []
    spare = leftovers(scenario, plan.orders)
    reasons = order_reasons(scenario, plan.orders) if spare and scenario.has_terms else []
    pairs = sorted(zip(plan.orders, reasons, strict=False), key=lambda pair: pair[0].release)
    raised_to = {order.item: reason.raised_to for order, reason in pairs}
    surplus = {}
    for name, left in spare.items():
        item = scenario.items[name]
        demand = sum(item.demand or ()) + max(-item.opening_stock, 0)
        excess = left - (item.min_stock or 0)
        is_large = excess > (1e-9 if raised_to.get(name) else 1) * demand + 1e-9
        # Less than a unit is what rounding up leaves.
        if is_large and excess >= 1 and (raised_to.get(name) or excess >= 1 + _most_error(item)):
            surplus[name] = left, demand
    if not surplus:
        return []
    name, *others = sorted(surplus, key=lambda key: -surplus[key][0] * scenario.lowest_price(key))
    left, demand = surplus[name]
    why = f", to reach {raised_to[name]}" if raised_to.get(name) else ""
    bought = sum(order.quantity for order in plan.orders if order.item == name)
    return [
        f"the plan buys {bought:,.10g} of {name!r} for a demand of {_rounded(demand)}{why}, and "
        f"{_rounded(left)} are left at the horizon's end"
        + (f", as is stock of {listed(others)}" if others else "")
        + f"; no holding is charged after {scenario.label(scenario.last_holding_period)}, so "
        "extend the forecast or set holding_until before you order"
    ]


def _most_error(item: Item) -> float:
    """By how much the horizon's demand may well pass its forecast."""
    demand = Demand.of(item)
    if demand.is_known:
        return 0.0
    return float(demand.quantile(0, len(demand.mean), 1 - _RARE_DEMAND) - demand.mean.sum())


def _rounded(quantity: float) -> str:
    return f"{quantity:,.0f}" if quantity >= 10 else f"{quantity:.2g}"
