"""What the forecaster returns."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

import numpy as np

Pattern = Literal[
    "steady",
    "seasonal",
    "rising",
    "falling",
    "slow",
    "lumpy",
    "new",
    "stopped",
    "replaced",
    "unsold",
    "given",
]
NoteKind = Literal["out_of_stock", "spike", "returns", "new", "stopped", "replaced", "inherited"]


@dataclass(frozen=True)
class Note:
    """A decision about an item's history.

    `first` and `last` are the first days of the first and last periods that it is about.
    """

    item: str
    kind: NoteKind
    first: dt.date
    last: dt.date
    text: str


@dataclass(frozen=True)
class HeldOutError:
    """How far off a forecast of the last `periods` was, when it was made without them.

    Attributes:
        periods: How many periods were held out.
        error: The absolute errors of the periods, as a share of what was sold in them.
        bias: The forecast's total less what was sold, as a share of what was sold.
    """

    periods: int
    error: float
    bias: float


@dataclass(frozen=True)
class ItemForecast:
    """An item's mean demand by period, and its error in the terms of a scenario's item.

    `dispersion` is None for an item that is not sold in whole units. `held_out` is None where the
    history is too short to hold periods out, or nothing was sold in them, or the mean was given.
    """

    mean: np.ndarray
    dispersion: float | None
    demand_cv: float
    level_cv: float
    pattern: Pattern
    notes: tuple[Note, ...] = ()
    held_out: HeldOutError | None = None


@dataclass(frozen=True)
class Forecasts:
    """Every item's forecast.

    `settings` are those that were chosen for all items together. `held_out` is the error over all
    items, each weighed by its sales.
    """

    items: dict[str, ItemForecast]
    warnings: list[str]
    settings: dict[str, float]
    held_out: HeldOutError | None

    @property
    def notes(self) -> list[Note]:
        return [note for forecast in self.items.values() for note in forecast.notes]
