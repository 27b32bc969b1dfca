"""A buyer's week: actions, shortages, changes, and half a year of them in a row."""

import datetime as dt

import numpy as np
import openpyxl
import pandas as pd
import pytest

import simlot
from simlot.buying.actions import actions_for
from simlot.buying.changes import changes_since
from simlot.files.results.previous import load_previous
from simlot.runtime.budget import Budget
from tests.cases import one_item

WEEKS = {"start": "2027-01-04", "period": "week"}


def case(demand, law, orders=(), stock=0, holding=1):
    document = one_item(demand, law, holding, 9, calendar=WEEKS, earliest_release=1)
    document["items"]["part"]["opening_stock"] = stock
    document["suppliers"]["acme"]["offers"] = {"part": {"price": 10}}
    return document | {"open_orders": [{"item": "part", "supplier": "acme"} | e for e in orders]}


def actions(document):
    scenario = simlot.load(document)
    plan = simlot.optimize(scenario, jobs=1)
    return plan, actions_for(scenario, plan, 0, Budget())


def test_a_late_confirmation_is_bridged_and_expedited():
    late = {"quantity": 100, "release": 0, "expected": "2027-03-22"}
    plan, (action,) = actions(case([0, 0, 0, 30, *[0] * 7, 70], 2, [late], holding=0.1))
    assert [(e.quantity, str(e.release_date)) for e in plan.orders] == [(30, "2027-01-11")]
    assert (action.action, action.quantity, action.period) == ("expedite", 30, 4)
    assert (plan.spend.today, plan.spend.total, action.saving) == (0, 300, pytest.approx(3))


def test_too_much_on_order_is_deferred_or_cancelled():
    _, found = actions(case([0] * 7 + [20], 2, [{"quantity": 500, "release": 0}]))
    assert [(e.action, e.quantity, e.saving, e.value) for e in found] == [
        ("cancel", 480, 3360, 4800),
        ("defer", 500, 3000, 5000),
    ]


def test_each_saving_is_the_difference_of_two_evaluations():
    kinds = set()
    for seed in range(6):
        random = np.random.default_rng(seed)
        orders = [
            {"quantity": int(random.integers(20, 150)) // (1 + seed // 4 * 5), "release": -n}
            for n in (0, 1)
        ]
        orders[0] |= {"expected": int(random.integers(2, 8))}
        demand = (random.integers(5, 30, 7) * (np.arange(7) >= seed % 3 * 2)).tolist()
        document = case(demand, {1: 0.3, 3: 0.7}, orders)
        document["suppliers"]["acme"]["delay"] = {0: 0.95, 1: 0.05}
        plan, found = actions(document)
        for action in found:
            kinds.add(action.action)
            if action.action == "order":
                waited = [
                    dict(e) | {"release": max(e.release, 2), "release_date": None}
                    for e in plan.orders
                ]
                saving = simlot.evaluate(document, {"orders": waited}).cost - plan.cost
            else:
                rest = [dict(order) for order in document["open_orders"]]
                order = rest[-action.release]
                if action.period is not None:
                    rest.append(order | {"quantity": action.quantity, "expected": action.period})
                order["quantity"] -= action.quantity
                agreed = document | {"open_orders": rest}
                saving = plan.cost - simlot.evaluate(agreed, simlot.optimize(agreed, jobs=1)).cost
            assert action.saving == pytest.approx(max(saving, 0), abs=1e-4)
    assert kinds == {"order", "expedite", "defer", "cancel"}


def test_an_order_past_its_confirmed_date_is_flagged_and_planned_by_its_age():
    document = case([0, 0, 5], {4: 0.5, 5: 0.5}, [{"quantity": 5, "release": -2, "expected": 0}])
    result = simlot.evaluate(document, {"orders": []})
    assert result.cost == 2.5 and "overdue against their confirmed dates" in result.warnings[0]


def test_the_first_screen_and_what_changed(tmp_path):
    law, placed = {2: 0.5, 3: 0.3, 4: 0.2}, {"quantity": 200, "release": 0, "number": "=PO1"}
    first = simlot.run(case([100] * 10, law, [placed], 150), out=tmp_path, jobs=1)
    book = openpyxl.load_workbook(tmp_path / "orders.xlsx")
    assert book.sheetnames == ["today", "run_out", "actions", "orders", "erp", "safety_stock"]
    assert list(book["safety_stock"].values)[1] == ("part", first.erp.safety_stock[0])
    assert simlot.evaluate(first.scenario, tmp_path / "orders.xlsx").cost == first.result.cost
    _, row, total = book["today"].values
    assert row[2:5] == (row[2], 10, first.result.spend.today) and total[4] == 10 * row[2]
    assert first.shortages[0][:2] == ("part", 2) and first.shortages[0].number == "=PO1"
    assert first.shortages[0].chance == pytest.approx(0.5, abs=0.1)
    assert first.to_dict()["safety_stock"] == {"part": first.erp.safety_stock[0]}

    trifle = simlot.run(
        case([100] * 10, law, [placed], 149), previous=tmp_path, out=tmp_path, jobs=1
    )
    assert trifle.changes == [] and trifle.result.orders[0] == first.result.orders[0]
    for document, reason in (
        (case([100] * 10, law, [placed], 90), "stock"),
        (case([130] * 10, law, [placed], 150), "forecast"),
        (case([100] * 10, law, [placed | {"expected": 8}], 150), "late order"),
    ):
        (change,) = simlot.run(document, previous=first, jobs=1).changes
        assert (change.change, change.reasons) == ("more", [reason])


def test_a_change_in_the_kind_of_demand_is_its_own_reason():
    def document(**fields):
        scenario = case([100] * 8, 2, stock=250)
        part = scenario["items"]["part"] | {"level_cv": 0.05}
        scenario["items"] = {"part": part | fields, "next": part}
        scenario["suppliers"]["acme"]["offers"]["next"] = {"price": 10}
        return scenario

    first = simlot.run(document(), jobs=1).to_dict()
    for fields, reason, why in (
        ({"customer_orders": [0, 0, 400, *[0] * 5]}, "customer orders", "orders are 400 higher"),
        ({"level_cv": 0.4}, "forecast error", "less certain"),
        ({"stocked": False}, "stocked", "no longer stocked"),
        ({"replaced_by": "next"}, "replaced", "replaced by next"),
    ):
        scenario = simlot.load(document(**fields)).as_planned()
        plan = simlot.optimize(scenario, jobs=1)
        changes = changes_since(scenario, plan, load_previous(first, scenario))
        assert {tuple(change.reasons) for change in changes} == {(reason,)}
        assert why in next(change.why for change in changes if change.item == "part")

    # An earlier release's plan does not say what the errors were.
    for item in first["details"]["basis"]["items"].values():
        for key in ("customer_orders", "errors", "stocked", "replaced_by", "settings"):
            del item[key]
    scenario = simlot.load(document(level_cv=0.4))
    plan = simlot.optimize(scenario, jobs=1)
    (change,) = changes_since(scenario, plan, load_previous(first, scenario))
    assert (change.change, change.reasons) == ("more", ["unknown"])


@pytest.mark.parametrize(("stock", "short"), [(130, []), (0, [("next", "P1")])])
def test_a_replaced_items_open_order_is_chased_only_for_its_successor(stock, short):
    document = case([0] * 10, {1: 0.4, 4: 0.6}, [{"quantity": 60, "release": 0, "number": "P1"}])
    part = document["items"]["part"]
    document["items"] = {
        "part": part | {"replaced_by": "next", "opening_stock": stock},
        "next": part | {"demand": [20] * 10},
    }
    document["suppliers"]["acme"]["offers"]["next"] = {"price": 10}
    run = simlot.run(document, jobs=1)
    assert [(shortage.item, shortage.number) for shortage in run.shortages][:1] == short
    assert "part" not in {entry.item for entry in [*run.actions, *run.shortages]}
    assert "the 60 on order are taken off next's forecast" in run.not_stocked[0].reason


def test_half_a_year_orders_nothing_twice_and_forgets_nothing(tmp_path):
    random, start, week = np.random.default_rng(1), dt.date(2027, 1, 4), dt.timedelta(7)
    path, stock, last, short = tmp_path / "s.json", 350, None, 0
    files = {name: tmp_path / f"{name}.csv" for name in ("history", "stock", "forecast")}
    lines = []

    def place(date, quantity):
        lines.append(
            (
                f"P{len(lines)}",
                "acme",
                "01",
                quantity,
                5,
                date,
                date + week * int(random.integers(1, 4)),
            )
        )

    for age in range(40, 3, -1):
        place(start - age * week, 100 + 10 * (age % 3))
    known = len(lines)
    for number in range(26):
        today = start + number * week
        history = pd.DataFrame(
            lines, columns=["PO", "Vendor", "Item", "Qty", "Price", "Order Date", "Received"]
        )
        waiting = history[history["Received"] >= today]
        history.loc[waiting.index, "Received"] = None
        history.to_csv(files["history"], index=False)
        files["stock"].write_text(f"Item,On Hand\n1,{stock}")
        dates = ",".join(str(today + n * week) for n in range(12))
        files["forecast"].write_text(f"Item,{dates}\n01{',100' * 12}")
        given = {
            name: file for name, file in files.items() if name != "forecast" or number % 4 == 0
        }
        (simlot.update if last else simlot.init)(path, today=today, **given)
        last = simlot.run(path, previous=last, jobs=1)
        assert [(e.number, e.quantity) for e in last.scenario.open_orders] == list(
            zip(waiting.PO, waiting.Qty, strict=True)
        )
        for action in (action for action in last.actions if action.action == "order"):
            place(today, action.quantity)
        stock += sum(line[3] for line in lines if line[-1] == today) - 100
        short += min(max(-stock, 0), 100)
        position = stock + sum(line[3] for line in lines if line[-1] > today)
        assert 100 <= position <= 400
    assert short <= 0.1 * 2600 and abs(sum(line[3] for line in lines[known:]) - 2600) <= 200
