"""What a policy is shown each period, and what is recorded of following it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from simlot.model.plan import Order


class Figures(NamedTuple):
    """A run's figures, each by period.

    Purchase is what is paid above each item's lowest price, and stock is on hand at the period's
    end.
    """

    purchase: np.ndarray
    ordering: np.ndarray
    holding: np.ndarray
    backlog: np.ndarray
    demand: np.ndarray
    unmet: np.ndarray
    stock: np.ndarray

    @classmethod
    def of(cls, table: np.ndarray) -> "Figures":
        """The first rows of the table, as views of it."""
        return cls(*table[: len(cls._fields)])

    @property
    def cost(self) -> np.ndarray:
        return self.purchase + self.ordering + self.holding + self.backlog


class Review(NamedTuple):
    """All that a buyer knows at the start of `today`, before its arrivals.

    `stock` is negative for a backlog. `booked` is the capacity taken, by supplier and due period.
    """

    today: int
    stock: dict[str, float]
    on_order: list[Order]
    booked: dict[tuple[str, int], float]


Policy = Callable[[Review], list[Order]]
