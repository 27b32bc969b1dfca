import csv
import datetime as dt
import json
import math
import tomllib
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simlot
from simlot import InputError
from simlot.model.law import read_law
from tests.files.helpers import folder, workbook

START = dt.date(2024, 1, 1)
HEADINGS = "Vendor,Order Date,Receipt Date"


def day(number):
    return None if number is None else START + dt.timedelta(int(number))


def frame(rows, *more):
    """From rows of a supplier, the day of the order, the day of the receipt and any more."""
    rows = [(name, day(ordered), day(received), *rest) for name, ordered, received, *rest in rows]
    return pd.DataFrame(rows, columns=[*HEADINGS.split(","), *more])


def saved(tmp_path, *lines):
    path = tmp_path / "history.csv"
    path.write_text("\n".join(lines))
    return path


def law(fitted, supplier="a"):
    return dict(fitted.suppliers[supplier].law.items())


@given(
    st.lists(st.tuples(st.integers(0, 30), st.integers(0, 90)), min_size=1),
    st.sampled_from(["day", "workday", "week", "month"]),
)
def test_a_law_is_the_histogram_of_periods_rounded_up(orders, period):
    def periods(start, days):
        if period == "workday":
            return sum(day(start + passed).weekday() < 5 for passed in range(days))
        return math.ceil(days / {"day": 1, "week": 7, "month": 30}[period])

    fitted = simlot.fit(frame(("a", s, s + d) for s, d in orders), period=period, smooth=False)
    counts = Counter(periods(*order) for order in orders)
    assert law(fitted) == pytest.approx({key: n / len(orders) for key, n in counts.items()})
    assert fitted.suppliers["a"].mean_days == pytest.approx(np.mean([d for _, d in orders]))


@given(st.lists(st.tuples(st.integers(0, 20), st.integers(0, 25))))
def test_open_orders_follow_scipy_s_kaplan_meier(orders):
    orders = [(0, 3), *orders]
    history = frame(("a", start, start + days) for start, days in orders)
    fitted = simlot.fit(history, period="day", as_of=day(20), smooth=False)
    done = [days for start, days in orders if start + days <= 20]
    ages = [20 - start for start, days in orders if start + days > 20]
    curve = stats.ecdf(stats.CensoredData(done, right=ages)).cdf
    estimate = fitted.suppliers["a"]
    last = max(done + ages)
    found = [sum(p for x, p in estimate.law.items() if x <= t) for t in range(last + 1)]
    assert found == pytest.approx(curve.evaluate(np.arange(last + 1)))
    assert (estimate.observations, estimate.open) == (len(orders), len(ages))


def test_every_row_is_used_or_explained(tmp_path):
    path = saved(
        tmp_path,
        HEADINGS,
        "Acme,2024-01-01,2024-01-08",
        "ACME ,2024-01-01,2024-01-15",
        "Acme,not captured,2024-01-08",
        ",2024-01-01,2024-01-08",
        "Acme,2024-01-01,soon",
        "Acme,2024-01-09,2024-01-08",
        "Acme,2024-01-01",
        "Acme,2024-01-01,1753-01-01",
        "Acme,1990-01-01,2024-01-08",
        "Acme, Inc,2024-01-01,2024-01-08",
    )
    fitted = simlot.fit(path, smooth=False)
    assert law(fitted, "Acme") == {1: 0.5, 2: 0.5}
    assert fitted.skipped == {
        "more cells than headings": 1,
        "no order date": 1,
        "no supplier": 1,
        "unreadable receipt date": 1,
        "received before ordered": 1,
        "not yet received": 2,
        "longer than the limit of 1,000 periods": 1,
    }
    assert (fitted.rows, fitted.used) == (10, 2)
    assert fitted.skipped_examples["unreadable receipt date"] == "row 6, Receipt Date 'soon'"
    assert "--as-of" in fitted.warnings[0]
    assert "'ACME' as 'Acme'" in fitted.notes[0]


def test_an_order_counts_once_and_without_quantities_its_lines_share_equally():
    rows = [(7, "1", "x"), (7, "1", "y"), (7, "1", "y"), (14, "1", "y"), (7, "", "x"), (7, "", "x")]
    history = frame([("a", 0, *row) for row in rows], "PO", "Item")
    fitted = simlot.fit(history, order_number="po", by_item=True, smooth=False)
    assert law(fitted) == pytest.approx({1: 11 / 12, 2: 1 / 12})
    assert fitted.used + sum(fitted.skipped.values()) == 6
    items = fitted.suppliers["a"].items
    assert (items["x"].observations, fitted.scorecards["a"].orders) == (3, 3)
    assert dict(items["y"].law.items()) == pytest.approx({1: 2 / 3, 2: 1 / 3})


def test_thin_histories_are_smoothed_or_pooled_and_say_so():
    rows = [("a", 0, 14 + days, "x") for days in range(30)] + [("a", 0, 70, "y")]
    rows += [("thin", 0, 28, "x"), ("thin", 0, 56, "x"), ("new", 60, None, "x")]
    fitted = simlot.fit(frame(rows, "SKU"), by_item=True, as_of=day(90), period="day")
    a, new, thin = fitted.suppliers.values()
    assert [each.method for each in (a, *a.items.values())] == ["observed", "observed", "pooled"]
    assert dict(a.items["y"].law.items())[70] == pytest.approx((1 + 10 / 31) / 11)
    assert (thin.method, thin.mean_days) == ("smoothed", 42)
    assert thin.law.shortest < 28 < 56 < thin.law.longest
    assert thin.law.mean == pytest.approx(42, abs=0.1)
    assert (new.method, new.law.shortest) == ("pooled", 31)
    assert len(fitted.notes) == 3


@pytest.mark.parametrize(("correlation", "drift"), [(0, 0), (0.6, 0), (0, 8)])
def test_correlation_and_drift_are_recovered(correlation, drift):
    scores = np.random.default_rng(1).normal(size=1500)
    for at in range(1, len(scores)):
        scores[at] = correlation * scores[at - 1] + (1 - correlation**2) ** 0.5 * scores[at]
    days = np.exp(3.5 + 0.3 * scores) + drift * np.arange(len(scores)) / 365
    # As in a real export, the latest orders are there only if they were quick.
    fitted = simlot.fit(frame(("a", n, n + d) for n, d in enumerate(days) if n + d < len(days)))
    trends = fitted.suppliers["a"].trends
    assert trends.drift_days_per_year == pytest.approx(drift, abs=1)
    assert drift or trends.correlation == pytest.approx(correlation, abs=0.07)
    assert ("drift by" in str(fitted.warnings)) == bool(drift)
    assert bool(fitted.warnings) == bool(drift or correlation)


@pytest.mark.parametrize(
    "heading",
    ["Scheduled Date", "Expected Receipt Date", "Delivery Date", "Receipt Date (planned)", "ETA"],
)
def test_a_planned_date_is_never_taken_for_the_receipt(tmp_path, heading):
    path = saved(tmp_path, f"Supplier,Confirmation Date,{heading}", "a,2024-01-01,2024-01-08")
    with pytest.raises(InputError, match="name it with --received"):
        simlot.fit(path)
    assert law(simlot.fit(path, received=heading.upper())) == {1: 1}


def test_two_likely_columns_are_not_chosen_between(tmp_path):
    path = saved(tmp_path, f"{HEADINGS},GR Date", "a,2024-01-01,2024-01-08,2024-01-09")
    with pytest.raises(InputError, match=r"--received, from 'Receipt Date', 'GR Date'$"):
        simlot.fit(path)


def test_one_column_settles_the_order_of_dates_in_the_other(tmp_path):
    assert law(simlot.fit(saved(tmp_path, HEADINGS, "a,01/02/2024,15/02/2024"))) == {2: 1}
    path = saved(tmp_path, HEADINGS, "a,01/02/2024,08/02/2024")
    with pytest.raises(InputError, match="--date-order"):
        simlot.fit(path)
    assert law(simlot.fit(path, date_order="mdy")) == {31: 1}


def test_the_sheet_is_found_or_asked_for(tmp_path):
    rows = [["Export"], [], HEADINGS.split(","), [4711, day(0), "15-Jan-24"]]
    path = workbook(tmp_path / "h.xlsx", notes=[["Vendor"], ["x"]], first=rows)
    assert law(simlot.fit(path), "4711") == {2: 1}
    path = workbook(path, first=rows, second=rows)
    with pytest.raises(InputError, match="--sheet"):
        simlot.fit(path)
    assert simlot.fit(path, sheet="Second").notes == ("read the sheet 'second'",)


def test_fitted_laws_go_into_a_scenario(tmp_path):
    history = frame([("=acme", 0, 7, "nut"), ("=acme", 0, 20, "bolt"), ("b", 0, 3, "nut")], "Item")
    tables = folder(tmp_path, suppliers="supplier\n=acme\n")
    fitted = simlot.fit(history, by_item=True, out=tables / "lead_times.csv")
    simlot.fit(history, by_item=True, out=tmp_path / "laws.toml")
    from_tables = simlot.load(tables)
    laws = tomllib.loads((tmp_path / "laws.toml").read_text())
    for scenario in (from_tables, simlot.load(laws | {"items": from_tables.items})):
        assert scenario.law("=acme", "nut", 1) == fitted.suppliers["=acme"].items["nut"].law


def test_a_scenario_names_a_history(tmp_path, caplog):
    lines = ["A,2024-01-01,2024-01-15,nut"] * 30 + ["A,2024-01-01,2024-01-22,screw"] * 30
    saved(tmp_path, f"{HEADINGS},Item", *lines)
    tables = {
        "settings": "setting,value\ncalendar_start,2027-01-04\ncalendar_period,week\n",
        "suppliers": "supplier,lead_time\na,history.csv\n",
        "offers": "supplier,item,lead_time\na,nut,history.csv\na,bolt,history.csv\n",
    }
    with caplog.at_level("INFO", "simlot"):
        scenario = simlot.load(folder(tmp_path, **tables))
    assert [scenario.law("a", item, 1).mean for item in ("nut", "bolt")] == [2, 2.5]
    assert "used 60 of 60 rows" in caplog.text
    assert "none is 'bolt'" in caplog.text
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "how long a period is"),
        ({"period": "week", "name": "acmee"}, "did you mean 'acme'"),
        ({"period": "week", "asof": 1}, "did you mean 'as_of'"),
        ({"period": "week", "history": "absent.csv"}, "no such file"),
    ],
)
def test_faults_in_a_reference(tmp_path, options, message):
    reference = {"history": saved(tmp_path, HEADINGS, "acme,2024-01-01,2024-01-08")} | options
    items = {"nut": {"demand": [1], "holding_cost": 1}}
    with pytest.raises(InputError, match=f"^suppliers.acme.lead_time: .*{message}"):
        simlot.load({"items": items, "suppliers": {"acme": {"lead_time": reference}}})


def test_the_scms_deliveries(shared):
    columns = {"ordered": "PO Sent to Vendor Date", "received": "Delivered to Client Date"}
    path = shared / "data" / "SCMS_Delivery_History_Dataset.csv"
    found = simlot.fit(path, supplier="Vendor", period="week", **columns).to_dict()
    assert (found["used"], len(found["suppliers"])) == (4587, 68)
    assert found["skipped"] == {"no order date": 5732, "received before ordered": 5}
    orgenics = found["suppliers"]["Orgenics, Ltd"]
    assert (orgenics["observations"], round(orgenics["mean_days"], 2)) == (747, 103.23)
    case = json.loads((shared / "cases" / "real-weekly.json").read_text())
    assert orgenics["lead_time"] == pytest.approx(case["suppliers"]["acme"]["lead_time"], abs=1e-12)


def test_every_willems_law_loads_or_is_refused_with_the_cause(shared):
    with (shared / "data" / "willems_discrete_lead_times.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 2302
    for row in rows:
        pairs = [(row[f"stageTime_{k}"], row[f"stageTime_%_{k}"]) for k in range(1, 7)]
        pairs = [(time, float(share)) for time, share in pairs if time and share]
        table = dict(pairs)
        causes = {
            "not a whole number": any(float(time) % 1 for time in table),
            "sum to": abs(sum(table.values()) - 1) > 1.1e-3,
        }
        if expected := [cause for cause, holds in causes.items() if holds]:
            with pytest.raises(ValueError, match=expected[0]):
                read_law(table)
        else:
            mean = sum(float(time) * share for time, share in pairs)
            assert read_law(table).mean == pytest.approx(mean, rel=2e-3)


def test_a_history_that_two_suppliers_name_is_fitted_once(tmp_path, caplog):
    path = saved(tmp_path, HEADINGS, "a,2024-01-01,2024-01-08", "b,2024-01-01,2024-01-15")
    supplier = {"lead_time": {"history": str(path), "period": "week"}}
    items = {"bolt": {"demand": [1], "holding_cost": 1}}
    with caplog.at_level("INFO", "simlot"):
        simlot.load({"items": items, "suppliers": dict.fromkeys("ab", supplier)})
    assert caplog.text.count("used 2 of 2 rows") == 1
