"""Files of format 1 must always open, whole. Add files to format1/; never change one."""

import json
import shutil
from pathlib import Path

import openpyxl
import pytest

import simlot
from simlot.files.journal import Journal
from simlot.files.results.plans import load_plan
from simlot.files.results.previous import load_previous
from simlot.files.scenarios.importing.record import read_record
from simlot.files.scenarios.references import scorecards_of
from simlot.model.fields import Record
from simlot.model.law import Law
from simlot.model.parties import Item, Offer, OpenOrder, Retailer, RetailerItem, Supplier

FROZEN = Path(__file__).parent / "format1"
# An earlier release's `init` wrote these from the exports beside them, and its `run` the plan.
WEEKLY = FROZEN / "weekly"
FORMS = [".toml", ".json", ".xlsx", ""]
MÜLLER = "Müller & Söhne"
EXPECTED = {
    "direct": simlot.Scenario(
        name='=Direct, "every" field',
        first_period=11,
        calendar={"start": "2027-01-04", "period": "week"},
        earliest_release=11,
        holding_until=15,
        open_orders=[
            OpenOrder(item="NA", supplier=MÜLLER, quantity=4, release=10),
            OpenOrder(item="007", supplier="Total", quantity=2.5, release=9),
        ],
        items={
            "NA": Item(
                demand=[10, 0, 5.5],
                holding_cost=[1, 1.5, 0.1 + 0.2],
                backlog_cost=9,
                opening_stock=-2,
            ),
            "007": Item(demand=[3, 3, 3], holding_cost=0.5, fill_rate=0.95, demand_cv=0.1),
        },
        suppliers={
            MÜLLER: Supplier(
                order_cost=[20, 20, 25],
                lead_time={1: 0.75, 3: 0.25},
                capacity=[100, 100, 50],
                correlation=0.3,
                overtaking=False,
                offers={
                    "NA": Offer(price=[2, 2, 3], order_cost=[1, 0, 1], min_quantity=4, multiple=2),
                    "007": Offer(
                        price=7,
                        order_cost=2,
                        lead_time=[1, {1: 0.5, 2: 0.5}, Law.named("uniform", 2, 0.5)],
                    ),
                },
            ),
            "Total": Supplier(
                order_cost=5,
                lead_time=Law.named("gamma", 2, 0.5),
                capacity=80,
                offers={"007": Offer(price=8)},
            ),
            # Shipments of 7, 10 and 10 days, and one open for 2.
            "mill": Supplier(
                lead_time={1: 1 - (1 - 1 / 3), 2: 1 - 1 / 3}, offers={"NA": Offer(price=4)}
            ),
        },
    ),
    "network": simlot.Scenario(
        safety_stock_from=2,
        items={"bolt": Item(holding_cost=1, opening_stock=3)},
        suppliers={"plant": Supplier(order_cost=50, lead_time=[1, 2])},
        retailers={
            "south": Retailer(
                order_cost=[4, 5],
                lead_time={0: 0.5, 1: 0.5},
                items={
                    "bolt": RetailerItem(
                        demand=[2, 4], holding_cost=[2, 3], backlog_cost=20, shipping_cost=[0.5, 1]
                    )
                },
            ),
            "north": Retailer(
                order_cost=6,
                lead_time=1,
                items={"bolt": RetailerItem(demand=[0, 7], holding_cost=2, shipping_cost=0.25)},
            ),
        },
    ),
    "confirmed": simlot.Scenario(
        calendar={"start": "2027-01-04", "period": "week"},
        earliest_release=1,
        carrying_rate=0.26,
        fill_rate=0.9,
        open_orders=[
            OpenOrder(
                item="bolt", supplier="acme", quantity=4, release=0, expected=4, number="0042"
            )
        ],
        items={"bolt": Item(demand=[2, 4], holding_cost=1, fill_rate=0.9, description="=Bolt, M8")},
        suppliers={
            "acme": Supplier(
                lead_time=2, delay={0: 0.75, 1: 0.25}, offers={"bolt": Offer(price=200)}
            )
        },
    ),
    "terms": simlot.Scenario(
        calendar={"start": "2027-01-04", "period": "workday"},
        currency="EUR",
        exchange_rates={"JPY": 0.00625},
        holidays=["2027-01-06", ["2027-03-26", "2027-03-29"], 40],
        items={"bolt": Item(demand=[2, 4], holding_cost=1, min_stock=0, max_stock=250.5)},
        suppliers={
            "osaka": Supplier(
                currency="JPY",
                min_order_value=50_000,
                order_days=["Monday", "Thursday"],
                closed=[["2027-04-29", "2027-05-05"], "2027-08-13", [60, 61]],
                offers={
                    "bolt": Offer(
                        price=900, price_breaks={2.5: 850, 100: 800}, discount="incremental"
                    )
                },
            )
        },
    ),
    "shipments": simlot.Scenario(
        items={"bolt": Item(demand=[2, 4], holding_cost=1)},
        suppliers={
            "together": Supplier(lead_time=1, consolidate=True),
            "apart": Supplier(lead_time=2, consolidate=False),
            "unsaid": Supplier(lead_time=3),
        },
    ),
    "counts": simlot.Scenario(
        items={
            "old": Item(demand=[1, 0], holding_cost=1, opening_stock=3, replaced_by="007"),
            "007": Item(
                demand=[2, 0.25],
                holding_cost=1,
                dispersion=1.5,
                level_cv=0.2,
                customer_orders=[0, 9],
            ),
            "special": Item(demand=[1, 1], holding_cost=1, stocked=False, customer_orders=[4, 0]),
        },
        suppliers={"acme": Supplier(lead_time=1)},
    ),
    "lost": simlot.Scenario(
        fill_rate=0.9,
        lost_sales=True,
        items={
            "bread": Item(demand=[5, 6], holding_cost=1),
            "cake": Item(demand=[1, 2], holding_cost=1, lost_sale_cost=2.5),
            "oven": Item(demand=[0, 1], holding_cost=1, lost_sales=False),
        },
        suppliers={"acme": Supplier(lead_time=1)},
    ),
    "units": simlot.Scenario(
        items={"glove": Item(demand=[5, 6], holding_cost=1, stock_unit="pair")},
        suppliers={
            "acme": Supplier(
                lead_time=1,
                offers={"glove": Offer(price=0.3, purchase_unit="Box", units_per_purchase_unit=50)},
            )
        },
    ),
}
IMPORTED = simlot.Scenario(
    calendar={"start": "2027-01-04", "period": "week"},
    earliest_release=1,
    carrying_rate=0.25,
    fill_rate=0.95,
    open_orders=[
        {
            "item": item,
            "supplier": "Acme",
            "quantity": quantity,
            "release": 0,
            "expected": 2,
            "number": "PO-9",
        }
        for item, quantity in (("007", 50), ("valve", 20))
    ],
    items={
        "007": {"demand": [25, 25, 30, 30, 25, 25], "description": "Bolt", "opening_stock": 60},
        "valve": {
            "demand": [10, 10, 10, 12, 12, 12],
            "description": "Gate valve",
            "opening_stock": 25,
        },
    },
    suppliers={
        "Acme": Supplier(
            lead_time={2: 0.449088, 3: 0.490966, 4: 0.05761, 5: 0.002337},
            delay={0: 0.625, 1: 0.375},
            order_cost=30,
            offers={"007": Offer(price=2.25, multiple=50), "valve": Offer(price=17.5, multiple=20)},
        )
    },
)
ORDERS = {
    "direct": [
        ("NA", MÜLLER, None, 14, 11, 11, True),
        ("007", "Total", None, 6.5, 13, 12, False),
    ],
    "network": [
        ("bolt", "plant", None, 10, 0, -1, False),
        ("bolt", None, "south", 6, 1, 0, False),
        ("bolt", None, "north", 7, 2, 1, False),
    ],
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("name", EXPECTED)
def test_a_scenario_opens_whole(name, form):
    scenario = simlot.load(FROZEN / f"{name}{form}")
    assert scenario == EXPECTED[name]
    for key in ("items", "suppliers", "retailers"):
        assert list(getattr(scenario, key)) == list(getattr(EXPECTED[name], key))


@pytest.mark.parametrize(
    "file", ["direct-plan.json", "direct-plan.xlsx", "network-plan.json", "network-plan.csv"]
)
def test_a_plan_opens_whole(file):
    name = file.partition("-")[0]
    plan = load_plan(FROZEN / file, EXPECTED[name])
    keys = ("item", "supplier", "site", "quantity", "due", "release", "late")
    assert [tuple(getattr(order, key) for key in keys) for order in plan.orders] == ORDERS[name]
    assert plan.safety_stock == ({"NA": 0.5} if name == "direct" else {})


def test_an_import_record_opens_whole(tmp_path, caplog):
    """It has a level forecast from sales. Its price was typed after the import."""
    for name in ("imported.toml", "imported.toml.imported.json"):
        shutil.copy(FROZEN / name, tmp_path)
    record = read_record(path := tmp_path / "imported.toml")
    stored = json.loads((FROZEN / "imported.toml.imported.json").read_text())
    assert json.loads(record.to_bytes()) == stored and record.from_sales == ["bolt"]
    assert scorecards_of(simlot.load(path))["Acme"].orders == 6

    simlot.update(path, today="2027-01-20")
    scenario = simlot.load(path)
    assert scenario.items["bolt"].demand == (20,) * 26
    assert scenario.offers("bolt")["Acme"].price == 2.5 and "cannot be read" not in caplog.text


@pytest.mark.parametrize("form", FORMS)
def test_an_imported_scenario_opens_whole(form):
    scenario = simlot.load(WEEKLY / f"scenario{form}")
    assert scenario == IMPORTED and scorecards_of(scenario)["Acme"].on_time == 0.625


@pytest.mark.parametrize("file", ["plan.json", "orders.csv", "orders.xlsx"])
def test_a_live_plan_opens_whole(file):
    plan = load_plan(WEEKLY / "plan" / file, IMPORTED)
    lines = [(order.item, order.quantity, order.release, order.due) for order in plan.orders]
    assert lines == [("007", 50, 2, 5), ("valve", 40, 2, 5)]


def test_a_stored_plan_still_tells_what_it_rested_on():
    previous = load_previous(WEEKLY / "plan", IMPORTED)
    assert len(previous.ahead) == 2 and previous.items["007"].stock == 60


def type_valve_price(path, price):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book["offers"]["C3"] = price
        book.save(path)
    else:
        file = path / "offers.csv" if path.is_dir() else path
        file.write_bytes(file.read_bytes().replace(b"17.5", str(price).encode()))


@pytest.mark.parametrize("form", FORMS)
def test_an_update_tells_typed_values_from_those_imported_earlier(tmp_path, form):
    folder = shutil.copytree(WEEKLY, tmp_path / "weekly")
    type_valve_price(path := folder / f"scenario{form}", 16)
    with (history := folder / "exports" / "history.csv").open("a") as file:
        file.write("PO-10,Acme,007,50,2.4,2027-01-05,2027-01-19,\n")
        file.write("PO-10,Acme,valve,20,19,2027-01-05,2027-01-19,\n")
    simlot.update(path, history=history, today="2027-01-11")
    scenario = simlot.load(path)
    prices = {item: offer.price for item, offer in scenario.suppliers["Acme"].offers.items()}
    assert prices == {"007": 2.4, "valve": 16}
    assert [order.number for order in scenario.open_orders] == ["PO-9", "PO-9", "PO-10", "PO-10"]


def test_a_journal_and_a_record_of_exports_open_whole(tmp_path):
    path = shutil.copytree(FROZEN / "journal", tmp_path / "journal") / "plan.toml"
    stored = json.loads(path.with_name("plan.toml.imported.json").read_text())
    assert json.loads(read_record(path).to_bytes()) == stored
    assert {"exports", "reserved", "earlier_version"} <= stored.keys()
    first, second = Journal(path).weeks()
    assert (str(first.today), str(second.today)) == ("2027-01-04", "2027-01-11")
    assert first.forecast == {"period": "week", "demand": {"glove": [70] * 8}}
    assert first.first_screen[0]["rows"][0]["purchase_unit"] == "Box"
    assert simlot.load(path).items["glove"].opening_stock == 40
    simlot.update(path, undo=True)
    assert simlot.load(path).items["glove"].opening_stock == 110


def test_the_frozen_files_use_every_field():
    def used(value):
        if isinstance(value, Record):
            yield from ((type(value), key) for key in value.model_fields_set)
            value = dict(value)
        if isinstance(value, dict | tuple):
            for entry in value.values() if isinstance(value, dict) else value:
                yield from used(entry)

    found = {pair for name in EXPECTED for pair in used(simlot.load(FROZEN / f"{name}.toml"))}
    models = (simlot.Scenario, Item, Supplier, Offer, Retailer, RetailerItem, OpenOrder)
    assert {(model, key) for model in models for key in model.model_fields} <= found
