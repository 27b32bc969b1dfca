"""Raising a Lagrangian bound by subgradient steps, deflected by the steps before them.

The direction is a running mean of the subgradients. The same mean of the relaxed solutions
approaches the linear programme's, as in Barahona and Anbil's volume algorithm: it says how far
each delivery is wanted, and rounding it gives the plans.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Relaxed(NamedTuple):
    bound: float
    subgradient: np.ndarray  # [multiplier]
    wanted: np.ndarray  # [delivery], from 0 to 1
    work: int = 0


class Ascent(ABC):
    """`bound` is the best so far, at `multipliers`. A subclass supplies the rule for the step."""

    # The newest step's weight in the running means: of subgradients, and of relaxed solutions.
    deflection = averaging = 0.1

    def __init__(self, relax: Callable[[np.ndarray], Relaxed], multipliers: np.ndarray) -> None:
        self._relax, self.last = relax, relax(multipliers)
        self.multipliers = self.trial = multipliers
        self.bound, self.direction, self.wanted, _ = self.last

    def step(self) -> bool:
        """Try the next multipliers; False if no way leads up."""
        if (trial := self._moved()) is None:
            return False
        self.trial, self.last = trial, self._relax(trial)
        if rose := self.last.bound > self.bound:
            self.bound, self.multipliers = self.last.bound, trial
        self._adapt(rose)
        self.direction = self.direction + self.deflection * (self.last.subgradient - self.direction)
        self.wanted = self.wanted + self.averaging * (self.last.wanted - self.wanted)
        return True

    @abstractmethod
    def _moved(self) -> np.ndarray | None:
        """The multipliers one step from `trial` along `direction`."""

    @abstractmethod
    def _adapt(self, rose: bool) -> None:
        """Set the length of the next step."""
