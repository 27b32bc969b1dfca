"""Only stock that can serve demand counts, and it counts once."""

import openpyxl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from simlot import InputError
from tests.files.exports.conftest import day, weekly
from tests.files.helpers import workbook


def stock_of(firm, text, **options):
    firm.path.unlink(missing_ok=True)
    return firm.init(stock=text, **options).items["BOLT"].opening_stock


@pytest.mark.parametrize(
    "text",
    [
        "SKU,HS Code,Available (not editable),On hand (current),On hand (new)\nBOLT,6505,120,120,",
        "Material,Opening Stock,Total Issue Quantities,Closing Stock\nBOLT,5000,4880,120",
        "Item,Opening Qty,In Qty,Balance Qty,Balance Value\nBOLT,10,500,120,600",
        "Material,Unrestricted,Blocked,Quality Inspection\nBOLT,120,30,40",
        "Item,On Hand,Damaged,Quarantined\nBOLT,190,30,40",
        "Item,Status,Qty\nBOLT,OK,100\nBOLT,,20\nBOLT,QC hold,300\nBOLT,Rejected,5",
        f"Item,Expiry Date,On Hand\nBOLT,{day(-1)},500\nBOLT,{day(400)},100\nBOLT,,20",
        "Item,Lot,Best Before,On Hand\nBOLT,1,2026-12,500\nBOLT,2,2028-01,120",
        "Product,Location,Quantity\n[BOLT] M8,WH/Stock,120\n[BOLT] M8,Partners/Vendors,-900",
        "SKU,Location,On hand\nBOLT,Shop,120\nBOLT,Depot,not stocked",
        "Item,Warehouse Name,Qty\nBOLT,Main,120\nBOLT,Main Quarantine,5\nBOLT,QC,6",
        "Item,Type,Quantity In Stock,Quantity On Order\nBOLT,Inventory,120,50",
        "Item,Qty,Unit\nBOLT,5,dozen\nBOLT,60,pcs",
        "Item,On Hand,Qty on Hand\nBOLT,120,120",
    ],
)
def test_the_usable_stock_is_read_with_no_doubt(firm, text):
    assert stock_of(firm, text) == 120 and not firm.warnings


@pytest.mark.parametrize(
    "text",
    [
        "Item,Bin,On Hand\nBOLT,A,70\nBOLT,B,50\nBOLT,Total,120\nNUT,A,1",
        "Item,Bin,On Hand\nBOLT,,120\nBOLT,A,70\nBOLT,B,50",
        "Item,Bin,On Hand\nBOLT,A,70\nBOLT,B,50\n,,120\nNUT,A,1\n,,1\n*,,121",
        "Product,Location,Quantity\nWH/Stock (2),,120\n[BOLT] M8,A,70\n[BOLT] M8,B,50",
        "Product,Location,Quantity\n[BOLT] M8 (2),,120\n[BOLT] M8,A,70\n[BOLT] M8,B,50",
        f"Item,Date,On Hand\nBOLT,{day(0)},120\nBOLT,{day(-7)},400",
        "Title,SKU,On hand\nBolt,BOLT,120\nGift card,,7",
        "Item,Status,Qty\nBOLT,Z9,120",
        "Item,Bin,On Hand\nBOLT,A,70\nBOLT,B,30\nbolt,C,20",
        "Item,Warehouse,Bin,On Hand\nBOLT,Main,,100\nBOLT,Main,A,70\nBOLT,Main,B,30\nBOLT,Shop,,20",
        f"Item,As Of,Lot,Qty\nBOLT,{day(-7)},L1,400\nBOLT,{day(0)},L2,120",
        "Item,On Hand,On Hold\nBOLT,121,1",
        "Item,On Hand,Consignment Qty\nBOLT,120,40",
        "Item,On Hand,Available\nBOLT,120,40",
        f"Item,Expiry,On Hand\nBOLT,{day(2)},120",
    ],
)
def test_a_guess_at_the_stock_is_a_warning(firm, text):
    assert stock_of(firm, text) == 120 and firm.warnings


def test_a_tick_may_be_named_as_the_status(firm):
    text = "Item,Lot,On Hand,On Hold\nBOLT,A,400,1\nBOLT,B,120,0"
    assert stock_of(firm, text, columns=["stock.status=On Hold"]) == 120 and not firm.warnings


def test_a_second_sheet_of_stock_is_a_warning(firm):
    rows = [["Item", "On Hand"], ["BOLT", 120]]
    assert stock_of(firm, workbook(firm.folder / "stock.xlsx", north=rows, south=rows)) == 120
    assert "only the sheet 'north' is read" in firm.warnings[0]


def test_what_is_left_out_is_named(firm):
    stock_of(firm, f"Item,Status,Expiry,Qty\nBOLT,Blocked,,300\nBOLT,OK,{day(-5)},40")
    assert "status 'Blocked': 300 of 'BOLT'" in firm.said and "expired: 40 of 'BOLT'" in firm.said


bins = st.lists(st.lists(st.integers(1, 999), min_size=1, max_size=3), min_size=1, max_size=3)


@settings(max_examples=15, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(bins, st.booleans(), st.booleans())
def test_sums_above_or_below_their_groups_change_nothing(firm, sites, is_above, has_grand_total):
    lines = []
    for site, quantities in enumerate(sites):
        parts = [f"BOLT,W{site}-{n},{quantity}" for n, quantity in enumerate(quantities)]
        total = f",W{site},{sum(quantities)}"
        lines += [total, *parts] if is_above else [*parts, total]
    whole = sum(map(sum, sites))
    lines += [f",,{whole}"] * has_grand_total
    assert stock_of(firm, "\n".join(["Item,Location,On Hand", *lines])) == whole


def test_a_row_with_no_item_that_is_no_sum_is_an_error(firm):
    with pytest.raises(InputError, match="row 3, column 'Item': is blank"):
        stock_of(firm, "Item,Bin,On Hand\nBOLT,A,70\n,B,50")


def test_a_quantity_that_is_merged_over_bins_counts_once(firm):
    book = openpyxl.Workbook()
    for row in (["Item", "Bin", "On Hand"], ["BOLT", "A", 120], [None, "B"], ["NUT", "C", 5]):
        book.active.append(row)
    for cells in ("A2:A3", "C2:C3"):
        book.active.merge_cells(cells)
    book.save(path := firm.folder / "stock.xlsx")
    assert stock_of(firm, path) == 120
    book.active.unmerge_cells("C2:C3")
    book.active.merge_cells("C2:C4")
    book.save(path)
    with pytest.raises(InputError, match="is merged over several items"):
        stock_of(firm, path)


@pytest.mark.parametrize(
    "text",
    [
        "Item,On Hand,Reserved,Available\nBOLT,600,480,120",
        "Item,Available,Committed\nBOLT,120,480",
        "Item,Status,Qty\nBOLT,Free,120\nBOLT,Allocated,480",
    ],
)
def test_reserved_stock_is_due_now_and_then_gone(firm, text):
    item = firm.init(stock=text).items["BOLT"]
    assert (item.opening_stock, item.customer_orders[:2]) == (600, (480, 0))
    later = firm.update().items["BOLT"]
    assert (later.opening_stock, later.customer_orders) == (120, None)


def test_stock_that_is_reserved_for_a_known_order_is_not_due_twice(firm):
    sales = weekly("Item,Qty", "BOLT,10") + f"\n{day(15)},BOLT,400"
    scenario = firm.init(stock="Item,On Hand,Reserved\nBOLT,600,480", sales=sales)
    assert scenario.items["BOLT"].customer_orders[:3] == (80, 0, 400)
