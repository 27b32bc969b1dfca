"""A quick plan that keeps to minimums, multiples and capacity, shaped after wished lots.

Period by period, each shortage goes to the cheapest order that has room, in that period or an
earlier one. Then each wished order is raised, where there is room, to last as long as was wished.
"""

import numpy as np

from simlot.costing.order_terms import ROUNDING, lot_within
from simlot.lotsizing.problem.arrays import NO_LOTS, Lots, Problem
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.kernel import kernel


def quick_lots(problem: Problem, opened: np.ndarray | bool = False) -> Lots | None:
    """Lots that the problem allows, where the `opened` [lane, period] count as paid for."""
    wished = wagner_whitin(problem, problem.setups(opened))
    if problem.has_limits:
        return fill(problem, wished) or fill(problem, NO_LOTS)
    return wished if problem.allows(wished) else None


def fill(problem: Problem, wished: Lots) -> Lots | None:
    """The plan, or None if this greedy way runs out of capacity."""
    # What the wished lots have supplied in all, once each of them has arrived.
    supplied = np.cumsum(problem.receipts(wished), axis=1)
    target = np.zeros(problem.price.shape)
    target[wished.offer, wished.period] = supplied[problem.item[wished.offer], wished.period]
    quantity = np.zeros(problem.price.shape)
    done = _fill.for_size(quantity.size)(
        np.cumsum(problem.demand, axis=1),
        problem.holding,
        # An item with few offers chooses first.
        np.argsort(np.diff(problem.first_offer), kind="stable"),
        problem.first_offer,
        problem.price,
        problem.setups(problem.deliveries(wished)),
        problem.minimum,
        problem.multiple,
        problem.supplier[problem.lane],
        problem.capacity.copy(),
        target,
        quantity,
    )
    lots = Lots.of(quantity)
    return lots if done and problem.allows(lots) else None


@kernel(small=400)
def _fill(
    needed: np.ndarray,
    holding: np.ndarray,
    turns: np.ndarray,
    first_offer: np.ndarray,
    price: np.ndarray,
    setup: np.ndarray,
    minimum: np.ndarray,
    multiple: np.ndarray,
    supplier: np.ndarray,
    room: np.ndarray,
    target: np.ndarray,
    quantity: np.ndarray,
) -> bool:
    def addition(o: int, s: int, wanted: float) -> float:
        """What to add to that order: at least `wanted`, or else as much as fits."""
        held, free = quantity[o, s], room[supplier[o], s]
        return lot_within(held + wanted, minimum[o], multiple[o], held + free) - held

    supplied = np.zeros(len(needed))
    for t in range(needed.shape[1]):
        for i in turns:
            noise = ROUNDING * needed[i, t]
            while needed[i, t] - supplied[i] > noise:
                short = needed[i, t] - supplied[i]
                least, offer, due, added, carried, lowest = np.inf, -1, t, 0.0, 0.0, np.inf
                for s in range(t, -1, -1):
                    for o in range(first_offer[i], first_offer[i + 1]):
                        more = addition(o, s, short)
                        if more <= 0.1 * noise or price[o, s] == np.inf:
                            continue
                        lowest = min(lowest, price[o, s])
                        cost = price[o, s] + carried
                        if target[o, s] > 0 and s == t:
                            cost = -1.0
                        elif quantity[o, s] == 0:
                            cost += setup[o, s] / min(more, short)
                        if cost < least:
                            least, offer, due, added = cost, o, s, more
                    carried += holding[i, s - 1]
                    if offer >= 0 and lowest + carried >= least:
                        break
                if offer < 0:
                    return False
                quantity[offer, due] += added
                room[supplier[offer], due] -= added
                supplied[i] += added
        for i in turns:
            for o in range(first_offer[i], first_offer[i + 1]):
                short = target[o, t] - supplied[i]
                if short > ROUNDING * target[o, t]:
                    more = addition(o, t, short)
                    if more > ROUNDING * target[o, t]:
                        quantity[o, t] += more
                        room[supplier[o], t] -= more
                        supplied[i] += more
    return True
