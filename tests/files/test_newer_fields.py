"""The fields of counted demand in tables, and users' own columns that have their names."""

import pandas as pd
import pytest

import simlot
from simlot import InputError
from tests.files.test_format1 import EXPECTED, FROZEN

TABLES = {"demand": "item,1,2\nvalve,10,20\n007,1,1", "suppliers": "supplier,lead_time\nacme,1"}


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
    [("dispersion", ["0.5", "2"]), ("min_stock", ["5", "low"]), ("min_stock", ["5 pcs", ""])],
)
def test_a_mistyped_figure_is_still_an_error(folder, heading, cells):
    with pytest.raises(InputError, match=f"column '{heading}'"):
        simlot.load(folder(heading, cells))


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
    settings = "setting,value\ncalendar_start,2027-01-04\ncalendar_period,week"
    path = folder("stocked", ["no", "in summer"], settings=settings)
    simlot.update(path, today="2027-01-11")
    assert pd.read_csv(path / "items.csv")["# stocked"].tolist() == ["no", "in summer"]
    assert simlot.load(path).items["valve"].stocked
