"""The parts of a scenario: items, suppliers with their offers, retailers and open orders."""

from typing import Annotated

from pydantic import model_validator

from simlot.model.fields import (
    Amount,
    Amounts,
    Flag,
    Name,
    Number,
    Period,
    PerPeriod,
    Record,
    between,
)
from simlot.model.law import Law, LeadTime, OneLaw


class Item(Record):
    """An item at the one stock point, or at the warehouse where there are retailers."""

    demand: Amounts | None = None
    holding_cost: PerPeriod
    backlog_cost: Amount | None = None
    fill_rate: Annotated[float, between(0, 1)] | None = None
    opening_stock: Number = 0.0
    demand_cv: Annotated[float, between(0, 10)] = 0.0
    description: Name | None = None

    @model_validator(mode="after")
    def _one_service_measure(self) -> "Item":
        if self.backlog_cost is not None and self.fill_rate is not None:
            raise ValueError("backlog_cost and fill_rate are both set; keep one")
        return self


class Offer(Record):
    """A supplier's terms for one item. Without a `lead_time`, the supplier's applies."""

    price: PerPeriod = 0.0
    order_cost: PerPeriod = 0.0
    lead_time: LeadTime | None = None
    min_quantity: Amount = 0.0
    multiple: Annotated[float, between(1e-6, 1e15)] | None = None


class Supplier(Record):
    """A source of items. With no `offers`, it sells every item at price 0."""

    order_cost: PerPeriod = 0.0
    lead_time: LeadTime = Law.certain(0)
    capacity: PerPeriod | None = None
    correlation: Annotated[float, between(-1, 1)] = 0.0
    overtaking: Flag = True
    consolidate: Flag | None = None
    delay: OneLaw = Law.certain(0)
    offers: dict[Name, Offer] = {}  # noqa: RUF012 (pydantic copies defaults)

    def offer(self, item: str) -> Offer | None:
        """The terms for an item, or None where the supplier does not sell it."""
        return self.offers.get(item) if self.offers else _FREE

    def lead_time_of(self, item: str) -> Law | tuple[Law, ...]:
        offer = self.offers.get(item)
        return self.lead_time if offer is None or offer.lead_time is None else offer.lead_time


_FREE = Offer()


class RetailerItem(Record):
    demand: Amounts
    holding_cost: PerPeriod
    backlog_cost: Amount | None = None
    shipping_cost: PerPeriod = 0.0


class Retailer(Record):
    """A site that draws on the warehouse."""

    order_cost: PerPeriod = 0.0
    lead_time: LeadTime = Law.certain(0)
    items: dict[Name, RetailerItem]


class OpenOrder(Record):
    """An order already placed, and not received before `first_period`.

    With a confirmed period, `expected`, a scenario works out a `release` that is not given.
    """

    item: Name
    supplier: Name
    quantity: Amount
    release: Period
    expected: Period | None = None
    number: Name | None = None
