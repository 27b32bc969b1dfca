"""What a history says is still to come."""

import pytest

import simlot
from tests.files.exports.conftest import day, history, on_order, open_line


def receipt(days, cells, quantity=1000):
    return open_line(cells, quantity, received=day(days))


@pytest.mark.parametrize(
    ("headings", "past", "lines", "expected"),
    [
        (",Status,Deletion Indicator", ",Released,", [open_line(",Released,L")], 0),
        (",Deleted,Delivery Completed", ",,X", [open_line(",,X"), open_line(",,", 5)], 5),
        (",Delivery Completed,Delivered Qty", ",X,5", [receipt(-2, ",X,600")], 0),
        (",Status,Receipt Status", ",Locked,", [open_line(",Locked,Fully Received")], 0),
        (",Document Type", ",Order", [open_line(",Quote"), open_line(",Return Order", 3)], 0),
        (",Cancelled At", ",", [open_line(f",{day(-1)}")], 0),
        (",Line", ",1", [open_line(",1"), open_line(",1")], 8),
        (",Line", ",1", [open_line(",1"), open_line(",2")], 16),
        (",Plant", ",A", [open_line(",A"), open_line(",B")], 16),
        ("", "", [open_line(), open_line()], 8),
        (",Open Qty", ",0", [receipt(days, ",400") for days in (-5, -3, -1)], 400),
        (",Open Qty", ",0", [receipt(-1, ",400"), receipt(-5, ",800"), receipt(-3, ",550")], 400),
        (",Open Qty", ",0", [receipt(-5, ",400", 250), receipt(-3, ",400", 350)], 400),
        (",Open Qty", ",0", [receipt(-5, ",0", 600), open_line(",400", 400)], 400),
        (",Open Qty,Line", ",0,1", [receipt(-5, ",400,1"), receipt(-3, ",400,2")], 800),
        (",Received Qty", ",12", [receipt(-5, ",250"), receipt(-3, ",350")], 400),
        (",Received Qty", ",12", [receipt(-5, ",600"), receipt(-3, ",900")], 100),
        (",Received Qty", ",12", [receipt(-5, ",600"), open_line(",0", 400)], 400),
        (",Received Qty", ",12", [receipt(-5, ",0")], 1000),
        (",Received Qty", ",12", [receipt(-5, ",500"), receipt(-5, ",500")], 0),
        (",Received Qty", ",12", [receipt(-5, ",600"), receipt(-3, ",420")], 0),
        (",Status,Open Qty", ",Invoiced,0", [open_line(",Invoiced,8")], 8),
        (",Status", ",Invoiced", [open_line(",Invoiced")], 0),
        (",Status,Receipt Status", ",done,full", [open_line(",done,pending")], 8),
    ],
)
def test_each_open_quantity_counts_once(firm, headings, past, lines, expected):
    assert on_order(firm.init(history=history(headings, past, *lines))) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (history(",Status", ",Open", open_line(",On Hold")), "what 'On Hold' means under 'Status'"),
        (history(",Deletion Indicator", ",", open_line(",Q")), "what 'Q' means"),
        (history(",Status", ",", receipt(-2, ",Partially Received")), "only partly received"),
        (history("", "", f"P9,Acme,BOLT,5,30,{day(359)},"), "ordered after today"),
        (history("", "", f"P9,Acme,BOLT,5,30,{day(-380)},{day(-1)}"), "took 379 days"),
        (history("", "", open_line(), open_line()), "repeat an earlier row"),
        (history("", "", open_line().replace("Acme", "")), "do not count as on order: no supplier"),
    ],
)
def test_a_line_in_doubt_is_a_warning(firm, text, words):
    firm.init(history=text)
    assert any(words in warning for warning in firm.warnings)


@pytest.mark.parametrize(
    "headings",
    [
        "Order Reference,Vendor,Confirmation Date,Arrival,Status,Order Lines/Product,"
        "Order Lines/Quantity",
        "ID,Supplier,Date,Receipt Date,Status,Item Code (Items),Quantity (Items)",
        "PO,Vendor,Order Date,Receipt Date,Status,Item,Qty",
    ],
)
def test_later_lines_go_on_with_their_order(firm, headings):
    lines = [
        f"P1,Acme,{day(-40)},{day(-26)},,[NUT] Hex nut,10",
        ",,,,,[BOLT] Bolt Total,20",
        f"P2,Acme,{day(-5)},,Cancelled,[NUT] Hex nut,30",
        ",,,,,[BOLT] Bolt Total,40",
        f"P3,Acme,{day(-3)},,,[NUT] Hex nut,500",
        ",,,,,[BOLT] Bolt Total,700",
        ",,,,,Total,1300",
    ]
    scenario = firm.init(history="\n".join([headings, *lines]))
    assert [(e.number, e.quantity) for e in scenario.open_orders] == [("P3", 700)]
    assert scenario.items["BOLT"].description == "Bolt Total"


def test_a_receipt_on_a_later_line_is_its_own(firm):
    lines = [receipt(-2, "", 5), f",,BOLT,6,30,,{day(-1)}", ",,BOLT,7,30,,"]
    assert on_order(firm.init(history=history("", "", *lines))) == 7


def test_an_item_that_is_known_by_its_whole_name_keeps_it(firm):
    firm.init()
    firm.path.write_text(firm.path.read_text().replace(".BOLT]", '."[BOLT] M8"]'))
    scenario = firm.update(stock="Item,On Hand\n[BOLT] M8,250")
    assert scenario.items["[BOLT] M8"].opening_stock == 250


def test_a_tag_in_brackets_is_no_code(firm):
    scenario = firm.init(forecast="Item,Jan-27,Feb-27\nBOLT,1,1\n[NEW] Nut,1,1\n[NEW] Pin,1,1")
    assert list(scenario.items) == ["BOLT", "[NEW] Nut", "[NEW] Pin"]


def test_an_item_beside_a_material_numbers_the_lines(firm):
    text = history(",Material", ",BOLT", open_line(",BOLT")).replace("Acme,BOLT", "Acme,10")
    assert on_order(firm.init(history=text)) == 8


@pytest.mark.parametrize(("status", "left"), [("Partially Received", 800), ("Released", 0)])
def test_an_old_remainder_is_given_up_with_a_warning_unless_it_is_awaited(firm, status, left):
    text = history(",Received Qty,Status", ",12,", receipt(-2, f",200,{status}"))
    assert on_order(firm.init(history=text)) == 800
    assert on_order(firm.update(21, history=text)) == left
    assert any("'P99': was received in part" in e for e in firm.done.warnings) == (not left)


def test_a_cancelled_order_closes_without_an_objection(firm):
    firm.init(history=history(",Status", ",", open_line(",Open")))
    scenario = firm.update(history=history(",Status", ",", open_line(",Cancelled")))
    assert on_order(scenario) == 0 and [e["number"] for e in firm.done.closed] == ["P99"]


def test_a_deleted_line_does_not_lengthen_a_fit(firm):
    text = history(",Status,Deletion Indicator", ",Released,", open_line(",Released,L"))
    fitted = simlot.fit(firm.files({"history": text})["history"], as_of=day(300))
    assert fitted.skipped == {"cancelled": 1}
