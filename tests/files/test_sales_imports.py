"""`init` and `update` with sales: what is forecast, what is ordered, and what the buyer is told."""

import datetime as dt
import tomllib

import numpy as np
import pandas as pd
import pytest

import simlot
from simlot import InputError
from simlot.files.disk.documents import toml_text
from simlot.files.scenarios.references import left_out_of, sales_of
from simlot.files.stored import record_path
from simlot.problem.demand import Demand

TODAY = dt.date(2027, 1, 4)


def week(number):
    return TODAY + dt.timedelta(7 * number)


def steady(level, weeks=40):
    return [level + (1, -2, 0, 3, -1, -3, 2)[n % 7] for n in range(weeks)]


def with_spring(weeks=156):
    """Five times the usual sales in the eleventh to fourteenth weeks from today's, each year."""
    return [sold * (5 if 10 <= n % 52 < 14 else 1) for n, sold in enumerate(steady(30, weeks))]


class Firm:
    """Writes exports, and imports them. Each item is bought from Acme, in two or three weeks."""

    def __init__(self, folder):
        self.folder, self.path = folder, folder / "s.toml"

    def files(self, **texts):
        for name, text in texts.items():
            (self.folder / f"{name}.csv").write_text(text)
        return {name: self.folder / f"{name}.csv" for name in texts}

    def sales(self, sold, more="", until=0):
        lines = [
            f"{week(until + n - len(series))},{item},{quantity}\n"
            for item, series in sold.items()
            for n, quantity in enumerate(series)
        ]
        return "".join(["Date,Item,Quantity\n", *lines, more])

    def init(self, sold, stock, bought=None, more="", files=None, **options):
        history = "Vendor,Item,Quantity,Unit Price,Order Date,Receipt Date\n" + "".join(
            f"Acme,{item},{70 + n},5,{week(-3 * n)},{week(-3 * n + 2 + (n % 4 == 0))}\n"
            for item in bought or sold
            for n in range(1, 13)
        )
        if isinstance(stock, dict):
            stock = "\n".join(["Item,On Hand", *(f"{item},{n}" for item, n in stock.items())])
        texts = {"history": history, "stock": stock, "sales": self.sales(sold, more)}
        simlot.init(self.path, **{"today": TODAY} | options, **self.files(**texts | (files or {})))
        return simlot.load(self.path)

    def update(self, weeks, **texts):
        self.done = simlot.update(self.path, today=week(weeks), **self.files(**texts))
        return simlot.load(self.path)

    def type_in(self, item, **fields):
        document = tomllib.loads(self.path.read_text())
        document["items"][item] |= fields
        self.path.write_text(toml_text(document))


@pytest.fixture
def firm(tmp_path, caplog):
    caplog.set_level("INFO", "simlot")
    return Firm(tmp_path)


def ordered_today(scenario):
    totals = dict.fromkeys(scenario.items, 0)
    for order in simlot.optimize(scenario).orders:
        totals[order.item] += order.quantity * (order.release == scenario.today)
    return totals


def test_odd_histories_get_sensible_orders_and_notes(firm, caplog):
    sold = {
        "usual": steady(50),
        "empty": steady(50, 35) + [0] * 5,
        "spike": [*steady(50, 12), 1500, *steady(50, 27)],
        "new": [48, 55, 47, 50],
    }
    scenario = firm.init(sold, {"usual": 150, "empty": 0, "spike": 150, "new": 150})
    for item in scenario.items.values():
        assert np.mean(item.demand[:6]) == pytest.approx(50, rel=0.1)
    today = ordered_today(scenario)
    assert today["spike"] == pytest.approx(today["usual"], abs=10) and 0 < today["usual"] < 80
    assert today["empty"] > 150 and today["usual"] <= today["new"] < 200
    for words in (f"empty sold nothing in the 5 weeks from {week(-5)}", f"of {week(-28)}"):
        assert words in caplog.text
    assert "new is new" in caplog.text


def test_a_slow_item_gets_a_small_order_and_a_dead_one_none(firm):
    months = ",".join(f"{year}-{month:02}" for year in (2025, 2026) for month in range(1, 13))
    slow, dead = [int(n in (4, 17)) for n in range(24)], [9, 7, 12, 8, 10, 9] + [0] * 18
    sales = f"Item,{months}\nslow,{str(slow)[1:-1]}\ndead,{str(dead)[1:-1]}"
    scenario = firm.init(
        {}, {"slow": 0, "dead": 0}, ["slow", "dead"], files={"sales": sales}, period="month"
    )
    assert np.mean(scenario.items["slow"].demand) == pytest.approx(0.1, abs=0.06)
    today = ordered_today(scenario)
    assert today["slow"] <= 2 and today["dead"] == 0 and not any(scenario.items["dead"].demand)


def test_weeks_out_of_stock_are_not_low_demand(firm):
    sold = {"a": steady(50, 30) + [10] * 10}
    shelf = "Item,Date,In Stock\n" + "".join(f"a,{week(-n)},no\n" for n in range(1, 11))
    assert firm.init(sold, {"a": 9}).items["a"].demand[0] < 25
    scenario = firm.update(0, sales=firm.sales(sold), in_stock=shelf)
    assert scenario.items["a"].demand[0] == pytest.approx(50, rel=0.1)
    assert f"10 weeks from {week(-10)}" in firm.done.notes[0]
    with pytest.raises(InputError, match="give --sales too"):
        firm.update(0, in_stock=shelf)


@pytest.mark.parametrize("bought", [["old", "new"], ["old"]])
def test_a_successor_is_bought_in_place_of_the_old_item(firm, caplog, bought):
    stock = "Item,On Hand,Superseded By\nold,20,new\nnew,100,-\ngone,0,other\n"
    scenario = firm.init({"old": steady(60, 36) + [0] * 4, "new": steady(60, 4)}, stock, bought)
    assert list(scenario.items) == ["old", "new"] and scenario.items["old"].replaced_by == "new"
    assert scenario.items["new"].demand[0] == pytest.approx(60, rel=0.05)
    today = ordered_today(scenario)
    assert today["old"] == 0 < today["new"] and scenario.offers("new")["Acme"].price == 5
    assert ("'new': was never bought" in caplog.text) == (bought == ["old"])
    assert not left_out_of(scenario)


def test_a_typed_successor_inherits_the_sales_and_stays(firm):
    sold = {"old": steady(60), "new": steady(10)}
    firm.init(sold, {"old": 0, "new": 0})
    firm.type_in("old", replaced_by="new")
    stock = "Item,On Hand,Replaced By\nold,5,\nnew,5,#N/A"
    items = firm.update(0, sales=firm.sales(sold), stock=stock).items
    assert items["old"].replaced_by == "new" and not any(items["old"].demand)
    assert items["new"].demand[0] == pytest.approx(70, rel=0.05)


@pytest.mark.parametrize("sales_of_new", [[], steady(10)])
def test_an_old_items_given_forecast_is_not_counted_twice(firm, sales_of_new):
    files = {"forecast": f"Item,{week(0)},{week(1)}\nold,60,60"}
    stock = "Item,On Hand,Replaced By\nold,0,new"
    scenario = firm.init({"old": steady(60), "new": sales_of_new}, stock, files=files)
    planned = scenario.as_planned().items["new"]
    assert planned.demand[0] == pytest.approx(70 if sales_of_new else 60, rel=0.05)
    assert planned.error_field


@pytest.mark.parametrize("form", ["s.toml", "s.xlsx", "s"])
def test_customer_orders_keep_their_dates_until_new_sales_replace_them(firm, caplog, form):
    firm.path = firm.folder / form
    scenario = firm.init({"a": steady(20)}, {"a": 70}, more=f"2027-01-20,a,400\n{week(27)},a,90")
    assert scenario.items["a"].customer_orders == (0, 0, 400) + (0,) * 23
    assert ordered_today(scenario)["a"] > 350 and "after the horizon's end" in caplog.text
    assert firm.update(2).items["a"].customer_orders == (400,) + (0,) * 24 + (90,)
    stock = firm.update(2, stock="Item,On Hand\na,500").items["a"].opening_stock
    assert firm.update(3).items["a"].opening_stock == stock - 400
    assert (
        firm.update(3, sales=firm.sales({"a": steady(20)}, until=3)).items["a"].customer_orders
        is None
    )


def test_an_order_that_passes_within_a_period_leaves_the_stock(firm):
    firm.init({"a": steady(21)}, {"a": 500}, more="2027-01-05,a,400\n2027-01-08,a,30")
    simlot.update(firm.path, today="2027-01-07")
    item = simlot.load(firm.path).items["a"]
    assert item.opening_stock == pytest.approx(500 - 400 - 9, abs=1)
    assert item.customer_orders[:2] == (30, 0)


def test_what_the_user_typed_stays_with_new_sales(firm):
    sold = {"a": steady(20), "b": steady(20)}
    demand = list(firm.init(sold, {"a": 0}).items["a"].demand)
    firm.type_in("a", demand=[*demand[:3], 99, *demand[4:]], level_cv=0.5)
    firm.type_in("b", stocked=False, customer_orders=[0, 0, 7] + [0] * 23)
    sold = {"a": steady(40), "b": steady(40)}
    items = firm.update(1, sales=firm.sales(sold, f"{week(4)},b,12", until=1)).items
    assert items["a"].demand[1:3] == pytest.approx([40, 99], rel=0.05)
    assert (items["a"].level_cv, items["b"].stocked) == (0.5, False)
    assert items["b"].customer_orders[:5] == (0, 7, 0, 12, 0)


def test_a_given_error_is_the_whole_error(firm):
    sold = {"a": steady(20)}
    assert firm.init(sold, {"a": 0}).items["a"].dispersion
    simlot.update(firm.path, today=TODAY, demand_cv=0.4)
    item = firm.update(0, sales=firm.sales(sold)).items["a"]
    assert (item.demand_cv, item.dispersion, item.level_cv) == (0.4, None, 0)


def test_a_season_stays_on_its_dates_without_new_sales(firm):
    first = firm.init({"a": with_spring()}, {"a": 0}).items["a"].demand
    assert min(first[11:13]) > 100 > 45 > max(first[:8])
    later = firm.update(5).items["a"].demand
    assert later[:21] == first[5:] and later[21:] == pytest.approx([30] * 5, rel=0.2)
    for year in (1, 2):
        demand = firm.update(52 * year).items["a"].demand
        assert min(demand[11:13]) > 100 > 45 > max(demand[:8]) and len(demand) == 26


def test_a_category_lends_its_season_to_a_young_item(firm):
    sold = {f"seed{n}": with_spring() for n in range(4)}
    sold |= {f"tool{n}": steady(30, 156) for n in range(8)}
    sold |= {"seed9": steady(30, 20), "tool9": steady(30, 20)}
    stock = "Item,On Hand,Product Group\n" + "".join(f"{item},9,{item[:4]}\n" for item in sold)
    items = firm.init(sold, stock).items
    assert items["seed9"].demand[11] > 1.2 * items["tool9"].demand[11]


def test_sales_by_month_give_weeks_the_same_mean_and_variance(firm):
    months = pd.period_range("2019-01", "2026-12", freq="M")
    sold = np.random.default_rng(1).normal(1000, 150, len(months)).round(1)
    sales = pd.DataFrame([sold], pd.Index(["a"], name="Item"), months).to_csv()
    scenario = firm.init({}, {"a": 0}, ["a"], files={"sales": sales})
    demand = Demand.of(scenario.items["a"])
    assert demand.mean.sum() / 6 == pytest.approx(1000, rel=0.1)
    assert (demand.variance.sum() / 6) ** 0.5 == pytest.approx(sold.std(), rel=0.25)
    assert sales_of(scenario)["a"].dates[-1] == dt.date(2026, 12, 1)


def test_the_latest_week_alone_does_not_replace_a_forecast(firm):
    before = firm.init({"a": steady(20)}, {"a": 0}).items["a"]
    after = firm.update(2, sales=firm.sales({"a": [90, 95]}, until=2)).items["a"]
    assert after.demand[:24] == before.demand[2:] and after.level_cv == before.level_cv
    assert "far fewer periods" in firm.done.warnings[0]


@pytest.mark.parametrize("lines", ["2026-12-30,a,30", "2026-12-21,a,30\n2026-12-28,a,30"])
def test_too_short_a_history_is_a_warning(firm, caplog, lines):
    scenario = firm.init({}, {"a": 0}, ["a"], more=lines)
    assert "The sales cover" in caplog.text and ordered_today(scenario)["a"] < 400


def test_no_item_is_left_out_in_silence(firm):
    sold = {"a": steady(20, 120), "unbought": steady(20)}
    scenario = firm.init(sold, {"a": 0, "unsold": 5}, ["a"])
    reasons = left_out_of(scenario)
    assert "no supplier" in reasons["unbought"] and "no sales" in reasons["unsold"]
    past = sales_of(scenario)["a"]
    assert (past.dates[0], past.dates[-1], past.pattern) == (week(-104), week(-1), "steady")
    assert list(past.quantities) == sold["a"][-104:]
    assert left_out_of(firm.update(1)) == reasons and len(reasons) == 2

    record_path(firm.path).unlink()
    scenario = simlot.load(firm.path)
    assert not sales_of(scenario) and ordered_today(scenario)["a"] > 0


def test_many_notes_are_summed_up(firm):
    sold = {f"i{n}": [*steady(50, 5 + n), 1500, *steady(50, 34 - n)] for n in range(30)}
    firm.init(sold, {"i0": 9}, ["i0"])
    scenario = firm.update(0, sales=firm.sales(sold))
    assert len(firm.done.notes) == 4 and firm.done.notes[-1].startswith("27 more on one-off")
    assert all(past.notes[0].kind == "spike" for past in sales_of(scenario).values())
