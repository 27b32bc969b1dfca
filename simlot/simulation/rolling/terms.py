"""A scenario as the arrays on which MRP is rolled forward."""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np
from scipy.special import ndtri

from simlot.costing.lattice import cdf_table
from simlot.costing.order_terms import tier_table
from simlot.costing.timeline import by_period
from simlot.model.scenario import Scenario
from simlot.model.terms.prices import Tier
from simlot.problem.item import item_problems
from simlot.problem.suppliers import SupplierTerms
from simlot.simulation.rolling.clock import NEVER_CLOSED, Clock, clock_of
from simlot.simulation.rolling.start import opening_position


class Terms:
    """Arrays by item, supplier or offer, and then by period of the horizon.

    Where the horizon `repeats`, so does every value. Otherwise there is no demand outside it, and
    the nearest period's other values hold.
    """

    def __init__(self, scenario: Scenario, repeats: bool = True) -> None:
        self.scenario, self.repeats, self.horizon = scenario, repeats, scenario.periods
        items, self.items = scenario.items.values(), item_problems(scenario)
        self.forecast = np.array([item.demand.mean for item in self.items])
        self.cumulative = np.hstack([np.zeros((len(items), 1)), self.forecast.cumsum(axis=1)])
        self.holding_cost = self._by_period(item.holding_cost for item in items)
        self.shortage_cost = np.array([item.shortage.cost or 0.0 for item in self.items])
        self.is_lost = np.array([item.shortage.is_lost for item in self.items])
        self.lowest_price = np.array([item.lowest_price for item in self.items])
        self.opening_stock = np.array([item.opening_stock for item in items], dtype=float)
        self.position = np.array(list(opening_position(scenario).values()), dtype=float)
        self.min_stock = np.array([-np.inf if e.min_stock is None else e.min_stock for e in items])
        self.max_stock = np.array([np.inf if e.max_stock is None else e.max_stock for e in items])

        self.suppliers = SupplierTerms.of(scenario)
        has_least_values = self.suppliers.least_value.any()
        self.unit = np.array([has_least_values and item.is_counted for item in self.items], float)
        is_timed = any(map(scenario.has_calendar, scenario.suppliers))
        self.times = list(map(scenario.working_time, scenario.suppliers)) if is_timed else []
        self.clock = lru_cache(maxsize=4)(self._clock)
        self._stack_offers()
        self._stack_laws()

    def _clock(self, start: int, periods: int, lead_time: int) -> Clock:
        first = start + self.scenario.first_period
        return clock_of(self.times, first, periods, lead_time) if self.times else NEVER_CLOSED

    def _stack_offers(self) -> None:
        """All the items' offers in one set of arrays. `offers` has the row of each."""
        tables = [item.offers for item in self.items]
        pairs = [(item.name, name) for item in self.items for name in item.offers.suppliers]
        self.offers = {pair: number for number, pair in enumerate(pairs)}
        suppliers = {name: number for number, name in enumerate(self.suppliers.names)}
        self.item_of = np.repeat(np.arange(len(tables)), [len(t.suppliers) for t in tables])
        self.supplier_of = np.array([suppliers[name] for _, name in pairs], dtype=np.int64)
        prices = np.concatenate([table.price for table in tables])
        self.premium = prices - self.lowest_price[self.item_of, None]
        self.line_cost = np.concatenate([table.line_cost for table in tables])
        self.minimum = np.concatenate([table.minimum for table in tables])
        self.multiple = np.concatenate([table.multiple for table in tables])
        self.cheapest_first: dict[str, list[int]] = {item.name: [] for item in self.items}
        for number in np.argsort(prices.sum(axis=1), kind="stable").tolist():
            self.cheapest_first[pairs[number][0]].append(number)

        # `tier_of` has the row of `tiers` for each offer and period, where anything needs them.
        self.has_breaks = any(table.has_breaks for table in tables)
        self.tier_of, self.tiers = np.zeros(prices.shape, np.int64), tier_table([])
        if self.has_breaks or self.suppliers.least_value.any():
            quotes = [(table, offer) for table in tables for offer in range(len(table.suppliers))]
            lists: list[list[Tier]] = []
            for row, (table, offer) in enumerate(quotes):
                distinct, place = np.unique(prices[row], return_inverse=True)
                self.tier_of[row] = len(lists) + place
                lists += (table.tier_list(offer, price) for price in distinct.tolist())
            self.tiers = tier_table(lists)

    def _stack_laws(self) -> None:
        """Each law's row of `thresholds`: the normal scores past which it takes a period more."""
        laws = [self.scenario.open_order_law(order) for order in self.scenario.open_orders]
        ends = [len(laws)]
        for item in self.items:
            for lead_times in item.offers.lead_times:
                laws += lead_times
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
