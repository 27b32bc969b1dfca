"""The optimum where laws are narrow: branch and bound over safety stock, around the programme."""

import heapq
import itertools
from typing import NamedTuple

import numpy as np

from simlot.costing.order_terms import common_unit
from simlot.planning.parameters import RELEASES
from simlot.planning.releases.lots import Lots, Timing
from simlot.planning.releases.programme import Programme
from simlot.runtime.effort import WORK_A_SECOND, Effort

_TOLERANCE = 1e-10


class Proof(NamedTuple):
    """No timing of the lots costs less than `bound`; `timing` is the best met, at `cost`."""

    timing: Timing
    cost: float
    bound: float

    @property
    def complete(self) -> bool:
        return self.bound >= self.cost - 10 * _TOLERANCE * abs(self.cost)


def obstacle(lots: Lots, most_pass_seconds: float = RELEASES.most_pass_seconds) -> str | None:
    """Why the exact method does not fit these lots, or None where it does."""
    scenario = lots.scenario
    if field := scenario.needs_simulation or (scenario.retailers and "retailers"):
        return f"with {field} there is no exact cost to prove"
    if any(item.fill_rate is not None for item in scenario.items.values()):
        return "a fill_rate target ties all periods together"
    if lots.may_merge:
        return "a supplier has two shipments due in one period"
    if len(lots.items) > (most := RELEASES.most_exact_items):
        return f"{len(lots.items)} items share shipments, and it takes at most {most}"
    states, work = Programme(lots).size()
    if states > RELEASES.most_states or work > most_pass_seconds * WORK_A_SECOND:
        return f"the laws are too wide: the orders in flight have {states:.2g} choices of release"
    return None


def prove(lots: Lots, start: Timing, start_cost: float, effort: Effort) -> Proof:
    """Search boxes of safety stock, least bound first, until none can beat the best timing."""
    programme = Programme(lots)
    work = programme.size()[1]
    step, most = _safety_grid(lots, programme)
    best, best_cost = start, start_cost
    tiebreak = itertools.count()
    boxes = [(0.0, next(tiebreak), np.zeros_like(most), most)]
    while boxes and boxes[0][0] < best_cost - _TOLERANCE * abs(best_cost) and not effort.spent:
        bound, _, low, high = heapq.heappop(boxes)
        middle = (low + high) // 2
        corners = [np.array(c) for c in itertools.product(*map(set, zip(low, high, strict=True)))]
        solved = [programme.solve(corner * step, middle * step) for corner in corners]
        effort.spend(work * len(corners))
        least, release = min(solved, key=lambda found: found[0])
        if len(corners) == 1:
            if least < best_cost - _TOLERANCE * abs(best_cost):
                best, best_cost = Timing(release, low * step), least
            continue
        widest = np.arange(len(low)) == np.argmax((high - low) * step)
        for half in (
            (low, np.where(widest, middle, high)),
            (np.where(widest, middle + 1, low), high),
        ):
            heapq.heappush(boxes, (max(bound, least), next(tiebreak), *half))
    bound = min([best_cost, *(box[0] for box in boxes[:1])])
    return Proof(best, float(best_cost), float(bound))


def _safety_grid(lots: Lots, programme: Programme) -> tuple[np.ndarray, np.ndarray]:
    """Each item's step, and the most steps worth trying. The cost bends only at those steps."""
    useful = programme.most_useful_safety()
    steps, counts = [], []
    for item, terms in enumerate(lots.scenario.items.values()):
        quantities = [
            *lots.quantity[lots.item_of == item],
            *(terms.demand or ()),
            terms.opening_stock,
        ]
        room, buying = lots.most_safety(item), lots.safety_orders.get(item)
        unit = common_unit(np.array([*quantities, room if np.isfinite(room) else 0.0]))
        step = (buying and buying.multiple) or unit or 2.0**-40 * max(useful[item], 1e-200)
        steps.append(step)
        counts.append(min(np.ceil(useful[item] / step - 1e-9), np.floor(room / step + 1e-9)))
    return np.array(steps), np.array(counts, dtype=np.int64)
