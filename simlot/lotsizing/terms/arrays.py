"""Ordering under suppliers' terms, as arrays. `lotsize` and the live planner both build them.

Choose a quantity q for each line (an item from a supplier in one release period), to minimise

    goods above the lowest price  +  line costs  +  fee for each shipment used
      +  sum over periods of  over * (X - target)+  +  under * (target - X)+

where X is all that an item's lines have brought by that period, at nominal lead times. Each q is
zero or keeps to its minimum and step, and each shipment in use reaches its least value. X stays
between `low` and `high`, or else as few units outside as can be.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from simlot.costing.order_terms import goods_values

# Each rank of penalty outweighs the one below by this factor: costs, bounds, then what is barred.
_RANK = 1e3


class ItemLines(NamedTuple):
    """Arrays by line, in order of arrival, and then by period. `tiers` is as from `tier_table`.

    The periods end with two in which all has arrived. The first bars buying too little, and the
    second withholds the credit for what is left over. An `under` of infinity bars a shortage.
    """

    arrival: np.ndarray
    shipment: np.ndarray
    cell: np.ndarray  # the capacity that the line takes from
    tiers: np.ndarray
    line_cost: np.ndarray
    minimum: np.ndarray
    step: np.ndarray  # 0 for any quantity
    target: np.ndarray
    over: np.ndarray
    under: np.ndarray
    low: np.ndarray
    high: np.ndarray
    lowest_price: float
    # What a unit outside a bound counts as for a period, and how many a unit below `low` counts as.
    penalty: float = 0.0
    low_weight: float = 1.0

    def values(self, quantity: np.ndarray) -> np.ndarray:
        return goods_values(self.tiers, quantity)

    def arrived(self, quantity: np.ndarray) -> np.ndarray:
        return np.bincount(self.arrival, quantity, len(self.target)).cumsum()

    def units_outside(self, quantity: np.ndarray) -> float:
        arrived = self.arrived(quantity)
        outside = np.array([self.low - arrived, arrived - self.high])
        below, above = outside.sum(axis=1, where=outside > 1e-9 * arrived[-1] + 1e-12)
        return float(self.low_weight * below + above)

    def is_short(self, quantity: np.ndarray) -> bool:
        barred, arrived = np.isinf(self.under), self.arrived(quantity)
        return bool((self.target[barred] > arrived[barred] * (1 + 1e-11) + 1e-12).any())

    def is_awaited(self, quantity: np.ndarray) -> np.ndarray:
        """By line: whether the item is short in the period before it arrives."""
        is_short = self.target > self.arrived(quantity) * (1 + 1e-9) + 1e-12
        return np.append(False, is_short)[self.arrival]

    def allowing_shortages(self) -> "ItemLines":
        """With a price on a shortage that outweighs any cost, and any stock bound."""
        under = self.under.copy()
        under[:-2] = 2 * self.penalty
        return self._replace(under=under)

    def cost(self, quantity: np.ndarray) -> float:
        """Without fees and penalties."""
        spare = self.arrived(quantity) - self.target
        under = np.nan_to_num(self.under, posinf=0.0)
        goods = self.values(quantity).sum() - self.lowest_price * quantity.sum()
        stock = np.maximum(self.over * spare, -under * spare).sum()
        return float(goods + self.line_cost @ (quantity > 0) + stock)

    def weighed(self, fee: float, least_value: float, unit: float) -> "ItemLines":
        """With a penalty at which a `unit` outside a bound outweighs any cost of avoiding it."""
        least = self.tiers["least"]
        lot = max(least[least < np.inf].max(initial=0), self.minimum.max(initial=0), unit)
        rates = np.array([self.over, self.under])
        a_unit = self.tiers["price"][:, 0].max(initial=0) + rates[rates < np.inf].sum()
        fixed = fee + least_value + self.line_cost.max(initial=0) + self.tiers["fixed"].sum(1)
        return self._replace(penalty=float(fixed.max(initial=0) + a_unit * lot + 1) * 10 / unit)

    @property
    def barred(self) -> float:
        """What a unit that may not be short counts as."""
        return _RANK * self.penalty * self.low_weight


class StockRates(NamedTuple):
    """The fields of `ItemLines` that go by period."""

    target: np.ndarray
    over: np.ndarray
    under: np.ndarray
    low: np.ndarray
    high: np.ndarray

    def closed(self, need: float, credited: float, lowest_price: float) -> dict[str, Any]:
        """By field, with the last two periods, for an item that must buy `need` in all."""
        need, bounds = max(need, 0.0), self.high[self.high < np.inf]
        is_capped = credited < np.inf
        return {
            "target": np.append(self.target, [need, need + credited if is_capped else need]),
            "over": np.append(self.over, [0.0, lowest_price if is_capped else 0.0]),
            "under": np.append(self.under, [np.inf, 0.0]),
            "low": np.append(self.low, [-np.inf, -np.inf]),
            "high": np.append(self.high, [bounds[-1] if len(bounds) else np.inf, np.inf]),
        }


Quantities = Sequence[np.ndarray]


@dataclass(frozen=True, eq=False)
class OrderProblem:
    """Arrays by shipment. A lane's shipments are numbered together, in order of release."""

    items: list[ItemLines]
    fee: np.ndarray
    least_value: np.ndarray
    lane: np.ndarray
    release: np.ndarray
    capacity: np.ndarray  # [cell]

    @cached_property
    def aboard(self) -> np.ndarray:
        """[item, shipment]: whether it has a line there."""
        table = np.zeros((len(self.items), len(self.fee)), bool)
        for row, item in zip(table, self.items, strict=True):
            row[item.shipment] = True
        return table

    @cached_property
    def is_shared(self) -> np.ndarray:
        return self.aboard.sum(axis=0) > 1

    @cached_property
    def is_limited(self) -> bool:
        return bool(np.isfinite(self.capacity).any())

    @property
    def size(self) -> int:
        """The lines, counting each of their price tiers."""
        return sum(int(np.isfinite(item.tiers["least"]).sum()) for item in self.items)

    def item_values(self, number: int, quantity: np.ndarray) -> np.ndarray:
        item = self.items[number]
        return np.bincount(item.shipment, item.values(quantity), len(self.fee))

    def values(self, quantities: Quantities) -> np.ndarray:
        return sum((self.item_values(*own) for own in enumerate(quantities)), 0.0 * self.fee)

    def used(self, quantities: Quantities) -> np.ndarray:
        return self._summed([e.shipment for e in self.items], quantities, len(self.fee)) > 0

    def loads(self, quantities: Quantities) -> np.ndarray:
        return self._summed([e.cell for e in self.items], quantities, len(self.capacity))

    @staticmethod
    def _summed(places: list[np.ndarray], quantities: Quantities, length: int) -> np.ndarray:
        return np.bincount(np.concatenate(places), np.concatenate(quantities), length)

    def too_small(self, quantities: Quantities) -> np.ndarray:
        """[shipment]: whether it is in use, and below its least value."""
        return self.used(quantities) & (self.values(quantities) < self.least_value * (1 - 1e-11))

    def allows(self, quantities: Quantities) -> bool:
        return not (
            any(map(ItemLines.is_short, self.items, quantities))
            or self.too_small(quantities).any()
            or (self.loads(quantities) > self.capacity * (1 + 1e-11)).any()
        )

    def units_outside(self, quantities: Quantities) -> float:
        return sum(map(ItemLines.units_outside, self.items, quantities))

    def cost(self, quantities: Quantities) -> float:
        own = sum(map(ItemLines.cost, self.items, quantities))
        return own + float(self.fee @ self.used(quantities))

    def rank(self, quantities: Quantities) -> tuple[bool, float, float]:
        """Lower is better: allowed, then nearest to the bounds, then cheapest."""
        outside = round(self.units_outside(quantities), 6)
        return not self.allows(quantities), outside, self.cost(quantities)
