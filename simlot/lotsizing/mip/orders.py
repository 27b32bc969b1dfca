"""The orders of a programme, held to their offers' terms and their suppliers' capacity.

    z <= y                    an order z, of quantity q, needs its delivery y
    q >= minimum * z          q is a whole number of multiples
    a delivery's q <= capacity * y,   a supplier's q <= capacity

A subclass says where the quantities go, and holds them at 0 where z is.
"""

import numpy as np

from simlot.costing.order_terms import ROUNDING
from simlot.lotsizing.mip.model import Model
from simlot.lotsizing.problem.arrays import Lots, Problem, summed


class OrderModel:
    """Quantities count in `unit`. The cost omits `constant`: the demand at the lowest prices."""

    def __init__(self, problem: Problem, unit: float) -> None:
        self.problem, self.model, self._unit = problem, Model(), unit
        self._offer, self._period = np.nonzero(usable(problem))
        self._item = problem.item[self._offer]
        self._add_orders()
        self._add_capacity()

    def _add_orders(self) -> None:
        problem, model, cells = self.problem, self.model, (self._offer, self._period)
        minimum, multiple = problem.minimum[self._offer], problem.multiple[self._offer]
        self._deliveries, self._delivery_of = np.unique(
            problem.lane[self._offer] * problem.periods + self._period, return_inverse=True
        )
        self._opened, line_cost = self._add_deliveries(), problem.line_cost[cells]
        self._switched = (line_cost > 0) | (minimum > 0)
        self._ordered = model.columns(line_cost, integer=self._switched)
        model.at_most(self._ordered, self._opened[self._delivery_of])

        self.constant = float(problem.lowest_prices @ problem.demand.sum(axis=1))
        self._step = np.where(multiple > 0, multiple, self._unit)
        premium = problem.price[cells] - problem.lowest_prices[self._item]
        self._count = model.columns(premium * self._step, np.inf, integer=multiple > 0)
        least = minimum > 0
        model.at_most(self._ordered[least], self._count[least], self._step[least] / minimum[least])

    def _add_quantity_rows(self) -> np.ndarray:
        """[order]: rows in which what is done with an order must add up to its quantity."""
        made = self.model.rows(len(self._item), 0, 0)
        self.model.entries(made, self._count, -self._step / self._unit)
        return made

    def _add_deliveries(self) -> np.ndarray:
        fees = self.problem.order_cost.take(self._deliveries)
        return self.model.columns(fees, lower=fees == 0, integer=fees > 0)

    def _add_capacity(self) -> None:
        problem, model = self.problem, self.model
        lane, period = np.divmod(self._deliveries, problem.periods)
        slot = problem.supplier[lane] * problem.periods + period
        capacity = problem.capacity.take(slot) / self._unit
        # A capacity that no plan can reach would only be a large coefficient.
        tight = capacity < (problem.demand.sum() + problem.minimum.sum()) / self._unit
        self._room = np.where(tight, capacity * self._unit, np.inf)[self._delivery_of]
        if not tight.any():
            return
        own = model.rows(int(tight.sum()), upper=0)
        model.entries(own, self._opened[tight], -capacity[tight])
        slots, shared = np.unique(slot[tight], return_inverse=True)
        orders = tight[self._delivery_of]
        row = (np.cumsum(tight) - 1)[self._delivery_of[orders]]
        weights = self._step[orders] / self._unit
        model.entries(own[row], self._count[orders], weights)
        if len(slots) < len(own):
            rows = model.rows(len(slots), upper=problem.capacity.take(slots) / self._unit)
            model.entries(rows[shared[row]], self._count[orders], weights)

    def integers(self, lots: Lots) -> tuple[np.ndarray, np.ndarray]:
        """The whole-numbered columns, and their values in these lots."""
        table = summed(*lots, self.problem.price.shape)
        quantity, whole = table[self._offer, self._period], self.problem.multiple[self._offer] > 0
        opened = self.problem.deliveries(lots) | (self.problem.order_cost == 0)
        columns = self._opened, self._ordered[self._switched], self._count[whole]
        counts = np.round(quantity / self._step)[whole]
        values = opened.take(self._deliveries), quantity[self._switched] > 0, counts
        return np.concatenate(columns), np.concatenate(values)

    def lots(self, values: np.ndarray, problem: Problem) -> Lots | None:
        """The values as lots, if `problem` allows them without HiGHS's tolerances."""
        whole = self.problem.multiple[self._offer] > 0
        count = np.where(whole, np.round(values[self._count]), values[self._count])
        placed = (count > 1e-10) & (values[self._opened][self._delivery_of] > 0.5)
        placed &= ~self._switched | (values[self._ordered] > 0.5)
        offer, quantity = self._offer[placed], (count * self._step)[placed]
        # Only noise is rounded away: a third must keep its digits.
        short = np.where(whole[placed], quantity, rounded(quantity, 7))
        for noise in (1e-11, 1e-9, 0.0):
            tidy = np.where(np.abs(short - quantity) <= noise * quantity, short, quantity)
            lots = Lots(offer, self._period[placed], np.maximum(tidy, self.problem.minimum[offer]))
            if problem.allows(lots):
                return lots
        return None


def usable(problem: Problem) -> np.ndarray:
    """[offer, period]: whether an order can be due then, and serve any demand."""
    room = problem.capacity[problem.supplier[problem.lane]] * (1 + ROUNDING)
    fits = (room > 0) & (room >= problem.minimum[:, None])
    return np.isfinite(problem.price) & fits & (problem.remaining > 0)[problem.item]


def rounded(quantities: np.ndarray, digits: int) -> np.ndarray:
    """To that many digits after the first: HiGHS gives 100 as 99.99999999997."""
    size = 10.0 ** np.floor(np.log10(np.where(quantities > 0, quantities, 1.0)))
    return np.round(quantities / size * 10.0**digits) * size / 10.0**digits
