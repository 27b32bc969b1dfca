import datetime as dt

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simlot import InputError
from simlot.files.tables.cells.dates import period_start
from simlot.files.tables.cells.names import Names, defused, escaped, name_of
from simlot.files.tables.cells.spelling import Dialect, Spelling


def spelling(*cells, separator="", **dialect):
    return Spelling(Dialect(**dialect), lambda: cells, separator)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(t, 1234.5) for t in ("1,234.5", "1.234,5", "1\xa0234,5", "1'234.5", "1.2345E3")],
        *[(t, -12) for t in ("-12", "12-", "\u221212", "-$12.00")],
        ("1,234,567", 1234567),
        ("12,34,567", 1234567),
        ("0,125", 0.125),
        (" 95.5 %", 0.955),
        ("12,50 €", 12.5),
        (".5", 0.5),
        ("\uff11\uff12", 12),
    ],
)
def test_numbers(text, value):
    assert spelling(text).number(text) == value


@pytest.mark.parametrize(
    "cell", ["NaN", "inf", "1e999", "n/a", "12 kg", "1,2,3", "1 2", "-", "--1", True, dt.date.min]
)
def test_what_is_not_a_number(cell):
    with pytest.raises(InputError, match="not a number"):
        spelling().number(cell)


def test_a_number_with_two_readings_follows_the_others_or_is_refused():
    assert spelling("0,5").number("1.234") == 1234
    assert spelling("0.5").number("1.234") == 1.234
    assert spelling(separator=",").number("1,234") == 1234
    assert spelling(decimal=",").number("1,234") == 1.234
    for unsure in (spelling(separator=";"), spelling("0,5", "0.5", separator=",")):
        with pytest.raises(InputError, match=r"could be 1234 or 1\.234.*--decimal"):
            unsure.number("1,234")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_read_to_its_last_digit(value):
    assert spelling(separator=",").number(repr(value)) == value


@pytest.mark.parametrize(
    "cell",
    [
        *("2019-12-31", "2019/12/31", "20191231", "2019-12-31T23:59:01.5+02:00", "2019年12月31日"),
        *("31-Dec-19", "31DEC2019", "Dec 31, 2019", "Tuesday, 31st December 2019", "31. Dez 2019"),
        *("12/31/19", "31.12.2019", "12/31/2019 1:05 PM", "43830", 43830.75, 20191231.0),
        dt.datetime(2019, 12, 31, 8),
    ],
)
def test_dates(cell):
    assert spelling(cell).date(cell) == dt.date(2019, 12, 31)


@pytest.mark.parametrize(
    "cell", ["N/A", "31/02/2019", "14-Nov", "Nov-14", "2019-12", 120, "1/2/3", "31DEC2019:10:00"]
)
def test_what_is_not_a_date(cell):
    assert spelling(cell).date(cell) is None


@given(
    st.lists(st.dates(dt.date(1970, 1, 1), dt.date(2069, 12, 31)), min_size=1, max_size=4),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%y", "%d.%m.%y", "%m-%d-%Y", "%d-%b-%y", "%B %d, %Y"]),
)
def test_dates_are_right_or_refused(dates, form):
    cells = [date.strftime(form) for date in dates]
    numeric = "%m" in form
    if numeric and all(d.day <= 12 for d in dates) and any(d.day != d.month for d in dates):
        with pytest.raises(InputError, match="--date-order"):
            list(map(spelling(*cells).date, cells))
    else:
        assert list(map(spelling(*cells).date, cells)) == dates


def test_orders_of_day_and_month():
    with pytest.raises(InputError, match="'13/01/2024' has the day first, but '01/13/2024'"):
        spelling("13/01/2024", "01/13/2024").date("02/03/2024")
    for order, date in (("dmy", (2003, 2, 1)), ("mdy", (2003, 1, 2)), ("ymd", (2001, 2, 3))):
        assert spelling(date_order=order).date("01/02/03") == dt.date(*date)


@pytest.mark.parametrize("text", ["2027-02", "Feb-27", "February 2027", "2027-W05"])
def test_months_and_weeks(text):
    assert period_start(text) == dt.date(2027, 2, 1)


@given(st.text(min_size=1) | st.text("'\"=+ -@\\a\n", min_size=1), st.booleans())
def test_a_name_comes_back_and_is_never_a_formula(name, total):
    cell = defused(escaped(name, total))
    assert cell[0] not in "=+-@\t\r"
    assert name_of(cell) == name_of(escaped(name, total)) == name


def test_names_are_matched_loosely_only_where_one_fits():
    names = Names(["00123", "Acme Ltd", "ab", "AB"])
    found = [names.find(name) for name in ("123", "ACME  LTD", "AB", "Ab", "other")]
    assert found == ["00123", "Acme Ltd", "AB", None, None]
