"""The usual ways to set MRP: the mean lead time, with no safety stock or the textbook's."""

import math

import numpy as np
from scipy.special import ndtri

from simlot.model.law import Law
from simlot.model.parties import Item
from simlot.model.scenario import Scenario
from simlot.problem.demand import Demand
from simlot.problem.shortage import shortage_of

MRP_RULES = ("mrp", "textbook", "tuned")
# A service level of 1 has no normal quantile.
_HIGHEST_LEVEL = 0.9999


def usual_law(scenario: Scenario, supplier: str, item: str) -> Law:
    """The law of an order due in any one of the horizon's periods."""
    laws = scenario.suppliers[supplier].lead_time_of(item)
    if not isinstance(laws, tuple):
        return laws
    masses = np.zeros(1 + max(law.longest for law in laws))
    for law in laws:
        masses[list(law.periods)] += law.probabilities
    return Law.from_weights(range(len(masses)), masses)


def service_level(item: Item) -> float:
    """backlog / (backlog + holding), or the fill rate. With neither, no shortage is allowed."""
    holding = float(np.mean(item.holding_cost))
    return min(shortage_of(item).service_level(holding), _HIGHEST_LEVEL)


def safety_factor(item: Item) -> float:
    """The textbook's z: the normal quantile of the service level, and at least 0."""
    return float(ndtri(max(service_level(item), 0.5)))


def textbook_stock(item: Item, law: Law) -> tuple[float, ...]:
    """By period: z * sqrt((lead time + 1) * demand variance + demand^2 * lead-time variance)."""
    forecast, covered = np.array(item.demand), law.nominal + 1
    ahead = np.resize(forecast, len(forecast) + law.nominal)
    demand = np.convolve(ahead, np.ones(covered), "valid") / covered
    z = safety_factor(item)
    variance = float(Demand.of(item).usual_period.variance(covered))
    return tuple((z * demand * math.sqrt(variance + law.variance)).tolist())
