"""Lost sales in every file form and in imports; and overdue orders in imports."""

import datetime as dt
import json

import pytest
from typer.testing import CliRunner

import simlot
from simlot.cli import app
from simlot.problem.shortage import shortage_of

TODAY = dt.date(2027, 1, 4)


def losing(scenario):
    return {name for name, item in scenario.items.items() if shortage_of(item).is_lost}


@pytest.mark.parametrize("name", ["s.toml", "s.json", "s.xlsx", "folder"])
def test_the_fields_survive_every_form(tmp_path, name):
    fields = {
        "by default": {},
        "priced": {"lost_sale_cost": 2.5},
        "waits": {"lost_sales": False},
        "owed": {"backlog_cost": 4},
    }
    scenario = simlot.Scenario(
        fill_rate=0.9,
        lost_sales=True,
        items={key: {"demand": [1, 2], "holding_cost": 1} | more for key, more in fields.items()},
        suppliers={"acme": {"lead_time": 1}},
    )
    (tmp_path / "given.json").write_text(json.dumps(scenario.to_dict()))
    simlot.convert(tmp_path / "given.json", tmp_path / name)
    loaded = simlot.load(tmp_path / name)
    assert loaded == scenario and losing(loaded) == {"by default", "priced"}


@pytest.mark.parametrize("heading", ["Lost sales", "lost_sale_cost"])
@pytest.mark.parametrize("note", ["some in May", "yes"])
def test_a_users_own_column_of_such_a_name_stays_a_note(tmp_path, caplog, heading, note):
    (tmp_path / "items.csv").write_text(f"item,holding_cost,backlog_cost,{heading}\na,1,9,{note}\n")
    (tmp_path / "demand.csv").write_text("item,1,2\na,3,4\n")
    (tmp_path / "suppliers.csv").write_text("supplier,lead_time\nacme,1\n")
    assert losing(simlot.load(tmp_path)) == set()
    assert heading in caplog.text


def exports(folder, open_ages=(), is_confirmed=False, last_received=30):
    """Forty orders that took 12 to 16 days, and open ones of these ages in days."""
    rows = ["PO,Vendor,Item,Quantity,Price,Order Date,Confirmed Date,Receipt Date"]
    for number, age in enumerate([*range(last_received, last_received + 280, 7), *open_ages]):
        ordered = TODAY - dt.timedelta(age)
        confirmed = ordered + dt.timedelta(11 + number % 4) if is_confirmed else ""
        received = ordered + dt.timedelta(12 + number % 5) if number < 40 else ""
        rows.append(f"P{number},acme,nut,{90 + number},2,{ordered},{confirmed},{received}")
    weeks = ",".join(str(TODAY + dt.timedelta(7 * week)) for week in range(8))
    texts = {
        "history": "\n".join(rows),
        "stock": "Item,On Hand\nnut,30",
        "forecast": f"Item,{weeks}\nnut{',100' * 8}",
    }
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return {name: folder / f"{name}.csv" for name in texts}


@pytest.mark.parametrize("name", ["s.toml", "s.xlsx"])
def test_an_import_sets_lost_sales_and_leaves_nothing_owing(tmp_path, name):
    path = simlot.init(tmp_path / name, today=TODAY, lost_sales=True, **exports(tmp_path))
    simlot.update(path, today="2027-01-11")
    scenario = simlot.load(path)
    assert losing(scenario) == {"nut"} and scenario.items["nut"].opening_stock == 0
    arguments = ["update", str(path), "--today", "2027-01-18", "--no-lost-sales"]
    assert CliRunner().invoke(app, arguments).exit_code == 0
    scenario = simlot.load(path)
    assert losing(scenario) == set() and scenario.items["nut"].opening_stock == -100


@pytest.mark.parametrize("is_confirmed", [True, False])
def test_a_stuck_order_stretches_nothing_that_judges_it(tmp_path, is_confirmed):
    files = exports(tmp_path, [45], is_confirmed)
    scenario = simlot.load(simlot.init(tmp_path / "s.toml", today=TODAY, **files))
    (order,), supplier = scenario.open_orders, scenario.suppliers["acme"]
    assert (supplier.lead_time.longest, supplier.delay.longest) == (3, int(is_confirmed))
    assert scenario.is_overdue(order)
    assert order.release + scenario.open_order_law(order).shortest > scenario.today


def test_a_supplier_whose_latest_orders_are_all_late_has_slowed_down(tmp_path):
    files = exports(tmp_path, [45, 38, 31], last_received=52)
    scenario = simlot.load(simlot.init(tmp_path / "s.toml", today=TODAY, **files))
    assert scenario.suppliers["acme"].lead_time.longest == 7
