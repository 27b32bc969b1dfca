"""Expected stock and shortage where all quantities are whole multiples of one unit.

At a period's end each shipment has arrived or not, independently, so the distribution of the
arrived quantity A follows one by one: P'(a) = (1 - p) P(a) + p P(a - q). That is the expectation
which Ben-Ammar et al. (2019, equation 3) take by summing over subsets.

A shipment's lines share a quantile, so where their laws differ their arrivals are nested: a line
has arrived only if each likelier line has.
"""

from collections.abc import Iterable

import numpy as np

from simlot.model.law import Law
from simlot.runtime.compiled import compiled, inner

# The columns that `expect_periods` fills.
STOCK, SHORT, UNMET = 0, 1, 2
# In place of each line's source, where no two lines can be in one shipment.
INDEPENDENT = np.empty(0, dtype=np.int64)


def cdf_table(laws: Iterable[Law]) -> tuple[np.ndarray, np.ndarray]:
    """Each law's row number, and the rows of P(L <= x), padded with ones."""
    rows: dict[int, tuple[int, Law]] = {}
    # By identity: hashing a wide law for each of its orders costs more than the rest.
    index = [rows.setdefault(id(law), (len(rows), law))[0] for law in list(laws)]
    table = np.ones((len(rows), 1 + max((law.longest for _, law in rows.values()), default=0)))
    for row, law in rows.values():
        table[row, : len(law.cdf)] = law.cdf
    return np.array(index, dtype=np.int64), table


@inner
def arrival_chance(cdf: np.ndarray, law: int, age: int) -> float:
    """The chance that an order released `age` periods ago has arrived."""
    return 0.0 if age < 0 else cdf[law, min(age, cdf.shape[1] - 1)]


@inner
def windows(start: np.ndarray, stop: np.ndarray, first: int, end: int) -> np.ndarray:
    """For periods `first` to `end`: the lines before column 0 have stopped, and those from column 1
    on have not started. Lines come roughly in order of time, so a long horizon has few between.
    """
    found = np.empty((end - first, 2), np.int64)
    low, high = 0, len(start)
    for t in range(first, end):
        while low < len(start) and stop[low] <= t:
            low += 1
        found[t - first, 0] = low
    for t in range(end - 1, first - 1, -1):
        while high > 0 and start[high - 1] > t:
            high -= 1
        found[t - first, 1] = high
    return found


@inner
def in_flight(
    period: int,
    low: int,
    high: int,
    units: np.ndarray,
    release: np.ndarray,
    law: np.ndarray,
    cdf: np.ndarray,
    sizes: np.ndarray,
    chances: np.ndarray,
) -> tuple[int, int, int, float]:
    """List those of lines `low` to `high` that may have arrived in `sizes` and `chances`.

    Returns their count, the units surely arrived, and the units in flight: all, and expected.
    """
    count = arrived = total = 0
    expected = 0.0
    for line in range(low, high):
        chance = arrival_chance(cdf, law[line], period - release[line])
        if chance >= 1:
            arrived += units[line]
        elif chance > 0 and units[line] > 0:
            sizes[count], chances[count] = units[line], chance
            total += units[line]
            expected += chance * units[line]
            count += 1
    return count, arrived, total, expected


@inner
def distribution(
    sizes: np.ndarray, chances: np.ndarray, count: int, most: int, old: np.ndarray, new: np.ndarray
) -> np.ndarray:
    """P(A = a) for a from 0 to `most`, in whichever of the two buffers is returned."""
    old[0] = 1.0
    top = 0
    for order in range(count):
        size, chance = sizes[order], chances[order]
        reach = min(top + size, most)
        # Unsigned indices spare the check for negative ones, which lets the loops vectorise.
        shift, end = np.uint64(size), np.uint64(reach + 1)
        for a in range(np.uint64(top + 1), end):
            old[a] = 0.0
        for a in range(min(shift, end)):
            new[a] = (1 - chance) * old[a]
        for a in range(shift, end):
            new[a] = (1 - chance) * old[a] + chance * old[a - shift]
        old, new, top = new, old, reach
    return old


@inner
def _by_shipment(
    period: int,
    low: int,
    high: int,
    units: np.ndarray,
    release: np.ndarray,
    law: np.ndarray,
    source: np.ndarray,
    cdf: np.ndarray,
    mirrored: bool,
    sizes: np.ndarray,
    chances: np.ndarray,
    shipment: np.ndarray,
) -> int:
    """List the lines in flight by shipment, likeliest first, joining those that arrive together.

    If `mirrored`, the chances are of being missing. Returns their count. Lines come nearly sorted,
    which suits an insertion sort.
    """
    kept = 0
    for line in range(low, high):
        chance = arrival_chance(cdf, law[line], period - release[line])
        if not (0 < chance < 1 and units[line] > 0):
            continue
        chance, own = 1 - chance if mirrored else chance, (release[line] << 32) + source[line]
        at = kept
        while at and (
            shipment[at - 1] > own or (shipment[at - 1] == own and chances[at - 1] < chance)
        ):
            at -= 1
        if at and shipment[at - 1] == own and chances[at - 1] == chance:
            sizes[at - 1] += units[line]
            continue
        for k in range(kept, at, -1):
            sizes[k], chances[k], shipment[k] = sizes[k - 1], chances[k - 1], shipment[k - 1]
        sizes[at], chances[at], shipment[at] = units[line], chance, own
        kept += 1
    return kept


@inner
def _nested_distribution(
    sizes: np.ndarray,
    chances: np.ndarray,
    shipment: np.ndarray,
    count: int,
    most: int,
    old: np.ndarray,
    new: np.ndarray,
) -> np.ndarray:
    """As `distribution`, for lines listed by shipment. Kept apart so as not to slow that one."""
    old[0] = 1.0
    top = first = 0
    while first < count:
        after, whole = first + 1, sizes[first]
        while after < count and shipment[after] == shipment[first]:
            after, whole = after + 1, whole + sizes[after]
        reach = min(top + whole, most)
        shift, end, none = np.uint64(0), np.uint64(reach + 1), 1 - chances[first]
        for a in range(np.uint64(top + 1), end):
            old[a] = 0.0
        for a in range(end):
            new[a] = none * old[a]
        for line in range(first, after):
            shift += np.uint64(sizes[line])
            no_more = chances[line] - chances[line + 1] if line + 1 < after else chances[line]
            for a in range(shift, end):
                new[a] += no_more * old[a - shift]
        old, new, top, first = new, old, reach, after
    return old


@inner
def _below(masses: np.ndarray, level: float) -> float:
    """E[(level - A)+], from the masses below the level."""
    if level <= 0:
        return 0.0
    end = int(np.ceil(level))
    # Four running sums, so that each addition need not wait for the last.
    first = second = third = fourth = 0.0
    for a in range(0, end - 3, 4):
        first += masses[a] * (level - a)
        second += masses[a + 1] * (level - a - 1)
        third += masses[a + 2] * (level - a - 2)
        fourth += masses[a + 3] * (level - a - 3)
    for a in range(end - end % 4, end):
        first += masses[a] * (level - a)
    return first + second + third + fourth


@compiled
def expect_periods(
    units: np.ndarray,
    release: np.ndarray,
    law: np.ndarray,
    source: np.ndarray,
    cdf: np.ndarray,
    need: np.ndarray,
    demand: np.ndarray,
    start: int,
    stop: int,
    out: np.ndarray,
) -> int:
    """Fill `out[t]` with the expected stock, backlog and unmet demand of periods start to stop.

    Releases count from the timeline's first period. Lines with the same `source` and release are
    one shipment. Returns a measure of the work done.
    """
    shipment = np.empty(len(source), np.int64) if len(source) else source
    sizes, chances = np.empty(len(units), np.int64), np.empty(len(units))
    old, new = np.empty(1024), np.empty(1024)
    landed = np.empty(len(units), np.int64)
    for line in range(len(units)):
        landed[line] = release[line] + cdf.shape[1] - 1
    window = windows(release, landed, start, stop)
    work, behind, passed = 8 * len(units), 0, 0
    for t in range(start, stop):
        low, high = window[t - start, 0], window[t - start, 1]
        for line in range(passed, low):
            behind += units[line]
        passed = low
        count, arrived, total, expected = in_flight(
            t, low, high, units, release, law, cdf, sizes, chances
        )
        level = need[t] - behind - arrived
        earlier = level - demand[t]
        work += 60 + 8 * (high - low)
        if level <= 0:
            short = short_earlier = 0.0
        elif earlier >= total:
            short, short_earlier = level - expected, earlier - expected
        else:
            # Only outcomes on one side of the level matter. Where it is shorter, take the far
            # side, by counting what is still missing: (level - A)+ = level - A + (A - level)+.
            mirrored = earlier > 0 and total - earlier < level
            most = min(int(np.ceil(total - earlier if mirrored else level)), total)
            if most >= len(old):
                old, new = np.empty(2 * most), np.empty(2 * most)
            if len(source):
                work += 30 * count
                count = _by_shipment(
                    t,
                    low,
                    high,
                    units,
                    release,
                    law,
                    source,
                    cdf,
                    mirrored,
                    sizes,
                    chances,
                    shipment,
                )
                masses = _nested_distribution(sizes, chances, shipment, count, most, old, new)
            else:
                if mirrored:
                    for order in range(count):
                        chances[order] = 1 - chances[order]
                masses = distribution(sizes, chances, count, most, old, new)
            work += count * (most + 60) + 3 * most
            if mirrored:
                short = level - expected + _below(masses, total - level)
                short_earlier = short
                if demand[t] > 0:
                    short_earlier = earlier - expected + _below(masses, total - earlier)
            else:
                short = level - expected if level > total else _below(masses, level)
                short_earlier = _below(masses, earlier) if demand[t] > 0 else short
        out[t, STOCK] = max(expected - level + short, 0.0)
        out[t, SHORT] = max(short, 0.0)
        out[t, UNMET] = max(short - short_earlier, 0.0)
    return work
