"""The backtest, against costs worked out by hand or by formula."""

import json
import math
import xml.etree.ElementTree as ET

import numpy as np
import pytest
from scipy import stats
from typer.testing import CliRunner

import simlot
from simlot.cli import app
from simlot.planning.live import replan
from simlot.runtime import budget
from simlot.runtime.progress import listening
from simlot.runtime.workers import Workers
from simlot.simulation.rolling.batches import Sample
from simlot.simulation.rolling.mrp import Setting
from simlot.simulation.rolling.policy import Review
from simlot.studies.backtest.replanner import as_of
from simlot.studies.backtest.size import size_of
from simlot.studies.backtest.study import mrp_costs
from tests.cases import lot_for_lot, one_item
from tests.studies.test_erp import erp

LAW = {1: 0.3, 2: 0.4, 3: 0.2, 5: 0.1}
DEMAND = [60, 50, 70, 20, 10, 15, 25, 40, 30, 30, 45, 55]
RULES = ["mrp", "textbook", "tuned"]


def backtest(document, periods, policies=RULES, runs=1, **options):
    return simlot.backtest(
        document, periods=periods, runs=runs, policies=policies, jobs=1, **options
    )


def catalogue():
    """Two items that share an order cost, and two that only share a supplier."""
    item = {"demand": DEMAND, "holding_cost": 1, "backlog_cost": 9, "demand_cv": 0.2}
    suppliers = {
        "joint": {"order_cost": 90, "lead_time": LAW, "offers": {"a": {}, "b": {"multiple": 25}}},
        "free": {"lead_time": LAW, "offers": {"c": {}, "d": {}}},
    }
    return {"items": dict.fromkeys("abcd", item), "suppliers": suppliers}


def test_with_nothing_random_every_policy_costs_what_the_economic_order_quantity_does():
    document = one_item([10] * 20, 2, backlog=50)
    document["suppliers"]["acme"] |= {"order_cost": 125, "offers": {"part": {"price": 7}}}
    found = backtest(document, 20, None)
    assert list(found.policies) == ["simlot", *RULES]
    for name in RULES:
        figures = [found.policies[name][key] for key in ("cost", "fill_rate", "stock", "shipments")]
        assert figures == pytest.approx([45, 1, 20, 0.2])
    assert found.policies["simlot"]["cost"] == pytest.approx(45, rel=0.05)


def test_mrp_costs_what_its_orders_do_in_the_exact_cost():
    def exact(laps):
        document = one_item(DEMAND * laps, LAW, backlog=9)
        return simlot.evaluate(document, lot_for_lot(document, 3)).cost

    found = backtest(one_item(DEMAND, LAW, backlog=9), 6000, "mrp").policies["mrp"]
    # A lap more in the middle of a long plan is a lap of the steady state.
    assert found["cost"] == pytest.approx(
        (exact(4) - exact(3)) / 12, abs=3 * found["standard_error"]
    )
    assert 0 < found["standard_error"] < 0.04 * found["cost"]


def test_the_textbook_safety_stock_is_the_formulas():
    document = one_item([10, 20, 60, 30], {1: 0.5, 3: 0.5}, backlog=9)
    document["items"]["part"]["demand_cv"] = 0.5
    setting = backtest(document, 2, "textbook").settings["textbook"]["part"]
    by_hand = [
        stats.norm.ppf(0.9) * math.sqrt(3 * (0.5 * demand) ** 2 + demand**2 * 1)
        for demand in (90 / 3, 110 / 3, 100 / 3, 60 / 3)
    ]
    assert setting.lead_time == 2 and setting.safety_stock == pytest.approx(by_hand)


def test_tuned_follows_erp_csv_and_the_quick_scan_meets_the_same_draws():
    document = one_item(DEMAND, LAW, backlog=9, earliest_release=1)
    found = backtest(document, 50, "tuned", runs=2)
    row = erp(document)[0].iloc[0]
    printed = (
        row.supplier,
        row.planned_lead_time + row.safety_time,
        row.safety_stock,
        row.order_cycle,
    )
    assert found.settings["tuned"]["part"] == printed
    scan = mrp_costs(found.scenario, 50, run=1)
    assert scan(found.settings["tuned"]) == pytest.approx(found.costs("tuned")[1])


def test_the_result_is_the_same_for_any_jobs_and_any_other_policies(monkeypatch):
    alone = backtest(catalogue(), 6, None, runs=2)
    assert backtest(catalogue(), 6, "mrp", runs=2).policies["mrp"] == alone.policies["mrp"]
    monkeypatch.setattr(Workers, "if_worth", lambda self, seconds: self)
    shared = simlot.backtest(catalogue(), periods=6, runs=2, jobs=2)
    assert shared.to_dict() | {"seconds": 0} == alone.to_dict() | {"seconds": 0}


def test_what_separate_items_release_to_a_supplier_together_is_one_shipment():
    document = catalogue()
    document["items"] = {name: document["items"][name] | {"demand_cv": 0} for name in "cd"}
    del document["suppliers"]["joint"]
    found = backtest(document, 48, "mrp").policies["mrp"]
    single = backtest(simlot.load(document).only(["c"]), 48, "mrp").policies["mrp"]
    assert found["shipments"] == 1 and found["cost"] == pytest.approx(2 * single["cost"])


def test_a_replan_sees_todays_state_and_the_forecast_rolled_on():
    document = one_item([1, 2, 3], [1, 2, {0: 0.5, 3: 0.5}], holding=[4, 5, 6], earliest_release=1)
    document["suppliers"]["acme"] |= {"capacity": 9, "offers": {"part": {"price": [7, 8, 9]}}}
    order = simlot.Plan(
        orders=[{"item": "part", "supplier": "acme", "quantity": 4, "due": 6, "release": 3}]
    ).orders[0]
    today = as_of(simlot.load(document), Review(5, {"part": -2.0}, [order], {("acme", 6): 4.0}))
    expected = one_item([2, 3, 1], [2, {0: 0.5, 3: 0.5}, 1], holding=[5, 6, 4], earliest_release=5)
    expected["items"]["part"]["opening_stock"] = -2
    expected["suppliers"]["acme"] |= {
        "capacity": [9, 5, 9],
        "offers": {"part": {"price": [8, 9, 7]}},
    }
    placed = [{"item": "part", "supplier": "acme", "quantity": 4, "release": 3}]
    assert (
        today.to_dict()
        == simlot.load(expected | {"first_period": 5, "open_orders": placed}).to_dict()
    )


@pytest.mark.parametrize("today", [-7, 1, 30])
def test_the_start_is_forgotten(today):
    document = one_item(DEMAND, LAW, earliest_release=today)
    document["items"]["part"]["opening_stock"] = 1e6
    document["open_orders"] = [{"item": "part", "supplier": "acme", "quantity": 900, "release": -9}]
    assert backtest(document, 24).policies == backtest(one_item(DEMAND, LAW), 24).policies


def test_an_item_that_nobody_sells_is_left_out_with_a_warning():
    document = one_item(DEMAND, LAW)
    plain = backtest(document, 24)
    document["suppliers"]["acme"]["offers"] = {"part": {}}
    document["items"]["old"] = document["items"]["part"] | {"opening_stock": 1000}
    found = backtest(document, 24)
    assert found.policies == plain.policies and "'old'" in found.warnings[0]


def test_a_backlog_that_can_only_grow_is_warned_of():
    document = one_item([10] * 4, 1)
    document["suppliers"]["acme"]["capacity"] = 8
    found = backtest(document, 24)
    assert "capacity" in found.warnings[0] and found.settings["tuned"]["part"].safety_stock == 0


@pytest.mark.parametrize(("replans", "words"), [(17, "stopped after"), (5, "within the warm-up")])
def test_ctrl_c_gives_the_periods_that_all_policies_finished(monkeypatch, replans, words):
    document, calls, plan = one_item(DEMAND, LAW), iter(range(1, 1000)), replan.todays_orders

    def interrupting(scenario, seed):
        if next(calls) == replans:
            budget._on_interrupt()
        return plan(scenario, seed)

    with monkeypatch.context() as patch:
        patch.setattr(replan, "todays_orders", interrupting)
        stopped = backtest(document, 500, ["simlot", "mrp"])
    assert words in stopped.warnings[-1] and 2 <= stopped.warm_up + stopped.periods < replans
    if words == "stopped after":
        assert stopped.policies == backtest(document, stopped.periods, ["simlot", "mrp"]).policies


def test_no_time_at_all_still_gives_a_result():
    found = backtest(catalogue(), 500, None, time_limit=0)
    assert found.periods == 2 and len(found.warnings) == 2
    json.dumps(found.to_dict(), allow_nan=False)


def test_the_words_give_the_saving_and_say_when_it_is_noise():
    found = backtest(one_item(DEMAND, LAW), 1200, ["mrp", "tuned"])
    tuned = found.series["tuned"][0]

    def summary(extra):
        own = tuned.copy()
        own[0] += extra
        series = {"simlot": [own], "tuned": [tuned]}
        return type(found)(**vars(found) | {"series": series}).summary()

    assert "saves 5 a period" in summary(-5) and "noise" not in summary(-5)
    assert "costs 5 a period" in summary(5) and "the same as" in summary(0)
    assert "within the noise" in summary(np.repeat([-29, 27], 600))


def test_no_percentage_is_given_of_a_cost_that_is_only_rounding():
    found = backtest(one_item([10] * 4, 2), 40, ["mrp"])
    nothing = found.series["mrp"][0]
    rounding, dearer = nothing.copy(), nothing.copy()
    rounding[0] += 1e-13
    dearer[0] += 3
    series = {"simlot": [dearer], "mrp": [rounding]}
    summary = type(found)(**vars(found) | {"series": series}).summary()
    assert "costs 3 a period more than" in summary and "%)" not in summary


def test_a_short_backtest_says_so_and_names_a_length_that_will_do():
    document = one_item(DEMAND, LAW)
    short = backtest(document, 8, ["mrp"], runs=50)
    assert short.summary().startswith("This backtest is too short to tell")
    assert list(short.to_dict().items())[-1] == ("too_short", True)
    assert f"--periods {short.periods_to_tell} " in short.summary()
    enough = backtest(document, short.periods_to_tell, ["mrp"])
    assert not enough.to_dict()["too_short"] and "too short" not in enough.summary()


@pytest.mark.parametrize(
    ("periods", "runs"), [(8, 1), (8, 20), (24, 1), (48, 2), (120, 1), (480, 1)]
)
def test_the_intervals_of_short_runs_hold_the_long_run_figures(periods, runs):
    """One order in twenty is very late, so most short runs never see what safety stock is for."""
    scenario = simlot.load(one_item(DEMAND, {2: 0.6, 3: 0.35, 6: 0.05}, backlog=20))
    lean, safe = ({"part": Setting("acme", 3, stock, 3)} for stock in (0.0, 60.0))

    def cost_and_difference(length, run):
        costs = mrp_costs(scenario, length, run=run)
        return costs(lean), costs(lean) - costs(safe)

    true = np.mean(cost_and_difference(120_000, 0), axis=1)
    sample = np.array([cost_and_difference(periods, run) for run in range(1, 121)])
    rng, design, held = np.random.default_rng(0), Sample(scenario, periods, runs, 6), []
    for _ in range(200):
        chosen = sample[rng.choice(len(sample), runs, replace=False)]
        means = [design.long_run_mean(list(chosen[:, n]), chosen[:, 0].mean()) for n in (0, 1)]
        held.append([abs(means[n].mean - true[n]) <= means[n].half_width for n in (0, 1)])
    assert np.mean(held, axis=0).min() >= 0.9


def test_the_default_length_follows_the_size():
    one = simlot.load(one_item(DEMAND * 4, LAW))
    many = one.model_copy(update={"items": dict.fromkeys(map(str, range(100)), one.items["part"])})
    small, large = size_of([one], 10, None, None), size_of([many], 10, None, None)
    assert small.periods * small.runs > 3000 and 48 <= large.periods * large.runs < 300
    assert small.periods % 48 == large.periods % 48 == 0


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"policies": ["tunned"]}, "did you mean 'tuned'"),
        ({"periods": 1}, "periods: 1 is too few"),
        ({"periods": 2.5}, "not a whole number"),
        ({"runs": 0}, "runs: 0 is too few"),
        ({"periods": 10**6, "runs": 100}, "past the limit"),
        ({"plot": "plot.bmp"}, "must end in"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(simlot.InputError, match=words):
        simlot.backtest(one_item(DEMAND, LAW), **options)


def test_retailers_and_free_shortages_are_refused_by_name(scenarios):
    with pytest.raises(simlot.InputError, match=r"^retailers: "):
        simlot.backtest(scenarios / "warehouse.toml")
    with pytest.raises(simlot.InputError, match=r"items\.part\.backlog_cost"):
        simlot.backtest(one_item(DEMAND, LAW, backlog=None))


def test_progress_rises_to_the_end():
    heard = []
    with listening(lambda stage, done: heard.append(done) if stage == "Backtesting" else None):
        backtest(one_item(DEMAND, LAW), 30, runs=2)
    assert len(heard) > 1 and heard == sorted(heard) and heard[-1] == 1


def test_the_command_prints_and_writes_the_same_figures_and_a_plot(tmp_path):
    path, name = tmp_path / "case.json", "$x$ <b>"
    path.write_text(json.dumps(one_item(DEMAND, LAW, name=name)))
    flags = ["backtest", str(path), "--periods", "24", "--runs", "2", "--jobs", "1"]
    flags += ["--policy", "tuned", "--policy", "mrp"]
    files = ["--out", str(tmp_path / "out.csv"), "--plot", str(tmp_path / "plot.svg")]
    table = CliRunner().invoke(app, flags + files).stdout
    document = json.loads(CliRunner().invoke(app, [*flags, "--json"]).stdout)
    costs = {policy: each["cost"] for policy, each in document["policies"].items()}
    assert list(costs) == ["mrp", "tuned"] and f"{costs['mrp']:.2f}" in table
    assert document["differences"][0]["mean"] == pytest.approx(costs["tuned"] - costs["mrp"])
    assert f"tuned,{costs['tuned']}," in (tmp_path / "out.csv").read_text()
    assert name in set(ET.parse(tmp_path / "plot.svg").getroot().itertext())
