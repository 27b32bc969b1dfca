"""A scenario as the arrays on which MRP is rolled forward."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from simlot.costing.lattice import cdf_table
from simlot.costing.order_terms import is_counted, tier_table
from simlot.costing.timeline import by_period
from simlot.model.parties import Offer
from simlot.model.scenario import Scenario
from simlot.model.terms.prices import Tier
from simlot.simulation.rolling.clock import NEVER_CLOSED, Clock, clock_of
from simlot.simulation.rolling.start import opening_position


class Terms:
    """Arrays by item, supplier or offer, and then by period of the horizon.

    Where the horizon `repeats`, so does every value. Otherwise there is no demand outside it, and
    the nearest period's other values hold.
    """

    def __init__(self, scenario: Scenario, repeats: bool = True) -> None:
        self.scenario, self.repeats, self.horizon = scenario, repeats, scenario.periods
        items, suppliers = scenario.items.values(), scenario.suppliers.values()
        self.forecast = self._by_period(item.demand or 0.0 for item in items)
        self.cumulative = np.hstack([np.zeros((len(items), 1)), self.forecast.cumsum(axis=1)])
        self.holding_cost = self._by_period(item.holding_cost for item in items)
        self.backlog_cost = np.array([item.backlog_cost or 0.0 for item in items])
        self.opening_stock = np.array([item.opening_stock for item in items], dtype=float)
        self.position = np.array(list(opening_position(scenario).values()), dtype=float)

        self.order_cost = self._by_period(each.order_cost for each in suppliers)
        self.capacity = self._by_period(
            np.inf if each.capacity is None else each.capacity for each in suppliers
        )
        self.consolidates = np.array([scenario.consolidates(name) for name in scenario.suppliers])
        self.overtaking = np.array([each.overtaking for each in suppliers])
        self.correlation = np.array([each.correlation for each in suppliers], dtype=float)
        self.least_value = np.array([each.min_order_value for each in suppliers], dtype=float)
        self.min_stock = np.array([-np.inf if e.min_stock is None else e.min_stock for e in items])
        self.max_stock = np.array([np.inf if e.max_stock is None else e.max_stock for e in items])
        whole = (self.least_value.any() and is_counted(scenario, name) for name in scenario.items)
        self.unit = np.fromiter(whole, float)
        is_timed = any(map(scenario.has_calendar, scenario.suppliers))
        self.times = list(map(scenario.working_time, scenario.suppliers)) if is_timed else []
        self.clock = lru_cache(maxsize=4)(self._clock)
        self._read_offers()
        self._read_laws()

    def _clock(self, start: int, periods: int, lead_time: int) -> Clock:
        first = start + self.scenario.first_period
        return clock_of(self.times, first, periods, lead_time) if self.times else NEVER_CLOSED

    def _read_offers(self) -> None:
        scenario = self.scenario
        offers = {
            (item, supplier): offer
            for item in scenario.items
            for supplier, offer in scenario.offers(item).items()
        }
        self.offers = {pair: number for number, pair in enumerate(offers)}
        items = {name: number for number, name in enumerate(scenario.items)}
        suppliers = {name: number for number, name in enumerate(scenario.suppliers)}
        self.item_of = np.array([items[item] for item, _ in offers], dtype=np.int64)
        self.supplier_of = np.array([suppliers[name] for _, name in offers], dtype=np.int64)
        self.lowest_price = np.array([scenario.lowest_price(item) for item in items], dtype=float)
        prices = self._by_period(offer.price for offer in offers.values())
        self.premium = prices - self.lowest_price[self.item_of, None]
        self.line_cost = self._by_period(offer.order_cost for offer in offers.values())
        self.minimum = np.array([offer.min_quantity for offer in offers.values()], dtype=float)
        self.multiple = np.array([offer.multiple or 0.0 for offer in offers.values()], dtype=float)
        self._read_tiers(list(offers.values()), prices)
        self.cheapest_first: dict[str, list[int]] = {item: [] for item in items}
        for (item, _), number in sorted(self.offers.items(), key=lambda e: prices[e[1]].sum()):
            self.cheapest_first[item].append(number)

    def _read_tiers(self, offers: list[Offer], prices: np.ndarray) -> None:
        """`tier_of` has the row of `tiers` for each offer and period, where anything needs them."""
        self.has_breaks = any(offer.price_breaks for offer in offers)
        self.tier_of, lists = np.zeros(prices.shape, np.int64), list[list[Tier]]()
        for row, offer in enumerate(offers if self.has_breaks or self.least_value.any() else ()):
            distinct, place = np.unique(prices[row], return_inverse=True)
            self.tier_of[row] = len(lists) + place
            lists += map(offer.tiers, distinct.tolist())
        self.tiers = tier_table(lists)

    def _read_laws(self) -> None:
        """Each law's row of `thresholds`: the normal scores past which it takes a period more."""
        scenario = self.scenario
        laws = [scenario.open_order_law(order) for order in scenario.open_orders]
        ends = [len(laws)]
        for item, supplier in self.offers:
            own = scenario.suppliers[supplier].lead_time_of(item)
            laws += own if isinstance(own, tuple) else (own,)
            ends.append(len(laws))
        rows, cdf = cdf_table(laws)
        self.open_order_law, *by_offer, _ = np.split(rows, ends)
        self.law_of = self._by_period(map(tuple, by_offer)).astype(np.int64)
        self.thresholds = ndtri(cdf)
        nominal = np.zeros(len(cdf))
        nominal[rows] = [law.nominal for law in laws]
        self.nominal = np.ceil(nominal[self.law_of].mean(axis=1) - 1e-9).astype(np.int64)

    def _by_period(self, values: Iterable[float | tuple[float, ...]]) -> np.ndarray:
        return by_period(list(values), np.arange(self.horizon))

    def column(self, periods: np.ndarray) -> np.ndarray:
        """Where these periods' values stand in the arrays."""
        return periods % self.horizon if self.repeats else periods.clip(0, self.horizon - 1)
