"""An update holds the exports against the last ones."""

import os

import pytest

from simlot import InputError
from tests.files.exports.conftest import USUAL, day, history, open_line, weekly

OPEN = history("", "", open_line())
SALES = weekly("Item,Quantity", "BOLT,70")
LATER_ORDER = f"P100,Acme,BOLT,5,30,{day(2)},"


@pytest.mark.parametrize(
    ("exports", "words"),
    [
        ({"history": "\n".join(OPEN.splitlines()[:-3])}, "earlier than the last history"),
        ({"history": history("", "", LATER_ORDER)}, "lost open orders .* 'P99'"),
        ({"sales": "\n".join(SALES.splitlines()[:-3])}, "earlier than the last sales"),
        ({"stock": SALES + "\n"}, "looks like sales or a forecast"),
        ({"stock": OPEN + "\n"}, "is given as --stock, but looks like a purchase history"),
        ({"sales": OPEN + "\n"}, "is given as --sales, but looks like a purchase history"),
        ({"sales": USUAL["forecast"] + "\n"}, "looks like a forecast"),
        ({"forecast": f"{SALES}\n{day(14)},BOLT,1\n2072-01-25,BOLT,5"}, "row 33, column 'Date'"),
        ({"forecast": "Item,Jan-27,Feb-27,Mar-32\nBOLT,1,1,1"}, "row 1, column 'Mar-32'"),
        ({"history": OPEN + "\nP7,Acme,BOLT,5,30,2072-01-02,"}, "row 11, column 'Order Date'"),
        (
            {"forecast": f"{SALES}\n{day(30)},BOLT,5"},
            "is given as --forecast, but looks like sales",
        ),
        ({"stock": SALES.replace("Date", "Document Date")}, "looks like sales or a forecast"),
        ({"stock": "PO Number,Vendor,Item,Qty\nP1,Acme,BOLT,9"}, "looks like a purchase history"),
        ({"history": OPEN, "days": 70}, "lies far beyond the exports"),
        ({"stock": "Item,On Hand\nRIVET,4"}, "lacks 1 of the 1 items that were in stock"),
    ],
)
def test_an_export_that_looks_wrong_is_refused_unless_forced(firm, exports, words):
    firm.init(history=OPEN, sales=SALES, forecast=USUAL["forecast"])
    before = firm.snapshot()
    with pytest.raises(InputError, match=f"(?s){words}.*--force"):
        firm.update(**exports)
    assert firm.snapshot() == before
    firm.update(**exports, force=True)
    assert firm.snapshot() != before and firm.done.warnings


def test_init_refuses_a_file_of_the_wrong_kind(firm):
    with pytest.raises(InputError, match="looks like sales"):
        firm.init(stock=SALES)
    assert not firm.snapshot()


def test_a_file_that_was_imported_before_the_last_is_older(firm):
    firm.init(stock=(first := f"{USUAL['stock']}\nNUT,1\nPIN,2"))
    firm.update(stock=first.replace("300", "230"))
    with pytest.raises(InputError, match="is an older export"):
        firm.update(14, stock=first)


def test_one_item_s_stock_may_return_to_an_earlier_level(firm):
    firm.init()
    firm.update(stock="Item,On Hand\nBOLT,230")
    assert firm.update(14, stock=USUAL["stock"]).items["BOLT"].opening_stock == 300


def test_an_order_s_other_line_does_not_stand_in_for_a_lost_one(firm):
    received = open_line(",1", received=day(-2))
    firm.init(history=history(",Line", ",1", received, open_line(",2")))
    with pytest.raises(InputError, match="lost open orders"):
        firm.update(history=history(",Line", ",1", received))


def test_a_deleted_draft_and_a_renamed_supplier_are_no_faults(firm):
    lines = [open_line(",Open"), f"P100,Acme,BOLT,5,30,{day(-1)},,Draft"]
    firm.init(history=history(",Status", ",", *lines))
    scenario = firm.update(history=history(",Status", ",", lines[0]).replace("Acme", "Acme AG"))
    assert [order.supplier for order in scenario.open_orders] == ["Acme AG"]
    assert any("'Acme': has another name" in text for text in firm.done.warnings)


def test_a_file_that_was_saved_before_the_last_is_older(firm):
    firm.init()
    stock = firm.files({"stock": "Item,On Hand\nBOLT,230"})["stock"]
    os.utime(stock, (0, stock.stat().st_mtime - 86400))
    with pytest.raises(InputError, match="was saved before the last stock"):
        firm.update(stock=stock)


def test_a_stock_of_an_earlier_day_is_older(firm):
    firm.init(stock=f"Item,As Of,On Hand\nBOLT,{day(0)},300")
    with pytest.raises(InputError, match="earlier than the last stock"):
        firm.update(stock=f"Item,As Of,On Hand\nBOLT,{day(-7)},310")


def test_an_unchanged_file_is_a_warning(firm):
    firm.init()
    firm.update(history=USUAL["history"])
    assert "is unchanged since the last import" in firm.done.warnings[-1]


@pytest.mark.parametrize(
    ("stock", "received", "is_explained"),
    [
        (230, "", True),
        (100, "", True),
        (3000, "", False),
        (1000, day(3), True),
        (230, day(3), False),
    ],
)
def test_stock_must_follow_from_receipts_and_sales(firm, stock, received, is_explained):
    firm.init(history=history("", "", open_line(quantity=800)))
    later = history("", "", open_line(quantity=800, received=received), LATER_ORDER)
    firm.update(history=later, stock=f"Item,On Hand\nBOLT,{stock}")
    assert any("stock moved far more" in text for text in firm.done.warnings) != is_explained
    assert f"stock: BOLT 300 to {stock:,}" in firm.done.changes


def test_real_sales_explain_a_fall_that_the_forecast_does_not(firm):
    firm.init(stock="Item,On Hand\nBOLT,3000", sales=SALES)
    firm.update(stock="Item,On Hand\nBOLT,500", sales=f"{SALES}\n{day(0)},BOLT,2500")
    assert not any("stock moved" in text for text in firm.done.warnings)
