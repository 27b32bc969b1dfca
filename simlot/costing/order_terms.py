"""An offer's minimum, multiple and price tiers, as solvers use them. A multiple of 0 is none."""

from collections.abc import Sequence

import numpy as np

from simlot.model.scenario import Scenario
from simlot.model.terms.prices import REACHES, Tier
from simlot.runtime.kernel import in_kernels

# Sums that differ by less than this share differ through rounding alone.
ROUNDING = 1e-12
# With this much demand a period, a fraction of a unit is of no account.
_MANY = 10
# A `Tier` in an array, so that kernels read its fields by name.
TIER = np.dtype([(field, float) for field in Tier._fields])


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


def tier_table(lists: Sequence[Sequence[Tier]]) -> np.ndarray:
    """[line, tier]. A short list is filled with copies of its last that no quantity reaches."""
    width = max(map(len, lists), default=1)
    rows = [[*own, *[own[-1]._replace(least=np.inf)] * (width - len(own))] for own in lists]
    return np.array(rows, dtype=TIER).reshape(len(lists), width)


def flat_tiers(price: np.ndarray) -> np.ndarray:
    """The same, for lines that have these prices at any quantity."""
    tiers = np.zeros((len(price), 1), TIER)
    tiers["price"][:, 0] = price
    return tiers


@in_kernels
def goods_value(tiers: np.ndarray, quantity: float) -> float:
    """For one line of a table of tiers."""
    tier = len(tiers) - 1
    while tier and quantity < REACHES * tiers[tier]["least"]:
        tier -= 1
    return float(tiers[tier]["fixed"] + tiers[tier]["price"] * quantity)


def tiers_at(tiers: np.ndarray, quantity: np.ndarray) -> np.ndarray:
    """Each line's own tier, for these quantities."""
    reached = (quantity[:, None] >= REACHES * tiers["least"][:, 1:]).sum(axis=1)
    return tiers[np.arange(len(tiers)), reached]


def goods_values(tiers: np.ndarray, quantity: np.ndarray) -> np.ndarray:
    reached = tiers_at(tiers, quantity)
    return reached["fixed"] + reached["price"] * quantity


def least_worth(tiers: np.ndarray, value: float, minimum: float, multiple: float) -> float:
    """For one line of a table of tiers: the least quantity that can be ordered and costs that much.

    With no price, it is the minimum.
    """
    least, priced = rounded_up(minimum, multiple, multiple), tiers[tiers["price"] > 0]
    enough = np.maximum(priced["least"], (value - priced["fixed"]) / priced["price"])
    lots = (rounded_up(quantity, least, multiple) for quantity in enough[enough < np.inf])
    return min((lot for lot in lots if goods_value(tiers, lot) >= value * REACHES), default=least)


def tidy(quantity: float) -> float:
    """A sum such as 0.1 + 0.2, as people would write it."""
    return quantity if quantity.is_integer() else float(f"{quantity:.15g}")


def is_counted(scenario: Scenario, item: str) -> bool:
    """Whether the item comes in whole units, by its dispersion, its demand or its packs.

    A forecast with endless decimals is taken to be a whole one that was spread.
    """
    demand = np.array(scenario.items[item].demand or ())
    if scenario.items[item].dispersion or np.array_equal(demand, np.rint(demand)):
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
