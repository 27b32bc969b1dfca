"""A replay on what really happened, in which the buyer knows only what came before."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from simlot.model.law import Law
from simlot.model.parties import Item
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.environment import Drawn, Source

Laws = dict[Source, Law]


@dataclass(frozen=True)
class Historical(Drawn):
    """What the history does not have is drawn.

    `lead_times` are some sources' own, by release period. `laws` are the distributions that had
    been fitted by each period. `sales` are the items' real demand by period, and `forecasts` has
    the items with the forecast that was made at the start of each.
    """

    lead_times: Mapping[Source, np.ndarray] = field(default_factory=dict)
    laws: Sequence[Laws] = ()
    sales: Mapping[str, np.ndarray] = field(default_factory=dict)
    forecasts: Sequence[Mapping[str, Item]] = ()

    def demand(self, scenario: Scenario, periods: range) -> np.ndarray:
        if not self.sales:
            return super().demand(scenario, periods)
        return np.array([self.sales[item][periods.start : periods.stop] for item in scenario.items])

    def with_forecast(self, scenario: Scenario, period: int) -> Scenario:
        return with_forecasts(scenario, self.forecasts[period]) if self.forecasts else scenario

    def lead_time(self, source: Source, period: int, law: Law, level: float) -> int:
        given = self.lead_times.get(source, self.lead_times.get((source[0], None)))
        return law.quantile(level) if given is None else int(given[period])

    def with_lead_times(self, scenario: Scenario, period: int) -> Scenario:
        return with_fitted(scenario, self.laws[period]) if self.laws else scenario

    def only(self, group: Scenario) -> "Historical":
        sources = [source for source in self.lead_times if source[0] in group.suppliers]
        return replace(
            self,
            lead_times={source: self.lead_times[source] for source in sources},
            laws=[{source: laws[source] for source in sources} for laws in self.laws],
            sales={item: self.sales[item] for item in group.items if self.sales},
            forecasts=[{item: items[item] for item in group.items} for items in self.forecasts],
        )


def with_forecasts(scenario: Scenario, items: Mapping[str, Item]) -> Scenario:
    return scenario.model_copy(update={"items": {name: items[name] for name in scenario.items}})


def with_fitted(scenario: Scenario, laws: Laws) -> Scenario:
    """Fitted laws already hold any queue, and orders' draws are the history's business."""
    suppliers = dict(scenario.suppliers)
    for name, supplier in suppliers.items():
        if (law := laws.get((name, None))) is not None:
            offers = {
                item: offer.model_copy(update={"lead_time": laws.get((name, item))})
                for item, offer in supplier.offers.items()
            }
            fitted = {"lead_time": law, "offers": offers, "correlation": 0.0, "overtaking": True}
            suppliers[name] = supplier.model_copy(update=fitted)
    return scenario.model_copy(update={"suppliers": suppliers})
