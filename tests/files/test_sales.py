"""Reading past sales, and when the items were in stock."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simlot import InputError
from simlot.files.erp.demand.sales import read_sales
from simlot.files.erp.export_table import Context
from simlot.files.tables.cells.names import Names
from simlot.files.tables.cells.spelling import Dialect
from simlot.model.calendar import Calendar

TODAY = dt.date(2027, 1, 4)
WEEKS = "2026-12-14,2026-12-21,2026-12-28"


@pytest.fixture
def read(tmp_path):
    def read_texts(sales, in_stock=None, period="week", today=TODAY, known=(), **options):
        (tmp_path / "sales.csv").write_text(sales)
        (tmp_path / "shelf.csv").write_text(in_stock or "")
        calendar, shelf = Calendar(start=today, period=period), in_stock and tmp_path / "shelf.csv"
        context = Context.alone(Names(known), Dialect())
        return read_sales(tmp_path / "sales.csv", calendar, context, shelf, **options)

    return read_texts


def ledger(first, days):
    lines = (f"{first + dt.timedelta(day)},a,1" for day in days)
    return "\n".join(["Date,Item,Qty", *lines])


@pytest.mark.parametrize(
    "text",
    [
        f"Item,{WEEKS}\na,1,0,3\nb,4,5,-6",
        "Week,a,b,Total\n2026-W51,1,4,5\n2026-W52,0,5,5\n2026-W53,3,-6,-3",
        "period,a,b,Remarks\n1,1,4,a fair\n2,,5\n3,3,-6",
        "SKU,Date,Sales\na,14.12.2026,1\nb,14.12.2026,4\nb,21.12.2026,5\nb,28.12.2026,-6\n"
        "a,28.12.2026,1\na,28.12.2026,2",
    ],
)
def test_every_layout_reads_with_no_known_items(read, text):
    history = read(text).history
    assert history.items == ["a", "b"] and history.calendar.start == TODAY
    assert history.quantities.tolist() == [[1, 0, 3], [4, 5, -6]]


def test_a_frame_reads_as_its_file_does():
    frame = pd.DataFrame({"a": [1, 0, 3]}, pd.to_datetime(WEEKS.split(",")))
    calendar = Calendar(start=TODAY, period="week")
    for sales in (frame, frame.T):
        history = read_sales(
            sales, calendar, Context.alone(Names([]), Dialect()), sales > 0
        ).history
        assert history.quantities.tolist() == [[1, 0, 3]]
        assert history.in_stock.tolist() == [[True, False, True]]


def test_columns_of_one_name_stay_apart_unless_the_item_is_known(read, caplog):
    text = "period,a,a\n1,1,10\n2,2,20"
    assert read(text).history.items == ["a", "a (2)"] and "item of its own" in caplog.text
    assert read(text, known=["a"]).history.quantities.tolist() == [[11, 22]]
    assert "added up" in caplog.text


def test_an_item_typed_in_two_ways_has_one_history(read, caplog):
    text = "Date,Item,Qty\n2026-12-14,BOLT,1\n2026-12-21,Bolt,2\n2026-12-28,Bolt,(3)"
    history = read(text).history
    assert (history.items, history.quantities.tolist()) == (["Bolt"], [[1, 2, -3]])
    assert "'BOLT' is taken to be 'Bolt'" in caplog.text
    assert read(text, known=["Bolt", "BOLT"]).history.items == ["BOLT", "Bolt"]


def test_each_faulty_cell_is_named_by_its_own_heading(read):
    with pytest.raises(InputError) as error:
        read("Day,SKU,Sales\n2026-12-14,a,n/a\n2026-12-21,a,n/a\n,a,1\n2026-12-28,,1\nsoon,a")
    for place in (
        "2, column 'Sales'",
        "3, column 'Sales'",
        "4, column 'Day'",
        "5: the item",
        "6, ",
    ):
        assert f"row {place}" in str(error.value)


def test_a_list_with_no_item_is_refused(read):
    with pytest.raises(InputError, match="holds the item"):
        read("Date,Quantity\n2026-12-21,4\n2026-12-28,5")


def test_months_stay_months_and_the_month_so_far_is_left_out(read):
    sales = read("Item,Group,Nov-26,Dec-26,Jan-27,Feb-27\na,toys,30,40,3,9")
    assert sales.history.calendar == Calendar(start="2027-01-01", period="month")
    assert sales.history.quantities.tolist() == [[30, 40]]
    assert sales.history.categories == {"a": "toys"}
    assert sales.later.spans == [(dt.date(2027, 2, 1), dt.date(2027, 3, 1))]


def test_weeks_add_up_to_months_in_whole_units(read):
    history = read(ledger(TODAY, range(-140, 0, 7)), period="month", today="2027-01-01").history
    assert history.quantities[0].tolist() == pytest.approx([30 / 7, 31 / 7] * 2, abs=1)
    assert not (history.quantities % 1).any() and history.quantities.sum() == 17


def test_an_order_for_any_day_leaves_the_past_by_week(read):
    sales = read(ledger(TODAY, [-21, -14, -7, 16]), period="day")
    assert sales.history.calendar.period == "week" and sales.history.periods == 3
    assert sales.later.spans == [(dt.date(2027, 1, 20), dt.date(2027, 1, 21))]


def test_a_part_week_at_either_end_does_not_count_but_a_weekend_is_no_gap(read):
    workdays = [day for day in range(-28, 0) if day % 7 < 5]
    assert read(ledger(TODAY, workdays)).history.quantities.tolist() == [[5, 5, 5, 5]]
    quantities = read(ledger(TODAY, workdays[3:-2])).history.quantities
    np.testing.assert_array_equal(quantities, [[5, 5, np.nan]])


def test_the_time_since_an_old_export_is_unknown(read, caplog):
    text = f"Item,{WEEKS}\na,1,2,3"
    history = read(text, today="2027-02-08").history
    np.testing.assert_array_equal(history.quantities, [[1, 2, 3, *[np.nan] * 5]])
    assert "the sales end on 2027-01-03" in caplog.text
    for today in ("2020-01-01", "2030-01-01"):
        history = read(text, today=today, to_end=True).history
        assert (history.calendar.start, history.quantities.tolist()) == (TODAY, [[1, 2, 3]])


@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.integers(40, 150), st.integers(0, 40), st.sampled_from(["day", "workday", "week", "month"])
)
def test_each_known_period_has_the_sales_of_all_its_days(days, gap, period):
    dates = [TODAY - dt.timedelta(gap + day) for day in range(days, 0, -1)]
    frame = pd.DataFrame({"Date": dates, "Item": "a", "Quantity": 1})
    history = read_sales(
        frame, Calendar(start=TODAY, period=period), Context.alone(Names([]), Dialect())
    ).history
    known = np.flatnonzero(~np.isnan(history.quantities[0]))
    for number in known:
        # A weekend's sales count as those of the Monday after it.
        inside = [d for d in dates if history.calendar.periods_until(d) == number - history.periods]
        assert history.quantities[0, number] == len(inside) > 0
        if period != "workday":
            assert len(inside) == (history.date_of(number + 1) - history.date_of(number)).days
    assert history.quantities[0, known].sum() > days - (62 if period == "month" else 14)


@pytest.mark.parametrize(
    "in_stock",
    [
        f"Item,{WEEKS}\n7,True,False,TRUE",
        f"Item,2026-12-07,{WEEKS},2027-01-04\nother,0,0,0,0,0\n007,0,1,0,,0",
        "Item,Date,In Stock\n007,2026-12-21,no",
        "Date,007\n2026-12-14,yes\n2026-12-21,no",
        "Item,Day,Available\n007,2026-12-20,N\n007,2026-12-22,N\n007,2026-12-23,N",
    ],
)
def test_periods_out_of_stock(read, in_stock):
    history = read(f"Item,{WEEKS}\n007,5,0,5\nb,1,1,1", in_stock).history
    assert history.in_stock.tolist() == [[True, False, True], [True] * 3]


def test_an_in_stock_file_that_does_not_fit_is_named(read, caplog):
    sales = f"Item,{WEEKS}\na,5,0,5"
    read(sales, f"Item,{WEEKS}\nz,1,0,1")
    read(sales, "Item,2020-01-06,2020-01-13\na,1,0")
    assert "names no item of the sales" in caplog.text and "has no period of" in caplog.text
    with pytest.raises(InputError, match=r"shelf.csv: .*'maybe' is neither true nor false"):
        read(sales, f"Item,{WEEKS}\na,1,maybe,1")


@pytest.mark.parametrize(
    ("name", "shape"),
    [("hospital", (767, 84)), ("jewelry", (314, 124)), ("carparts", (2509, 51))],
)
def test_real_sales(shared, name, shape):
    path, calendar = shared / "data" / f"{name}.csv", Calendar(start=TODAY, period="week")
    quantities = read_sales(
        path, calendar, Context.alone(Names([]), Dialect()), to_end=True
    ).history.quantities
    assert quantities.shape == shape
    assert quantities.sum() == pd.read_csv(path, index_col=0).to_numpy().sum()
