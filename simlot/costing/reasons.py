"""Which of a supplier's terms explain an order, in words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import rounded_up
from simlot.model.lines import Shipment, order_prices, shipment_of
from simlot.model.plan import Order
from simlot.model.scenario import Scenario
from simlot.model.terms.working_time import periods_of


class Reason(NamedTuple):
    """The term that the order only just reaches, and the closure that it is placed ahead of."""

    raised_to: str | None = None
    closure: str | None = None

    @property
    def note(self) -> str | None:
        notes = [f"reaches {self.raised_to}"] * bool(self.raised_to)
        notes += [f"ordered ahead: the supplier is closed {self.closure}"] * bool(self.closure)
        return "; ".join(notes) or None


def order_reasons(scenario: Scenario, orders: Sequence[Order]) -> list[Reason]:
    if not scenario.has_terms:
        return [Reason()] * len(orders)
    raised, closures = _raised_to(scenario, orders), dict(_ahead_of_closures(scenario, orders))
    return [Reason(term, closures.get(number)) for number, term in enumerate(raised)]


def _raised_to(scenario: Scenario, orders: Sequence[Order]) -> Iterator[str | None]:
    keys = [shipment_of(scenario, e) for e in orders]
    values: dict[Shipment, float] = defaultdict(float)
    packs: dict[Shipment, float] = defaultdict(float)
    offers = [scenario.suppliers[order.supplier or ""].offer(order.item) for order in orders]
    prices = order_prices(scenario, orders)
    for key, order, offer, price in zip(keys, orders, offers, prices, strict=True):
        values[key] += price * order.quantity
        packs[key] = max(packs[key], price * ((offer and offer.multiple) or 1))
    for key, order, offer in zip(keys, orders, offers, strict=True):
        assert offer is not None
        step = offer.multiple or float(order.quantity.is_integer())
        at = [e for e in offer.price_breaks if np.isclose(rounded_up(e, 0.0, step), order.quantity)]
        if at and offer.discount == "all-units":
            yield f"the price break at {at[-1]:,.10g}"
        elif values[key] - packs[key] < scenario.suppliers[key.supplier or ""].min_order_value > 0:
            yield "the minimum order value"
        else:
            yield None


def _ahead_of_closures(scenario: Scenario, orders: Sequence[Order]) -> Iterator[tuple[int, str]]:
    """An item's last order before each closure, if there is demand that the closure would delay."""
    latest_first = sorted(enumerate(orders), key=lambda pair: -pair[1].release)
    for name, supplier in scenario.suppliers.items():
        own = [(number, order) for number, order in latest_first if order.supplier == name]
        for spell in sorted(supplier.closed.spells, key=str, reverse=True):
            periods = np.array(periods_of(spell, scenario.calendar, scenario.first_period))
            if not len(shut := periods[scenario.working_time(name).flags(periods).stopped]):
                continue
            words = f"from {spell.first} to {spell.last}"
            words = words if spell.is_dated else f"in periods {spell.first} to {spell.last}"
            seen = set()
            for number, order in own:
                if order.release < shut[0] and order.item not in seen:
                    seen.add(order.item)
                    if _is_for_after(scenario, order, int(shut[0]), int(shut[-1])):
                        yield number, words


def _is_for_after(scenario: Scenario, order: Order, first: int, last: int) -> bool:
    """Whether there is demand in the periods that no order reaches for the closure."""
    lead_time = scenario.law(order.supplier or "", order.item, order.due).nominal
    demand = scenario.items[order.item].demand or ()
    start, end = (max(t - scenario.first_period, 0) for t in (first + 1, last + lead_time + 1))
    return any(demand[start:end])
