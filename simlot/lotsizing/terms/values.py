"""Minimum order values: what reaching them is likely to cost, and reaching them."""

from collections.abc import Sequence

import numpy as np

from simlot.lotsizing.parameters import TERMS
from simlot.lotsizing.terms.arrays import OrderProblem, Quantities
from simlot.lotsizing.terms.item import Limits, best_quantities
from simlot.runtime.effort import CALL, Meter


class TopUpEstimate:
    """For a search, which cannot afford to top up each schedule that it tries.

    A lane's shipments are taken as one flow of value. What a shipment is topped up with is held
    until the next, which needs that much less. What is left at the end may earn no credit.
    """

    def __init__(self, problem: OrderProblem) -> None:
        self.problem = problem
        self._lanes = []
        for lane in np.unique(problem.lane[problem.is_shared & (problem.least_value > 0)]).tolist():
            own = np.flatnonzero(problem.lane == lane)
            items = [problem.items[n] for n in np.flatnonzero(problem.aboard[:, own].any(axis=1))]
            priced = [item for item in items if item.lowest_price] or items
            rates = [e.over[:-2].max() / (e.lowest_price or 1) for e in priced]
            lost = min(float(e.target[-1] <= e.target[-2] and e.over[-1] > 0) for e in priced)
            self._lanes.append((own, float(np.median(rates)), lost))

    def __bool__(self) -> bool:
        return bool(self._lanes)

    def cost(self, values: np.ndarray) -> float:
        problem, cost = self.problem, 0.0
        for own, rate, lost in self._lanes:
            used = own[values[own] > 1e-6 * problem.least_value[own]]
            if (lacking := problem.least_value[used] - values[used]).max(initial=0) > 0:
                # The running total of what is lacking, reflected at zero.
                total = lacking.cumsum()
                ahead = total - np.minimum.accumulate(np.minimum(total, 0))
                waits = np.diff(problem.release[used], append=problem.release[own[-1]] + 1)
                cost += rate * float(ahead @ waits) + lost * ahead[-1]
        return cost


def needless(problem: OrderProblem, quantities: Quantities) -> np.ndarray:
    """[shipment]: whether it is below its least value, and better joined to the one before.

    That is so while the one before is below its own, or else topping up would buy the same twice.
    """
    values, found = problem.values(quantities), np.zeros(len(problem.fee), bool)
    lacking: dict[int, float] = {}
    for shipment in np.flatnonzero(problem.used(quantities) & problem.is_shared).tolist():
        lane, least = int(problem.lane[shipment]), problem.least_value[shipment] * (1 - 1e-11)
        found[shipment] = lacking.get(lane, 0.0) > 0 and values[shipment] < least
        lacking[lane] = (lacking[lane] if found[shipment] else least) - values[shipment]
    return found


def topped_up(
    problem: OrderProblem, quantities: Quantities, limits: Sequence[Limits], meter: Meter
) -> list[np.ndarray]:
    """The quantities with each shipment at its least value, as far as there is room for that.

    A fine on the value that is lacking rises until some item would rather order early than pay it.
    So the items that are needed soonest, and are cheapest to hold, fill the shipment.
    `limits` are the items' own, without regard to each other.
    """
    found, used = list(quantities), problem.used(quantities)
    values, loads = problem.values(found), problem.loads(found)
    wanted, fine = problem.least_value * used, TERMS.first_fine

    def lacking(values: np.ndarray) -> np.ndarray:
        return np.where(values < wanted * (1 - 1e-11), wanted - values, 0.0)

    while fine < TERMS.last_fine and lacking(values).any():
        for number, (item, old) in enumerate(zip(problem.items, found, strict=True)):
            if not lacking(values)[item.shipment].any():
                continue
            others, given = values - problem.item_values(number, old), limits[number]
            room = np.minimum(given.most, old + (problem.capacity - loads)[item.cell])
            room[(problem.least_value > wanted)[item.shipment]] = 0.0
            fined = given._replace(
                most=np.where(given.kept, given.most, room),
                lacking=lacking(others)[item.shipment],
                fine=np.full(len(old), fine),
            )
            new, _, work = best_quantities(item, fined)
            meter.work += work + 10 * CALL
            reached = others + problem.item_values(number, new)
            if lacking(reached).sum() < lacking(values).sum():
                found[number], values = new, reached
                loads += np.bincount(item.cell, new - old, len(loads))
        fine *= TERMS.fine_factor if fine < 1 else TERMS.fine_factor**2
    return found
