"""The backtest on real sales, and the spreadsheet's rule."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from typer.testing import CliRunner

import simlot
from simlot import InputError
from simlot.cli import app
from simlot.simulation.rolling import events
from tests.cases import history_of, one_item

WEEKS = {"start": "2027-01-04", "period": "week"}


def case(lead_time=2):
    """The scenario's own forecast is far from the sales, and must play no part."""
    return one_item([900] * 10, lead_time, backlog=19, calendar=WEEKS)


def sales_of(by_item, end="2026-12-28"):
    dates = pd.date_range(end=end, periods=len(next(iter(by_item.values()))), freq="7D")
    rows = [
        (date.date(), item, quantity)
        for item, sold in by_item.items()
        for date, quantity in zip(dates, sold, strict=True)
    ]
    return pd.DataFrame(rows, columns=["Date", "Item", "Quantity"])


def noisy(weeks=60, seed=0):
    return np.random.default_rng(seed).poisson(40, weeks)


def backtest(document, sold, policies, **options):
    sales = sold if isinstance(sold, pd.DataFrame) else sales_of({"part": sold})
    return simlot.backtest(document, sales=sales, policies=policies, jobs=1, **options)


def test_the_spreadsheet_costs_what_its_formula_does_by_hand():
    sold, result = noisy(), backtest(case(), noisy(), ["spreadsheet"], periods=17)
    forecast, errors, levels = sold[:12].mean(), [], []
    for quantity in sold:
        mse = np.mean(np.square(errors[-26:])) if errors else 0
        levels.append(round(3 * forecast + norm.ppf(0.95) * np.sqrt(3 * mse)))
        errors.append(quantity - forecast)
        forecast += 0.15 * errors[-1]
    # The level never falls by a week's sales, so each order brings the position up to it.
    stock = np.array([levels[week - 2] - sold[week - 2 : week + 1].sum() for week in range(43, 60)])
    assert (result.runs, result.warm_up) == (1, 3)
    assert result.costs("spreadsheet")[0] == pytest.approx(np.maximum(stock, -19 * stock))
    assert result.to_dict()["sales"]["sold"] == sold[-17:].tolist()


@pytest.mark.parametrize("policy", ["simlot", "textbook", "tuned", "spreadsheet"])
def test_a_change_to_later_sales_changes_no_earlier_order(policy, monkeypatch):
    def orders_on(sales):
        placed = []

        def place(chain, orders, original=events._Chain._place):
            placed.append([order.quantity for order in orders])
            original(chain, orders)

        with monkeypatch.context() as patch:
            patch.setattr(events._Chain, "_place", place)
            backtest(case({1: 0.6, 3: 0.4}), sales_of(sales), [policy], periods=6, runs=1)
        return placed

    sales = {"part": noisy(), "another": noisy(seed=1)}
    changed = {item: np.append(sold[:-4], 3 * sold[-4:]) for item, sold in sales.items()}
    before, after = orders_on(sales), orders_on(changed)
    # The order of the fourth week from the end is placed before that week's sales.
    assert len(before) == 10 and before[:-3] == after[:-3] and before[-3:] != after[-3:]


def test_simlot_foresees_a_season_that_the_spreadsheet_chases():
    peak = 1 + 3 * (np.abs(np.arange(116) % 52 - 48) < 3)
    sold = np.random.default_rng(0).poisson(50 * peak)
    result = backtest(case(), sold, ["simlot", "spreadsheet"], periods=24)
    ours, theirs = (result.policies[name] for name in ("simlot", "spreadsheet"))
    assert ours["cost"] < 0.4 * theirs["cost"] and ours["fill_rate"] > 0.95
    assert "saved" in result.summary() and "spreadsheet's reorder rule" in result.summary()
    assert "the real sales of 1 item" in repr(result) and len(result.plot().axes) == 3


def test_with_a_purchase_history_both_are_real():
    history = history_of("acme", [(7 * week, 14) for week in range(60)])
    end = pd.Timestamp(history.iloc[:, 1:].map(pd.Timestamp).max().max()) + pd.Timedelta(days=70)
    sales = sales_of({"part": noisy(90)}, end=end - pd.Timedelta(days=end.weekday()))
    both = backtest(case(9), sales, ["simlot", "spreadsheet"], history=history, periods=8, runs=1)
    assert both.history.dates == both.sales.dates and both.sales.dates[-1] < end.date()
    # The history's lead time is a certain two weeks, whatever the scenario says.
    until = both.sales.dates[-1] + pd.Timedelta(days=7)
    alone = backtest(case(2), sales, ["simlot", "spreadsheet"], periods=8, as_of=until)
    for policy in ("simlot", "spreadsheet"):
        assert both.costs(policy)[0] == pytest.approx(alone.costs(policy)[0])


def test_customer_orders_are_no_sales_but_later_sales_are():
    sales = sales_of({"part": noisy()})
    booked = pd.concat([sales, sales_of({"part": [400]}, end="2027-02-08")])
    assert str(backtest(case(), booked, ["mrp"]).sales.dates[-1]) == "2026-12-28"
    later = sales_of({"part": noisy()}, end="2027-03-01")
    assert str(backtest(case(), later, ["mrp"]).sales.dates[-1]) == "2027-03-01"


def test_a_successor_meets_its_predecessors_sales_and_other_items_are_named():
    document, sold = case(), noisy()
    document["items"] |= {"old": document["items"]["part"] | {"replaced_by": "part"}}
    document["items"] |= {"unsold": document["items"]["part"]}
    is_early = np.arange(60) < 52
    sales = sales_of({"old": sold * is_early, "PART": sold * ~is_early})
    result = backtest(document, sales, ["simlot"], periods=12)
    assert result.demand.tolist() == sold[-12:].tolist()
    assert result.policies["simlot"]["fill_rate"] > 0.9
    assert list(result.warnings) == ["'unsold': left out, since the sales have no row for it"]


def test_a_dead_item_and_returns_do_no_harm():
    sold = np.zeros(40)
    sold[[1, 30]] = 3, -2
    assert backtest(case(), sold, ["simlot", "spreadsheet"]).policies["simlot"]["fill_rate"] == 1


@pytest.mark.parametrize(
    ("sales", "message"),
    [
        (sales_of({"part": noisy(6)}), "too short to tell"),
        (sales_of({"bolt": noisy()}), "no row is for 'part'"),
        (pd.DataFrame({"Item": ["part"], "2026-10": 3, "2026-11": 4, "2026-12": 5}), "by month"),
    ],
)
def test_sales_that_cannot_be_tested_say_why(sales, message):
    with pytest.raises(InputError, match=message):
        backtest(case(), sales, ["mrp"])


def test_the_spreadsheet_needs_sales():
    with pytest.raises(InputError, match="give them with --sales"):
        simlot.backtest(case(), policies=["spreadsheet"])


def test_the_command_adds_the_spreadsheet_and_says_when_it_is_too_short(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(case()))
    sales_of({"part": noisy(16)}).to_csv(tmp_path / "sales.csv", index=False)
    words = ["backtest", tmp_path / "s.json", "--sales", tmp_path / "sales.csv", "--jobs", 1]
    document = json.loads(CliRunner().invoke(app, [*map(str, words), "--json"]).stdout)
    assert list(document["policies"]) == ["simlot", "mrp", "textbook", "tuned", "spreadsheet"]
    assert document["sales"]["too_short"] and "too short to tell" in document["summary"]
