"""The recursion of Ben-Ammar, Bettayeb and Dolgui (2019, Property 2), as a readable reference.

    E[R] = W * (Q(0) + Q(1) + ... + Q(n))

R is a period's backlog and n the number of orders in flight. W is the chance that none has arrived.
Q(alpha) sums, over each subset of alpha orders, the backlog left if just those have arrived, times
V, the product of their odds of having arrived. The paper's U is `need`, taken here from its
equation (3), which holds for any planned lead time. The time doubles with each order in flight.
"""

import math
from collections.abc import Sequence

from simlot.model.errors import MethodError

MOST_IN_FLIGHT = 20


def expected_backlog(quantities: Sequence[float], chances: Sequence[float], need: float) -> float:
    """E[(need - arrived)+], for orders whose chances of having arrived lie between 0 and 1."""
    if len(quantities) > MOST_IN_FLIGHT:
        raise MethodError(
            f"method recursion sums over every subset of the orders in flight, and this plan has "
            f"{len(quantities)} at once (the most is {MOST_IN_FLIGHT}); use method auto"
        )
    odds = [chance / (1 - chance) for chance in chances]

    def over_subsets(arrivals: int, among: int, missing: float) -> float:
        """Q: choose the last of `arrivals` orders among the first `among`, then the others."""
        if missing <= 0 or arrivals == 0:
            return max(missing, 0.0)
        return sum(
            odds[last] * over_subsets(arrivals - 1, last, missing - quantities[last])
            for last in range(arrivals - 1, among)
        )

    none_arrived = math.prod(1 - chance for chance in chances)
    count = len(quantities)
    return none_arrived * sum(over_subsets(alpha, count, need) for alpha in range(count + 1))
