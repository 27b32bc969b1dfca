"""An order that the forecast does not need, to buy safety stock where no lot can do so."""

import math

from simlot.model.errors import InputError
from simlot.model.plan import Order, Plan
from simlot.model.plan_checks import check_plan
from simlot.model.scenario import Scenario


def with_standby_orders(scenario: Scenario, lots: Plan, items: list[str]) -> Plan | None:
    """The lots plus, for each item, the least order from its fastest supplier, released today.

    None where no such order can be added.
    """
    today, plan = scenario.earliest_release, lots
    if today is None:
        return None
    for item in items:
        offers = scenario.offers(item)
        laws = {name: scenario.law(name, item, scenario.first_period) for name in offers}
        for supplier in sorted(offers, key=lambda name: laws[name].mean):
            offer = offers[supplier]
            due = max(scenario.first_period, today + laws[supplier].nominal)
            grain = offer.multiple or 1
            quantity = max(offer.min_quantity, grain * math.ceil(offer.min_quantity / grain), grain)
            order = Order(item=item, supplier=supplier, quantity=quantity, due=due, release=today)
            larger = Plan(orders=(order, *plan.orders), safety_stock=plan.safety_stock)
            try:
                check_plan(scenario, larger)
            except InputError:  # the supplier has no capacity left
                continue
            plan = larger
            break
    return None if plan is lots else plan
