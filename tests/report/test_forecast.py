"""The `forecast` function: its calendar, its ranges, its files and its views."""

import datetime as dt
import json

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simlot
from simlot.model.parties import Item
from simlot.report.forecast.ranges import demand_range
from tests.report.conftest import IMAGE

TODAY = "2027-01-04"


def lines(dates, quantity=10, item="part"):
    return pd.DataFrame({"Item": item, "Date": dates, "Quantity": quantity})


def weeks(count):
    return pd.date_range(end="2026-12-28", periods=count, freq="7D")


@pytest.fixture(scope="module")
def forecast(scenarios):
    return simlot.forecast(scenarios / "exports" / "weekly-sales.csv", today=TODAY)


@given(st.floats(0.01, 50), st.floats(1.01, 5), st.integers(1, 8), st.integers(0, 60))
def test_the_ranges_are_the_negative_binomials(mean, dispersion, periods, booked):
    def ends(total):
        return stats.nbinom.ppf([0.05, 0.95], total / (dispersion - 1), 1 / dispersion)

    item = Item(
        demand=[booked + mean] + [mean] * (periods - 1),
        customer_orders=[booked] + [0] * (periods - 1),
        dispersion=dispersion,
        holding_cost=1,
    )
    demand = demand_range(item)
    assert [demand.low[0], demand.high[0]] == pytest.approx(booked + ends(mean))
    # A large total's quantiles are approximated, to within a unit.
    total = [demand.total_low, demand.total_high]
    assert total == pytest.approx(booked + ends(periods * mean), abs=1.001)


def test_the_range_holds_about_nine_in_ten_of_later_sales():
    random = np.random.default_rng(0)
    sold = random.poisson(random.uniform(20, 200, (200, 1)), (200, 70))
    frame = pd.DataFrame(sold[:, :60], columns=weeks(60)).rename(index="item {}".format)
    ranges = simlot.forecast(frame, today=TODAY, periods=10).to_frame()
    rows = ranges["item"].str.removeprefix("item ").astype(int)
    later = sold[rows, 60 + np.tile(np.arange(10), 200)]
    assert 0.86 <= ((ranges.low <= later) & (later <= ranges.high)).mean() <= 0.96


@pytest.mark.parametrize(
    ("dates", "period", "start"),
    [
        (pd.date_range("2020-01-01", periods=14, freq="MS"), "month", "2021-03-01"),
        (pd.date_range("2020-01-01", periods=20, freq="7D"), "week", "2020-05-20"),
        (pd.date_range("2020-01-01", periods=40), "day", "2020-02-10"),
        (pd.bdate_range("2020-01-06", periods=38), "workday", "2020-02-27"),
        (pd.date_range("2020-01-06", "2020-04-05", freq="3D"), "week", "2020-04-06"),
    ],
)
def test_old_sales_set_the_period_and_the_start(dates, period, start):
    document = simlot.forecast(lines(dates), periods=2).to_dict()
    assert (document["period"], document["today"]) == (period, start)


def test_recent_sales_are_forecast_from_today_and_later_lines_are_customer_orders():
    today = dt.date.today()
    dates = [today + dt.timedelta(days) for days in (*range(-40, 0), 2)]
    result = simlot.forecast(lines(dates, [10] * 40 + [75]))
    assert result.dates[0] == today
    assert result.to_frame().customer_orders[:4].tolist() == [0, 0, 75, 0]


def test_weekly_sales_add_up_to_months_but_months_are_not_split():
    by_month = simlot.forecast(lines(weeks(60), 70), period="month", today="2027-01-01")
    assert by_month.to_frame().forecast.mean() == pytest.approx(304, rel=0.05)
    months = lines(pd.date_range("2025-01-01", periods=24, freq="MS"))
    result = simlot.forecast(months, period="week", today=TODAY, periods=8)
    assert result.dates == [dt.date(2027, 1, 1), dt.date(2027, 2, 1)]
    assert "the sales come by month" in result.warnings[0]


def test_numbered_periods_are_weeks_with_a_warning():
    frame = pd.DataFrame({"Item": "part", "Period": range(1, 31), "Quantity": 5})
    assert "taken as weeks" in simlot.forecast(frame).warnings[0]
    assert simlot.forecast(frame, period="month").warnings == []


def test_weeks_out_of_stock_are_not_low_demand():
    sold = np.array([50] * 34 + [0] * 6)
    in_stock = pd.DataFrame({"Item": "part", "Date": weeks(40), "In Stock": sold > 0})
    result = simlot.forecast(lines(weeks(40), sold), today=TODAY, in_stock=in_stock)
    assert result.to_frame().forecast[0] == pytest.approx(50, rel=0.05)
    assert [(note.kind, str(note.first)) for note in result.notes] == [
        ("out_of_stock", "2026-11-23")
    ]


def test_a_customer_order_is_in_the_forecast_or_else_in_a_warning(forecast, scenarios):
    bearing = forecast.to_dict()["items"]["bearing"]
    assert [bearing[key][2] for key in ("forecast", "low", "high", "customer_orders")] == [300] * 4
    short = simlot.forecast(scenarios / "exports" / "weekly-sales.csv", today=TODAY, periods=2)
    assert "'bearing' after the forecast's end; give --periods 3" in short.warnings[0]


def test_the_files_hold_what_the_result_does(scenarios, tmp_path):
    sales = scenarios / "exports" / "weekly-sales.csv"
    for suffix in ("json", "csv", "xlsx"):
        result = simlot.forecast(sales, today=TODAY, only=["SEAL"], out=tmp_path / f"f.{suffix}")
    assert json.loads((tmp_path / "f.json").read_text()) == result.to_dict()
    table = pd.read_csv(tmp_path / "f.csv")
    assert table.forecast.tolist() == result.to_dict()["items"]["seal"]["forecast"]
    headings, row = openpyxl.load_workbook(tmp_path / "f.xlsx")["items"].values
    seal = dict(zip(headings, row, strict=True))
    assert seal["total"] == pytest.approx(table.forecast.sum(), abs=0.01)
    assert "sold 640" in seal["notes"]


def test_the_plot_draws_the_items_figures(forecast):
    (axes,) = forecast.plot("seal").axes
    drawn = {patch.get_label(): patch.get_data().values for patch in axes.patches}
    assert drawn["sold"].max() == 640 and axes.get_ylim()[1] < 100
    assert np.flatnonzero(drawn["set aside"]).tolist() == [drawn["sold"].argmax()]
    seal = forecast.to_frame().query("item == 'seal'")
    assert drawn["forecast"] == pytest.approx(seal.forecast, abs=1e-4)
    assert len(forecast.plot().axes) == 5


def test_the_notebook_view_keeps_a_name_as_text():
    html = simlot.forecast(lines(weeks(20), item=IMAGE), today=TODAY)._repr_html_()
    assert "<img" not in html and "&lt;img" in html and "next 26" in html


@pytest.mark.parametrize("dates", [weeks(1), ["2027-01-03"], ["2027-02-01"]])
def test_too_short_a_history_gets_a_warning_and_still_shows(dates):
    result = simlot.forecast(lines(dates), period="week", today=TODAY)
    assert result.warnings and "too few recent sales" in result._repr_html_()
    assert len(result.plot().axes) == 1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"periods": 0}, "periods: 0 does not fit"),
        ({"period": "year"}, "period"),
        ({"today": "soon"}, "today: 'soon' is not a date"),
        ({"only": ["prat"]}, "did you mean 'part'"),
        ({"plot": "plot.txt"}, "png"),
    ],
)
def test_a_bad_option_is_named(options, words):
    with pytest.raises(simlot.InputError, match=words):
        simlot.forecast(lines(weeks(20)), **options)


def test_the_sales_are_never_written_over(tmp_path):
    lines(weeks(20)).to_csv(path := tmp_path / "sales.csv", index=False)
    before = path.read_bytes()
    with pytest.raises(simlot.InputError, match=r"sales\.csv"):
        simlot.forecast(path, out=path)
    assert path.read_bytes() == before
