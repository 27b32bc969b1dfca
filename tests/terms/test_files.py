"""Terms in every file form, and through `update`."""

import datetime as dt
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings

import simlot
from simlot import InputError
from simlot.files.guard.write import write_json
from tests.cases import seeds
from tests.terms import cases

TABLES = {
    "settings": "setting,value\ncalendar_start,2027-01-04\ncalendar_period,week\ntoday,2027-01-04",
    "items": "item,holding_cost,backlog_cost\na,0.1,9",
    "demand": "item,2,3,4\na,40,40,40",
    "suppliers": "supplier,lead_time\ns,1",
}
EUROS = TABLES["settings"] + "\ncurrency,EUR"


@pytest.fixture
def folder(tmp_path):
    def write(**tables):
        for name, text in (TABLES | tables).items():
            (tmp_path / "s").mkdir(exist_ok=True)
            (tmp_path / "s" / f"{name}.csv").write_text(text + "\n")
        return tmp_path / "s"

    return write


@settings(max_examples=10)
@given(seeds)
def test_terms_survive_every_form(seed):
    scenario = simlot.load(cases.random_case(seed))
    with tempfile.TemporaryDirectory() as place:
        write_json(path := Path(place, "s.json"), scenario.to_dict())
        for form in ("s.xlsx", "s", "s.toml", "t.json"):
            assert simlot.load(path := simlot.convert(path, Path(place, form))) == scenario


def test_rows_of_one_offer_are_its_price_list(folder):
    rows = "supplier,item,price,MOQ,multiple\ns,a,7,500,\ns,a,10,20,5\ns,a,8,100,5"
    offer = simlot.load(folder(offers=rows)).suppliers["s"].offers["a"]
    assert (offer.price, offer.min_quantity, offer.price_breaks) == (10, 20, {100: 8, 500: 7})


def test_calendars_as_people_type_them(folder):
    scenario = simlot.load(
        folder(
            suppliers='supplier,Order day,closed\ns,"Mon, Thu-Fri",15.02.2027 - 19.02.2027; 7',
            holidays="Date,To,Supplier,Name\n2027-12-24,2027-12-26,,Xmas\n2027-05-03,,s,Fair",
        )
    ).to_dict()
    own = scenario["suppliers"]["s"]
    assert own["order_days"] == ["Monday", "Thursday", "Friday"]
    assert own["closed"] == [["2027-02-15", "2027-02-19"], 7, "2027-05-03"]
    assert scenario["holidays"] == [["2027-12-24", "2027-12-26"]]


def test_signs_are_read_once_the_codes_are_given(folder):
    tables = {"offers": "supplier,item,price\ns,a,¥1000", "settings": EUROS}
    rates = {"exchange_rates": "currency,rate\njpy,0.006"}
    scenario = simlot.load(folder(**tables, **rates, suppliers="supplier,currency\ns,JPY"))
    assert scenario.lowest_price("a") == 6


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"offers": "supplier,item,price\ns,a,10\ns,a,8"}, "a min_quantity of its own"),
        (
            {"offers": "supplier,item,price,moq,multiple\ns,a,9,1,2\ns,a,8,9,3"},
            "differ in multiple",
        ),
        ({"offers": "supplier,item,price\ns,a,$8", "settings": EUROS}, "currency of 's' is EUR"),
        ({"holidays": "date\nsoon"}, "row 2, column 'date': 'soon' is not a date"),
        ({"exchange_rates": "currency,rate\nUSD,0", "settings": EUROS}, "0 is no rate"),
    ],
)
def test_what_is_unclear_is_refused(folder, tables, message):
    with pytest.raises(InputError, match=message):
        simlot.load(folder(**tables))


@pytest.mark.parametrize("form", ["t.toml", "t.json", "t.xlsx", "t"])
def test_update_keeps_the_terms_and_reads_prices_in_their_currency(folder, tmp_path, form):
    tables = {
        "settings": EUROS,
        "exchange_rates": "currency,rate\nUSD,0.5",
        "holidays": "date\n2027-01-22",
        "suppliers": "supplier,lead_time,closed,order_days,min_order_value\ns,1,3,Tue,50",
        "offers": 'supplier,item,price,price_breaks\ns,a,10,"{ 100 = 8 }"',
    }
    path = simlot.convert(folder(**tables), tmp_path / form)
    days = [dt.date(2026, 10, 1) + dt.timedelta(7 * week) for week in range(12)]
    lines = [
        f"{name},a,100,{price},{day},{day + dt.timedelta(7)}"
        for day in days
        for name, price in (("s", "8,EUR"), ("us", "14,USD"))
    ]
    head = "Vendor,Item,Quantity,Unit Price,Currency,Order Date,Receipt Date"
    (history := tmp_path / "history.csv").write_text("\n".join([head, *lines]))
    simlot.update(path, history=history, today="2027-01-11")
    scenario = simlot.load(path)
    own, abroad = (scenario.to_dict()["suppliers"][name] for name in ("s", "us"))
    assert (own["closed"], own["order_days"]) == ([["2027-01-18", "2027-01-24"]], ["Tuesday"])
    assert own["offers"]["a"]["price"] == 10 and own["offers"]["a"]["price_breaks"] == {"100": 8}
    assert (abroad["currency"], abroad["offers"]["a"]["price"]) == ("USD", 14)
    assert scenario.lowest_price("a") == 7 and scenario.holidays


@pytest.mark.parametrize(
    ("field", "cell", "value"),
    [
        ("order_days", "Mon-Wed-Fri", ["Monday", "Wednesday", "Friday"]),
        ("order_days", "Sat. TO Mon.", ["Monday", "Saturday", "Sunday"]),
        ("closed", "Feb 1, 2027 TO Feb 19, 2027", [["2027-02-01", "2027-02-19"]]),
        ("closed", "01.02.2027-19.02.2027", [["2027-02-01", "2027-02-19"]]),
        ("closed", "5,7", [5, 7]),
        ("Code", "S001", None),
    ],
)
def test_a_suppliers_cell_as_typed(folder, field, cell, value):
    items = "item,holding_cost,backlog_cost\na,0.1,1.175"
    path = folder(suppliers=f'supplier,{field}\ns,"{cell}"', settings=EUROS, items=items)
    assert simlot.load(path).to_dict()["suppliers"]["s"].get(field) == value


@pytest.mark.parametrize(
    "table",
    [
        "Holiday,Start date,End date\nEaster,2027-03-26,2027-03-29",
        "Date,Day,Date to\n2027-03-26,Friday,2027-03-29",
        "Holiday,To\n2027-03-26,2027-03-29",
    ],
)
def test_usual_headings_of_holidays(folder, table):
    holidays = simlot.load(folder(holidays=table)).to_dict()["holidays"]
    assert holidays == [["2027-03-26", "2027-03-29"]]


def test_breaks_alone_are_a_price(folder, caplog):
    offers = 'supplier,item,price,price_breaks,discount\ns,a,,"1=9, 50=8",All Units\nt,a,9'
    scenario = simlot.load(folder(offers=offers, suppliers="supplier,lead_time\ns,1\nt,1"))
    assert scenario.lowest_price("a") == 8 and "free" not in caplog.text


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"suppliers": "supplier,closed\ns,--5"}, "is not a date"),
        ({"offers": 'supplier,item,price_breaks\ns,a,"{1,000=8}"'}, "correct 'price_breaks ="),
        ({"offers": "supplier,item,price_breaks\ns,a,{1.000=8}"}, "no thousands separator"),
    ],
)
def test_a_mistyped_cell_is_explained(folder, tables, message):
    with pytest.raises(InputError, match=message):
        simlot.load(folder(**tables))


def updated(path, heading, cells):
    days = [dt.date(2026, 10, 1) + dt.timedelta(7 * week) for week in range(12)]
    lines = [f"s,a,100,{cells},{day},{day + dt.timedelta(7)}" for day in days]
    head = f"Vendor,Item,Quantity,{heading},Order Date,Receipt Date"
    (history := path.parent / "history.csv").write_text("\n".join([head, *lines]))
    simlot.update(path, history=history, today="2027-01-11")
    return simlot.load(path)


@pytest.mark.parametrize(
    ("heading", "cells", "price"),
    [("Price", "19", 19), ("Price,Currency", "19,$", 19), ("Price,Currency", "19,€", 38)],
)
def test_a_price_with_no_code_is_in_the_suppliers_currency(folder, heading, cells, price):
    path = folder(
        settings=EUROS,
        exchange_rates="currency,rate\nUSD,0.5",
        suppliers="supplier,currency\ns,USD",
        offers="supplier,item\ns,a",
    )
    assert updated(path, heading, cells).suppliers["s"].offers["a"].price == price


def test_update_takes_breaks_for_a_price_and_not_for_a_pack(folder):
    path = folder(
        settings=TABLES["settings"] + "\ncarrying_rate,0.2",
        items="item,backlog_cost\na,9",
        offers='supplier,item,price_breaks\ns,a,"{ 1 = 600, 100 = 520 }"',
    )
    scenario = updated(path, "Price", "520")
    assert scenario.items["a"].holding_cost == pytest.approx(2, rel=0.01)
    assert scenario.suppliers["s"].offers["a"].multiple == 1


def test_update_keeps_the_names_of_holidays(folder):
    updated(path := folder(holidays="Holiday,Date\nEaster,26.03.2027"), "Price", "5")
    assert "2027-03-26,Easter" in (path / "holidays.csv").read_text()


def test_a_currency_beside_a_price_is_used_and_not_said_to_be_unused(folder, caplog):
    offers, rates = "supplier,item,price,currency\ns,a,8,USD", "Code,rate\nUSD,0.5"
    scenario = simlot.load(folder(offers=offers, exchange_rates=rates, settings=EUROS))
    assert scenario.lowest_price("a") == 4 and "not used" not in caplog.text
