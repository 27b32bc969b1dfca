"""The recursion of Ben-Ammar, Bettayeb and Dolgui (2019, Property 2), as a readable reference.

    E[R] = W * (Q(0) + Q(1) + ... + Q(n))

R is a period's backlog and n the number of orders in flight. W is the chance that none has arrived.
Q(alpha) sums, over each subset of alpha orders, the backlog left if just those have arrived, times
V, the product of their odds of having arrived. The paper's U is `need`, taken here from its
equation (3), which holds for any planned lead time. The time doubles with each order in flight.

The paper's orders arrive whole. A shipment whose lines have different laws can also be there in
part, so a subset takes each of its shipments in any one of those states.
"""

import math
from collections import defaultdict
from collections.abc import Sequence

from simlot.model.errors import MethodError

MOST_IN_FLIGHT = 20


def expected_backlog(
    quantities: Sequence[float], chances: Sequence[float], shipments: Sequence[int], need: float
) -> float:
    """E[(need - arrived)+], for lines whose chances of having arrived lie between 0 and 1."""
    by_chance: dict[int, dict[float, float]] = defaultdict(lambda: defaultdict(float))
    for quantity, chance, shipment in zip(quantities, chances, shipments, strict=True):
        by_chance[shipment][chance] += quantity
    states = list(map(_states, by_chance.values()))
    if (in_flight := sum(map(len, states))) > MOST_IN_FLIGHT:
        raise MethodError(
            f"method recursion sums over every subset of the orders in flight, and this plan has "
            f"{in_flight} at once (the most is {MOST_IN_FLIGHT}); use method auto"
        )

    def over_subsets(arrivals: int, among: int, missing: float) -> float:
        """Q: choose the last of `arrivals` orders among the first `among`, then the others."""
        if missing <= 0 or arrivals == 0:
            return max(missing, 0.0)
        return sum(
            odds * over_subsets(arrivals - 1, last, missing - quantity)
            for last in range(arrivals - 1, among)
            for quantity, odds in states[last]
        )

    none_arrived = math.prod(1 - max(own) for own in by_chance.values())
    count = len(states)
    return none_arrived * sum(over_subsets(alpha, count, need) for alpha in range(count + 1))


def _states(quantity_by_chance: dict[float, float]) -> list[tuple[float, float]]:
    """Each quantity of one shipment that can have arrived, with its odds against none."""
    chances = sorted(quantity_by_chance, reverse=True)
    states, arrived = [], 0.0
    for chance, next_chance in zip(chances, [*chances[1:], 0.0], strict=True):
        arrived += quantity_by_chance[chance]
        states.append((arrived, (chance - next_chance) / (1 - chances[0])))
    return states
