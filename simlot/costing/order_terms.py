"""Rounding a quantity to an offer's minimum and multiple. A multiple of 0 stands for none."""

import numpy as np

from simlot.model.scenario import Scenario
from simlot.runtime.kernel import in_kernels

# Sums that differ by less than this share differ through rounding alone.
ROUNDING = 1e-12
# With this much demand a period, a fraction of a unit is of no account.
_MANY = 10


@in_kernels
def rounded_up(quantity: float, minimum: float, multiple: float) -> float:
    """The least quantity that can be ordered and covers this one."""
    quantity = max(quantity, minimum)
    if multiple > 0:
        return multiple * float(np.ceil(quantity / multiple * (1 - ROUNDING)))
    return quantity


@in_kernels
def rounded_down(quantity: float, minimum: float, multiple: float) -> float:
    """The most that can be ordered within this quantity; 0 if the minimum does not fit."""
    if multiple > 0:
        quantity = multiple * float(np.floor(quantity / multiple * (1 + ROUNDING)))
    return max(quantity, minimum) if quantity >= minimum * (1 - ROUNDING) else 0.0


@in_kernels
def lot_within(wanted: float, minimum: float, multiple: float, room: float) -> float:
    """The least lot that covers what is wanted, or else the largest for which there is room."""
    return min(rounded_up(wanted, minimum, multiple), rounded_down(room, minimum, multiple))


each_rounded_up = np.vectorize(rounded_up, otypes=[float])


def tidy(quantity: float) -> float:
    """A sum such as 0.1 + 0.2, as people would write it."""
    return quantity if quantity.is_integer() else float(f"{quantity:.15g}")


def is_counted(scenario: Scenario, item: str) -> bool:
    """Whether the item comes in whole units, by its demand or its packs.

    A forecast with endless decimals is taken to be a whole one that was spread.
    """
    demand = np.array(scenario.items[item].demand or ())
    if np.array_equal(demand, np.rint(demand)):
        return True
    packs = [offer.multiple for offer in scenario.offers(item).values()]
    in_packs = all(pack and pack % 1 == 0 for pack in packs)
    return in_packs or bool(demand.mean() >= _MANY and common_unit(demand) is None)


def common_unit(quantities: np.ndarray) -> float | None:
    """The largest unit, of at most nine decimals, that divides all the quantities."""
    for decimals in range(10):
        scaled = np.abs(quantities) * 10.0**decimals
        rounded = np.rint(scaled)
        if rounded.max(initial=0) > 2**53:
            break
        if np.all(np.abs(scaled - rounded) <= 1e-13 * scaled):
            return max(int(np.gcd.reduce(rounded.astype(np.int64))), 1) / 10**decimals
    return None
