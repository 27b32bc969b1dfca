"""The suppliers' own terms, which all their items share, as arrays."""

from typing import NamedTuple, Self

import numpy as np

from simlot.costing.timeline import by_period
from simlot.model.scenario import Scenario


class SupplierTerms(NamedTuple):
    """By supplier in the scenario's order, and then by period of the horizon."""

    names: list[str]
    order_cost: np.ndarray
    capacity: np.ndarray  # infinite where there is no limit
    least_value: np.ndarray
    consolidates: np.ndarray
    overtaking: np.ndarray
    correlation: np.ndarray

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        suppliers, horizon = list(scenario.suppliers.values()), np.arange(scenario.periods)
        limits = [np.inf if source.capacity is None else source.capacity for source in suppliers]
        return cls(
            names=list(scenario.suppliers),
            order_cost=by_period([source.order_cost for source in suppliers], horizon),
            capacity=by_period(limits, horizon),
            least_value=np.array([source.min_order_value for source in suppliers], dtype=float),
            consolidates=np.array([scenario.consolidates(name) for name in scenario.suppliers]),
            overtaking=np.array([source.overtaking for source in suppliers]),
            correlation=np.array([source.correlation for source in suppliers], dtype=float),
        )
