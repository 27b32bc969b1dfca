"""Newer fields in tables, and users' own columns and tables that have newer names."""

import pandas as pd
import pytest

import simlot
from simlot import InputError
from simlot.files.guard.write import workbook_bytes
from tests.files.test_format1 import EXPECTED, FROZEN

TABLES = {"demand": "item,1,2\nvalve,10,20\n007,1,1", "suppliers": "supplier,lead_time\nacme,1"}

WEEKLY = "setting,value\ncalendar_start,2027-01-04\ncalendar_period,week"
# The first release refused this setting, even with no value.
RECENT = WEEKLY + "\ncurrency,"
OFFER = "supplier,item,price,{}\nacme,valve,2,{}\nacme,007,2,{}"
OPEN = "item,supplier,quantity,release,{}\nvalve,acme,5,0,{}\n007,acme,5,0,{}"
SUPPLIERS = "supplier,lead_time,{}\nacme,1,{}\nmill,1,{}"
OWN_TABLES = [
    ("holidays", "who,when\nAnna,August"),
    ("holidays", "Date,Name\nDec 25,Christmas"),
    ("holidays", "date,days\n2027-01-11,5"),
    ("holidays", "supplier,from\nAnna,2027-01-11"),
    ("Holiday", "date\n2027-01-11"),
    ("exchange_rates", "from,to,value\nUSD,EUR,0.9"),
    ("Exchange Rates", "currency,rate\nUSD,0.9"),
]


@pytest.fixture
def folder(tmp_path):
    def write(heading="# note", cells=("", ""), **tables):
        items = f"item,holding_cost,{heading}\nvalve,1,{cells[0]}\n007,1,{cells[1]}"
        for name, text in (TABLES | {"items": items} | tables).items():
            (tmp_path / f"{name}.csv").write_text(text)
        return tmp_path

    return write


def test_they_survive_every_form(tmp_path):
    path = FROZEN / "counts.toml"
    for form in ("s.xlsx", "s", "s.json", "s.toml"):
        path = simlot.convert(path, tmp_path / form)
        assert simlot.load(path) == EXPECTED["counts"]
    frames = pd.read_excel(tmp_path / "s.xlsx", sheet_name=None, engine="calamine", dtype=object)
    assert simlot.load(frames) == EXPECTED["counts"]


def test_customer_orders_are_listed_by_date_and_add_up(folder):
    orders = "item,field,date,value\nvalve,Customer Orders,2027-01-12,5\n"
    path = folder(
        by_period=orders + "valve,customer_orders,2027-01-14,30",
        settings="setting,value\ncalendar_start,2027-01-04\ncalendar_period,week",
    )
    assert simlot.load(path).items["valve"].customer_orders == (0, 35)


def test_a_successor_is_found_without_its_leading_zeros(folder):
    assert simlot.load(folder("Replaced By", ["7", ""])).items["valve"].replaced_by == "007"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("stocked", ["no", "in summer"]),
        ("Dispersion", ["2", "wide"]),
        ("level_cv", ["#N/A", "high"]),
        ("Replaced by", ["007", "ask Kim"]),
        ("customer_orders", ["few", "many"]),
        ("Replaced", ["in May", ""]),
        ("stocked,Stocked", [",here", ",there"]),
        ("min_stock", ["low", "high"]),
    ],
)
def test_a_users_own_column_of_words_is_passed_over(folder, caplog, heading, cells):
    plain = simlot.load(folder())
    assert simlot.load(folder(heading, cells)) == plain
    assert repr(heading.split(",")[-1]) in caplog.text and "not used" in caplog.text


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("dispersion", ["0.5", "2"]),
        ("min_stock", ["5", "low"]),
        ("min_stock", ["5 pcs", ""]),
        ("Main stock", ["high", ""]),
    ],
)
def test_a_mistake_in_a_recent_scenario_is_an_error(folder, heading, cells):
    with pytest.raises(InputError, match=f"column '{heading}'"):
        simlot.load(folder(heading, cells, settings=RECENT))


@pytest.mark.parametrize(
    ("table", "layout", "heading", "cells"),
    [
        ("suppliers", SUPPLIERS, "closed", ["2 weeks in August", ""]),
        ("suppliers", SUPPLIERS, "delay", ["1-2", "-"]),
        ("suppliers", SUPPLIERS, "Delays", ["often", "never"]),
        ("suppliers", SUPPLIERS, "Order day", ["Monday", "by phone"]),
        ("suppliers", SUPPLIERS, "currency", ["EUR", "ask Kim"]),
        ("offers", OFFER, "discount", ["5%", "none"]),
        ("offers", OFFER, "Currency", ["ours", "theirs"]),
        ("open_orders", OPEN, "ETA", ["2027-01-18", "soon"]),
        ("open_orders", OPEN, "Expected on", ["soon", "later"]),
        ("open_orders", OPEN, "PO", ["#N/A", "A-17"]),
        ("open_orders", OPEN, "ETA,Confirmed", [",yes", ",no"]),
    ],
)
def test_notes_that_the_first_release_passed_over_still_are(
    folder, caplog, table, layout, heading, cells
):
    plain = simlot.load(folder(settings=WEEKLY, **{table: layout.format("# note", "", "")}))
    assert simlot.load(folder(settings=WEEKLY, **{table: layout.format(heading, *cells)})) == plain
    assert f"{heading.split(',')[-1]!r} is taken as your own" in caplog.text


@pytest.mark.parametrize(
    ("table", "text"),
    [
        ("suppliers", SUPPLIERS.format("closed", "2027-01-18", "")),
        ("suppliers", SUPPLIERS.format("order_days", "Monday", "")),
        ("open_orders", OPEN.format("expected", "2027-01-18", "")),
        ("holidays", "date\n2027-01-18"),
    ],
)
def test_days_are_notes_where_there_is_no_calendar(folder, caplog, table, text):
    assert not list(simlot.load(folder(**{table: text})).terms())
    assert "not used" in caplog.text and "no calendar" in caplog.text


@pytest.mark.parametrize(
    "demand",
    ["item,2027-01-04,2027-01-11\nvalve,1,2\n007,1,2", ",valve,007\nJan-27,1,1\nFeb-27,2,2"],
)
def test_dated_demand_is_a_calendar_for_holidays(folder, demand):
    assert simlot.load(folder(demand=demand, holidays="date\n2027-01-18")).holidays


@pytest.mark.parametrize(
    ("table", "text", "message"),
    [
        ("suppliers", SUPPLIERS.format("closed", "2027-02-30", ""), "is not a date"),
        ("suppliers", SUPPLIERS.format("currency", "EUR", "USD"), "this is in USD"),
        ("offers", OFFER.format("discount", "incremantal", ""), "does not fit"),
        ("holidays", "date,name\n2027-01-11,Fair\n2027-02-30,Feast", "is not a date"),
    ],
)
def test_what_can_be_no_note_is_an_error_in_any_scenario(folder, table, text, message):
    with pytest.raises(InputError, match=message):
        simlot.load(folder(settings=WEEKLY, **{table: text}))


@pytest.mark.parametrize(("name", "text"), OWN_TABLES)
def test_a_users_own_table_is_passed_over_and_outlives_updates(folder, caplog, name, text):
    plain = simlot.load(folder(settings=WEEKLY))
    path = folder(settings=WEEKLY, **{name: text})
    assert simlot.load(path) == plain
    assert f"'{name}.csv'" in caplog.text and "not used" in caplog.text
    for today in ("2027-01-04", "2027-01-11"):
        simlot.update(path, today=today)
    assert [file.read_text() for file in path.glob(f"*{name}.csv")] == [text]
    scenario = simlot.load(path)
    assert not scenario.holidays and not scenario.exchange_rates


@pytest.mark.parametrize(
    ("rows", "kept_as"),
    [
        ([["who", "when"], ["Anna", "August"]], "holidays"),
        ([["Date", "Name"], ["Dec 25", "Christmas"]], "# holidays"),
    ],
)
def test_an_update_keeps_a_users_own_sheet(tmp_path, rows, kept_as):
    sheets = {
        name: [line.split(",") for line in text.splitlines()]
        for name, text in (
            TABLES | {"settings": WEEKLY, "items": "item,holding_cost\nvalve,1\n007,1"}
        ).items()
    }
    (path := tmp_path / "s.xlsx").write_bytes(workbook_bytes(sheets | {"holidays": rows}))
    simlot.update(path, today="2027-01-11")
    assert pd.read_excel(path, kept_as, header=None, engine="calamine").values.tolist() == rows
    assert not simlot.load(path).holidays


def test_convert_does_not_write_over_a_users_own_table(folder):
    path = folder(holidays="who,when\nAnna,August")
    for table in (FROZEN / "terms").iterdir():
        if table.stem != "holidays":
            (path / table.name).write_bytes(table.read_bytes())
    with pytest.raises(InputError, match=r"holidays\.csv is a table of your own"):
        simlot.convert(FROZEN / "terms.toml", path)


def test_the_shared_older_scenarios_open(shared, caplog):
    for scenario in (shared / "inputs" / "older").iterdir():
        caplog.clear()
        assert list(simlot.load(scenario).items) == ["valve"]
        assert "not used" in caplog.text, scenario.name


def test_a_warehouses_own_column_is_passed_over(folder, caplog):
    path = folder(
        "stocked",
        ["no", "yes"],
        retailers="retailer\nshop",
        retailer_items="retailer,item,holding_cost\nshop,valve,1",
        demand="retailer,item,1,2\nshop,valve,1,2",
    )
    assert simlot.load(path).items["valve"].stocked and "has no stocked" in caplog.text


def test_an_update_keeps_such_a_column(folder):
    suppliers = SUPPLIERS.format("Delays,closed", "often,2 weeks in May", ",")
    path = folder("stocked", ["no", "in summer"], settings=WEEKLY, suppliers=suppliers)
    simlot.update(path, today="2027-01-11")
    acme = pd.read_csv(path / "suppliers.csv").iloc[0]
    assert (acme["# Delays"], acme["# closed"]) == ("often", "2 weeks in May")
    assert pd.read_csv(path / "items.csv")["# stocked"].tolist() == ["no", "in summer"]
    assert simlot.load(path).items["valve"].stocked
