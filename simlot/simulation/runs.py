"""What either engine reports for a block of runs."""

from typing import NamedTuple

import numpy as np


class Runs(NamedTuple):
    """Each run's figures. `stock` is by stock point, period and run; negative is backlog."""

    purchase: np.ndarray
    ordering: np.ndarray
    holding: np.ndarray
    backlog: np.ndarray
    unmet: np.ndarray
    stock: np.ndarray

    @property
    def cost(self) -> np.ndarray:
        return self.purchase + self.ordering + self.holding + self.backlog
