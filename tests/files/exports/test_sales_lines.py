"""Sales less returns, whatever else the export lists."""

import pytest

import simlot
from simlot import InputError
from tests.files.exports.conftest import day, weekly


def rate_of(firm, sales, **options):
    return firm.init(sales=sales, **options).items["BOLT"].demand[0]


@pytest.mark.parametrize(
    ("headings", "lines"),
    [
        ("Document Type", ["100,Invoice", "20,Credit Note"]),
        ("Type", ["100,Invoice", "-20,Return"]),
        ("Status", ["80,Posted", "50,Cancelled", "9,Draft", "7,Refunded"]),
        ("Is Return", ["100,0", "20,1"]),
        (
            "Entry Type",
            ["-100,Sale", "20,Sale", "-40,Transfer", "-7,Negative Adjmt.", "-1,Sale", "1,Sale"],
        ),
        (
            "Entry Type,Document Type",
            ["-90,Sale,", "10,Sale,Sales Return Receipt", "900,Purchase,"],
        ),
        ("Movement Type", ["100-,601", "20,651", "500,101"]),
        ("Entry Type,Correction", ["-80,Sale,No", "-50,Sale,No", "50,Sale,Yes"]),
        ("Direction", ["80,Out", "90,In"]),
        ("Sales", ["80,1234.50"]),
        ("Customer", ["-80,Kim"]),
    ],
)
def test_only_sales_and_returns_count(firm, headings, lines):
    sales = weekly(f"Item,Quantity,{headings}", *(f"BOLT,{line}" for line in lines))
    assert rate_of(firm, sales) == pytest.approx(80) and not firm.warnings


def test_an_unknown_type_counts_with_a_warning(firm):
    assert rate_of(firm, weekly("Item,Qty,Type", "BOLT,80,ZX")) == pytest.approx(80)
    assert "what 'ZX' means under 'Type'" in firm.warnings[0]


@pytest.mark.parametrize(
    ("headings", "lines", "words"),
    [
        ("Qty,Type", ["9,Sales Order", "9,Invoice"], "export only one of them"),
        ("Qty", ["-100", "110"], "take 91% off the sales"),
        ("Qty,Cancelled", ["50,10"], "the column 'Cancelled' is not used"),
        ("Qty,Voucher", ["50,Invoice", "5,Credit Note"], "the column 'Voucher' is not used"),
        ("Sales", ["1999.50"], "has fractions, as money does"),
    ],
)
def test_sales_in_doubt_are_a_warning(firm, headings, lines, words):
    assert rate_of(firm, weekly(f"Item,{headings}", *(f"BOLT,{line}" for line in lines))) > 0
    assert words in firm.warnings[0]


def test_a_ledger_with_receipts_needs_its_types(firm):
    with pytest.raises(InputError, match=r"--column sales\.type=HEADING"):
        rate_of(firm, weekly("Item,Qty", "BOLT,-40", "BOLT,-40", "BOLT,80"))


def test_a_shop_s_orders_share_their_status_with_their_lines(firm):
    lines = ["Name,Financial Status,Created at,Lineitem quantity,Lineitem sku,Cancelled at"]
    lines[0] += ",Lineitem name"
    lines.append(f"#1,paid,{day(-7)},1,,,Tip")
    for week in range(1, 30):
        when = f"{day(-7 * week)} 10:14:00 -0400"
        lines += [f"#{week}1,paid,{when},1,NUT,", f"#{week}1,,{when},80,BOLT,"]
        lines += [f"#{week}2,paid,{when},1,NUT,{when}", f"#{week}2,,{when},50,BOLT,"]
        lines += [f"#{week}3,voided,{when},1,NUT,", f"#{week}3,,{when},50,BOLT,"]
    assert rate_of(firm, "\n".join(lines)) == pytest.approx(80)


def test_later_lines_have_their_order_s_date(firm):
    lines = ["Order Reference,Order Date,Status,Order Lines/Product,Order Lines/Quantity"]
    for week in range(1, 30):
        lines += [
            f"S{week},{day(-7 * week)},Sales Order,[NUT] Nut,1",
            ",,,[BOLT] Total,80",
            ",,,,0",
        ]
        lines += [f"Q{week},{day(-7 * week)},Quotation,[NUT] Nut,1", ",,,[BOLT] Bolt,500"]
    assert rate_of(firm, "\n".join(lines)) == pytest.approx(80)


def test_forecast_reads_sales_as_init_does(firm):
    text = weekly("Item,Shipped,Type", "BOLT,100,Invoice", "BOLT,20,Credit Memo")
    sales = firm.files({"sales": text})["sales"]
    forecast = simlot.forecast(sales, today=day(0), columns={"sales.quantity": "Shipped"})
    assert forecast.to_frame()["forecast"].iloc[0] == pytest.approx(80)
