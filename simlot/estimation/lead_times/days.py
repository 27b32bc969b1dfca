"""Dates as days from 1970, which is how arrays hold them."""

import datetime as dt

# It comes after every real day, so an order with no receipt is open on any date.
NO_DATE = 10**6

_EPOCH = dt.date(1970, 1, 1).toordinal()


def day_of(date: dt.date) -> int:
    return date.toordinal() - _EPOCH


def date_of(day: int) -> dt.date:
    return dt.date.fromordinal(int(day) + _EPOCH)
