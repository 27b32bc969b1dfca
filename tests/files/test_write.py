import datetime as dt
import json
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import simlot
from simlot import InputError
from simlot.files.guard.write import check_writable, write_frames, write_text
from simlot.files.results.orders import orders_frame, write_plan
from simlot.files.results.plans import load_plan

NAMES = ["=1+1", "+a", "-a", "@a", "007", "{=a}", "http://a"]
SCENARIO = simlot.Scenario(
    calendar={"start": "2027-01-04", "period": "week"},
    earliest_release=1,
    items={name: {"demand": [0, 0, 2], "holding_cost": 1} for name in NAMES},
    suppliers={"é": {"lead_time": 1}},
)
PLAN = simlot.Plan(
    orders=[
        {"item": name, "supplier": "é", "quantity": 2, "due": 3, "release": 1 + (n < 5)}
        | {"late": n == 6}
        for n, name in enumerate(NAMES)
    ]
)


def test_orders_come_by_release_with_dates_and_a_status():
    frame = orders_frame(SCENARIO, PLAN)
    assert list(frame["status"][:3]) == ["release now", "release now, already late", ""]
    assert list(frame["planned_lead_time"][:3]) == [2, 2, 1]
    assert frame["release_date"][2] == dt.date(2027, 1, 11)


@pytest.mark.parametrize("suffix", [".json", ".csv", ".xlsx"])
def test_a_written_plan_reads_back(tmp_path, suffix):
    write_plan(path := tmp_path / "new" / f"plan{suffix}", SCENARIO, PLAN)
    pd.testing.assert_frame_equal(
        orders_frame(SCENARIO, load_plan(path, SCENARIO)), orders_frame(SCENARIO, PLAN)
    )


def test_names_are_never_formulas(tmp_path):
    frame = pd.DataFrame({"=name": NAMES, "number": -1.5, "none": float("nan")})
    for suffix in (".csv", ".xlsx", ".json"):
        write_frames(tmp_path / f"t{suffix}", {"a": 1}, {"names": frame})
    lines = (tmp_path / "t.csv").read_text().splitlines()
    assert lines[:2] == ["'=name,number,none", "'=1+1,-1.5,"]
    assert not any(line.startswith(tuple("=+-@")) for line in lines)
    cells = openpyxl.load_workbook(tmp_path / "t.xlsx")["names"]["A"]
    assert [(c.value, c.data_type) for c in cells] == [(name, "s") for name in ["=name", *NAMES]]
    assert json.loads((tmp_path / "t.json").read_text()) == {"a": 1}


def test_orders_typed_with_dates_alone(tmp_path):
    rows = "".join(f"{name};É;2,0;18.01.2027;11.01.2027\n" for name in NAMES)
    path = tmp_path / "orders.csv"
    path.write_text(f"SKU;Vendor;Qty;Due date;Release date\n{rows}", "utf-16")
    orders = load_plan(path, SCENARIO).orders
    assert {(o.supplier, o.quantity, o.due, o.release) for o in orders} == {("é", 2, 3, 2)}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("item,supplier,quantity,due,release,planned_lead_time\n007,é,2,3,1,1", "row 2: planned"),
        ("item,supplier,quantity,due,release\n007,é,2,3,0", "before earliest_release"),
        ("item,supplier,quantity,due,release\n008,é,2,3,1", "did you mean '007'"),
        ("item,supplier,quantity,due,release\n007,é,2,3,1", "would never clear"),
    ],
)
def test_faults_in_orders(tmp_path, text, message):
    (path := tmp_path / "orders.csv").write_text(text, "utf-8")
    with pytest.raises(InputError, match=rf"orders\.csv: .*{message}"):
        load_plan(path, SCENARIO)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    write_text(path := tmp_path / "a.txt", "old")

    def full(file, data):
        file.write_text("ne")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(InputError, match="no space left"):
        write_text(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_bad_place_is_refused_early(tmp_path):
    write_text(file := tmp_path / "a.txt", "")
    check_writable(tmp_path / "b" / "c.CSV", [".csv"])
    check_writable(tmp_path, folder=True)
    assert list(tmp_path.iterdir()) == [file]
    for arguments, message in [
        ((file, [".csv"]), "must end in"),
        ((tmp_path,), "is a folder"),
        ((file, None, True), "is a file"),
        ((file / "b.csv",), "is a file"),
    ]:
        with pytest.raises(InputError, match=message):
            check_writable(*arguments)


@pytest.mark.parametrize("dates", ["01/03/2027,01/02/2027", "3/1/2027,2/1/2027"])
def test_orders_saved_again_by_a_spreadsheet_keep_their_dates(tmp_path, dates):
    scenario = simlot.Scenario(
        calendar={"start": "2027-01-01", "period": "month"},
        items={"bolt": {"demand": [0, 0, 2], "holding_cost": 1}},
        suppliers={"acme": {}},
    )
    path = tmp_path / "orders.csv"
    path.write_text(f"item,supplier,quantity,due_date,release_date\nbolt,acme,2,{dates}\n")
    (order,) = load_plan(path, scenario).orders
    assert (order.due, order.release) == (3, 2)


def test_an_object_of_the_wrong_kind_is_told_what_fits():
    with pytest.raises(InputError, match=r"got DataFrame, .* give a plan: a result"):
        simlot.evaluate(SCENARIO, PLAN.to_frame())
    with pytest.raises(InputError, match=r"got Plan, .* give a scenario"):
        simlot.evaluate(PLAN, SCENARIO)
    with pytest.raises(InputError, match="to save a Scenario"):
        simlot.convert(SCENARIO, "unwritten.json")


def test_a_seed_is_a_whole_number_of_any_type():
    assert repr(simlot.evaluate(SCENARIO, PLAN, seed=1e3).seed) == "1000"
    with pytest.raises(InputError, match=r"seed: 0\.5 is not a whole number"):
        simlot.evaluate(SCENARIO, PLAN, seed=0.5)
