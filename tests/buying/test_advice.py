"""What a buyer is told is true: overdue orders, accepted shortages, lost sales and reasons."""

import datetime as dt

import numpy as np
import openpyxl
import pytest

import simlot
from simlot.buying.basis import basis_of
from simlot.buying.changes import changes_since
from simlot.cli.results import print_cost
from simlot.files.results.previous import load_previous
from simlot.model.law import Law
from simlot.report.page import render
from simlot.report.week import run_out
from tests.buying.test_week import actions, case


def with_item(document, **fields):
    item = document["items"]["part"] | fields
    if fields.keys() & {"fill_rate", "lost_sale_cost"}:
        del item["backlog_cost"]
    return document | {"items": {"part": item}}


@pytest.mark.parametrize(
    ("lead_time", "delay", "order", "arrival"),
    [
        # As late again, but no later than a new order.
        (12, 0, {"release": -12, "expected": 0}, {2: 1}),
        (12, 0, {"release": -15}, {5: 1}),
        ({2: 0.5, 3: 0.5}, 0, {"release": -6, "expected": -4}, {3: 0.5, 4: 0.5}),
        (0, 0, {"release": -3}, {2: 1}),
        # One delivery that was once as late does not make this one sure to come today.
        (2, {0: 0.97, 5: 0.03}, {"release": -6, "expected": -4}, {3: 1}),
        (2, {0: 0.97, 9: 0.03}, {"release": -6, "expected": -4}, {5: 1}),
        ({3: 0.5, 9: 0.5}, 0, {"release": -2, "expected": 0}, {7: 1}),
    ],
)
def test_an_overdue_order_is_not_counted_on_for_today(lead_time, delay, order, arrival):
    document = case([5] * 14, lead_time, [order | {"quantity": 70}])
    document["suppliers"]["acme"]["delay"] = delay
    scenario = simlot.load(document)
    (placed,) = scenario.open_orders
    assert scenario.is_overdue(placed)
    law = scenario.open_order_law(placed).later(placed.release)
    assert law == Law.from_weights(arrival, arrival.values())
    for engine in ("simpy", "fast"):
        replay = simlot.simulate(scenario, {"orders": []}, runs=200, engine=engine, jobs=1)
        assert replay.plans[0].agrees
        assert replay.stock().set_index("period").shortage_chance[1] == 1


def test_an_overdue_order_waits_out_a_holiday():
    document = case([5] * 6, 1, [{"quantity": 30, "release": -4}])
    scenario = simlot.load(document | {"holidays": [["2027-01-11", "2027-01-24"]]})
    assert scenario.open_order_law(scenario.open_orders[0]) == Law.certain(4 + 4)


def test_an_overdue_order_is_named_to_chase_even_with_plenty_of_stock(tmp_path):
    stuck = {"quantity": 50, "release": -6, "expected": -4, "number": "P9"}
    on_time = {"quantity": 5, "release": 0, "number": "P10"}
    run = simlot.run(case([10] * 8, 2, [stuck, on_time], stock=2), out=tmp_path, jobs=1)
    first = run.shortages[0]
    assert (first.period, first.number, first.overdue) == (1, "P9", True)
    assert openpyxl.load_workbook(tmp_path / "orders.xlsx").sheetnames[-2] == "overdue"
    run = simlot.run(case([10] * 8, 2, [stuck, on_time], stock=60), jobs=1)
    assert not run.shortages and "Overdue, to chase: 'P9'" in repr(run)
    assert [line["number"] for line in run.to_dict()["details"]["overdue"]] == ["P9"]
    assert 'id="overdue"' in render(run, run.orders, run.comparison, [])


def test_a_shortage_that_the_plan_accepts_says_so():
    def screen(demand, stock, **fields):
        document = with_item(case(demand, 2, stock=stock), **fields)
        document["suppliers"]["acme"]["order_cost"] = 500
        return run_out(simlot.run(document, jobs=1))

    # One unit is short for a while, rather than pay for a shipment of its own.
    demand = [0, 0, 1, 0, 0, 0, 0, 100]
    assert "costs less than preventing it" in screen(demand, 0).rows[0]["note"]
    assert "target allows it" in screen(demand, 0, fill_rate=0.9).rows[0]["note"]
    later = screen([0, 0, 0, 0, 1, 0, 0, 100], 0)
    assert later.title.endswith("before a new order can arrive.")
    assert "'part' is likely, first on 1 Feb 2027; the plan accepts it" in later.note
    assert screen([50] * 4, 50).rows[0]["note"] is None


def test_a_missed_target_is_on_the_first_screen():
    run = simlot.run(with_item(case([10] * 8, 2), fill_rate=0.95), jobs=1)
    detail = run.summary().service.detail
    assert "target is missed for 1 item: part gets 75%, not 95%" in detail
    assert "before a new order can arrive" in detail


def test_an_expedite_that_saves_nothing_is_not_listed():
    document = case([10] * 6, 3, [{"quantity": 60, "release": 0, "expected": 4}])
    assert [action.action for action in actions(document)[1]] == ["expedite"]
    assert actions(with_item(document, backlog_cost=0))[1] == []


def test_sales_that_are_lost_are_not_owed_to_an_expedite_or_a_cancellation():
    def asked(document):
        return {(action.action, action.quantity) for action in actions(document)[1]}

    # It can come in week 3 at the soonest, and a new order only in week 4.
    document = case([10] * 8, 3, [{"quantity": 80, "release": 0, "expected": 4}])
    assert asked(document) == {("expedite", 30)}
    assert asked(with_item(document, lost_sale_cost=9)) == {("expedite", 10), ("cancel", 30)}


def test_lost_sales_are_never_called_backlog(capsys):
    run = simlot.run(with_item(case([10] * 6, 2, stock=10), lost_sale_cost=9), jobs=1)
    assert run_out(run).rows[0]["note"] == "these sales are lost"
    print_cost(run.result, "Expected cost")
    page = render(run, run.orders, run.comparison, []).partition("<script")[0]
    for text in (capsys.readouterr().out, run.result._repr_html_()):
        assert "lost sales 90.00" in text and "backlog" not in text
    assert "Lost sales</th>" in page and "backlog" not in page.lower()


@pytest.mark.parametrize(("rate", "is_short"), [(0.1, False), (3, True)])
def test_a_slow_mover_is_warned_of_only_what_is_likely(rate, is_short):
    document = with_item(case([rate] * 6, 2, holding=0.1), dispersion=1, backlog_cost=50)
    run = simlot.run(document, jobs=1)
    assert run.result.orders and bool(run.shortages) == is_short
    assert ["expect a shortage" in warning for warning in run.warnings] == [True] * is_short


def test_a_slow_movers_real_surplus_is_still_warned_of():
    document = with_item(case([0.1] * 6, 2), dispersion=1)
    order = {"item": "part", "supplier": "acme", "quantity": 50, "release": 1, "due": 3}
    (warning,) = simlot.evaluate(document, {"orders": [order]}).warnings
    assert "buys 50 of 'part' for a demand of 0.6, and 49 are left" in warning


def changes_between(before, after):
    scenarios = [simlot.load(document).as_planned() for document in (before, after)]
    first, second = (simlot.optimize(scenario, jobs=1) for scenario in scenarios)
    stored = first.to_dict()
    stored["details"]["basis"] = basis_of(scenarios[0])
    return changes_since(scenarios[1], second, load_previous(stored, scenarios[1]))


def test_a_changed_setting_supplier_or_date_is_a_reason():
    def document(expected=5, **terms):
        made = case([100] * 6, 2, [{"quantity": 100, "release": 0, "expected": expected}], 200)
        made["suppliers"]["acme"]["offers"]["part"] |= terms
        return made

    cheaper = document()
    cheaper["suppliers"]["rival"] = {"lead_time": 2, "offers": {"part": {"price": 5}}}
    for after, reason, why in (
        (document(min_quantity=150), "settings", "the min_quantity of acme's offer changed"),
        (document(expected=3), "early order", "an open order is now expected sooner"),
        (cheaper, "supplier", "rival now offers it"),
    ):
        changes = changes_between(document(), after)
        assert {(*change.reasons, change.why) for change in changes} == {(reason, why)}


def test_every_change_between_two_weeks_has_a_reason():
    reasons = set()
    for seed in range(6):
        random = np.random.default_rng(seed)
        demand = random.integers(20, 60, 7).tolist()
        before = case(demand[:6], {1: 0.6, 3: 0.4}, stock=int(random.integers(60, 120)))
        placed = [
            {"quantity": order.quantity, "release": "2027-01-04"}
            for order in simlot.optimize(before, jobs=1).orders
            if order.release == 1
        ]
        stock = before["items"]["part"]["opening_stock"] - demand[0] + seed % 3
        after = case(demand[1:], {1: 0.6, 3: 0.4}, placed, stock)
        after["calendar"] = {"start": dt.date(2027, 1, 11), "period": "week"}
        for change in changes_between(before, after):
            assert change.reasons and change.why
            reasons.update(change.reasons)
    assert "stock" in reasons and len(reasons) > 1
