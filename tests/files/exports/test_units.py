"""Purchases count in stock units, and orders come in whole purchase units."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import simlot
from simlot import InputError
from simlot.files.erp.units import ratio
from simlot.model.parties import Offer
from tests.files.exports.conftest import day, history, offer, on_order, open_line, weekly

IN_PIECES = "Item,On Hand,UOM\nBOLT,30,pcs"


def bought(headings, cells):
    return history(headings, cells, open_line(cells))


@pytest.mark.parametrize(
    ("headings", "cells", "size"),
    [
        (",UOM,Conversion Factor,Stock UOM", ",Box,100,Nos", 100),
        (",Unit of Measure Code,Qty. per Unit of Measure", ",BOX,25", 25),
        (",Order Unit,Numerator,Denominator", ",CAR,50,2", 25),
        (",Unit,Units per Case", ",Case,24", 24),
        (",Unit", ",Dozens", 12),
        (",Unit", ",Pack of 6", 6),
        (",Unit,Units per Case", ",each,24", 1),
        (",Unit,Stock UOM", ",EA,Nos", 1),
    ],
)
def test_a_line_is_put_in_stock_units(firm, headings, cells, size):
    scenario = firm.init(history=bought(headings, cells), stock=IN_PIECES)
    assert (on_order(scenario), offer(scenario).price) == (8 * size, 30 / size)
    assert offer(scenario).multiple == size
    assert offer(scenario).units_per_purchase_unit == (None if size == 1 else size)


def test_an_order_s_total_quantity_is_no_base_quantity(firm):
    text = bought(",Total Quantity,UOM (Items),UOM Conversion Factor (Items)", ",8,Box,100")
    assert on_order(firm.init(history=text, stock=IN_PIECES)) == 800 and not firm.warnings


def test_a_named_pack_size_needs_no_column_of_units(firm):
    scenario = firm.init(history=bought(",Per", ",12"), columns=["history.pack_contents=Per"])
    assert on_order(scenario) == 96


def test_a_unit_may_stand_in_the_quantity_s_cell(firm):
    scenario = firm.init(history=history("", "", open_line(quantity="8 doz")), stock=IN_PIECES)
    assert (on_order(scenario), offer(scenario).price) == (96, 2.5)


@pytest.mark.parametrize("text", [history(price="45/100"), history(",Discount %", ",10+5")])
def test_a_figure_that_cannot_be_read_is_a_warning(firm, text):
    firm.init(history=text, stock="Item,On Hand,Unit Cost\nBOLT,1,2")
    assert "is not a number, and counts as blank, as do 7 more" in firm.warnings[0]


def test_a_base_quantity_gives_the_factor_and_what_is_open(firm):
    lines = [f"P{n},Acme,BOLT,2,30,{day(-50 + n)},{day(-40 + n)},BOX,120,0" for n in range(3)]
    headings = history(",UOM,Quantity (Base),Outstanding Qty. (Base)").splitlines()[0]
    text = "\n".join([headings, *lines, open_line(",BOX,480,300")])
    scenario = firm.init(history=text)
    assert (on_order(scenario), offer(scenario).price, offer(scenario).multiple) == (300, 0.5, 60)


@pytest.mark.parametrize(
    ("unit", "stock_unit", "size"),
    [
        ("kg", "G", 1000),
        ("Bag 25 kg", "kg", 25),
        ("12-pack", "Stück", 12),
        ("BOX100", "ea", 100),
        ("BX", "Boxes", 1),
        ("lb", "oz", 16),
        ("Box", "Nos", None),
        ("kg", "m", None),
    ],
)
def test_units_by_their_names(unit, stock_unit, size):
    assert ratio(unit, stock_unit) == (size and pytest.approx(size))


@pytest.mark.parametrize(
    ("headings", "cells"), [(",UOM", ",Box"), (",UOM,Conversion Factor", ",Box,"), (",UOM", ",kg")]
)
def test_units_that_differ_with_no_factor_are_an_error(firm, headings, cells):
    with pytest.raises(InputError, match=r"row 10, column 'UOM': 'BOLT' is in .* stocked in 'pcs'"):
        firm.init(history=bought(headings, cells), stock=IN_PIECES)
    assert not firm.path.exists()


def test_an_item_that_is_not_planned_needs_no_factor(firm):
    other = f"P50,Acme,TAPE,1,5,{day(-30)},{day(-20)},Box"
    scenario = firm.init(history=history(",UOM", ",pc", other), stock=f"{IN_PIECES}\nTAPE,0,m")
    assert list(scenario.items) == ["BOLT"]


def test_two_units_are_an_error_even_if_the_stock_names_none(firm):
    with pytest.raises(InputError, match="'BOLT' is in 'Box' here, but has lines in another unit"):
        firm.init(history=history(",UOM", ",Each", open_line(",Box")))


@pytest.mark.parametrize(("unit", "size", "taken"), [("Box", 1, "Box"), ("doz", 12, "pieces")])
def test_a_stock_unit_that_no_export_names_is_a_warning(firm, unit, size, taken):
    assert on_order(firm.init(history=bought(",UOM", f",{unit}"))) == 8 * size
    assert f"stock and demand are taken to be in {taken!r}" in firm.warnings[-1]


@pytest.mark.parametrize(
    ("headings", "cells", "price"),
    [
        (",Price Unit", ",100", 0.3),
        (",Line Discount %", ",40", 18),
        (",Discount", ",40%", 18),
        (",Price Unit,Discount (%),UOM,Factor", ",10,50,Box,5", 0.3),
        (",Order Unit,Numerator,Order Price Unit,Price Unit", ",CAR,20,PC,100", 0.3),
        (",Line Discount Amount", ",60", 25),
    ],
)
def test_a_price_is_net_and_for_one_stock_unit(firm, headings, cells, price):
    scenario = firm.init(history=history(headings, cells), stock=IN_PIECES)
    assert offer(scenario).price == price and not firm.warnings


def test_a_net_price_is_not_discounted_again(firm):
    text = history(",Discount %,Price List Rate", ",40,50").replace("Unit Price", "Rate")
    assert offer(firm.init(history=text)).price == 30
    assert offer(firm.update(history=text.replace("Price List Rate", "Note"))).price == 18


def test_a_discount_that_may_be_an_amount_is_a_warning(firm):
    assert offer(firm.init(history=history(",Discount", ",10"))).price == 27
    assert "10 under 'Discount' is taken as a discount of 10%" in firm.warnings[0]


@pytest.mark.parametrize(
    ("headings", "lines"),
    [
        ("Item,Qty,UOM", ["BOLT,2,Box", "BOLT,1,dozen", "BOLT,8,pc"]),
        ("Item,Qty,UOM,Stock Qty,Stock UOM", ["BOLT,1,Crate,220,Nos"]),
        ("Item,Qty,UOM,Stock Qty", ["BOLT,220,pcs,7"]),
        ("Item,Qty,UOM,Base Quantity", ["BOLT,1,Crate,200", "BOLT,20,pcs,"]),
        ("Item,Qty,Base Unit", ["BOLT,110,pair"]),
        ("Item,Qty,UOM,Conversion Factor", ["BOLT,2,Crate,110"]),
        ("Item,Quantity,Unit of Measure Code,Qty. per Unit of Measure", ["BOLT,-220,BOX,100"]),
    ],
)
def test_sales_count_in_stock_units(firm, headings, lines):
    boxes = history(",UOM,Factor", ",Box,100")
    scenario = firm.init(history=boxes, stock=IN_PIECES, sales=weekly(headings, *lines))
    assert scenario.items["BOLT"].demand[0] == pytest.approx(220)


def test_a_forecast_in_another_unit_needs_a_factor(firm):
    forecast = "Item,Unit,Jan-27,Feb-27\nBOLT,{},31,28"
    with pytest.raises(InputError, match="row 2, column 'Unit': 'BOLT' is in 'Case'"):
        firm.init(stock=IN_PIECES, forecast=forecast.format("Case"))
    scenario = firm.init(stock=IN_PIECES, forecast=forecast.format("dozen"))
    assert scenario.items["BOLT"].demand[0] == pytest.approx(84)


def test_an_update_remembers_the_units(firm):
    firm.init(history=bought(",UOM,Factor", ",Box,100"), stock=IN_PIECES)
    assert on_order(firm.update(history=bought(",UOM", ",Box"))) == 800
    with pytest.raises(InputError, match="has no column of units, as the last history had"):
        firm.update(history=bought("", ""))


@given(st.integers(1, 500), st.integers(1, 100))
def test_a_multiple_is_whole_in_packs_and_in_purchase_units(pack, size):
    least = next(pack * n for n in range(1, size + 1) if pack * n % size == 0)
    assert Offer(multiple=pack, units_per_purchase_unit=size).multiple == least


def test_a_purchase_order_shows_both_units(firm):
    firm.init(history=history(",UOM,Factor", ",Box,100"), stock=IN_PIECES)
    out = firm.folder / "out"
    run = simlot.run(firm.path, out=out, jobs=1)
    orders = pd.read_csv(out / "orders.csv")
    assert (orders["quantity"] == 100 * orders["purchase_quantity"].round()).all()
    line = pd.read_excel(out / "orders.xlsx", "today", engine="calamine").iloc[0]
    assert (line["purchase_unit"], line["purchase_price"], line["stock_unit"]) == ("Box", 30, "pcs")
    assert line["value"] == 30 * line["purchase_quantity"] > 0
    assert run.html().count(f'Box<br><span class="soft">= {line["quantity"]:.0f} pcs') == 2
    assert simlot.evaluate(firm.path, out / "orders.csv").cost == pytest.approx(run.result.cost)
    orders.assign(purchase_quantity=orders["purchase_quantity"] + 1).to_csv(out / "orders.csv")
    with pytest.raises(InputError, match="purchase_quantity is"):
        simlot.evaluate(firm.path, out / "orders.csv")
