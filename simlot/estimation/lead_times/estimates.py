"""What is known of a supplier after a fit: its distributions, and its scorecard."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from simlot.estimation.lead_times.promises import Promises
from simlot.estimation.lead_times.trends import Trends
from simlot.model.law import Law


class Scorecard(NamedTuple):
    """How the supplier of that `name` has delivered. The last three list its latest orders.

    `ordered` is in days from 1970, and an `open` order's `days` are its age.
    """

    name: str
    orders: int
    median_days: int
    p90_days: int
    on_time: float | None
    trend: str | None
    drift_days_per_year: float | None
    ordered: list[int]
    days: list[int]
    open: list[bool]

    def figures(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in SCORES}


SCORES = Scorecard._fields[1:7]


@dataclass(frozen=True)
class Estimate:
    """One supplier's law, or one of its items'. `observations` includes the `open` orders.

    `method` is observed, kaplan-meier, smoothed or pooled. The mean and the standard deviation are
    those of the history, before any smoothing. Only a supplier has promises and a scorecard.
    """

    law: Law
    observations: int
    open: int
    mean_days: float
    sd_days: float
    method: str
    half_life_days: float | None = None
    trends: Trends = field(default_factory=Trends)
    items: dict[str, "Estimate"] = field(default_factory=dict)
    promises: Promises = field(default_factory=Promises)
    scorecard: Scorecard | None = None

    def figures(self) -> dict[str, Any]:
        keys = ("observations", "open", "mean_days", "sd_days", "method")
        figures = {key: getattr(self, key) for key in keys}
        figures |= {"correlation": self.trends.correlation, "drift_days_per_year": None}
        figures |= self.scorecard.figures() if self.scorecard else dict.fromkeys(SCORES)
        return figures | {"half_life_days": self.half_life_days}

    def to_dict(self) -> dict[str, Any]:
        items = {name: item.to_dict() for name, item in self.items.items()}
        document = {"lead_time": _table(self.law), **self.figures()}
        if self.scorecard:
            delay, rule = self.promises.delay, self.promises.rule
            document |= {"delay": delay and _table(delay), "promised_rule": rule}
        return document | ({"items": items} if items else {})


def _table(law: Law) -> dict[str, float]:
    return {str(periods): probability for periods, probability in law.items()}
