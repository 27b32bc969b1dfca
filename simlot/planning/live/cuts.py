"""Linear lower bounds on each period's expected shortage, from the exact distribution.

For any event E, the shortage is at least E[(need - arrived) if E], which is linear in the
quantities. Taking E as "short, at these quantities" makes it the tangent there. Quantities are
rounded to a lattice only to define E, so a coarse lattice loosens a cut but never falsifies it.
"""

import numpy as np

from simlot.costing.lattice import arrival_chance
from simlot.planning.live.stock_cost import LANDED, LAW, NEED, RELEASE, START, Supply
from simlot.runtime.compiled import compiled


@compiled
def shortage_chances(
    supply: Supply, quantity: np.ndarray, unit: float, points: int
) -> tuple[np.ndarray, np.ndarray]:
    """P(short) by period, and P(short, and the line has arrived) by line and periods in flight.

    The lattice is `unit`, or the multiple of it that keeps what is in flight within `points`.
    """
    timing, periods, lines = supply.timing, supply.course.shape[1], len(quantity)
    short, joint = np.zeros(periods), np.zeros((lines, supply.cdf.shape[1]))
    flying, units, chance = np.empty(lines, np.int64), np.empty(lines, np.int64), np.empty(lines)
    for t in range(periods):
        level, total, count = supply.course[NEED, t], 0.0, 0
        for j in range(lines):
            if timing[LANDED, j] <= t:
                level -= supply.placed[j] + quantity[j]
            elif timing[START, j] <= t:
                flying[count], total = j, total + supply.placed[j] + quantity[j]
                chance[count] = arrival_chance(supply.cdf, timing[LAW, j], t - timing[RELEASE, j])
                count += 1
        grain, top = unit * max(1.0, np.ceil(total / (unit * points))), 0
        for k in range(count):
            units[k] = round((supply.placed[flying[k]] + quantity[flying[k]]) / grain)
            top += units[k]
        # Short means that fewer than `end` lattice points have arrived.
        end = int(min(np.ceil(level / grain - 1e-9), top + 1))
        if end <= 0:
            continue
        # before[k, a]: the chance that the first k lines have brought a.
        before = np.zeros((count + 1, end))
        before[0, 0] = 1.0
        for k in range(count):
            for a in range(end):
                before[k + 1, a] = (1 - chance[k]) * before[k, a]
            for a in range(end - units[k]):
                before[k + 1, a + units[k]] += chance[k] * before[k, a]
        # after[a]: the chance of ending short from a, with the later lines still to come.
        after = np.ones(end)
        for k in range(count - 1, -1, -1):
            both = 0.0
            for a in range(end):
                onward = chance[k] * after[a + units[k]] if a + units[k] < end else 0.0
                both += before[k, a] * onward
                after[a] = (1 - chance[k]) * after[a] + onward
            joint[flying[k], t - timing[START, flying[k]]] = both
        short[t] = after[0]
    return short, joint
