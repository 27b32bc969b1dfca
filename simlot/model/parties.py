"""The parts of a scenario: items, suppliers with their offers, retailers and open orders."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Annotated, Any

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
from simlot.model.terms.days import ClosedTime, OrderDays, Spells
from simlot.model.terms.prices import REACHES, Currency, Discount, PriceBreaks, Tier, price_tiers

# The fields that make an item's demand uncertain.
ERROR_FIELDS = ("demand_cv", "dispersion", "level_cv")
# So many packs at most are put together to make whole purchase units.
_MOST_PACKS = 100


class Item(Record):
    """An item at the one stock point, or at the warehouse where there are retailers."""

    demand: Amounts | None = None
    holding_cost: PerPeriod
    backlog_cost: Amount | None = None
    fill_rate: Annotated[float, between(0, 1)] | None = None
    opening_stock: Number = 0.0
    demand_cv: Annotated[float, between(0, 10)] = 0.0
    description: Name | None = None
    min_stock: Amount | None = None
    max_stock: Amount | None = None
    dispersion: Annotated[float, between(1, 1e9)] | None = None
    level_cv: Annotated[float, between(0, 10)] = 0.0
    customer_orders: Amounts | None = None
    stocked: Flag = True
    replaced_by: Name | None = None
    lost_sale_cost: Amount | None = None
    lost_sales: Flag | None = None
    stock_unit: Name | None = None

    @model_validator(mode="after")
    def _one_service_measure(self) -> "Item":
        measures = ("backlog_cost", "lost_sale_cost", "fill_rate")
        if len(given := [key for key in measures if getattr(self, key) is not None]) > 1:
            raise ValueError(f"{given[0]} and {given[1]} are both set; keep one")
        if self.lost_sales and self.backlog_cost is not None:
            raise ValueError("lost_sales has no backlog to cost; give a lost_sale_cost instead")
        if self.lost_sales is False and self.lost_sale_cost is not None:
            raise ValueError("lost_sales is false, but there is a lost_sale_cost; keep one")
        if self.max_stock is not None and (self.min_stock or 0) > self.max_stock:
            raise ValueError(
                f"min_stock {self.min_stock:g} is above max_stock {self.max_stock:g}; correct one"
            )
        return self

    @property
    def error_field(self) -> str | None:
        """The first field that makes its demand uncertain, or None where that is known."""
        return next((field for field in ERROR_FIELDS if getattr(self, field)), None)

    @property
    def lost_sales_field(self) -> str | None:
        """The field by which its unmet demand is lost, or None where that waits."""
        if self.lost_sale_cost is not None:
            return "lost_sale_cost"
        return "lost_sales" if self.lost_sales else None

    @property
    def shortage_cost(self) -> float | None:
        return self.backlog_cost if self.lost_sale_cost is None else self.lost_sale_cost

    @property
    def demand_deviation(self) -> float:
        """About the standard deviation of the horizon's whole demand."""
        total, squares = sum(self.demand or ()), sum(mean**2 for mean in self.demand or ())
        variance = self.demand_cv**2 * squares + (self.dispersion or 0) * total
        return math.sqrt(variance + (self.level_cv * total) ** 2)

    @property
    def is_bounded(self) -> bool:
        return self.min_stock is not None or self.max_stock is not None


class Offer(Record):
    """A supplier's terms for one item. Without a `lead_time`, the supplier's applies."""

    price: PerPeriod = 0.0
    order_cost: PerPeriod = 0.0
    lead_time: LeadTime | None = None
    min_quantity: Amount = 0.0
    multiple: Annotated[float, between(1e-6, 1e15)] | None = None
    price_breaks: PriceBreaks = {}  # noqa: RUF012 (pydantic copies defaults)
    discount: Discount = "all-units"
    purchase_unit: Name | None = None
    units_per_purchase_unit: Annotated[float, between(1e-6, 1e15)] | None = None

    @model_validator(mode="after")
    def _in_whole_purchase_units(self) -> "Offer":
        """All else counts in stock units, so the engines see a purchase unit as a pack."""
        if size := self.units_per_purchase_unit:
            vars(self)["multiple"] = _common_multiple(self.multiple or size, size)
        return self

    @model_validator(mode="wrap")
    @classmethod
    def _with_breaks_in_order(cls, data: Any, handler: Any) -> Any:
        offer = handler(data)
        if not offer.price_breaks:
            return offer
        (least, first), *rest = offer.price_breaks.items()
        if isinstance(data, Mapping) and "price" not in data:
            # A price list with no price of its own starts at its first line.
            minimum = max(offer.min_quantity, least)
            vars(offer).update(price=first, min_quantity=minimum, price_breaks=dict(rest))
        elif first > (dearest := max(_values(offer.price))):
            raise ValueError(
                f"price_breaks: {first:g} from {least:g} units is above the price of {dearest:g}; "
                "write quantity = price, with prices that fall"
            )
        return offer

    def tiers(self, price: float) -> list[Tier]:
        """In a period with this price."""
        return price_tiers(price, self.price_breaks, self.discount)

    def unit_price(self, price: float, quantity: float) -> float:
        """What a unit costs on average, where the shipment has this quantity of the item."""
        if not (self.price_breaks and quantity):
            return price
        tier = [each for each in self.tiers(price) if quantity >= REACHES * each.least][-1]
        return tier.price + tier.fixed / quantity

    def in_purchase_units(self, quantity: float) -> float | None:
        """None where the offer has no unit of its own."""
        size = self.units_per_purchase_unit
        return round(quantity / size, 6) if size else None

    @property
    def lowest_price(self) -> float:
        return min((*_values(self.price), *self.price_breaks.values()))

    def times(self, rate: float) -> "Offer":
        """With all money multiplied by the rate."""
        breaks = {quantity: rate * price for quantity, price in self.price_breaks.items()}
        money = {key: _times(getattr(self, key), rate) for key in ("price", "order_cost")}
        return self.model_copy(update=money | {"price_breaks": breaks})


def _common_multiple(pack: float, purchase_unit: float) -> float:
    """The least that is whole in both or, if they share no small one, the pack rounded up."""
    in_units = pack / purchase_unit
    simple = Fraction(in_units).limit_denominator(_MOST_PACKS)
    if math.isclose(simple, in_units, rel_tol=1e-9):
        return pack * simple.denominator
    return math.ceil(in_units) * purchase_unit


def _values(value: float | tuple[float, ...]) -> tuple[float, ...]:
    return value if isinstance(value, tuple) else (value,)


def _times(value: float | tuple[float, ...], rate: float) -> float | tuple[float, ...]:
    return tuple(rate * each for each in value) if isinstance(value, tuple) else rate * value


class Supplier(Record):
    """A source of items. With no `offers`, it sells every item at price 0."""

    order_cost: PerPeriod = 0.0
    lead_time: LeadTime = Law.certain(0)
    capacity: PerPeriod | None = None
    correlation: Annotated[float, between(-1, 1)] = 0.0
    overtaking: Flag = True
    consolidate: Flag | None = None
    delay: OneLaw = Law.certain(0)
    currency: Currency | None = None
    min_order_value: Amount = 0.0
    order_days: OrderDays | None = None
    closed: ClosedTime = Spells()
    offers: dict[Name, Offer] = {}  # noqa: RUF012 (pydantic copies defaults)

    def offer(self, item: str) -> Offer | None:
        """The terms for an item, or None where the supplier does not sell it."""
        return self.offers.get(item) if self.offers else _FREE

    def lead_time_of(self, item: str) -> Law | tuple[Law, ...]:
        offer = self.offers.get(item)
        return self.lead_time if offer is None or offer.lead_time is None else offer.lead_time

    def converted(self, rate: float) -> "Supplier":
        """In the scenario's currency, of which one unit of the supplier's is worth `rate`."""
        offers = {item: offer.times(rate) for item, offer in self.offers.items()}
        money = {key: _times(getattr(self, key), rate) for key in ("order_cost", "min_order_value")}
        return self.model_copy(update=money | {"offers": offers, "currency": None})


_FREE = Offer()


class RetailerItem(Record):
    demand: Amounts
    holding_cost: PerPeriod
    backlog_cost: Amount | None = None
    shipping_cost: PerPeriod = 0.0

    @property
    def shortage_cost(self) -> float | None:
        return self.backlog_cost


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
