"""The forecaster on made-up series of each kind, whose true demand is known."""

import datetime as dt

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from simlot.estimation.demand.forecast import forecast_demand
from simlot.estimation.demand.history import demand_history
from simlot.estimation.demand.parameters import PARAMETERS
from simlot.estimation.demand.sales import Sales
from simlot.model.calendar import Calendar
from simlot.model.errors import InputError
from simlot.model.parties import Item
from simlot.problem.demand import Demand

TODAY = dt.date(2027, 1, 4)


def sales_of(rows, period="week", **fields):
    """`rows` are by item name, or else the items are numbered."""
    if not isinstance(rows, dict):
        rows = {str(number): row for number, row in enumerate(rows)}
    start = TODAY.replace(day=1) if period == "month" else TODAY
    quantities = np.array(list(rows.values()), dtype=float)
    return Sales(list(rows), quantities, Calendar(start=start, period=period), **fields)


def forecast_of(series, periods=13, period="week", **fields):
    return forecast_demand(sales_of({"A": series}, period, **fields), periods).items["A"]


def poisson(mean, size=None, seed=0):
    return np.random.default_rng(seed).poisson(mean, size).astype(float)


def demand_of(forecast):
    """Through a scenario's item, which checks the bounds too."""
    item = Item(
        demand=forecast.mean.tolist(),
        holding_cost=1,
        backlog_cost=1,
        dispersion=forecast.dispersion,
        demand_cv=forecast.demand_cv,
        level_cv=forecast.level_cv,
    )
    return Demand.of(item)


def means_of(forecasts):
    return np.array([forecast.mean for forecast in forecasts.items.values()])


def kinds(forecast):
    return [note.kind for note in forecast.notes]


def weeks_ago(weeks):
    return TODAY - dt.timedelta(weeks=weeks)


def peak_in(month, first, end):
    """An index of 4 in one calendar month, for weeks counted from today."""
    return np.array([4.0 if weeks_ago(-week).month == month else 1 for week in range(first, end)])


def test_a_steady_seller_keeps_its_level_and_its_noise():
    forecast = forecast_of(poisson(50, 104))
    assert forecast.pattern == "steady" and forecast.notes == ()
    assert forecast.mean == pytest.approx(50, rel=0.08)
    assert 1 <= forecast.dispersion < 1.6 and forecast.level_cv < 0.1


@pytest.mark.parametrize(("slope", "pattern"), [(2, "rising"), (-2, "falling")])
def test_a_trend_goes_on_and_is_damped(slope, pattern):
    forecasts = [forecast_of(row, 40) for row in poisson(200 + slope * np.arange(48), (10, 48))]
    mean = np.mean([forecast.mean for forecast in forecasts], axis=0)
    steps = np.diff(mean) / slope
    assert sum(forecast.pattern == pattern for forecast in forecasts) >= 9
    assert mean[0] == pytest.approx(200 + slope * 48, rel=0.08)
    assert (steps > 0).all() and steps[-1] < steps[0] / 2


def test_a_lasting_change_of_level_is_followed():
    forecast = forecast_of(poisson([20] * 40 + [100] * 4))
    assert forecast.mean[0] == pytest.approx(100, rel=0.2) and forecast.notes == ()


def test_a_pooled_season_needs_little_over_a_year():
    levels = np.linspace(3, 30, 60)[:, None]
    forecasts = forecast_demand(sales_of(poisson(levels * peak_in(3, -56, 0))), 16)
    index = (means_of(forecasts) / levels).mean(axis=0)
    assert index[9:12] == pytest.approx(4, rel=0.15)
    assert index[:7] == pytest.approx(1, rel=0.15)


def test_each_category_has_a_season_of_its_own():
    rows = poisson([8 * peak_in(month, -56, 0) for month in [2, 3] * 15])
    categories = {str(number): f"category {number % 2}" for number in range(30)}
    means = means_of(forecast_demand(sales_of(rows, categories=categories), 16))
    february, march = means[:, 5:7].mean(axis=1), means[:, 9:12].mean(axis=1)
    assert [february[::2].mean(), march[1::2].mean()] == pytest.approx([32, 32], rel=0.2)
    assert [march[::2].mean(), february[1::2].mean()] == pytest.approx([8, 8], rel=0.2)


def test_an_item_keeps_its_own_season_and_does_not_lend_it_to_others():
    rows = [20 * peak_in(12, -104, 0), 20 * peak_in(3, -104, 0), *np.full((8, 104), 20)]
    forecasts = forecast_demand(sales_of(poisson(rows)), 13)
    december, march, *steady = means_of(forecasts)
    assert december[1:].mean() == pytest.approx(20, rel=0.2)
    assert march[9:12].mean() == pytest.approx(80, rel=0.2)
    assert np.mean(steady, axis=0) == pytest.approx(20, rel=0.12)
    assert [forecasts.items[item].pattern for item in "012"] == ["seasonal", "seasonal", "steady"]


def test_a_weekly_season_follows_the_calendar_and_not_every_52nd_week():
    dates = [weeks_ago(week) for week in range(260, -52, -1)]
    has_peak = np.array(
        [date <= date.replace(month=7, day=4) < date + dt.timedelta(7) for date in dates]
    )
    forecast = forecast_of(poisson(50 + 400 * has_peak[:260]), periods=52)
    assert forecast.notes == ()
    assert forecast.mean.argmax() == has_peak[260:].argmax()


def test_an_item_that_sells_only_in_season_is_expected_back():
    series = poisson(np.where(peak_in(3, -156, 0) > 1, 60, 0))
    forecast = forecast_of(series, without_stock=frozenset("A"))
    assert forecast.pattern == "seasonal" and forecast.notes == ()
    assert forecast.mean[9:12].mean() == pytest.approx(60, rel=0.3)
    assert forecast.mean[:6].max() < 3


def test_noise_is_not_taken_for_a_season():
    means = means_of(forecast_demand(sales_of(poisson(10, (40, 110))), 52))
    assert (means.std(axis=1) / 10).mean() < 0.04


def test_the_range_is_wider_before_a_peak_that_was_seen_once():
    def level_cv(month):
        sales = sales_of(poisson(40 * peak_in(month, -56, 0), (20, 56)))
        return np.mean([item.level_cv for item in forecast_demand(sales, 5).items.values()])

    assert level_cv(1) > 1.5 * level_cv(7)


@pytest.mark.parametrize(
    ("period", "week"), [("day", [30, 10, 10, 10, 20, 40, 0]), ("workday", [40, 10, 10, 10, 20])]
)
def test_daily_sales_have_a_weekday_pattern(period, week):
    forecast = forecast_of(poisson(10 * np.array(week * 20)), periods=len(week), period=period)
    assert forecast.mean / 10 == pytest.approx(week, rel=0.1, abs=0.1)
    assert forecast.pattern == "steady" and forecast.notes == ()


def test_closed_days_do_not_blur_the_yearly_season_of_daily_sales():
    days = np.arange(-760, 21)
    index = np.where(days % 7 == 6, 0, 1 - 0.3 * np.cos(2 * np.pi * days / 365.25))
    means = means_of(forecast_demand(sales_of(poisson(20 * index[:760], (12, 760)), "day"), 21))
    assert means.mean(axis=0) == pytest.approx(20 * index[760:], rel=0.06, abs=0.1)


def test_a_slow_item_is_not_started_at_its_last_sale():
    forecast = forecast_of([1] + [0] * 22 + [1], period="month")
    assert forecast.pattern == "slow"
    assert forecast.mean[:6] == pytest.approx(0.1, abs=0.04)
    assert demand_of(forecast).quantile(0, 3, 0.95) <= 2


def test_a_lumpy_item_keeps_its_large_sales():
    forecast = forecast_of(100 * poisson(0.2, 104))
    assert forecast.pattern == "lumpy" and forecast.notes == ()
    assert 10 < forecast.mean[0] < 40 and forecast.dispersion > 50


def test_a_level_fades_when_sales_stop():
    selling = poisson(3, 40).tolist()
    forecasts = [forecast_of(selling + [0] * weeks) for weeks in (0, 5, 15, 30, 64)]
    levels = [forecast.mean[0] for forecast in forecasts]
    assert levels == sorted(levels, reverse=True) and levels[2] < 0.6 and levels[-1] == 0
    assert forecasts[-1].pattern == "stopped" and forecasts[-1].notes[0].first == weeks_ago(64)


def test_a_steady_seller_that_stops_is_named_before_its_forecast_has_faded():
    selling = poisson(100, 35).tolist()
    forecast = forecast_of(selling + [0] * 3)
    assert forecast.pattern == "stopped" and forecast.notes[0].first == weeks_ago(3)
    assert forecast_of([*selling, 0]).notes == ()


def test_a_new_item_is_forecast_from_its_first_periods_with_a_wide_range():
    new, old = forecast_of([0] * 36 + [80, 84, 77, 82]), forecast_of([80, 84, 77, 82] * 10)
    assert new.pattern == "new" and new.mean == pytest.approx(81, rel=0.02)
    assert new.level_cv > 3 * old.level_cv
    assert [(note.kind, note.first) for note in new.notes] == [("new", weeks_ago(4))]


def taken_as_new(rows):
    sales = sales_of(rows, "month")
    return np.isnan(demand_history(sales, sales.items, PARAMETERS.cleaning).demand[:, 0])


def test_a_late_start_is_a_launch_only_in_a_catalogue_that_has_many():
    late, old = [0] * 18 + [1, 0, 0] * 4, [1, 0, 0] * 10
    assert not taken_as_new([late]).any()
    assert not taken_as_new([late] + [old] * 40).any()
    assert taken_as_new([late] * 11 + [old] * 30).tolist() == [True] * 11 + [False] * 30


def test_slow_items_that_start_late_by_chance_keep_their_first_zeros():
    assert taken_as_new(poisson(0.15, (300, 30))).mean() < 0.01


def test_the_last_successor_inherits_the_whole_chain():
    rows = {"A": [60] * 20 + [0] * 20, "B": [0] * 20 + [60] * 20}
    items = forecast_demand(sales_of(rows, successors={"A": "B", "B": "C"}), 4).items
    assert items["C"].mean == pytest.approx(60) and kinds(items["C"]) == ["inherited"] * 2
    for old in "AB":
        assert items[old].pattern == "replaced" and not items[old].mean.any()


def test_successors_in_a_circle_are_refused_by_name():
    with pytest.raises(InputError, match="A, B, A"):
        forecast_demand(sales_of({"A": [1], "B": [1]}, successors={"A": "B", "B": "A"}), 4)


def test_periods_out_of_stock_are_not_low_demand():
    in_stock = np.array([[True] * 34 + [False] * 6])
    forecast = forecast_of([*poisson(100, 34), 30, 0, 0, 0, 0, 0], in_stock=in_stock)
    assert forecast.mean == pytest.approx(100, rel=0.08)
    (note,) = forecast.notes
    assert (note.kind, note.first, note.last) == ("out_of_stock", weeks_ago(6), weeks_ago(1))


def test_an_item_that_sold_out_in_every_period_still_has_demand():
    forecast = forecast_of(poisson(30, 20), in_stock=np.zeros((1, 20), dtype=bool))
    assert forecast.mean == pytest.approx(30, rel=0.15)


def test_a_stock_out_is_inferred_only_where_a_steady_seller_has_no_stock():
    stopped = [*poisson(100, 35), 0, 0, 0, 0, 0]
    without_stock = forecast_of(stopped, without_stock=frozenset("A"))
    assert without_stock.mean == pytest.approx(100, rel=0.08)
    assert "A sold nothing in the 5 weeks from 2026-11-30" in without_stock.notes[0].text
    assert forecast_of(stopped).mean[0] < 30
    slow = forecast_of([0, 0, 1, 0] * 9 + [0] * 4, without_stock=frozenset("A"))
    assert slow.notes == ()


def test_a_stock_out_stays_set_aside_once_sales_are_back():
    forecast = forecast_of([*poisson(100, 35), 0, 0, 0, 0, 0, 98])
    assert forecast.mean == pytest.approx(100, rel=0.08) and kinds(forecast) == ["out_of_stock"]


@pytest.mark.parametrize("weeks", [1, 30])
def test_a_one_off_spike_is_set_aside(weeks):
    series = poisson(50, 40)
    series[-weeks] = 2000
    forecast = forecast_of(series)
    assert forecast.mean == pytest.approx(50, rel=0.1) and forecast.dispersion < 2
    assert forecast.notes[0].text.startswith(f"A sold 2,000 in the week of {weeks_ago(weeks)}")


def test_a_spike_of_two_periods_is_set_aside_once_it_is_over():
    over = forecast_of([*poisson(50, 30), 900, 1100, 50])
    assert over.mean == pytest.approx(50, rel=0.1) and kinds(over) == ["spike"] * 2
    assert forecast_of([*poisson(50, 30), 900, 1100]).notes == ()


def test_a_slow_item_loses_only_a_spike_that_dwarfs_its_other_sales():
    series = poisson(0.4, 60)
    series[40] = 500
    assert forecast_of(series).mean[0] < 1
    series[40] = 8
    assert forecast_of(series).notes == ()


def test_spikes_stay_where_they_recur_or_all_items_share_them():
    recurring = poisson(50, 45)
    recurring[[5, 18, 26, 40]] = 600
    assert forecast_of(recurring).notes == ()
    shared = poisson(50, (6, 45))
    shared[:, 20] = 600
    assert forecast_demand(sales_of(shared), 4).notes == []


def test_returns_are_set_aside():
    forecast = forecast_of([20] * 30 + [-300])
    assert forecast.mean == pytest.approx(20) and kinds(forecast) == ["returns"]


def test_a_given_forecast_stays_the_mean_and_is_doubted_where_sales_disagree():
    series = poisson(50, 60)
    user_forecasts = {"near": np.full(6, 50.0), "far": np.full(6, 100.0), "other": np.ones(6)}
    items = forecast_demand(
        sales_of({"near": series, "far": series}), 6, given=user_forecasts
    ).items
    for item, mean in user_forecasts.items():
        assert items[item].mean.tolist() == mean.tolist() and items[item].pattern == "given"
    assert items["far"].level_cv > 2 * items["near"].level_cv


def test_fractional_sales_are_not_counts_and_their_unit_does_not_matter():
    series = np.random.default_rng(0).gamma(25, 0.1, 80)
    kilograms, tonnes = forecast_of(series), forecast_of(series / 1000)
    assert kilograms.dispersion is None and kilograms.demand_cv == pytest.approx(0.2, abs=0.05)
    assert tonnes.mean * 1000 == pytest.approx(kilograms.mean, rel=1e-3)
    assert tonnes.demand_cv == pytest.approx(kilograms.demand_cv, rel=0.02)


@pytest.mark.parametrize("drift", [0.0, 0.08])
def test_the_range_over_a_lead_time_holds_what_comes(drift):
    random = np.random.default_rng(1)
    levels = 60 * np.exp(random.normal(0, drift, (400, 51)).cumsum(axis=1))
    quantities = random.poisson(levels * random.gamma(20, 0.05, levels.shape))
    sales = sales_of(quantities).until(45)
    forecasts = forecast_demand(sales, 6, dict.fromkeys(sales.items, 6)).items.values()
    demands = [demand_of(forecast) for forecast in forecasts]
    low, high = ([demand.quantile(0, 6, level) for demand in demands] for level in (0.05, 0.95))
    totals = quantities[:, 45:].sum(axis=1)
    assert 0.86 <= np.mean((low <= totals) & (totals <= high)) <= 0.94


def test_the_held_out_error_is_that_of_a_forecast_made_without_those_periods():
    forecasts = forecast_demand(sales_of({"A": [10] * 30 + [20] * 10, "B": [30] * 40}), 4)
    error = forecasts.items["A"].held_out
    assert (error.periods, error.error, error.bias) == pytest.approx((10, 0.5, -0.5))
    assert forecasts.held_out.error == pytest.approx(10 / 50)


def test_later_sales_and_the_horizon_change_no_forecast():
    quantities = poisson(10 * peak_in(12, -90, 0), (12, 90))
    changed = quantities.copy()
    changed[:, 70:] = 999
    first = forecast_demand(sales_of(quantities).until(70), 8)
    second = forecast_demand(sales_of(changed, without_stock=frozenset("0")).until(70), 30)
    assert means_of(second)[:, :8] == pytest.approx(means_of(first), rel=1e-9)
    assert second.items["0"].level_cv == pytest.approx(first.items["0"].level_cv)


@pytest.mark.parametrize(
    ("series", "mean", "warning"),
    [
        ([], 0, "no whole week"),
        ([np.nan], 0, "no whole week"),
        ([7], 7, "only 1 week,"),
        ([7, 9] + [np.nan] * 10, 8, "only 2 weeks"),
        ([7, 9], 8, "only 2 weeks"),
        ([0] * 30, 0, "No demand is forecast for A"),
        ([-5] * 30, 0, "check their sign"),
        ([5] * 29 + [1e300], 5, "cannot be right"),
    ],
)
def test_a_history_that_says_little_gets_a_warning_and_a_cautious_forecast(series, mean, warning):
    forecasts = forecast_demand(sales_of({"A": series}), 4)
    assert any(warning in text for text in forecasts.warnings)
    assert forecasts.items["A"].mean == pytest.approx(mean, rel=0.05)


QUANTITIES = st.sampled_from([0, 0, 0, 1, 2, 50, 0.001, -3, 1e6, 1e14, np.nan, np.inf])


@pytest.mark.filterwarnings("error")
@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    arrays(float, st.tuples(st.integers(1, 6), st.integers(0, 70)), elements=QUANTITIES),
    st.sampled_from(["day", "workday", "week", "month"]),
    st.sampled_from([0, 1, 4.5, 1000]),
)
def test_any_sales_give_every_item_a_forecast_within_bounds(quantities, period, lead_time):
    sales = sales_of(quantities, period, without_stock=frozenset("01"))
    forecasts = forecast_demand(sales, 14, dict.fromkeys(sales.items, lead_time))
    assert list(forecasts.items) == sales.items
    for forecast, row in zip(forecasts.items.values(), quantities, strict=True):
        assert (forecast.mean >= 0).all()
        assert forecast.mean.mean() <= 5 * row[np.isfinite(row)].max(initial=0)
        assert 0 <= forecast.demand_cv <= 10 and 0 <= forecast.level_cv <= 10
        assert forecast.dispersion is None or 1 <= forecast.dispersion <= 1e9


def test_a_mixed_catalogue_of_exports_comes_out_right(shared):
    table = pd.read_csv(shared / "inputs" / "sales" / "mixed" / "sales.csv", index_col=0)
    rows = dict(zip(table.index, table.to_numpy(), strict=True))
    without_stock = frozenset({"STOCKOUT", "DEAD", "NEVERBOUGHT"})
    items = forecast_demand(sales_of(rows, without_stock=without_stock), 13).items
    for item in items.keys() - {"SPRING", "DEAD", "SLOW"}:
        assert items[item].mean.mean() == pytest.approx(20, rel=0.05), item
    assert items["XMAS"].mean.max() < 25
    assert items["SPRING"].mean[5:11] == pytest.approx(100, rel=0.15)
    assert not items["DEAD"].mean.any() and items["SLOW"].mean.sum() < 2
