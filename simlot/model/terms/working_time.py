"""When a supplier takes orders, and when they then arrive.

Nothing is released to a closed supplier, and its lead time does not run. On a holiday nothing is
released or received, so an arrival moves to the next open period. A week or a month is closed if
all its working days are.
"""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from simlot.model.calendar import Calendar
from simlot.model.law import Law
from simlot.model.terms.days import Spell, Spells, Weekdays

_MONDAY_TO_FRIDAY = (0, 1, 2, 3, 4)


class Flags(NamedTuple):
    """By period: whether lead time stands still, nothing is received, and no order is taken."""

    stopped: np.ndarray
    holiday: np.ndarray
    no_orders: np.ndarray


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """`table` has the `Flags` as rows, with a column for each period from `start`. Others are open.

    `order_days` marks those that take orders in each week of periods, counted from period 0.
    """

    start: int
    table: np.ndarray
    order_days: np.ndarray
    repeats: bool = False

    def flags(self, periods: np.ndarray | int) -> Flags:
        column = np.subtract(periods, self.start)
        if self.repeats:
            column %= self.table.shape[1]
        stopped, holiday, no_orders = self.table.take(column, axis=1, mode="clip")
        is_order_day = self.order_days[np.mod(periods, len(self.order_days))]
        return Flags(stopped, holiday, no_orders | ~is_order_day)

    def takes_orders(self, periods: np.ndarray | int) -> np.ndarray:
        return ~self.flags(periods).no_orders

    def next_release(self, periods: np.ndarray | int) -> np.ndarray:
        """The first period from each of these on in which an order can be released."""
        return self._first_without(lambda flags: flags.no_orders, periods)

    def next_receipt(self, periods: np.ndarray | int) -> np.ndarray:
        return self._first_without(lambda flags: flags.holiday, periods)

    def arrival(self, release: np.ndarray | int, lead_time: np.ndarray | int) -> np.ndarray:
        """The period in which an order is received, once that many have run since its release."""
        first, length = int(np.min(release)), int(np.ptp(release) + np.max(lead_time)) + 8
        while True:
            running = ~self.flags(np.arange(first, first + length)).stopped
            ran = np.append(0, running.cumsum())
            wanted = ran[np.subtract(release, first)] + lead_time
            if wanted.max() <= ran[-1]:
                return self.next_receipt(np.maximum(first + np.searchsorted(ran, wanted), release))
            length *= 2

    def latest_release(self, due: int, lead_time: int) -> int:
        """Backward scheduling: the last release from which that lead time ends by `due`."""
        length = 8
        while True:
            releases = np.arange(due - lead_time - length, due - lead_time + 1)
            fits = self.takes_orders(releases) & (self.arrival(releases, lead_time) <= due)
            if fits.any():
                return int(releases[fits][-1])
            length *= 4

    def law(self, law: Law, release: int) -> Law:
        """The law of the periods from this release to the receipt."""
        return _from_release(self, law, release)

    def repeated(self, first_period: int, periods: int) -> "WorkingTime":
        """With these periods' closed time again in each such stretch, as a forecast repeats.

        If that would leave no day for an order, it stays as it is.
        """
        table = self.table.take(np.arange(periods) + first_period - self.start, 1, mode="clip")
        found = replace(self, start=first_period, table=table, repeats=True)
        return (
            found if found.takes_orders(np.arange(periods * len(self.order_days))).any() else self
        )

    def _first_without(
        self, flag: Callable[[Flags], np.ndarray], periods: np.ndarray | int
    ) -> np.ndarray:
        first, length = int(np.min(periods)), int(np.ptp(periods)) + 8
        while True:
            free = first + np.flatnonzero(~flag(self.flags(np.arange(first, first + length))))
            if len(free) and free[-1] >= np.max(periods):
                return free[np.searchsorted(free, periods)]
            length *= 2


@lru_cache(maxsize=20_000)
def _from_release(time: WorkingTime, law: Law, release: int) -> Law:
    return law.moved(time.arrival(release, np.array([*law.periods, law.nominal])) - release)


ALWAYS_OPEN = WorkingTime(0, np.zeros((3, 1), bool), np.ones(1, bool))


@lru_cache(maxsize=1024)
def working_time(
    calendar: Calendar | None,
    first_period: int,
    holidays: Spells,
    closed: Spells,
    order_days: Weekdays | None,
) -> WorkingTime:
    """For a scenario whose checks have passed."""
    days = _Days(calendar, first_period)
    stopped, holiday = days.of(closed), days.of(holidays)
    weekdays = order_days.days if order_days and days.are_long else _MONDAY_TO_FRIDAY
    rows = [days.periods_within(stopped), days.periods_within(holiday)]
    no_orders = rows[0] | rows[1] | days.periods_within(stopped | holiday, weekdays)
    rows.append(no_orders)
    # One open period at each end stands for all that are further out.
    start = min(no_orders, default=0) - 1
    table = np.zeros((3, max(no_orders, default=0) + 2 - start), bool)
    for row, periods in zip(table, rows, strict=True):
        row[[period - start for period in periods]] = True
    return WorkingTime(start, table, days.week(order_days))


def periods_of(spell: Spell, calendar: Calendar | None, first_period: int) -> range:
    """Those that the spell touches."""
    if calendar is None or not spell.is_dated:
        return range(spell.first, spell.last + 1)
    first, last = (first_period + calendar.periods_until(date) for date in spell)
    return range(first, last + 1)


def order_dates(
    calendar: Calendar, after: int, closures: tuple[Spells, ...], order_days: Weekdays | None
) -> list[dt.date]:
    """The days on which an order can be placed, in the period that many after the first."""
    days = _Days(calendar, 0)
    spells = [spell for each in closures for spell in each.spells if spell.is_dated]
    return [
        dt.date.fromordinal(day)
        for day in days.working(after, order_days.days if order_days else _MONDAY_TO_FRIDAY)
        if not any(first.toordinal() <= day <= last.toordinal() for first, last in spells)
    ]


class _Days:
    """Days are dates' ordinals. With no calendar, each period is a day."""

    def __init__(self, calendar: Calendar | None, first_period: int) -> None:
        self.calendar, self.first_period = calendar, first_period
        self.are_long = calendar is not None and calendar.period in ("week", "month")

    def _start(self, period: int) -> int:
        if self.calendar is None:
            return period
        return self.calendar.date_after(period - self.first_period).toordinal()

    def of(self, closed: Spells) -> set[int]:
        days: set[int] = set()
        for spell in closed.spells:
            if spell.is_dated:
                days.update(range(spell.first.toordinal(), spell.last.toordinal() + 1))
            else:
                days.update(range(self._start(spell.first), self._start(spell.last + 1)))
        return days

    def working(self, period: int, weekdays: tuple[int, ...]) -> list[int]:
        if not self.are_long:
            return [self._start(period)]
        days = range(self._start(period), self._start(period + 1))
        return [day for day in days if dt.date.fromordinal(day).weekday() in weekdays]

    def periods_within(
        self, days: set[int], weekdays: tuple[int, ...] = _MONDAY_TO_FRIDAY
    ) -> set[int]:
        """The periods whose working days are all among these."""
        if self.calendar is None:
            return days
        after = set(map(self.calendar.periods_until, map(dt.date.fromordinal, days)))
        periods = (self.first_period + each for each in after)
        return {period for period in periods if days.issuperset(self.working(period, weekdays))}

    def week(self, order_days: Weekdays | None) -> np.ndarray:
        if order_days is None or self.calendar is None or self.are_long:
            return np.ones(1, bool)
        length = 5 if self.calendar.period == "workday" else 7
        dates = (self.calendar.date_after((n - self.first_period) % length) for n in range(length))
        return np.array([date.weekday() in order_days.days for date in dates])
