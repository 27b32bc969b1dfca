"""Suppliers' working time as arrays, on which MRP's kernel schedules its orders."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from simlot.model.terms.working_time import WorkingTime
from simlot.runtime.compiled import inner


class Clock(NamedTuple):
    """By supplier, with periods counted from the start. Empty where nobody is ever closed.

    `release` is the next period that takes orders, and `ran` the lead time that has run by then.
    `receipt` is when so much has run, and `previous` the last release before the start.
    """

    release: np.ndarray
    ran: np.ndarray
    receipt: np.ndarray
    previous: np.ndarray


_EMPTY = np.zeros((0, 0), np.int64)
NEVER_CLOSED = Clock(_EMPTY, _EMPTY, _EMPTY, np.zeros(0, np.int64))


def clock_of(times: Sequence[WorkingTime], start: int, periods: int, lead_time: int) -> Clock:
    """For releases in that many periods from the start, with up to that lead time."""
    release = np.array([time.next_release(start + np.arange(periods)) - start for time in times])
    running = [~time.flags(start + np.arange(release.max() + 1)).stopped for time in times]
    ran = np.take_along_axis(np.cumsum(running, axis=1), release, axis=1) - 1
    receipt = [time.arrival(start, np.arange(ran.max() + lead_time + 1)) - start for time in times]
    previous = [time.latest_release(start - 1, 0) - start for time in times]
    return Clock(release, ran, np.array(receipt), np.array(previous))


@inner
def takes_orders(clock: Clock, supplier: int, step: int) -> bool:
    return not len(clock.release) or clock.release[supplier, step] == step


@inner
def arrival(clock: Clock, supplier: int, step: int, lead_time: int) -> int:
    """That of the first order which can be released from this step on."""
    if not len(clock.release):
        return step + lead_time
    receipt = clock.receipt[supplier, clock.ran[supplier, step] + lead_time]
    return max(receipt, clock.release[supplier, step])
