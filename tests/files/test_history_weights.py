"""Which lines of a history count, for how much, and the scorecard that they give."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import simlot
from simlot import InputError
from tests.cases import history_of
from tests.files.test_history import HEADINGS, day, frame, law, saved


@pytest.mark.parametrize(
    ("name", "options", "days", "skipped"),
    [
        ("returns", {}, 14, {"a return": 4}),
        ("remainders", {"order_number": "PO"}, 14.56, {}),
        ("cancelled", {"as_of": "2026-08-03"}, 14, {"cancelled": 3}),
    ],
)
def test_the_histories_that_misled(shared, name, options, days, skipped):
    fitted = simlot.fit(shared / "inputs" / "history" / f"{name}.csv", **options)
    assert (fitted.suppliers["s"].mean_days, fitted.skipped) == (pytest.approx(days), skipped)


def test_lines_that_are_no_purchase_are_left_out_and_counted(tmp_path):
    lines = ["2024-01-08,10 EA,Received", "2024-01-08,,Partly received", ",5,Not received"]
    lines += [
        "2024-03-01,-5,Received",
        "2024-03-01,5-,",
        "2024-03-01,(5),",
        "2024-03-01,5,Returned",
    ]
    lines += [",5,CANCELED", "2024-03-01,5,Cancelled by vendor", ",5,Closed", ",0,", ",5,RFQ"]
    path = saved(tmp_path, f"{HEADINGS},Qty,Status", *(f"a,2024-01-01,{line}" for line in lines))
    fitted = simlot.fit(path, as_of="2024-04-01")
    assert (fitted.used, fitted.suppliers["a"].open) == (3, 1)
    assert fitted.skipped == {
        "a return": 4,
        "cancelled": 2,
        "delivered, but with no date": 1,
        "a quantity of 0": 1,
        "not yet ordered": 1,
    }


def test_columns_with_other_headings_are_named():
    rows = [("a", 0, 7, 5, "", day(5)), ("a", 0, 70, -1, "", None), ("a", 0, 70, 5, "X", None)]
    history = frame(rows, "Stk", "Storno", "Zusage")
    fitted = simlot.fit(history, quantity="Stk", status="Storno", promised="Zusage")
    assert (law(fitted), fitted.scorecards["a"].on_time) == ({1: 1}, 0)
    assert simlot.fit(history).used == 3


def test_a_doubtful_optional_column_stops_nothing(tmp_path):
    lines = ["a,2024-01-01,2024-01-08,1,2,13/01/2024", "a,2024-01-01,2024-01-08,1,2,01/13/2024"]
    fitted = simlot.fit(saved(tmp_path, f"{HEADINGS},Qty,Quantity,ETA", *lines))
    assert law(fitted) == {1: 1} and fitted.scorecards["a"].on_time is None
    assert "--quantity" in fitted.warnings[0] and "promised dates" in fitted.warnings[1]


@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 40), st.integers(1, 99)), min_size=1))
def test_an_orders_receipts_share_its_weight_by_quantity(lines):
    history = frame([("a", 0, days, po, quantity) for po, days, quantity in lines], "PO", "Qty")
    table = pd.DataFrame(lines, columns=["po", "days", "quantity"])
    means = [np.average(own.days, weights=own.quantity) for _, own in table.groupby("po")]
    fitted = simlot.fit(history, order_number="PO")
    assert fitted.suppliers["a"].mean_days == pytest.approx(np.mean(means))
    assert fitted.scorecards["a"].orders == len(means)
    assert simlot.fit(history).suppliers["a"].mean_days == pytest.approx(table.days.mean())


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 40)), max_size=12))
def test_a_half_life_is_as_if_recent_orders_were_repeated(orders):
    orders = [(10 * age, days) for age, days in [(0, 3), *orders]]
    fitted = simlot.fit(
        frame(("a", start, start + days) for start, days in orders),
        **{"period": "day", "as_of": day(35), "half_life": 10, "smooth": False},
    )
    repeated = [order for order in orders for _ in range(2 ** (order[0] // 10))]
    done = [days for start, days in repeated if start + days <= 35]
    ages = [35 - start for start, days in repeated if start + days > 35]
    days = np.arange(max(done + ages) + 1)
    found = fitted.suppliers["a"].law.cdf.take(days, mode="clip")
    expected = stats.ecdf(stats.CensoredData(done, right=ages)).cdf.evaluate(days)
    assert found == pytest.approx(expected, abs=0.002) and fitted.half_life_days == 10


def test_auto_forgets_a_supplier_that_changed_sooner_than_a_steady_one():
    random, days = np.random.default_rng(0), np.arange(0, 1500, 5)
    means = {"steady": 60 + 0 * days, "changed": np.where(days > 1000, 90, 30)}
    history = pd.concat(
        history_of(name, np.c_[days, random.gamma(16, mean / 16).astype(int)])
        for name, mean in means.items()
    )
    plain, auto = (simlot.fit(history, half_life=each).suppliers for each in (None, "auto"))
    assert auto["changed"].half_life_days <= 180 < (auto["steady"].half_life_days or np.inf)
    assert plain["changed"].mean_days < 55 < 80 < auto["changed"].mean_days
    assert auto["steady"].mean_days == pytest.approx(60, abs=3)
    assert [auto[name].scorecard.trend for name in means] == ["steady", "slower"]


@pytest.mark.parametrize("value", [0, -3, "soon", float("nan")])
def test_a_half_life_that_is_no_time_is_refused(value):
    with pytest.raises(InputError, match=r"^half_life: "):
        simlot.fit(frame([("a", 0, 7)]), half_life=value)


def test_delay_and_the_scorecard_by_hand():
    late = [-3, 0, 0, 0, 0, 0, 2, 7, 8, 20]
    rows = [("a", n, 30 + 2 * n + by, day(30 + 2 * n)) for n, by in enumerate(late)]
    # Neither is due yet, and the early one alone would flatter the supplier.
    rows += [("a", 90, 95, day(120)), ("a", 90, None, day(125))]
    fitted = simlot.fit(frame(rows, "Confirmed Delivery Date"), as_of=day(100))
    found = fitted.to_dict()["suppliers"]["a"]
    assert found["delay"] == pytest.approx({"0": 0.6, "1": 0.2, "2": 0.1, "3": 0.1})
    assert (found["on_time"], found["promised_rule"], found["orders"]) == (0.6, None, 12)
    assert (found["median_days"], found["p90_days"]) == (34, 46)


def test_an_overdue_open_order_is_late():
    rows = [("a", 0, 10, day(10)), ("a", 1, None, day(20))]
    found = simlot.fit(frame(rows, "Promised Date"), as_of=day(30)).to_dict()["suppliers"]["a"]
    assert (found["on_time"], found["delay"]) == (0.5, {"0": 0.5, "2": 0.5})


@pytest.mark.parametrize(
    ("promise", "words"),
    [
        (lambda dates: dates + 28, "constant 28 days"),
        (lambda dates: np.busday_offset(dates, 7, "forward"), "constant 7 workdays"),
        (lambda dates: np.busday_offset(dates + 10, 0, "forward"), "constant 10 days"),
        (lambda dates: dates + 20 + np.arange(30) % 7, None),
    ],
)
def test_promised_dates_that_follow_a_rule_are_noticed(promise, words):
    ordered = np.busday_offset("2024-01-01", 3 * np.arange(30))
    columns = [["a"] * 30, ordered, ordered + 40, promise(ordered)]
    history = pd.DataFrame(dict(zip([*HEADINGS.split(","), "Promised Date"], columns, strict=True)))
    notes = [note for note in simlot.fit(history).notes if "promised" in note]
    assert len(notes) == bool(words) and all(words in note for note in notes)


def test_the_plot_shows_each_order_at_its_date(tmp_path):
    history = frame([("$a$", 0, 7), ("$a$", 10, 30), ("$a$", 20, None), ("b", 0, 3)])
    fitted = simlot.fit(history, as_of=day(45), plot=tmp_path / "plot.svg")
    received, waiting = fitted.plot("$a$").axes[0].lines
    assert (list(received.get_ydata()), list(waiting.get_ydata())) == ([7, 20], [25])
    assert list(received.get_xdata()) == [day(0), day(10)]
    assert "$a$" in (tmp_path / "plot.svg").read_text()
