"""How a supplier keeps its promised dates, and whether they are promises at all."""

import math
from typing import NamedTuple

import numpy as np

from simlot.estimation.lead_times.days import NO_DATE
from simlot.estimation.lead_times.distributions import curve_of
from simlot.estimation.lead_times.orders import PERIOD_LENGTHS, Orders
from simlot.estimation.lead_times.parameters import FIT
from simlot.model.law import Law
from simlot.model.limits import MAX_LEAD_TIME

# An ERP may move a date that falls on a weekend by up to this many days.
_WEEKEND = 2


class Promises(NamedTuple):
    """`delay` is the law of periods late, and `rule` says how the dates were made up, if so.

    Dates that are nearly all the receipt's own may have been `overwritten` with it.
    `longest_received` is the most periods by which a line that has come was late.
    """

    delay: Law | None = None
    on_time: float | None = None
    rule: str | None = None
    overwritten: bool = False
    longest_received: int = 0

    @property
    def confirmed_delay(self) -> Law | None:
        """The delay to plan with. Against made-up dates, it says nothing of confirmed ones.

        It ends at the longest delay of a receipt. An open line that is later still would otherwise
        stretch it to today, and so would seem sure to arrive today.
        """
        if self.rule or self.delay is None:
            return None
        periods = np.minimum(self.delay.periods, self.longest_received)
        masses = np.bincount(periods, self.delay.probabilities)
        return Law.from_weights(range(len(masses)), masses)


def kept_promises(
    orders: Orders,
    promised: np.ndarray,
    item: np.ndarray | None,
    today: int,
    half_life: float | None,
    period: str,
) -> Promises:
    """An early receipt is on time. An open line counts as at least as late as it is today."""
    dated = (promised < NO_DATE) & (promised >= orders.ordered)
    orders, promised = orders.where(dated), promised[dated]
    rule = _rule(orders, promised, None if item is None else item[dated])
    # Of the lines that are not due yet, only the early ones have come.
    due = (promised < today) | ((promised == today) & ~orders.open)
    due &= np.minimum(orders.received, today) - promised < MAX_LEAD_TIME * PERIOD_LENGTHS[period]
    if not due.any():
        return Promises(rule=rule)
    late = Orders(promised, np.maximum(orders.received, promised), orders.share).where(due)
    masses = curve_of(late, today, half_life, period).by_period(PERIOD_LENGTHS[period])
    on_time = curve_of(late, today, half_life).by_period(1)[0]
    same = (orders.received == promised)[~orders.open]
    overwritten = not rule and len(same) >= FIT.thin and same.mean() >= FIT.rule_share
    delay = Law.from_weights(range(len(masses)), masses)
    most_days = int(late.lengths(today, period)[~late.open].max(initial=0))
    longest_received = math.ceil(most_days / PERIOD_LENGTHS[period])
    return Promises(delay, round(float(on_time), 12), rule, bool(overwritten), longest_received)


def _rule(orders: Orders, promised: np.ndarray, item: np.ndarray | None) -> str | None:
    if len(np.unique(orders.ordered)) < FIT.rule_dates:
        return None
    days = promised - orders.ordered
    workdays = Orders(orders.ordered, promised, orders.share).lengths(NO_DATE, "workday")
    for unit, lengths in (("days", days), ("workdays", workdays)):
        usual = int(np.bincount(lengths).argmax())
        if (lengths == usual).mean() >= FIT.rule_share:
            return f"the order date plus a constant {usual:,} {unit}"
    usual = int(np.bincount(days).argmax())
    moved = (abs(days - usual) <= _WEEKEND) & ~np.is_busday(
        (orders.ordered + usual).astype("M8[D]")
    )
    if ((days == usual) | moved).mean() >= FIT.rule_share:
        return f"the order date plus a constant {usual:,} days"
    if item is not None and _repeats_by_item(item, days) >= FIT.rule_share:
        return "the order date plus a constant for each item"
    return None


def _repeats_by_item(item: np.ndarray, days: np.ndarray) -> float:
    """Of the lines that follow another of their item, the share with the same days."""
    turn = np.argsort(item, kind="stable")
    follows = np.diff(item[turn]) == 0
    same = np.diff(days[turn])[follows] == 0
    return float(same.mean()) if len(same) >= FIT.prior else 0.0
