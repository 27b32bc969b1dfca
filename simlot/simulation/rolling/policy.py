"""What a policy is shown each period, and what is recorded of following it."""

from collections.abc import Callable
from typing import NamedTuple

from simlot.model.plan import Order

# The rows of a run's figures, which have a column for each period. Purchase is what is paid above
# each item's lowest price, and stock is on hand at the period's end.
FIGURES = PURCHASE, ORDERING, HOLDING, BACKLOG, DEMAND, UNMET, STOCK = range(7)
COSTS = slice(PURCHASE, BACKLOG + 1)


class Review(NamedTuple):
    """All that a buyer knows at the start of `today`, before its arrivals.

    `stock` is negative for a backlog. `booked` is the capacity taken, by supplier and due period.
    """

    today: int
    stock: dict[str, float]
    on_order: list[Order]
    booked: dict[tuple[str, int], float]


Policy = Callable[[Review], list[Order]]
