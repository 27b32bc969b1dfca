"""Who sells each item of a scenario, in which currency and on what terms."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Self

import numpy as np
from pydantic import PrivateAttr

from simlot.model.parties import Offer, Supplier
from simlot.model.scenario.horizon import Horizon
from simlot.model.terms.days import Spells

_FEW_SUPPLIERS = 10
# A safety stock is seldom more than this many standard deviations of the horizon's demand.
_SAFETY_DEVIATIONS = 2


class _SellerIndex:
    """The suppliers that it was made for, and their places by item; under None if they sell all.

    It is no part of a scenario, so it neither counts in a comparison nor travels to a worker.
    """

    def __init__(self, suppliers: object = None, places: Mapping[str | None, Any] = {}) -> None:
        self.suppliers, self.places = suppliers, places

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _SellerIndex)

    def __reduce__(self) -> tuple[Any, ...]:
        return _SellerIndex, ()


class Sourcing(Horizon):
    """The offers, their money and their terms."""

    # By supplier: its own currency, once its money is converted.
    _quoted_in: Mapping[str, str] = PrivateAttr(default={})
    _index: _SellerIndex = PrivateAttr(default_factory=_SellerIndex)

    def offers(self, item: str) -> dict[str, Offer]:
        """The item's offers, by supplier."""
        offers = ((name, self.suppliers[name].offer(item)) for name in self._sellers([item]))
        return {name: offer for name, offer in offers if offer is not None}

    def _sellers(self, items: Iterable[str]) -> Iterable[str]:
        """In order, the suppliers that may sell any of the items; not one by one, if many."""
        if len(self.suppliers) < _FEW_SUPPLIERS:
            return self.suppliers
        if self._index.suppliers is not self.suppliers:
            places: dict[str | None, list[tuple[int, str]]] = defaultdict(list)
            for place in enumerate(self.suppliers):
                for item in self.suppliers[place[1]].offers or [None]:
                    places[item].append(place)
            self._index = _SellerIndex(self.suppliers, dict(places))
        index = self._index.places
        sellers = {place for item in (None, *items) for place in index.get(item, ())}
        return [name for _, name in sorted(sellers)]

    def is_sold(self, item: str) -> bool:
        return bool(self.offers(item))

    def runs_out(self, item: str) -> bool:
        """Whether nobody sells the item, and its stock falls short of its demand."""
        terms = self.items[item]
        return not self.is_sold(item) and (
            sum(terms.demand or ()) * (1 - 1e-12) > terms.opening_stock
        )

    def consolidates(self, supplier: str) -> bool:
        """Whether all that is released to the supplier in one period is one shipment."""
        chosen = self.suppliers[supplier].consolidate
        return self.earliest_release is not None if chosen is None else chosen

    @property
    def has_order_costs(self) -> bool:
        costs = [supplier.order_cost for supplier in self.suppliers.values()]
        costs += [
            offer.order_cost
            for supplier in self.suppliers.values()
            for offer in supplier.offers.values()
        ]
        return any(map(np.any, costs))

    def only(self, items: Iterable[str]) -> Self:
        """The part of the scenario that concerns these items."""
        kept = {name: self.items[name] for name in items}
        suppliers = {}
        for name in self._sellers(kept):
            supplier = self.suppliers[name]
            offers = {item: supplier.offers[item] for item in kept if item in supplier.offers}
            if offers or not supplier.offers:
                suppliers[name] = supplier.model_copy(update={"offers": offers})
        retailers = {}
        for name, retailer in self.retailers.items():
            if sold := {item: retailer.items[item] for item in kept if item in retailer.items}:
                retailers[name] = retailer.model_copy(update={"items": sold})
        open_orders = tuple(order for order in self.open_orders if order.item in kept)
        parts = {"items": kept, "suppliers": suppliers, "retailers": retailers}
        return self.model_copy(update={**parts, "open_orders": open_orders})

    # Money

    def rate(self, supplier: str) -> float:
        """What one unit of the money in the supplier's fields is worth in the scenario's."""
        return self.exchange_rates.get(self.suppliers[supplier].currency or "", 1.0)

    def in_one_currency(self) -> Self:
        """With every supplier's money converted."""
        foreign = {
            name: supplier.currency
            for name, supplier in self.suppliers.items()
            if supplier.currency and supplier.currency != self.currency
        }
        if not foreign:
            return self
        converted = {name: self.suppliers[name].converted(self.rate(name)) for name in foreign}
        copy = self.model_copy(update={"suppliers": self.suppliers | converted})
        copy._quoted_in = foreign
        return copy

    def quoted_in(self, supplier: str | None) -> tuple[str | None, float]:
        """After `in_one_currency`: the code on the supplier's purchase orders, and its rate."""
        code = self._quoted_in.get(supplier or "")
        return (code, self.exchange_rates[code]) if code else (self.currency, 1.0)

    def lowest_price(self, item: str) -> float:
        """From any supplier, in any period and at any quantity within reach."""
        offers = self.offers_in_reach(item).items()
        return min((offer.lowest_price * self.rate(name) for name, offer in offers), default=0)

    def most_credited(self, item: str) -> float:
        """The most units left over that are credited, at the lowest price."""
        has_breaks = any(offer.price_breaks for offer in self.offers_in_reach(item).values())
        if not self.plans_from_today:
            return 0.0 if has_breaks else math.inf
        demand = sum(self.items[item].demand or ())
        if not has_breaks:
            return demand
        # A surplus bought for a discount earns nothing, but the safety stock must not pay for that.
        return min(demand, math.ceil(_SAFETY_DEVIATIONS * self.items[item].demand_deviation))

    def most_left_short(self, item: str) -> float:
        """The units that a plan may leave for the next one to buy: those that a target spares."""
        terms = self.items[item]
        if terms.fill_rate is None or not self.plans_from_today or not self.is_sold(item):
            return 0.0
        return (1 - terms.fill_rate) * sum(terms.demand or ())

    def most_of_use(self, item: str) -> float:
        """The most units that a live plan has a use for: twice its need, for any safety stock."""
        terms = self.items[item]
        need = sum(terms.demand or ()) + max(-terms.opening_stock, 0) + (terms.min_stock or 0)
        return 2 * (need + _SAFETY_DEVIATIONS * terms.demand_deviation)

    def offers_in_reach(self, item: str) -> dict[str, Offer]:
        """The item's offers, without the price breaks that no live plan would reach."""
        offers = self.offers(item)
        for name, offer in offers.items():
            if offer.price_breaks and self.plans_from_today:
                offers[name] = _in_reach(offer, self.suppliers[name], self.most_of_use(item))
        return offers

    def terms(self) -> Iterator[str]:
        """The places of the terms that not every method can plan with, as a file names them."""
        yield from ["holidays"] * bool(self.holidays)
        for name, supplier in self.suppliers.items():
            keys = ("min_order_value", "order_days", "closed")
            yield from (f"suppliers.{name}.{key}" for key in keys if getattr(supplier, key))
            for item in (item for item, offer in supplier.offers.items() if offer.price_breaks):
                yield f"suppliers.{name}.offers.{item}.price_breaks"
        for name, terms in self.items.items():
            bounds = ("min_stock", "max_stock") if terms.is_bounded else ()
            yield from (f"items.{name}.{key}" for key in bounds if getattr(terms, key) is not None)

    @property
    def has_terms(self) -> bool:
        return any(self.terms())

    def without_closed_time(self) -> Self:
        always_open = {"order_days": None, "closed": Spells()}
        suppliers = {
            name: supplier.model_copy(update=always_open)
            for name, supplier in self.suppliers.items()
        }
        return self.model_copy(update={"suppliers": suppliers, "holidays": Spells()})

    def without_terms(self) -> Self:
        loose = {"min_order_value": 0.0}
        suppliers = {}
        for name, supplier in self.suppliers.items():
            offers = {
                item: offer.model_copy(update={"price_breaks": {}})
                for item, offer in supplier.offers.items()
            }
            suppliers[name] = supplier.model_copy(update=loose | {"offers": offers})
        unbounded = {"min_stock": None, "max_stock": None}
        items = {name: item.model_copy(update=unbounded) for name, item in self.items.items()}
        loosened = self.model_copy(update={"items": items, "suppliers": suppliers})
        return loosened.without_closed_time()


def _in_reach(offer: Offer, supplier: Supplier, most_of_use: float) -> Offer:
    """A break is out of reach past the capacity, or where its lot costs more than all that is of
    use would without it.
    """
    cheapest, dearest = float(np.min(offer.price)), float(np.max(offer.price))
    outlay = max(dearest * max(most_of_use, offer.min_quantity), supplier.min_order_value)
    outlay += dearest * (offer.multiple or 1)
    capacity = math.inf if supplier.capacity is None else np.max(supplier.capacity)
    breaks = dict(offer.price_breaks)
    for quantity in reversed(offer.price_breaks):
        if quantity <= capacity and quantity * offer.unit_price(cheapest, quantity) <= outlay:
            break
        del breaks[quantity]
    if len(breaks) == len(offer.price_breaks):
        return offer
    return offer.model_copy(update={"price_breaks": breaks})
