"""No column is taken, or passed over, in silence."""

import json

import pytest
from typer.testing import CliRunner

from simlot import InputError
from simlot.cli import app
from simlot.files.erp.named_columns import FIELDS
from simlot.files.tables.cells.names import heading_key
from simlot.files.tables.vocabulary import entries, vocabulary
from tests.conftest import ROOT
from tests.files.exports.conftest import USUAL, history, offer, on_order, open_line, weekly


@pytest.mark.parametrize(
    ("export", "text", "field", "heading"),
    [
        ("stock", "Item,HS Code,Shelf\nBOLT,650500,n/a", "on_hand", "HS Code"),
        ("stock", "Item,On Hand,SOH\nBOLT,1,2", "on_hand", "SOH"),
        ("sales", weekly("Item,Invoice No", "BOLT,1234"), "quantity", "Invoice No"),
        ("sales", weekly("Item,Qty,Units", "BOLT,1,2"), "quantity", "Units"),
        ("history", history(",Unit Cost", ",9"), "price", "Unit Cost"),
        ("history", history(",Price Each", ",9"), "price", "Price Each"),
        ("history", history().replace("Quantity", "Ordered Pcs"), "quantity", "Ordered Pcs"),
    ],
)
def test_the_error_lists_the_headings_and_the_flag_that_mends_it(
    firm, export, text, field, heading
):
    with pytest.raises(InputError, match=rf"--column {export}\.{field}=HEADING") as error:
        firm.init(**{export: text})
    assert all(repr(name) in str(error.value) for name in text.splitlines()[0].split(","))
    firm.init(**{export: text}, columns=[f"{export}.{field}={heading}"])


@pytest.mark.parametrize(
    ("export", "text", "heading"),
    [
        ("history", history(",Packing", ",CTN"), "Packing"),
        ("history", history(",ConvRatio", ",12"), "ConvRatio"),
        ("history", history(",Approval Status", ",no2"), "Approval Status"),
        ("history", history(",Purchasing UoM", ",Tray"), "Purchasing UoM"),
        ("history", history(",Bestellstatus", ",X9"), "Bestellstatus"),
        ("history", history(",Price Basis", ",100"), "Price Basis"),
        ("history", history(",Sold In", ",dozen"), "Sold In"),
        ("history", history(",Rebate", ",3"), "Rebate"),
        ("history", history(",Qty Rejected", ",3"), "Qty Rejected"),
        ("history", history().replace("Unit Price", "Line Amount"), "Line Amount"),
        ("stock", "Item,On Hand,Case Count\nBOLT,5,2", "Case Count"),
        ("sales", weekly("Item,Qty,Returned Qty", "BOLT,5,2"), "Returned Qty"),
        ("forecast", "Item,Planning Unit,Jan-27,Feb-27\nBOLT,pallet,1,2", "Planning Unit"),
    ],
)
def test_a_column_that_could_matter_is_a_warning_until_it_is_set_aside(firm, export, text, heading):
    firm.init(**{export: text})
    assert sum(f"the column {heading!r} is not used" in text for text in firm.warnings) == 1
    firm.path.unlink()
    firm.init(**{export: text}, columns=[f"{export}.unused={heading}"])
    assert "is not used" not in firm.said


def test_columns_that_cannot_matter_get_no_warning(firm):
    firm.init(history=history(",Buyer,Rebate,Line Amount,Forecasted Quantity", ",Kim,0,150,7"))
    assert not firm.warnings


def test_a_named_column_is_remembered_until_it_is_taken_back(firm):
    firm.init(stock="Item,Left,On Hand\nBOLT,300,9", columns={"stock.quantity": "Left"})
    item = firm.update(stock="Item,Left,On Hand\nBOLT,250,9").items["BOLT"]
    assert item.opening_stock == 250
    with pytest.raises(InputError, match=r"stock\.on_hand=Left: there is no column 'Left'"):
        firm.update(stock="Item,On Hand\nBOLT,240")
    item = firm.update(stock="Item,On Hand\nBOLT,240", columns=["stock.on_hand="]).items["BOLT"]
    assert item.opening_stock == 240


def test_the_later_of_a_flag_and_a_named_column_stands(firm):
    text = history(",A,B", ",1,2", open_line(",3,4"))
    assert on_order(firm.init(history=text, quantity="A")) == 3
    assert on_order(firm.update(history=text, columns=["history.quantity=B"])) == 4
    assert on_order(firm.update(history=text, quantity="A")) == 3


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("stock=Left", "write TABLE.FIELD=HEADING"),
        ("stok.on_hand=Left", "did you mean 'stock'"),
        ("stock.onhand=Left", "did you mean 'on_hand'"),
    ],
)
def test_a_bad_flag_is_refused(firm, given, words):
    with pytest.raises(InputError, match=words):
        firm.init(columns=[given])


@pytest.mark.parametrize("heading", ["Direct Unit Cost Excl. VAT", "Unit Price (EUR)", "Price €"])
def test_a_price_s_heading_may_have_a_remark(firm, heading):
    assert offer(firm.init(history=history().replace("Unit Price", heading))).price == 30


def test_the_flags_reach_the_import(firm):
    texts = USUAL | {"history": history(",Cur", ",USD"), "stock": "Art,Left\nBOLT,7"}
    words = [word for name, file in firm.files(texts).items() for word in (f"--{name}", str(file))]
    words += [
        "--column",
        "stock.item=Art",
        "--column",
        "stock.on_hand=Left",
        "--today",
        "2027-01-04",
    ]
    words += ["--currency", "EUR", "--rate", "USD=0.5", "--rate", "GBP=2"]
    path = firm.folder / "s.json"
    assert CliRunner().invoke(app, ["init", str(path), *words]).exit_code == 0
    document = json.loads(path.read_text())
    assert document["exchange_rates"] == {"USD": 0.5, "GBP": 2}
    assert document["items"]["BOLT"]["opening_stock"] == 7


def test_the_manual_lists_every_field():
    page = (ROOT / "docs" / "exports.md").read_text(encoding="utf-8")
    for export, fields in FIELDS.items():
        assert f"| `{export}` | {', '.join(f'`{field}`' for field in fields)} |" in page


def test_no_word_has_two_meanings_in_one_topic():
    topics = {"units": vocabulary("units")} | vocabulary("words")
    for topic in topics.keys() - {"currency"}:
        by_kind = [set(map(heading_key, entries(words))) for words in topics[topic].values()]
        assert sum(map(len, by_kind)) == len(set().union(*by_kind)), topic
