"""Demand that nothing released today can reach moves to the first shipment that can carry it.

Until an item's first new delivery, the warehouse has only its opening stock and open orders. They
go to the demand that must leave first; among equals, to the retailer whose backlog costs most.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import ROUNDING


class Delay(NamedTuple):
    """Demand of a row that is needed in one period, and met in a later one."""

    row: int
    needed: int
    met: int
    quantity: float
    awaits_supplier: bool


def reachable(
    demand: np.ndarray,
    item: np.ndarray,
    departure: np.ndarray,
    urgency: np.ndarray,
    receipts: np.ndarray,
    first_due: np.ndarray,
) -> tuple[np.ndarray, np.ndarray, list[Delay]]:
    """`Network`'s `demand` and `ready`, and the delays. The last two arrays are by item."""
    deadline = np.maximum.accumulate(departure, axis=1)
    ready = np.broadcast_to(first_due[item, None], demand.shape).copy()
    rows, periods = np.nonzero((demand > 0) & (deadline < ready))
    turns = np.lexsort((-urgency[rows], periods, deadline[rows, periods], item[rows]))
    rows, periods = rows[turns], periods[turns]
    moved, delays = demand.copy(), []
    moved[rows, periods], ready[rows, periods] = 0.0, 0
    left = receipts.copy()
    for row, period in zip(rows.tolist(), periods.tolist(), strict=True):
        first = int(first_due[item[row]])
        for since, quantity in _drawn(left[item[row], :first], demand[row, period], first):
            met = max(period, int(np.searchsorted(deadline[row], since)))
            moved[row, met] += quantity
            ready[row, met] = max(ready[row, met], since)
            if met > period:
                delays.append(Delay(row, period, met, quantity, since == first))
    return moved, ready, delays


def _drawn(left: np.ndarray, quantity: float, first_due: int) -> Iterator[tuple[int, float]]:
    """Take the quantity out of what is left, oldest first: (when it is there, how much)."""
    noise = 100 * ROUNDING * quantity
    for period in np.flatnonzero(left).tolist():
        taken = quantity if quantity <= left[period] + noise else float(left[period])
        left[period] = left[period] - taken if left[period] > taken + noise else 0.0
        quantity -= taken
        yield period, taken
        if not quantity:
            return
    yield first_due, quantity
