"""Whether a supplier's lead times follow one another, and whether they drift over time."""

from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.orders import Orders
from simlot.estimation.lead_times.parameters import FIT


class Trends(NamedTuple):
    """None where there are too few order dates. `notes` tells of what chance does not explain.

    `direction` is slower, faster or steady.
    """

    correlation: float | None = None
    drift_days_per_year: float | None = None
    notes: tuple[str, ...] = ()
    direction: str | None = None


def find_trends(received: Orders, last_day: int) -> Trends:
    """From received orders; those of one date count as one shipment, with their mean.

    The correlation is that of consecutive shipments' normal scores, as a scenario's `correlation`
    is. The drift is the least-squares slope of lead time on order date.
    """
    ordered, days, share = received.ordered, received.lengths(last_day), received.share
    if len(days) < FIT.fewest_dates:
        return Trends()
    # Of the latest orders only the quick ones have arrived, which would pass for a drift.
    settled = ordered <= last_day - np.quantile(days, 0.95)
    dates, inverse = np.unique(ordered[settled], return_inverse=True)
    if len(dates) < FIT.fewest_dates:
        return Trends()
    means = np.bincount(inverse, (share * days)[settled]) / np.bincount(inverse, share[settled])
    correlation = _lag_one(_normal_scores(means))
    drift, error = _slope((dates - dates.mean()) / 365.25, means - means.mean())
    notes, direction = [], "steady"
    if abs(correlation) > FIT.clear / np.sqrt(len(dates)):
        notes.append(f"consecutive lead times are correlated ({correlation:.2f})")
    if abs(drift) > FIT.clear * error:
        notes.append(f"lead times drift by {drift:+.1f} days a year")
        direction = "slower" if drift > 0 else "faster"
    return Trends(round(correlation, 3), round(drift, 2), tuple(notes), direction)


def _normal_scores(values: np.ndarray) -> np.ndarray:
    from scipy.special import ndtri

    _, inverse, counts = np.unique(values, return_inverse=True, return_counts=True)
    return ndtri((np.cumsum(counts) - counts / 2) / len(values))[inverse]


def _lag_one(values: np.ndarray) -> float:
    centred = values - values.mean()
    spread = centred @ centred
    return float(centred[1:] @ centred[:-1] / spread) if spread > 1e-12 else 0.0


def _slope(years: np.ndarray, days: np.ndarray) -> tuple[float, float]:
    """For centred values: the slope, and its standard error widened for correlated residuals."""
    slope = float(years @ days / (years @ years))
    residuals = days - slope * years
    echo = max(_lag_one(residuals), 0.0)
    variance = residuals @ residuals / (len(days) - 2) * (1 + echo) / (1 - echo)
    return slope, float(np.sqrt(variance / (years @ years))) + 1e-9
