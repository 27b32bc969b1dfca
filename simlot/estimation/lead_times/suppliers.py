"""From each supplier's order lines to its estimate. This is the package's entry point."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.distributions import Fit, curve_of, item_law, supplier_laws
from simlot.estimation.lead_times.estimates import Estimate, Scorecard
from simlot.estimation.lead_times.orders import Orders
from simlot.estimation.lead_times.parameters import FIT, FitSettings
from simlot.estimation.lead_times.promises import Promises, kept_promises
from simlot.estimation.lead_times.trends import Trends, find_trends
from simlot.model.errors import InputError
from simlot.model.limits import MAX_CELLS

_MOST_PROBABILITIES = MAX_CELLS // 10


class Lines(NamedTuple):
    """Order lines. Of an order's lines that were received together, only one is `counted`."""

    orders: Orders
    counted: np.ndarray


class SupplierHistory(NamedTuple):
    """All of a supplier's `lines`, and those of each item that is to be fitted apart.

    `promised` has each line's promised day, and `item_codes` a number for its item, where the
    history gives them.
    """

    lines: Lines
    items: Mapping[str, Lines]
    promised: np.ndarray | None = None
    item_codes: np.ndarray | None = None


def estimate_suppliers(
    histories: Mapping[str, SupplierHistory], today: int, last_day: int, settings: FitSettings
) -> dict[str, Estimate]:
    """An estimate for each supplier. At least one of them must have a receipt.

    Open orders have lasted until `today`. `last_day` is that of the latest order or receipt.
    """
    orders = {name: history.lines.orders for name, history in histories.items()}
    if settings.caps_stuck_orders:
        orders = {name: _with_stuck_capped(lines, today) for name, lines in orders.items()}
    fits = supplier_laws(orders, today, settings)
    estimator = _Estimator(today, last_day, settings)
    return {name: estimator.supplier(name, histories[name], fits[name]) for name in histories}


def _with_stuck_capped(orders: Orders, today: int) -> Orders:
    """An open order that is older than any receipt ever was counts as the slowest receipt.

    It would otherwise stretch the distribution to its own age, and seem sure to arrive today.
    """
    if orders.delivered < FIT.receipts_to_judge:
        return orders
    days = orders.lengths(today)
    longest = days[~orders.open].max()
    is_stuck = orders.open & (days > longest)
    if not is_stuck.any():
        return orders
    dates = np.unique(orders.ordered[is_stuck])
    if np.count_nonzero(dates >= orders.ordered[~orders.open].max()) >= FIT.slowed_dates:
        return orders
    return orders._replace(received=np.where(is_stuck, orders.ordered + longest, orders.received))


class _Estimator:
    def __init__(self, today: int, last_day: int, settings: FitSettings) -> None:
        self.today, self.last_day, self.settings = today, last_day, settings
        self.probabilities = 0

    def supplier(self, name: str, history: SupplierHistory, fit: Fit) -> Estimate:
        orders = history.lines.orders
        promises = Promises()
        if history.promised is not None:
            promises = kept_promises(
                orders,
                history.promised,
                history.item_codes,
                self.today,
                fit.half_life,
                self.settings.period,
            )
        trends = find_trends(orders.where(~orders.open), self.last_day)
        estimate = self._estimate(history.lines, fit)
        items = {
            item: self._estimate(lines, item_law(lines.orders, fit, self.today, self.settings))
            for item, lines in history.items.items()
        }
        scorecard = self._scorecard(name, history.lines, fit, promises, trends)
        return replace(estimate, trends=trends, items=items, promises=promises, scorecard=scorecard)

    def _scorecard(
        self, name: str, lines: Lines, fit: Fit, promises: Promises, trends: Trends
    ) -> Scorecard:
        curve = curve_of(lines.orders, self.today, fit.half_life)
        counted = lines.orders.where(lines.counted)
        latest = counted.where(np.argsort(counted.ordered, kind="stable")[-FIT.plotted :])
        return Scorecard(
            name=name,
            orders=round(lines.orders.share.sum()),
            median_days=curve.quantile(0.5),
            p90_days=curve.quantile(0.9),
            on_time=promises.on_time,
            trend=trends.direction,
            drift_days_per_year=trends.drift_days_per_year,
            ordered=latest.ordered.tolist(),
            days=latest.lengths(self.today).tolist(),
            open=latest.open.tolist(),
        )

    def _estimate(self, lines: Lines, fit: Fit) -> Estimate:
        self.probabilities += int(np.count_nonzero(fit.masses))
        if self.probabilities > _MOST_PROBABILITIES:
            raise InputError(
                f"the laws are past the limit of {_MOST_PROBABILITIES:,} probabilities; "
                "use a longer --period, fit by supplier alone, or split the history"
            )
        days = curve_of(lines.orders, self.today, fit.half_life)
        return Estimate(
            law=fit.law,
            observations=int(lines.counted.sum()),
            open=int(lines.counted[lines.orders.open].sum()),
            mean_days=days.mean,
            sd_days=days.variance**0.5,
            method=fit.method,
            half_life_days=fit.half_life,
        )
