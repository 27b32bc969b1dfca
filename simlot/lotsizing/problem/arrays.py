"""Lot sizing at one stock point, as arrays.

Choose a quantity q[o, t] for each offer o and due period t, to minimise

    sum of price * q  +  line_cost where q > 0  +  order_cost for each delivery used
      +  holding * stock at each period's end  +  leftover * stock at the very end

so that no stock is negative, each q is zero or meets its minimum and multiple, and each supplier
keeps within capacity. A *lane* is a supplier with one nominal lead time, and a *delivery* is a lane
in one due period: what shares one order cost, unless `Shipments` joins deliveries. Periods count
from 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import ROUNDING


class Lots(NamedTuple):
    """Orders, one to an entry. No offer appears twice in a period."""

    offer: np.ndarray
    period: np.ndarray
    quantity: np.ndarray

    @classmethod
    def of(cls, quantities: np.ndarray) -> "Lots":
        """The positive entries of a table by offer and period."""
        offer, period = np.nonzero(quantities > 0)
        return cls(offer, period, quantities[offer, period])

    @classmethod
    def joined(cls, parts: "list[Lots]") -> "Lots":
        return cls(*map(np.concatenate, zip(NO_LOTS, *parts, strict=True)))

    def where(self, kept: np.ndarray) -> "Lots":
        return Lots(self.offer[kept], self.period[kept], self.quantity[kept])


NO_LOTS = Lots(np.zeros(0, int), np.zeros(0, int), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Problem:
    """Make a variant with `dataclasses.replace`, and never write into the arrays."""

    demand: np.ndarray  # [item, period], net of opening stock and open orders
    holding: np.ndarray  # [item, period]
    leftover: np.ndarray  # [item]: holding after the last period, less the credit
    item: np.ndarray  # [offer], ascending
    lane: np.ndarray  # [offer]
    price: np.ndarray  # [offer, period]; infinite where nothing can be due
    line_cost: np.ndarray  # [offer, period]: the offer's own order cost
    minimum: np.ndarray  # [offer]: the least quantity, itself a multiple; 0 for none
    multiple: np.ndarray  # [offer]; 0 for none
    supplier: np.ndarray  # [lane]
    order_cost: np.ndarray  # [lane, period]
    capacity: np.ndarray  # [supplier, period]; infinite for none

    @property
    def items(self) -> int:
        return self.demand.shape[0]

    @property
    def periods(self) -> int:
        return self.demand.shape[1]

    @cached_property
    def first_offer(self) -> np.ndarray:
        """Item i has the offers from first_offer[i] up to first_offer[i + 1]."""
        return np.searchsorted(self.item, np.arange(self.items + 1))

    def offers_of(self, item: int) -> slice:
        return slice(self.first_offer[item], self.first_offer[item + 1])

    @cached_property
    def lowest_prices(self) -> np.ndarray:
        """[item]; 0 for one that cannot be ordered."""
        lowest = np.full(self.items, np.inf)
        np.minimum.at(lowest, self.item, self.price.min(axis=1))
        return np.where(lowest < np.inf, lowest, 0.0)

    @property
    def remaining(self) -> np.ndarray:
        """[item, period]: the demand from then on."""
        return np.cumsum(self.demand[:, ::-1], axis=1)[:, ::-1]

    @cached_property
    def has_line_costs(self) -> bool:
        return bool(self.line_cost.any())

    @cached_property
    def has_minimums(self) -> bool:
        """Whether any offer has a minimum or a multiple."""
        return bool(self.minimum.any())

    @cached_property
    def has_capacity(self) -> bool:
        return bool(np.isfinite(self.capacity).any())

    @property
    def has_limits(self) -> bool:
        """Whether some quantities cannot be ordered."""
        return self.has_minimums or self.has_capacity

    def without_line_costs(self) -> "Problem":
        """The same problem for one item alone, whose offers' order costs are its deliveries'."""
        if self.items > 1 or not self.has_line_costs:
            return self
        order_cost = self.order_cost.copy()
        order_cost[self.lane] += self.line_cost
        return replace(self, order_cost=order_cost, line_cost=np.zeros_like(self.line_cost))

    # What a set of lots comes to

    def deliveries(self, lots: Lots) -> np.ndarray:
        """[lane, period]: whether the lots use that delivery."""
        used = np.zeros(self.order_cost.shape, bool)
        used[self.lane[lots.offer], lots.period] = True
        return used

    def receipts(self, lots: Lots) -> np.ndarray:
        """[item, period]: the quantity due."""
        return summed(self.item[lots.offer], lots.period, lots.quantity, self.demand.shape)

    def loads(self, lots: Lots) -> np.ndarray:
        """[supplier, period]: the quantity due."""
        supplier = self.supplier[self.lane[lots.offer]]
        return summed(supplier, lots.period, lots.quantity, self.capacity.shape)

    def cost(self, lots: Lots) -> float:
        """The objective: the plan's nominal cost, less a constant that no choice changes."""
        stock = np.cumsum(self.receipts(lots) - self.demand, axis=1)
        cells = lots.offer, lots.period
        return float(
            (self.price[cells] * lots.quantity).sum()
            + self.line_cost[cells].sum()
            + self.order_cost[self.deliveries(lots)].sum()
            + (self.holding * stock).sum()
            + (self.leftover * stock[:, -1]).sum()
        )

    def setups(self, opened: np.ndarray | bool = False) -> np.ndarray:
        """[offer, period]: an order's fixed cost, where the `opened` deliveries are paid for."""
        return np.where(opened, 0.0, self.order_cost)[self.lane] + self.line_cost

    def allows(self, lots: Lots) -> bool:
        """Whether lots that meet their minimums and multiples also meet demand and capacity."""
        supplied = np.cumsum(self.receipts(lots), axis=1) * (1 + 10 * ROUNDING)
        return bool(
            (supplied >= np.cumsum(self.demand, axis=1)).all()
            and (self.loads(lots) <= self.capacity * (1 + 10 * ROUNDING)).all()
        )

    # Smaller problems

    def tables(self, periods: slice | np.ndarray) -> dict[str, np.ndarray]:
        """By name, every field that is by period, in these periods alone."""
        fields = ((name, getattr(self, name)) for name in self.__dataclass_fields__)
        return {name: np.ascontiguousarray(e[:, periods]) for name, e in fields if e.ndim == 2}

    def between(self, start: int, stop: int) -> "Problem":
        """The periods from `start` up to `stop` alone, counted from 0 again."""
        cut = self.tables(slice(start, stop))
        return replace(self, leftover=self.leftover + self.holding[:, stop:].sum(axis=1), **cut)

    def with_deliveries(self, opened: np.ndarray) -> "Problem":
        """The problem in which the `opened` [lane, period] are free, and all others shut."""
        price = np.where(opened[self.lane], self.price, np.inf)
        return replace(self, price=price, order_cost=np.zeros(opened.shape))

    def only(self, items: np.ndarray) -> "tuple[Problem, np.ndarray]":
        """The problem of these ascending items, and the index here of each of its offers."""
        if len(items) == self.items:
            return self, np.arange(len(self.item))
        counts = self.first_offer[items + 1] - self.first_offer[items]
        offers = ranges(self.first_offer[items], counts)
        lanes, lane = np.unique(self.lane[offers], return_inverse=True)
        suppliers, supplier = np.unique(self.supplier[lanes], return_inverse=True)
        part = Problem(
            demand=self.demand[items],
            holding=self.holding[items],
            leftover=self.leftover[items],
            item=np.repeat(np.arange(len(items)), counts),
            lane=lane,
            price=self.price[offers],
            line_cost=self.line_cost[offers],
            minimum=self.minimum[offers],
            multiple=self.multiple[offers],
            supplier=supplier,
            order_cost=self.order_cost[lanes],
            capacity=self.capacity[suppliers],
        )
        return part, offers


def ranges(starts: np.ndarray, counts: np.ndarray) -> np.ndarray:
    """`counts[k]` consecutive numbers from `starts[k]`, for each k in turn."""
    return np.arange(counts.sum()) + np.repeat(starts - np.cumsum(counts) + counts, counts)


def summed(
    row: np.ndarray, column: np.ndarray, amounts: np.ndarray, shape: tuple[int, ...]
) -> np.ndarray:
    """A table of the amounts' sums by row and column."""
    cells = (row * shape[1] + column).ravel()
    sums = np.bincount(cells, amounts.ravel(), shape[0] * shape[1])
    return sums.astype(float, copy=False).reshape(shape)
