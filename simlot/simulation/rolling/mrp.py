"""How MRP nets. This is the rule behind erp.csv's costs and the backtest's MRP policies.

It orders up to the forecast through its planned lead time plus its safety stock, less stock and
all open orders. With a cycle of n it orders every nth period, and looks n - 1 periods further.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import lot_within
from simlot.model.plan import Order
from simlot.runtime.compiled import compiled, inner
from simlot.simulation.rolling.policy import Review
from simlot.simulation.rolling.terms import Terms

# Over a long run, the stock position drifts by less than this share of the level aimed at.
_DRIFT = 1e-9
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


class _Rule(NamedTuple):
    """The kernel's input. A line is an offer in use; an item's lines start at its `first_line`."""

    repeats: bool
    first_review: int
    cumulative: np.ndarray
    capacity: np.ndarray
    lead_time: np.ndarray
    cycle: np.ndarray
    safety_stock: np.ndarray
    first_line: np.ndarray
    offer: np.ndarray
    item: np.ndarray
    supplier: np.ndarray
    minimum: np.ndarray
    multiple: np.ndarray
    turn: np.ndarray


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
        assert scenario.earliest_release is not None
        self.terms = terms
        self._rule = _Rule(
            terms.repeats,
            scenario.earliest_release - scenario.first_period,
            terms.cumulative,
            terms.capacity,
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
        )

    def roll(self, start: int, demand: np.ndarray) -> Orders:
        """The orders from the scenario's opening state, as demand by item and period comes in.

        Arrivals play no part: they only turn open orders into stock, and MRP nets the two alike.
        """
        booked = self._nothing_booked(demand.shape[1])
        return Orders(*_roll(self._rule, start, self.terms.position.copy(), demand, booked))

    def __call__(self, review: Review) -> list[Order]:
        scenario, position = self.terms.scenario, dict(review.stock)
        for order in review.on_order:
            position[order.item] += order.quantity
        booked = self._nothing_booked(1)
        for (supplier, due), quantity in review.booked.items():
            booked[list(scenario.suppliers).index(supplier), due - review.today] = quantity
        today, levels = review.today - scenario.first_period, np.array(list(position.values()))
        orders = _roll(self._rule, today, levels.astype(float), np.zeros((len(levels), 1)), booked)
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

    def _nothing_booked(self, periods: int) -> np.ndarray:
        return np.zeros((len(self.terms.capacity), periods + self._rule.lead_time.max()))


@compiled
def _roll(
    rule: _Rule, start: int, position: np.ndarray, demand: np.ndarray, booked: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    horizon, periods = rule.capacity.shape[1], demand.shape[1]
    most = (periods // rule.cycle[rule.item] + 1).sum()
    numbers, quantity, count = np.empty((3, most), np.int64), np.empty(most), 0
    lots = np.zeros(len(rule.offer))
    wait = max(rule.first_review - start, 0)
    review = wait + (rule.first_review - start - wait) % rule.cycle
    for step in range(periods):
        today = (start + step) % horizon if rule.repeats else start + step
        for item in range(len(position)):
            if step == review[item]:
                review[item] += rule.cycle[item]
                due = today + rule.lead_time[item]
                level = _forecast(
                    rule.cumulative, item, today, due + rule.cycle[item], rule.repeats
                )
                level += rule.safety_stock[item, min(max(today, 0), horizon - 1)]
                column = due % horizon if rule.repeats else min(max(due, 0), horizon - 1)
                for line in range(rule.first_line[item], rule.first_line[item + 1]):
                    wanted = level - position[item]
                    drift = _DRIFT * (level + rule.cumulative[item, horizon] / horizon)
                    if wanted <= drift:
                        break
                    supplier, slot = rule.supplier[line], step + rule.lead_time[item]
                    room = rule.capacity[supplier, column] - booked[supplier, slot]
                    # Drift must not ask for one more pack, nor leave room for a speck.
                    wanted -= drift * (rule.multiple[line] > 0)
                    lot = lot_within(wanted, rule.minimum[line], rule.multiple[line], room)
                    lots[line] = lot * (lot > drift)
                    booked[supplier, slot] += lots[line]
                    position[item] += lots[line]
            position[item] -= demand[item, step]
        for line in rule.turn:
            if lots[line] > 0:
                numbers[0, count], numbers[1, count] = rule.offer[line], start + step
                numbers[2, count] = start + step + rule.lead_time[rule.item[line]]
                quantity[count], lots[line] = lots[line], 0.0
                count += 1
    return numbers[0, :count], numbers[1, :count], numbers[2, :count], quantity[:count]


@inner
def _forecast(cumulative: np.ndarray, item: int, first: int, end: int, repeats: bool) -> float:
    """The item's forecast from period `first` until before `end`."""
    horizon = cumulative.shape[1] - 1
    laps = end // horizon if repeats and end > horizon else 0
    until = cumulative[item, min(max(end - laps * horizon, 0), horizon)]
    return laps * cumulative[item, horizon] + until - cumulative[item, min(max(first, 0), horizon)]
