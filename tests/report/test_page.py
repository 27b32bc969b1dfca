"""The page as it is written, before any script has run."""

import json
import re
from dataclasses import replace
from html import unescape

import pytest

import simlot
from simlot.report.words import dates_alone
from tests.cases import one_item

pytestmark = pytest.mark.usefixtures("little_effort")


def between(html, start, end):
    text = html[html.index(start) :]
    return " ".join(unescape(re.sub("<[^>]*>", " ", text[: text.index(end)])).split())


def buyers_part(html):
    return between(html, "<header>", '<div id="analyst">')


def data_of(html):
    return json.loads(re.search('id="data">(.*?)</script>', html)[1])


def column(table, key):
    found = next(each for each in table["columns"] if each["key"] == key)
    return [found["labels"][e] for e in found["values"]] if "labels" in found else found["values"]


def test_the_buyers_part_runs_in_order_and_in_a_buyers_words(week):
    html = week.html()
    text = buyers_part(html)
    titles = ["Order today", "Likely to run out", "To ask of", "Changed since", "plan saves"]
    assert sorted(titles, key=text.index) == titles
    assert f"Order today: {week.result.spend.today:,.2f} EUR" in text
    assert "Chase PO-77 with tokyo" in text and "expedite" in text
    assert not re.search("SimPy|newsboy|xmin", text)
    assert not re.search(r"periods? -?\d", between(html, "<header>", "<dialog"))


def with_mean_rule(run, is_live, **figures):
    rule = run.rules["mean"].model_copy(update=figures)
    run = replace(run, rules=run.rules | {"mean": rule})
    if is_live:
        return run
    scenario = run.scenario.model_copy(update={"earliest_release": None})
    return replace(run, scenario=scenario, erp=run.erp.iloc[:0])


def test_a_saving_stands_beside_both_fill_rates(week):
    html = with_mean_rule(week, False, cost=week.result.cost + 500, fill_rate=1).html()
    card = between(html, "What the plan saves", "</section>")
    assert "Saves 500" in card
    assert f"meets {week.result.fill_rate:.1%} of demand on time, and that rule 100.0%" in card


def test_a_live_plan_claims_no_saving_however_dear_the_rule(week):
    run = with_mean_rule(week, True, cost=4 * week.result.cost, fill_rate=0.5)
    for screen in (between(run.html(), "What the plan saves", "All orders"), repr(run)):
        assert "No saving is claimed" in screen and "simlot backtest SCENARIO" in screen
        assert "Saves" not in screen and "50.0%" not in screen and "--sales" not in screen
    assert "No saving is claimed" in run._repr_html_()
    assert "a difference here is no saving" in run.html()


def test_a_scenario_from_sales_is_to_be_backtested_on_them(imported):
    assert "simlot backtest SCENARIO --sales SALES" in buyers_part(imported.html())


def test_the_data_has_every_order_and_the_replays_own_band(week):
    data = data_of(week.html())
    assert column(data["orders"], "quantity") == [*week.orders.quantity, 70]
    scale, median, below, above, chance = data["series"][data["names"].index("valve")]
    periods, figures = week.simulation.plans[0].at(None, "valve")
    for index in range(12):
        own = {key: values[periods == data["start"] + index][0] for key, values in figures.items()}
        band = [(median[index] + side) / scale for side in (-below[index], 0, above[index])]
        assert band == pytest.approx([own[f"stock_p{e}"] for e in ("05", "50", "95")], abs=0.5)
        assert chance[index] == round(100 * own["shortage_chance"])
    assert data["demand"]["points"][data["names"].index("valve")] == {"mean": [40]}
    assert data["closed"][0]["periods"] == [2, 3, 4]


def test_a_cheaper_rule_is_explained_only_under_forecast_error(week):
    run = with_mean_rule(week, False, cost=week.result.cost - 1)
    assert "plans that never change" not in run.html()
    items = {k: e.model_copy(update={"demand_cv": 0.2}) for k, e in run.scenario.items.items()}
    run = replace(run, scenario=run.scenario.model_copy(update={"items": items}))
    assert "plans that never change" in buyers_part(run.html())


def test_without_a_today_the_first_release_stands_for_it():
    run = simlot.run(one_item([10, 10], {1: 0.6, 3: 0.4}, backlog=0.1), "mean", jobs=1)
    text = buyers_part(run.html())
    assert f"Order in period {run.orders.release.min()}" in text
    assert "Likely to run out: 1 item" in text and "To ask of" not in text


def test_a_warehouse_sends_to_retailers_and_only_suppliers_get_purchase_orders():
    shop = {"lead_time": 1, "items": {"a": {"demand": [0, 5, 5], "holding_cost": 9}}}
    shop["items"]["a"]["backlog_cost"] = 50
    document = {
        "earliest_release": 1,
        "items": {"a": {"holding_cost": 1, "opening_stock": 5}},
        "suppliers": {"mill": {"lead_time": 1, "offers": {"a": {"price": 3}}}},
        "retailers": {"shop": shop},
    }
    html = simlot.run(document, "mean", jobs=1).html()
    assert "Order today: 15.00" in buyers_part(html) and "To send from the warehouse" in html
    assert html.count('class="sheet"') == 1
    assert column(data_of(html)["items"], "site") == ["warehouse", "shop"]


def test_with_nothing_to_order_today_the_next_orders_show_but_do_not_print():
    html = simlot.run(one_item([0, 0, 0, 7], 1, earliest_release=1), jobs=1).html()
    assert "Nothing needs ordering today Next, in period 3" in buyers_part(html)
    assert 'class="sheet"' not in html


@pytest.mark.parametrize(
    ("unit", "message", "shown"),
    [
        ("week", "after period 4 (2027-01-25), so", "after the week of 2027-01-25, so"),
        ("day", "arrive in period 2 (2027-01-05)", "arrive on 2027-01-05"),
        ("week", "by the week of 4 January (2027-01-04)", "by the week of 2027-01-04"),
        ("week", "closed in periods 2 to 3", "closed from 2027-01-11 to 2027-01-24"),
        ("month", "the horizon (6 periods)", "the horizon (6 months)"),
        ("week", "today's '3 periods' lasts 3 periods", "today's '3 periods' lasts 3 weeks"),
        (None, "after period 4, for 2 periods", "after period 4, for 2 periods"),
    ],
)
def test_messages_show_dates_alone(unit, message, shown):
    calendar = {"calendar": {"start": "2027-01-04", "period": unit}} if unit else {}
    assert dates_alone(simlot.load(one_item([1], 1, **calendar)), message) == shown
