"""The backtest on a history's real deliveries, and with the user's own settings."""

import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import simlot
from simlot import InputError
from simlot.cli import app
from simlot.estimation.lead_times.distributions import Fit
from simlot.simulation.rolling import events
from tests.cases import history_of, one_item, steady_history
from tests.studies.test_erp import erp

WEEKS = {"start": "2027-01-04", "period": "week"}
LAW = {1: 0.3, 2: 0.4, 3: 0.2, 5: 0.1}


def case(demand=(10,) * 8, law=9):
    """The scenario's own law is far from the history's, and must play no part."""
    return one_item(list(demand), law, backlog=9, calendar=WEEKS)


def drawn(days, seed=0):
    weeks = np.random.default_rng(seed).choice(list(LAW), len(days), p=list(LAW.values()))
    return history_of("acme", np.c_[days, 7 * weeks])


def backtest(document, history, policies, runs=1, **options):
    options |= {"history": history, "policies": policies, "runs": runs, "jobs": 1}
    return simlot.backtest(document, **options)


def own(lead_time, safety_stock=0, **more):
    row = {"item": "part", "planned_lead_time": lead_time, "safety_stock": safety_stock}
    return pd.DataFrame([row | more])


def test_with_a_punctual_supplier_only_wrong_settings_cost_anything():
    history = history_of("acme", [(7 * week, 14) for week in range(60)])
    found = backtest(case(), history, ["simlot", "mrp", "textbook"], settings=own(3, 4))
    costs = {name: (each["cost"], each["predicted_cost"]) for name, each in found.policies.items()}
    assert costs == {"simlot": (0, 0), "mrp": (0, 0), "textbook": (0, 0), "settings": (14, 14)}
    assert "would have saved 14 a week (100.0%) against your ERP's settings" in found.summary()
    assert not found.too_short and str(found.history.dates[-1]) == "2021-03-01"


def test_changing_deliveries_after_a_date_changes_no_order_before_it(monkeypatch):
    history, date = drawn(np.arange(0, 7 * 26)), pd.Timestamp("2020-04-13")
    changed = history.copy()
    changed.loc[history["Receipt Date"] >= date, "Receipt Date"] += pd.Timedelta(days=21)
    place, placed = events._Chain._place, []

    def noting(chain, orders):
        placed[-1].append((chain.state.today, [(e.quantity, e.due) for e in orders]))
        place(chain, orders)

    monkeypatch.setattr(events._Chain, "_place", noting)
    for each in (history, changed):
        placed.append([])
        found = backtest(case([10, 30, 20, 5] * 2), each, None, periods=14)
    period = 1 + found.warm_up + found.history.dates.index(date.date())
    before = [sorted(e for e in own if e[0] < min(own)[0] + period) for own in placed]
    assert before[0] == before[1] and len(before[0]) == 8 * period
    assert sorted(placed[0]) != sorted(placed[1])


@pytest.mark.parametrize("gap", [2, 21])
def test_on_a_fixed_law_the_prediction_comes_true(gap):
    history = drawn(np.arange(0, 7 * 300, gap))
    found = backtest(case(), history, "textbook", runs=4, half_life="none")
    surprise, figures = found.surprise("textbook"), found.policies["textbook"]
    assert abs(surprise.mean) < 3 * surprise.standard_error < 0.3 * figures["cost"]
    assert figures["predicted_fill_rate"] == pytest.approx(figures["fill_rate"], abs=0.02)
    if gap == 2:
        true = simlot.backtest(case(law=LAW), policies="textbook", periods=4000, runs=1)
        assert figures["cost"] == pytest.approx(true.policies["textbook"]["cost"], rel=0.15)


def test_a_supplier_that_slows_costs_more_than_predicted_from_that_date():
    history = history_of("acme", [(day, 7 if day < 280 else 28) for day in range(420)])
    found = backtest(case(), history, "mrp", half_life=30)
    costs = dict(zip(map(str, found.history.dates), found.costs("mrp")[0], strict=True))
    # The first slow order is placed on 12 October, and is missed a week later.
    assert next(date for date, cost in costs.items() if cost) == "2020-10-19"
    assert found.policies["mrp"]["cost"] > 2 * found.policies["mrp"]["predicted_cost"]
    assert found.settings["mrp"]["part"].lead_time == 4


def test_the_predicted_range_holds_for_suppliers_whose_lead_times_drift():
    held, widths = [], []
    for seed in range(10):
        rng, days = np.random.default_rng(seed), np.arange(0, 7 * 90, 7)
        level = 21 * np.exp(np.cumsum(rng.normal(0, 0.04, len(days))))
        lead_times = np.ceil(level * rng.lognormal(0, 0.35, len(days))).astype(int)
        found = backtest(
            case(), history_of("acme", np.c_[days, lead_times]), "settings", 4, settings=own(4, 10)
        )
        figures = found.policies["settings"]
        low, high = figures["predicted_interval"]
        assert low < figures["predicted_cost"] < high == found.to_frame().predicted_high[0]
        held.append(low <= figures["cost"] <= high)
        widths.append(high / low)
    assert sum(held) >= 8 and np.median(widths) < 4


def test_drift_widens_a_thin_fit_most_and_keeps_its_mean():
    masses = np.bincount([4, 5, 6, 9], [0.3, 0.4, 0.2, 0.1])
    fitted, thick, thin = (
        Fit(masses, "observed", None, 0).law,
        *(Fit(masses, "observed", None, receipts).with_drift().law for receipts in (500, 15)),
    )
    assert fitted.variance < thick.variance < 1.1 * fitted.variance < thin.variance
    assert thin.mean == pytest.approx(fitted.mean)
    punctual = Fit(np.bincount([3], [1.0]), "observed", None, 5)
    assert punctual.with_drift().law == punctual.law and punctual.spread_error == 0


def test_runs_differ_in_which_of_the_nearest_orders_they_take():
    first, second = backtest(case(), drawn(np.arange(0, 400, 7)), "mrp", runs=2).costs("mrp")
    assert list(first) != list(second)


def test_an_item_with_its_own_deliveries_gets_its_own_lead_time():
    parts = {"part": 7, "slow": 35}
    history = pd.concat(
        history_of("acme", [(day, days) for day in range(0, 400, 7)]).assign(Item=item)
        for item, days in parts.items()
    )
    document = case()
    document["items"]["slow"] = document["items"]["part"]
    document["suppliers"]["acme"]["offers"] = {item: {} for item in parts}
    found = backtest(document, history, "mrp", by_item=True)
    assert [each.lead_time for each in found.settings["mrp"].values()] == [1, 5]
    together = backtest(document, history, "mrp")
    assert found.costs("mrp")[0][-10:].sum() == 0 < together.costs("mrp")[0][-10:].sum()


def test_a_short_history_says_so():
    found = backtest(case(), drawn(np.arange(0, 7 * 24, 7)), "mrp")
    assert found.summary().startswith("This history is too short to tell")
    for weeks in (8, 13):
        with pytest.raises(InputError, match="too short to tell"):
            backtest(case(), drawn(np.arange(0, 7 * weeks, 7)), "mrp")


def test_suppliers_that_the_history_lacks_are_named():
    document = case()
    document["items"]["other"] = document["items"]["part"]
    document["suppliers"]["acme"]["offers"] = {"part": {}}
    document["suppliers"]["new"] = {"lead_time": 1, "offers": {"part": {"price": 50}}}
    document["suppliers"]["far"] = {"lead_time": 1, "offers": {"other": {}}}
    found = backtest(document, steady_history("ACME"), "mrp")
    assert "'other': left out" in found.warnings[0] and "'new': too few" in found.warnings[1]
    with pytest.raises(InputError, match="no row is for 'acme'"):
        backtest(document, steady_history("Acme Ltd"), "mrp")


def test_reading_options_need_a_history_and_a_history_needs_a_period():
    with pytest.raises(InputError, match=r"^ordered: .*--history"):
        simlot.backtest(case(), ordered="Date")
    with pytest.raises(InputError, match="--period"):
        backtest(one_item([5], 1), steady_history("acme"), "mrp")
    assert (
        "a week" in backtest(one_item([5], 1), steady_history("x"), "mrp", period="week").summary()
    )


def test_erp_csv_as_settings_costs_what_tuned_does(tmp_path):
    document = case([10, 30, 20, 5], LAW) | {"earliest_release": 1}
    document["suppliers"]["acme"]["order_cost"] = 150
    table = erp(document)[0]
    for columns in (
        table.columns,
        ["item", "planned_lead_time_days", "safety_time_workdays", "safety_stock"],
    ):
        table[columns].to_csv(path := tmp_path / "erp.csv", index=False)
        found = simlot.backtest(document, settings=path, policies="tuned", periods=40, runs=1)
        assert found.settings["settings"] == found.settings["tuned"]
        assert found.policies["settings"] == found.policies["tuned"]
    assert found.settings["settings"]["part"].cycle > 1


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (own(-1), "row 1: planned_lead_time is -1"),
        (own("soon"), "'soon' is not a number"),
        (own(2, item="prat"), "did you mean 'part'"),
        (own(2, supplier="acne"), "does not sell 'part'"),
        (own(2).drop(columns="planned_lead_time"), "no column 'planned_lead_time'"),
        (None, "--settings"),
    ],
)
def test_faults_in_the_settings_are_named(settings, words):
    with pytest.raises(InputError, match=words):
        simlot.backtest(case(), settings=settings, policies="settings")


def test_the_command_prints_predictions_and_plots_over_time(tmp_path):
    (path := tmp_path / "case.json").write_text(json.dumps(case()))
    history = steady_history("acme").rename(columns={"Order Date": "Sent"})
    history.to_csv(file := tmp_path / "history.csv", index=False)
    flags = ["backtest", str(path), "--history", str(file), "--ordered", "Sent", "--policy", "mrp"]
    flags += ["--runs", "2", "--jobs", "1"]
    table = CliRunner().invoke(app, [*flags, "--plot", str(tmp_path / "plot.svg")]).stdout
    document = json.loads(CliRunner().invoke(app, [*flags, "--json"]).stdout)
    figures = document["policies"]["mrp"]
    assert f"{figures['predicted_cost']:.2f}" in table
    assert np.mean(document["history"]["costs"]["mrp"]) == pytest.approx(figures["cost"])
    assert "Cost so far" in (tmp_path / "plot.svg").read_text()
    with pytest.raises(InputError, match="being read"):
        simlot.backtest(path, history=file, out=file)
