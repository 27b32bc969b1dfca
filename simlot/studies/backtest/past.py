"""A purchase history as a backtest needs it: what was known in each period, and what happened.

A source is a supplier, or one of its items where laws are fitted by item.
"""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from simlot.costing.cautions import listed
from simlot.estimation.lead_times.days import date_of, day_of
from simlot.estimation.lead_times.distributions import Fit, item_law, supplier_laws
from simlot.estimation.lead_times.orders import PERIOD_LENGTHS, Orders
from simlot.files.erp.history.options import Options
from simlot.files.erp.history.purchases import Purchases
from simlot.files.tables.cells.names import Names
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError, log, suggest
from simlot.model.scenario import Scenario
from simlot.simulation.rolling.environment import Drawn, Source
from simlot.simulation.rolling.historical import Historical, Laws
from simlot.studies.parameters import HISTORY


class History(NamedTuple):
    """A history as it was read. `aliases` has the names that it gives the scenario's suppliers."""

    purchases: Purchases
    options: Options
    aliases: dict[str, str]


@dataclass(frozen=True)
class Past:
    """`starts` has the first day of each period, and of the one after the last.

    `today` is the history's last day.
    """

    orders: dict[Source, Orders]
    options: Options
    starts: np.ndarray
    today: int
    _fitted: dict[int, dict[Source, Fit]] = field(default_factory=dict, init=False, repr=False)

    @property
    def periods(self) -> int:
        return len(self.starts) - 1

    @property
    def suppliers(self) -> list[str]:
        return [supplier for supplier, item in self.orders if item is None]

    def within(self, periods: range) -> "Past":
        starts = self.starts[periods.start : periods.stop + 1]
        return replace(self, starts=starts)

    def dates(self, periods: range) -> list[dt.date]:
        return [date_of(self.starts[period]) for period in periods]

    def deliveries(self, periods: range) -> dict[str, int]:
        """How many real orders each supplier was sent in these periods."""
        first, end = self.starts[periods.start], self.starts[periods.stop]
        found = {name: self.orders[name, None] for name in self.suppliers}
        return {
            name: round(own.share[(own.ordered >= first) & (own.ordered < end)].sum())
            for name, own in found.items()
        }

    def reach(self, periods: range) -> int:
        """For about how many of these periods the busiest supplier's orders share real ones."""
        most = max(1, *self.deliveries(periods).values())
        return HISTORY.nearest * len(periods) // most

    def laws(self, period: int) -> Laws:
        """As `fit` would have found them on the eve of the period."""
        return {source: fit.law for source, fit in self._fits(period).items()}

    def expected_laws(self, period: int) -> Laws:
        """What a prediction draws from: the same with drift, unless there is no half-life."""
        if self.options.fit_settings.half_life is None:
            return self.laws(period)
        return {source: fit.with_drift().law for source, fit in self._fits(period).items()}

    def spread_error(self, periods: range) -> float:
        """That of the suppliers' fits, as `Fit` has it, on average over these periods."""
        sampled = periods[:: max(len(periods) // HISTORY.fits_sampled, 1)]
        fits = [self._fits(period) for period in sampled]
        errors = [[fit[name, None].spread_error for name in self.suppliers] for fit in fits]
        # A supplier counts by its orders, and the suppliers' errors are independent.
        orders = np.maximum(list(self.deliveries(periods).values()), 1)
        return float(np.linalg.norm(np.mean(errors, axis=0) * orders / orders.sum()))

    def _fits(self, period: int) -> dict[Source, Fit]:
        if period not in self._fitted:
            self._fitted[period] = self._fit(period)
        return self._fitted[period]

    def _fit(self, period: int) -> dict[Source, Fit]:
        eve = int(self.starts[period]) - 1
        known = {source: own.known_on(eve) for source, own in self.orders.items()}
        fits = supplier_laws(
            {name: known[name, None] for name in self.suppliers}, eve, self.options.fit_settings
        )
        by_source = {}
        for (name, item), own in known.items():
            apart = item is not None and len(own.share) > 0
            fit = item_law(own, fits[name], eve, self.options.fit_settings) if apart else fits[name]
            by_source[name, item] = fit
        return by_source

    def replays(
        self, draws: Drawn, laws: list[Laws], expected: list[Laws]
    ) -> tuple[Historical, Historical]:
        """One run on real lead times, and the same on draws from each period's `expected` laws.

        Orders that take one real order's lead time share a draw too. So the two runs differ in
        nothing but how well the laws describe what happened.
        """
        real, drawn = {}, {}
        period = self.options.period
        for source, own in self.orders.items():
            picks = draws.uniforms(("nearest", source[0]), np.arange(len(laws)))
            lines = np.fromiter(_nearest(own, self.starts, picks), np.int64, len(laws))
            # An order that is still open arrives after the history's end.
            lengths = (own.lengths(self.today, period) + own.open)[lines]
            real[source] = -(-lengths // PERIOD_LENGTHS[period])
            levels = draws.uniforms(("predicted", source[0]), own.ordered[lines])
            drawn[source] = np.array(
                [each[source].quantile(level) for each, level in zip(expected, levels, strict=True)]
            )
        head = draws.seed, draws.purpose, draws.run
        return Historical(*head, real, laws), Historical(*head, drawn, laws)


def _nearest(orders: Orders, starts: np.ndarray, picks: np.ndarray) -> Iterator[int]:
    """For each period, a line from its own order dates or, if those are few, the nearest ones.

    The dates just used are passed over, or lead times would repeat more than they really did.
    """
    dates, used = np.unique(orders.ordered), list[int]()
    for first, end, pick in zip(starts[:-1], starts[1:], picks, strict=False):
        distance = np.maximum(np.maximum(first - dates, dates - end + 1), 0)
        count = max(HISTORY.nearest, np.count_nonzero(distance == 0))
        near = dates[np.argsort(distance, kind="stable")[:count]]
        fresh = [date for date in near if date not in used[-HISTORY.not_again :]] or near
        lines = np.flatnonzero(np.isin(orders.ordered, fresh))
        weights = np.cumsum(orders.share[lines])
        yield (line := int(lines[np.searchsorted(weights, pick * weights[-1])]))
        used.append(orders.ordered[line])


def past_of(scenario: Scenario, history: History, calendar: Calendar | None) -> Past:
    """From when the suppliers have delivered enough for a law, until their last orders are due.

    The periods are the calendar's, if there is one.
    """
    purchases, options, _ = history
    today = day_of(options.as_of) if options.as_of else purchases.last_day
    lines = _lines_by_supplier(scenario, history)
    orders = {name: purchases.orders(rows) for name, rows in lines.items()}
    ready = {name: _ready(own) for name, own in orders.items()}
    if (earliest := min(ready.values())) >= today:
        name = max(orders, key=lambda each: orders[each].delivered)
        raise InputError(
            f"history: it is too short to tell: a first law needs {HISTORY.enough[0]} delivered "
            f"orders and a test needs more, and {name!r} has {orders[name].delivered:,.0f} in "
            "all; export more years"
        )
    # One supplier that is seldom used must not cost the others more than half of their history.
    tested = [name for name in orders if ready[name] <= (earliest + today) // 2]
    last = max(e.ordered.max() + np.median(e.lengths(today)) for e in map(orders.get, tested) if e)
    first = date_of(max(ready[name] for name in tested))
    calendar = calendar or Calendar(start=first.replace(day=1), period=options.period)
    offset = calendar.periods_until(first) + 1
    end = calendar.periods_until(date_of(min(today, int(last)) + 1))
    starts = np.array([day_of(calendar.date_after(n)) for n in range(offset, max(offset, end) + 1)])

    sources: dict[Source, Orders] = {(name, None): orders[name] for name in tested}
    for name in tested if options.fits_items else ():
        sold = Names(scenario.suppliers[name].offers)
        for written, rows in purchases.groups("item", lines[name]).items():
            own = purchases.orders(rows, of_item=True)
            if (item := sold.find(written)) and own.delivered >= HISTORY.enough[0]:
                sources[name, item] = own
    return Past(sources, options, starts, today)


def _ready(orders: Orders) -> int:
    """The day by which there were enough deliveries for a first law."""
    return orders.delivered_by(int(np.clip(orders.share.sum() // 3, *HISTORY.enough)))


def _lines_by_supplier(scenario: Scenario, history: History) -> dict[str, np.ndarray]:
    lines = history.purchases.groups("supplier")
    names = Names(lines)
    found = {e: names.find(e) or names.find(history.aliases.get(e, e)) for e in scenario.suppliers}
    if len(lines) == len(found) == 1 and not any(found.values()):
        found = dict(zip(found, lines, strict=True))
        log.info(f"took the history's only supplier, {listed(list(lines))}, as the scenario's")
    if not any(found.values()):
        raise InputError(
            f"history: no row is for {listed(list(found))}; name the scenario's suppliers as the "
            f"history does ({suggest(next(iter(found)), lines)})"
        )
    return {name: lines[written] for name, written in found.items() if written}
