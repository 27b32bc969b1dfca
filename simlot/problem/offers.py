"""An item's offers as arrays. This is the one place where the engines' offers are read."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from simlot.costing.order_terms import flat_tiers, tier_table
from simlot.costing.timeline import by_period
from simlot.model.law import Law
from simlot.model.parties import Offer
from simlot.model.scenario import Scenario
from simlot.model.terms.prices import Tier


class OrderOptions(NamedTuple):
    """The terms of some possible orders, each on one offer and due in one period."""

    price: np.ndarray
    line_cost: np.ndarray
    minimum: np.ndarray
    multiple: np.ndarray  # 0 for any quantity


@dataclass(frozen=True, eq=False)
class Offers:
    """By offer in the suppliers' order, and then by period of the horizon.

    An offer has one lead-time distribution, or one for each period.
    """

    first_period: int
    suppliers: list[str]
    price: np.ndarray
    line_cost: np.ndarray
    minimum: np.ndarray
    multiple: np.ndarray
    lead_times: list[tuple[Law, ...]]
    _records: Sequence[Offer]

    @classmethod
    def of(cls, scenario: Scenario, item: str) -> Self:
        by_supplier, horizon = scenario.offers(item), np.arange(scenario.periods)
        records = list(by_supplier.values())
        lead_times = [scenario.suppliers[name].lead_time_of(item) for name in by_supplier]
        return cls(
            first_period=scenario.first_period,
            suppliers=list(by_supplier),
            price=by_period([offer.price for offer in records], horizon),
            line_cost=by_period([offer.order_cost for offer in records], horizon),
            minimum=np.array([offer.min_quantity for offer in records], dtype=float),
            multiple=np.array([offer.multiple or 0.0 for offer in records], dtype=float),
            lead_times=[laws if isinstance(laws, tuple) else (laws,) for laws in lead_times],
            _records=records,
        )

    @property
    def has_breaks(self) -> bool:
        return any(offer.price_breaks for offer in self._records)

    def number(self, supplier: str) -> int:
        return self.suppliers.index(supplier)

    def varies(self, offer: int) -> bool:
        """Whether the offer's terms depend on the period in which an order is due."""
        has_other_costs = np.ptp(self.price[offer]) or np.ptp(self.line_cost[offer])
        return bool(has_other_costs) or len(set(self.lead_times[offer])) > 1

    def options(self, offer: np.ndarray, due: np.ndarray) -> OrderOptions:
        """For these offers and due periods. Outside the horizon, the nearest terms hold."""
        column = np.clip(due - self.first_period, 0, self.price.shape[1] - 1)
        return OrderOptions(
            price=self.price[offer, column],
            line_cost=self.line_cost[offer, column],
            minimum=self.minimum[offer],
            multiple=self.multiple[offer],
        )

    def tier_list(self, offer: int, price: float) -> list[Tier]:
        return self._records[offer].tiers(price)

    def tiers(self, offer: np.ndarray, price: np.ndarray) -> np.ndarray:
        """As from `tier_table`, for orders on these offers at these prices for the first unit."""
        if not self.has_breaks:
            return flat_tiers(price)
        quotes = list(zip(offer.tolist(), price.tolist(), strict=True))
        tiers = {quote: self.tier_list(*quote) for quote in set(quotes)}
        return tier_table([tiers[quote] for quote in quotes])
