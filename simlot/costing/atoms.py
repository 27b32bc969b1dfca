"""Expected shortage, to a proven bound, where quantities share no unit of a workable size.

The arrived quantity is kept as a sorted list of atoms. Once the list is long, close neighbours
merge into one atom at their mean, which remembers their variance. Shortage is linear on either side
of the need, so only an atom that straddles it errs, by at most Scarf's bound for a known mean and
variance. The list's length sets the time, whatever the unit of measure.
"""

import numpy as np

from simlot.runtime.compiled import compiled, inner


def bounded_shortages(
    quantities: np.ndarray, chances: np.ndarray, need: float, earlier_need: float, atoms: int
) -> tuple[float, float, float]:
    """E[(need - A)+], the same for a lesser `earlier_need`, and how far the first may be low."""
    # Small orders first: while the spread is narrow, merging costs little accuracy.
    order = np.argsort(quantities)
    return _shortages(quantities[order], chances[order], need, earlier_need, atoms)


@inner
def _straddle(variance: float, distance: float) -> float:
    return 0.5 * (np.sqrt(variance + distance * distance) - abs(distance)) if variance > 0 else 0.0


@compiled
def _shortages(
    quantities: np.ndarray, chances: np.ndarray, need: float, earlier_need: float, atoms: int
) -> tuple[float, float, float]:
    place, mass, variance = np.zeros(1), np.ones(1), np.zeros(1)
    count, spread, bound = 1, 0.0, 0.0
    for order in range(len(quantities)):
        quantity, chance = quantities[order], chances[order]
        spread += chance * (1 - chance) * quantity * quantity
        # Ward's criterion; this much added variance for each merge leaves about `atoms` of them.
        tolerance = 8 * spread / float(atoms) ** 3 if 2 * count > atoms else 0.0
        places, masses, variances = np.empty(2 * count), np.empty(2 * count), np.empty(2 * count)
        kept = waiting = arrived = 0
        while arrived < count:
            if waiting < count and place[waiting] <= place[arrived] + quantity:
                at, weight, own = place[waiting], mass[waiting] * (1 - chance), variance[waiting]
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
