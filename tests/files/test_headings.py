"""One vocabulary of headings serves every reader, and leaves users' own columns alone."""

import pandas as pd
import pytest

import simlot
from simlot.files.erp.settings import read_settings
from simlot.files.results.plans import load_plan
from simlot.files.tables.headings import usual_headings
from tests.files.helpers import folder

SETTINGS = "setting,value\ncalendar_start,2027-01-04\ncalendar_period,week\ntoday,2027-01-04\n"
TABLES = {
    "settings": SETTINGS,
    "items": "{item},holding_cost,backlog_cost,{opening_stock}\nbolt,1,9,4\nnut,2,9,0\n",
    "suppliers": "{supplier},order_cost\nacme,2\n",
    "offers": "{supplier},{item},{price}\nacme,bolt,3\nacme,nut,4\n",
    "lead_times": "{supplier},lead_time,probability\nacme,1,0.5\nacme,2,0.5\n",
    "demand": "{item},{period},{demand}\nbolt,2027-01-04,5\nnut,2027-01-18,7\n",
    "open_orders": "{item},{supplier},{quantity},{ordered}\nbolt,acme,6,2026-12-28\n",
}
EXPORTS = {
    "history": "{supplier},{item},{quantity},{price},{ordered},Receipt Date\n"
    "acme,bolt,5,3,2026-11-02,2026-11-16\nacme,bolt,6,3,2026-12-28,\n",
    "stock": "{item},{opening_stock}\nbolt,4\n",
    "forecast": "{item},{period},{demand}\nbolt,2027-01-04,5\nbolt,2027-01-11,7\n",
}
MEANINGS = ("item", "supplier", "opening_stock", "price", "period", "demand", "quantity", "ordered")
PLAIN = dict(zip(MEANINGS, MEANINGS, strict=True)) | {"ordered": "release"}


def read_everywhere(path, headings):
    """A scenario from tables with these headings, and another from exports with them."""
    path.mkdir()
    tables = {name: text.format(**headings) for name, text in TABLES.items()}
    for name, text in EXPORTS.items():
        (path / f"{name}.csv").write_text(text.format(**headings))
    exports = {name: path / f"{name}.csv" for name in EXPORTS}
    imported = simlot.init(path / "plan.json", today="2027-01-04", **exports)
    return simlot.load(folder(path / "case", **tables)), simlot.load(imported)


@pytest.mark.parametrize("meaning", MEANINGS)
def test_a_usual_heading_works_in_scenarios_and_in_exports(tmp_path, meaning):
    expected = read_everywhere(tmp_path / "plain", PLAIN)
    assert expected[0].items["nut"].demand == (0, 0, 7)
    assert expected[1].items["bolt"].opening_stock == expected[0].items["bolt"].opening_stock == 4
    for number, heading in enumerate(sorted(usual_headings([meaning]))[::4]):
        headings = PLAIN | {meaning: heading}
        assert read_everywhere(tmp_path / str(number), headings) == expected, heading


def test_supplier_no_works_in_every_reader(tmp_path):
    headings = PLAIN | {"supplier": "Supplier No", "item": "Artikelnummer"}
    scenario, imported = read_everywhere(tmp_path / "case", headings)
    assert list(scenario.suppliers) == list(imported.suppliers) == ["acme"]
    assert list(simlot.fit(tmp_path / "case" / "history.csv").suppliers) == ["acme"]
    orders = tmp_path / "orders.csv"
    orders.write_text("Artikelnummer,Supplier No,Menge,due,release\nnut,acme,7,3,1\n")
    (order,) = load_plan(orders, scenario).orders
    assert (order.item, order.supplier, order.quantity) == ("nut", "acme", 7)
    settings = pd.DataFrame({"MATNR": ["nut"], "Supplier No": ["acme"], "planned_lead_time": [2]})
    assert list(read_settings(settings, scenario, "week")) == ["nut"]


def test_a_supplier_s_number_may_stand_beside_its_name(tmp_path):
    path = folder(tmp_path, suppliers="Supplier No,Supplier Name,lead_time\n1007,acme,2\n")
    assert list(simlot.load(path).suppliers) == ["acme"]


@pytest.mark.parametrize(
    ("table", "text", "heading", "cell"),
    [
        ("suppliers", "supplier,lead_time\nacme,2\n", "Vendor Code", "V-17"),
        ("suppliers", ",lead_time\nacme,2\n", "Lieferant", "Acme GmbH"),
        ("items", "item,holding_cost\nbolt,1\nnut,2\n", "Units", "pieces"),
        ("items", "item,holding_cost\nbolt,1\nnut,2\n", "Short Text", "zinc plated"),
        ("demand", "item,1,2\nbolt,1,2\nnut,3,4\n", "Usage", "indoors"),
        ("demand", ",period,demand\nbolt,1,2\nnut,2,4\n", "Reference", "call"),
        ("lead_times", "supplier,lead_time\nacme,3\n", "Artikel", "bolt"),
        ("holidays", "date\n2027-01-11\n", "Vendor Code", "acme"),
        (
            "open_orders",
            "item,supplier,quantity,release\nbolt,acme,6,2026-12-28\n",
            "Delivery Date",
            "2027-01-18",
        ),
    ],
)
def test_a_user_s_own_column_with_a_usual_heading_stays_a_note(
    tmp_path, caplog, table, text, heading, cell
):
    tables = {"settings": SETTINGS, "suppliers": "supplier,order_cost\nacme,1\n"}
    top, *rows = text.splitlines()
    noted = "\n".join([f"{top},{heading}", *(f"{row},{cell}" for row in rows)])
    without = simlot.load(folder(tmp_path / "without", **tables | {table: text}))
    assert simlot.load(folder(tmp_path / "with", **tables | {table: noted})) == without
    assert f"the column {heading!r} is not used" in caplog.text


def test_an_item_may_have_a_heading_for_its_name(tmp_path):
    items = "item,holding_cost\nSales,1\nnut,2\n"
    path = folder(tmp_path, items=items, demand="period,Sales,nut\n1,5,6\n")
    assert simlot.load(path).items["Sales"].demand == (5,)


def test_an_amount_that_is_found_by_a_usual_heading_is_a_warning(tmp_path, caplog):
    path = folder(tmp_path, items="item,holding_cost,Balance\nbolt,1,8\nnut,2,0\n")
    assert simlot.load(path).items["bolt"].opening_stock == 8
    assert "read the column 'Balance' as opening_stock" in caplog.text


def test_two_amounts_that_fit_equally_are_refused(tmp_path):
    path = folder(tmp_path, items="item,holding_cost,Balance,Available\nbolt,1,8,7\nnut,2,0,0\n")
    with pytest.raises(simlot.InputError, match="unknown column 'Balance'"):
        simlot.load(path)
