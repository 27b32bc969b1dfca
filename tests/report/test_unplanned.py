"""No item is left out in silence, and the words on demand fit the scenario's fields."""

import json
from dataclasses import replace

import openpyxl
import pytest

import simlot
from simlot.buying.unplanned import unplanned_items
from simlot.cli.studies import _print_run
from simlot.report.words import demand_in_words, units
from tests.cases import one_item
from tests.report.conftest import SCRIPT
from tests.report.test_page import buyers_part

UNPLANNED = [
    {"item": "unsourced", "reason": "has no supplier, so it cannot be ordered"},
    {"item": SCRIPT, "reason": "has no sales"},
]


def test_every_screen_names_the_items_with_no_usual_orders(imported, capsys, tmp_path):
    _print_run(imported, tmp_path, tmp_path)
    terminal = " ".join(capsys.readouterr().out.split())
    for text in (terminal, buyers_part(imported.html()), imported._repr_html_()):
        assert "Not planned: 2 items" in text and "has no sales" in text
        assert "No planned item is likely to run out" in text and "No item is likely" not in text
        assert "is replaced by fan B" in text and "is not stocked" in text
    assert "its stock of 30 is counted with that of fan B, and is used first" in terminal
    assert "Not planned: 'unsourced'" in repr(imported)


def test_the_files_list_them_last(imported, tmp_path):
    imported.write(tmp_path)
    for document in (imported.to_dict(), json.loads((tmp_path / "plan.json").read_text())):
        details = document["details"]
        assert list(details)[-4:] == ["unplanned", "not_stocked", "overdue", "later_shortages"]
        assert details["unplanned"] == UNPLANNED
        assert [remark["item"] for remark in details["not_stocked"]] == ["fan A", "special"]
    book = openpyxl.load_workbook(tmp_path / "orders.xlsx")
    assert book.sheetnames[-5:-1] == ["orders", "erp", "unplanned", "not_stocked"]
    assert list(book["unplanned"].values)[2] == (SCRIPT, "has no sales")


def test_with_all_items_planned_nothing_is_qualified(imported):
    text = buyers_part(replace(imported, unplanned=[]).html())
    assert "No item is likely to run out" in text and "Not planned" not in text


def test_a_dead_item_raises_no_alarm(imported):
    assert "dead" not in {entry.item for entry in [*imported.result.orders, *imported.unplanned]}
    assert imported.shortages == [] and not any("dead" in text for text in imported.warnings)


def test_an_item_whose_planning_failed_is_named_with_the_cause(imported):
    remarks = unplanned_items(imported.scenario, {"bolt": "no memory"}, {"unsourced": "is new"})
    assert remarks == [("bolt", "has no plan: no memory"), ("unsourced", "is new")]


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "Demand equals its forecast."),
        ({"dispersion": 1}, "by the item's dispersion."),
        ({"level_cv": 0.1}, "in all periods alike, by its level_cv."),
        ({"demand_cv": 0.1, "customer_orders": [1]}, "demand_cv. Customer orders are certain"),
    ],
)
def test_the_assumptions_name_the_errors_that_there_are(fields, words):
    document = one_item([5], 1)
    document["items"]["part"] |= fields
    text = demand_in_words(simlot.load(document))
    assert words in text and ("equals" in text) == (not fields)


def test_a_small_forecast_never_reads_as_none():
    quantities = 0, 0.0004, 0.0123, 0.1, 2.34, 9.99, 1234.5678
    assert list(map(units, quantities)) == ["0", "<0.001", "0.012", "0.1", "2.3", "10", "1,235"]
