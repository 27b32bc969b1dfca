import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simlot import InputError
from simlot.model.calendar import Calendar

dates = st.dates(dt.date(2020, 1, 1), dt.date(2030, 1, 1))


@pytest.mark.parametrize(
    ("start", "period", "after", "date"),
    [
        ("2027-01-04", "day", -4, "2026-12-31"),
        ("2027-01-04", "week", 2, "2027-01-18"),
        ("2027-01-08", "workday", 1, "2027-01-11"),
        ("2027-01-09", "workday", 0, "2027-01-11"),
        ("2027-01-31", "month", 1, "2027-02-28"),
        ("2027-01-31", "month", -2, "2026-11-30"),
    ],
)
def test_known_dates(start, period, after, date):
    assert str(Calendar(start=start, period=period).date_after(after)) == date


@given(dates, st.sampled_from(["day", "workday", "week", "month"]), dates)
def test_a_date_lies_in_its_period(start, period, date):
    calendar = Calendar(start=start, period=period)
    periods = calendar.periods_until(date)
    while period == "workday" and date.weekday() > 4:
        date += dt.timedelta(1)
    assert calendar.date_after(periods) <= date < calendar.date_after(periods + 1)


@pytest.mark.parametrize("period", ["day", "workday", "week", "month"])
def test_the_end_of_time(period):
    with pytest.raises(InputError, match="outside the years"):
        Calendar(start="9999-12-01", period=period).date_after(100)
