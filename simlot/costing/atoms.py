"""Expected shortage, to a proven bound, where quantities share no unit of a workable size.

The arrived quantity is kept as a sorted list of atoms. Once the list is long, close neighbours
merge into one atom at their mean, which remembers their variance. Shortage is linear on either side
of the need, so only an atom that straddles it errs, by at most Scarf's bound for a known mean and
variance. The list's length sets the time, whatever the unit of measure.
"""

import numpy as np

from simlot.runtime.compiled import compiled, inner


def bounded_shortages(
    quantities: np.ndarray,
    chances: np.ndarray,
    need: float,
    earlier_need: float,
    atoms: int,
    shipments: np.ndarray | None = None,
) -> tuple[float, float, float]:
    """E[(need - A)+], the same for a lesser `earlier_need`, and how far the first may be low.

    `shipments` numbers each line's shipment, where lines share them.
    """
    # Small shipments first: while the spread is narrow, merging costs little accuracy.
    if shipments is None:
        order, shipments = np.argsort(quantities), np.arange(len(quantities))
    else:
        order = np.lexsort((chances, shipments, np.bincount(shipments, quantities)[shipments]))
    lines = quantities[order], chances[order], shipments[order]
    return _shortages(*lines, need, earlier_need, atoms)


@inner
def _straddle(variance: float, distance: float) -> float:
    return 0.5 * (np.sqrt(variance + distance * distance) - abs(distance)) if variance > 0 else 0.0


@compiled
def _shortages(
    quantities: np.ndarray,
    chances: np.ndarray,
    shipments: np.ndarray,
    need: float,
    earlier_need: float,
    atoms: int,
) -> tuple[float, float, float]:
    """A shipment's lines come least likely first, and are added in Horner's form.

    With D the atoms before the shipment, each line makes R = (1 - c) D + c shift(R, q), where c is
    its chance given that the next likelier line has arrived.
    """
    place, mass, variance = np.zeros(1), np.ones(1), np.zeros(1)
    place_before, mass_before, variance_before, before = place, mass, variance, 1
    count, spread, bound = 1, 0.0, 0.0
    for order in range(len(quantities)):
        quantity, chance = quantities[order], chances[order]
        spread += chance * (1 - chance) * quantity * quantity
        if order == 0 or shipments[order - 1] != shipments[order]:
            place_before, mass_before, variance_before, before = place, mass, variance, count
        if order + 1 < len(quantities) and shipments[order + 1] == shipments[order]:
            chance /= chances[order + 1]
        room = before + count
        # Ward's criterion; this much added variance for each merge leaves about `atoms` of them.
        tolerance = 8 * spread / float(atoms) ** 3 if room > atoms else 0.0
        places, masses, variances = np.empty(room), np.empty(room), np.empty(room)
        kept = waiting = arrived = 0
        while arrived < count or waiting < before:
            if waiting < before and (
                arrived == count or place_before[waiting] <= place[arrived] + quantity
            ):
                at, weight = place_before[waiting], mass_before[waiting] * (1 - chance)
                own = variance_before[waiting]
                waiting += 1
            else:
                at, weight = place[arrived] + quantity, mass[arrived] * chance
                own = variance[arrived]
                arrived += 1
            if at >= need:
                # Later orders only move it further from a shortage.
                bound += weight * _straddle(own, at - need)
                continue
            if weight < 1e-150:
                continue
            if kept:
                last = kept - 1
                gap, joint = at - places[last], masses[last] + weight
                if masses[last] * weight * gap * gap <= tolerance * joint:
                    share = weight / joint
                    variances[last] += share * (own - variances[last] + (1 - share) * gap * gap)
                    places[last] += share * gap
                    masses[last] = joint
                    continue
            places[kept], masses[kept], variances[kept] = at, weight, own
            kept += 1
        place, mass, variance, count = places, masses, variances, kept

    short = short_earlier = 0.0
    for atom in range(count):
        short += mass[atom] * max(need - place[atom], 0.0)
        short_earlier += mass[atom] * max(earlier_need - place[atom], 0.0)
        bound += mass[atom] * _straddle(variance[atom], need - place[atom])
    return short, short_earlier, bound
