"""How MRP nets. This is the rule behind erp.csv's costs and the backtest's MRP policies.

It orders up to the forecast through its planned lead time plus its safety stock, less stock and
all open orders. With a cycle of n it orders every nth period, and looks n - 1 periods further.

It keeps to the terms as an ERP does. An order waits for a day that takes orders, and lasts until
the next can arrive. It stays within the stock bounds, and a shipment is topped up to its least
value. It does not wait for its cycle where stock would fall below `min_stock`. A price break is
taken where the quantity happens to reach it.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simlot.model.plan import Order
from simlot.simulation.rolling.clock import Clock
from simlot.simulation.rolling.policy import Review
from simlot.simulation.rolling.reviews import Rule, roll_forward
from simlot.simulation.rolling.terms import Terms

# In place of a cycle that is still to be chosen.
ANY_CYCLE = 0


class Setting(NamedTuple):
    """One item's settings. `lead_time` includes any safety time.

    The safety stock may go by period of the horizon. What the supplier has no capacity for is
    ordered at once from the item's other suppliers, cheapest first.
    """

    supplier: str
    lead_time: int
    safety_stock: float | tuple[float, ...] = 0.0
    cycle: int = 1


Settings = Mapping[str, Setting]


class Orders(NamedTuple):
    """Arrays by order, sorted by release, supplier and due period."""

    offer: np.ndarray
    release: np.ndarray
    due: np.ndarray
    quantity: np.ndarray


class Mrp:
    """MRP with given settings, and a `Policy`. Items without settings are never ordered."""

    def __init__(self, terms: Terms, settings: Settings) -> None:
        scenario = terms.scenario
        count = len(scenario.items)
        lead_time, cycle = np.zeros(count, np.int64), np.ones(count, np.int64)
        safety_stock = np.zeros((count, terms.horizon))
        lines: list[int] = []
        first_line = [0]
        for number, name in enumerate(scenario.items):
            if name in settings:
                source, lead_time[number], safety_stock[number], cycle[number] = settings[name]
                lines.append(chosen := terms.offers[name, source])
                if scenario.suppliers[source].capacity is not None:
                    lines += (other for other in terms.cheapest_first[name] if other != chosen)
            first_line.append(len(lines))
        offer = np.array(lines, dtype=np.int64)
        item, supplier = terms.item_of[offer], terms.supplier_of[offer]
        ships_alone = np.ones(count, bool)
        ships_alone[item[np.bincount(supplier)[supplier] > 1]] = False
        assert scenario.earliest_release is not None
        self.terms = terms
        self._rule = Rule(
            terms.repeats,
            scenario.earliest_release - scenario.first_period,
            terms.cumulative,
            terms.suppliers.capacity,
            lead_time,
            cycle,
            safety_stock,
            np.array(first_line),
            offer,
            item,
            supplier,
            terms.minimum[offer],
            terms.multiple[offer],
            np.lexsort((lead_time[item], supplier)),
            terms.nominal[offer],
            terms.unit[item],
            terms.tier_of[offer],
            terms.tiers,
            terms.min_stock,
            terms.max_stock,
            terms.suppliers.least_value,
            terms.suppliers.consolidates,
            ships_alone,
        )

    def roll(self, start: int, demand: np.ndarray) -> Orders:
        """The orders from the scenario's opening state, as demand by item and period comes in.

        Arrivals play no part: they only turn open orders into stock, and MRP nets the two alike.
        """
        clock, booked = self._time(start, demand.shape[1])
        return Orders(
            *roll_forward(self._rule, clock, start, self.terms.position.copy(), demand, booked)
        )

    def __call__(self, review: Review) -> list[Order]:
        scenario, position = self.terms.scenario, dict(review.stock)
        for order in review.on_order:
            position[order.item] += order.quantity
        today, levels = review.today - scenario.first_period, np.array(list(position.values()))
        clock, booked = self._time(today, 1)
        for (supplier, due), quantity in review.booked.items():
            if due - review.today < booked.shape[1]:
                booked[list(scenario.suppliers).index(supplier), due - review.today] = quantity
        orders = roll_forward(
            self._rule, clock, today, levels.astype(float), np.zeros((len(levels), 1)), booked
        )
        return self.listed(Orders(*orders))

    def listed(self, orders: Orders) -> list[Order]:
        """The orders as a plan holds them."""
        pairs, first = list(self.terms.offers), self.terms.scenario.first_period
        return [
            Order(
                item=pairs[offer][0],
                supplier=pairs[offer][1],
                quantity=quantity,
                due=first + due,
                release=first + release,
            )
            for offer, release, due, quantity in zip(*(e.tolist() for e in orders), strict=True)
        ]

    def _time(self, start: int, periods: int) -> tuple[Clock, np.ndarray]:
        """The clock for these periods' reviews, and a table of capacity with nothing booked."""
        rule = self._rule
        cycle, lead_time = int(rule.cycle.max()), max(rule.lead_time.max(), *rule.nominal, 0)
        # Rounded up, so that the settings which a search tries share a clock.
        clock = self.terms.clock(
            start, periods + 2 ** cycle.bit_length(), 2 ** int(lead_time).bit_length()
        )
        end = max(
            periods + lead_time, clock.receipt.max(initial=0) + 1, clock.release.max(initial=0) + 1
        )
        return clock, np.zeros((len(rule.capacity), end))
