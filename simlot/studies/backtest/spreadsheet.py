"""The reorder rule that a buyer keeps in a spreadsheet, which is the baseline on real sales.

Each period it orders up to this level, rounded, less stock and open orders:

    forecast * (L + 1)  +  z * sqrt((L + 1) * mse  +  forecast^2 * lead-time variance)

L is the mean lead time. The forecast is simple exponential smoothing, and mse its recent error.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from simlot.model.scenario import Scenario
from simlot.planning.live.service import main_supplier
from simlot.simulation.rolling.mrp import Setting, Settings
from simlot.studies.erp.rules import safety_factor, usual_law

_WEIGHT = 0.15
# The forecast starts at the mean of this many periods, and its error is over this many.
_STARTING_PERIODS = 12
_ERROR_PERIODS = 26


def spreadsheet_settings(
    known: Sequence[Scenario], sold: Mapping[str, np.ndarray], periods: range
) -> list[Settings]:
    """For each of the periods, with the scenario `known` then: the level, as a safety stock."""
    sales = np.array([sold[item] for item in known[0].items])
    by_period: list[Settings] = []
    for scenario, period in zip(known, periods, strict=True):
        settings = {}
        for name, forecast, mse in zip(scenario.items, *smoothed(sales[:, :period]), strict=True):
            supplier, item = main_supplier(scenario, name), scenario.items[name]
            law = usual_law(scenario, supplier, name)
            variance = (law.mean + 1) * mse + forecast**2 * law.variance
            level = forecast * (law.mean + 1) + safety_factor(item) * np.sqrt(variance)
            settings[name] = Setting(supplier, law.nominal, float(round(level) * item.stocked))
        by_period.append(settings)
    return by_period


def smoothed(sales: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """By item: the next period's forecast, and the mean square of the last one-step errors."""
    forecast, errors = sales[:, :_STARTING_PERIODS].mean(axis=1), []
    for sold in sales.T:
        errors.append(sold - forecast)
        forecast = forecast + _WEIGHT * errors[-1]
    return forecast, np.square(errors[-_ERROR_PERIODS:]).mean(axis=0)
