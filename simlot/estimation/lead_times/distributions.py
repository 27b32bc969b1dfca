"""Each supplier's law, and each of its items', from the orders known on a date."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.curves import (
    Curve,
    blended,
    gamma_like,
    kaplan_meier,
    squared_variation,
)
from simlot.estimation.lead_times.drift import spread_error, with_uncertain_level
from simlot.estimation.lead_times.orders import PERIOD_LENGTHS, Orders
from simlot.estimation.lead_times.parameters import FIT, FitSettings
from simlot.estimation.lead_times.recency import chosen_half_life
from simlot.model.law import Law


class Fit(NamedTuple):
    """A law as the probability of each number of periods from 0, and how it was made.

    `receipts` is the number of equal orders that its evidence is worth.
    """

    masses: np.ndarray
    method: str
    half_life: float | None
    receipts: float

    @property
    def spread_error(self) -> float:
        return spread_error(self.masses, self.receipts)

    def with_drift(self) -> "Fit":
        """As the orders to come should be expected: wider, the less evidence there is."""
        return self._replace(masses=with_uncertain_level(self.masses, self.receipts))

    @property
    def law(self) -> Law:
        periods = np.flatnonzero(self.masses > 0)
        return Law.from_weights(periods.tolist(), self.masses[periods].tolist())


def curve_of(orders: Orders, today: int, half_life: float | None, period: str = "day") -> Curve:
    weights = orders.share * orders.recency(half_life)
    curve = kaplan_meier(orders.lengths(today, period), orders.open, weights)
    # Old orders leave a tail of next to no probability, which would only slow the planning.
    return curve if half_life is None else curve.without_tail(FIT.tail)


def supplier_laws(
    suppliers: Mapping[str, Orders], today: int, settings: FitSettings
) -> dict[str, Fit]:
    """At least one of the suppliers must have a receipt."""
    lives = {
        name: chosen_half_life(settings.half_life, orders, today)
        for name, orders in suppliers.items()
    }
    curves = {
        name: curve_of(orders, today, lives[name], settings.period)
        for name, orders in suppliers.items()
    }
    worth = {name: orders.worth(lives[name]) for name, orders in suppliers.items()}
    spreads = [squared_variation(curves[name], worth[name]) for name in suppliers]
    known = [spread for spread in spreads if spread is not None]
    typical, length = float(np.median(known)) if known else None, PERIOD_LENGTHS[settings.period]
    fits, everyone = {}, None
    for name, curve in curves.items():
        masses, method = curve.by_period(length), _plain_method(suppliers[name])
        if not worth[name]:
            if everyone is None:
                pooled = Orders(*map(np.concatenate, zip(*suppliers.values(), strict=True)))
                everyone = curve_of(pooled, today, None, settings.period)
            # All that is known is that its orders take longer than their age.
            longer = Curve(np.maximum(everyone.lengths, curve.lengths[-1]), everyone.masses)
            masses, method = longer.by_period(length), "pooled"
        elif worth[name] < FIT.thin and settings.smooth and typical is not None:
            smooth = gamma_like(curve, max(worth[name], 1), typical, length)
            masses, method = blended(masses, worth[name], smooth), "smoothed"
        fits[name] = Fit(masses, method, lives[name], worth[name])
    return fits


def item_law(orders: Orders, supplier: Fit, today: int, settings: FitSettings) -> Fit:
    curve = curve_of(orders, today, supplier.half_life, settings.period)
    masses, worth = (
        curve.by_period(PERIOD_LENGTHS[settings.period]),
        orders.worth(supplier.half_life),
    )
    if worth < FIT.thin if settings.smooth else not worth:
        return Fit(blended(masses, worth, supplier.masses), "pooled", supplier.half_life, worth)
    return Fit(masses, _plain_method(orders), supplier.half_life, worth)


def _plain_method(orders: Orders) -> str:
    return "kaplan-meier" if orders.open.any() else "observed"
