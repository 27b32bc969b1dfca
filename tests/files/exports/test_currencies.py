"""Prices in several currencies, and the signs that spreadsheets give them."""

import openpyxl
import pytest

import simlot
from simlot import InputError
from simlot.files.tables.workbook_reader.marks import currency_of_format
from tests.files.exports.conftest import day, history, offer
from tests.files.helpers import folder, workbook

LOCAL_SIGNS = {
    **{"SEK": "kr", "DKK": "kr.", "NOK": "kr", "PLN": "zł", "CZK": "Kč", "HUF": "Ft", "ZAR": "R"},
    **{"CHF": "Fr.", "KRW": "₩", "TRY": "₺", "BRL": "R$", "RON": "lei"},
}


def two_suppliers(headings, home, abroad, price="300"):
    line = f"P9,Osaka,BOLT,5,{price},{day(-30)},{day(-10)}{abroad}"
    return history(headings, home, line)


@pytest.mark.parametrize(
    "text",
    [
        two_suppliers(",Currency Code", ",", ",JPY"),
        two_suppliers(",Currency", ",eur", ",¥"),
        two_suppliers(",Valuta", ",Euro", ",Japanese Yen"),
        two_suppliers("", "", "", "¥300").replace(",30,", ",€30.00,"),
        two_suppliers("", "", "", "JPY 300").replace(",30,", ",30 €,"),
    ],
)
def test_two_currencies_need_their_codes_and_a_rate(firm, text):
    with pytest.raises(InputError, match=r"'Osaka'.*--currency CODE.*--rate CODE=N"):
        firm.init(history=text)
    with pytest.raises(InputError, match="there is no rate"):
        firm.init(history=text, currency="EUR")
    scenario = firm.init(history=text, currency="eur", rates=["JPY=0.006"], order_cost=12)
    osaka = scenario.suppliers["Osaka"]
    assert (osaka.currency, offer(scenario, "Osaka").price, osaka.order_cost) == ("JPY", 300, 2000)
    assert (offer(scenario).price, scenario.lowest_price("BOLT")) == (30, pytest.approx(1.8))
    assert firm.update(rates={"JPY": 0.01}).lowest_price("BOLT") == 3
    assert "exchange_rates: JPY 0.006 to 0.01" in firm.done.changes


def test_a_price_that_changes_its_currency_needs_a_rate(firm):
    with pytest.raises(InputError, match="--currency CODE"):
        firm.init(history=two_suppliers(",Currency", ",EUR", ",JPY").replace("Osaka", "Acme"))


def test_a_format_s_locale_tells_one_krone_from_another():
    formats = ("0.00 [$kr-41D]", "[$kr-414] 0.00", "[$$-409]0.00")
    assert list(map(currency_of_format, formats)) == ["SEK", "NOK", "$"]


def test_a_dollar_is_not_a_krona(firm):
    text = two_suppliers("", "", "", "$3").replace(",30,", ",30 kr,")
    scenario = firm.init(history=text, currency="SEK", rates={"USD": 11})
    assert scenario.suppliers["Osaka"].currency == "USD" and not firm.warnings


def test_a_sign_that_fits_two_codes_is_a_warning(firm):
    firm.init(history=history(price="$3"), currency="CAD", rates={"USD": 1.4})
    assert "prices in $ are taken to be in CAD" in firm.warnings[0]


def test_a_cell_s_format_gives_its_line_s_currency(firm):
    rows = [line.split(",") for line in two_suppliers("", "", "").splitlines()]
    book = openpyxl.load_workbook(path := workbook(firm.folder / "h.xlsx", orders=rows))
    for row in book.active.iter_rows(min_row=2):
        row[4].value = float(row[4].value)
        row[4].number_format = "[$¥-411]#,##0" if row[1].value == "Osaka" else '#,##0.00\\ "zł"'
    book.save(path)
    scenario = firm.init(history=path, currency="PLN", rates={"JPY": 0.02})
    assert [e.currency for e in scenario.suppliers.values()] == [None, "JPY"]


def test_a_supplier_s_prices_in_two_currencies_end_up_in_one(firm):
    nut = f"P9,Acme,NUT,5,10,{day(-12)},{day(-2)},USD"
    scenario = firm.init(
        history=history(",Currency", ",EUR", nut),
        forecast="Item,Jan-27,Feb-27\nBOLT,1,1\nNUT,1,1",
        currency="EUR",
        rates={"USD": 0.5},
    )
    assert [scenario.lowest_price(item) for item in ("BOLT", "NUT")] == [30, 5]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"currency": "euros"}, "not a currency's code"),
        ({"rates": ["USD=0.9"]}, "give --currency too"),
        ({"currency": "EUR", "rates": ["USD"]}, "as USD=0.9"),
        ({"currency": "EUR", "rates": ["USD=-1"]}, "as USD=0.9"),
        ({"currency": "EUR", "rates": ["EUR=2"]}, "your own currency"),
    ],
)
def test_a_bad_code_or_rate_is_refused(firm, options, words):
    with pytest.raises(InputError, match=words):
        firm.init(**options)


def test_an_update_does_not_relabel_the_money(firm):
    firm.init(currency="EUR")
    with pytest.raises(InputError, match="would not be converted"):
        firm.update(currency="USD")


@pytest.mark.parametrize(("code", "sign"), LOCAL_SIGNS.items())
def test_a_local_sign_fits_its_own_code_only(tmp_path, code, sign):
    def load(currency):
        offers = f"supplier;item;price\nacme;bolt;12,50 {sign}\nacme;nut;{sign} 3"
        return simlot.load(
            folder(tmp_path, offers=offers, settings=f"setting,value\ncurrency,{currency}")
        )

    assert [load(code).lowest_price(item) for item in ("bolt", "nut")] == [12.5, 3]
    with pytest.raises(InputError, match="is EUR"):
        load("EUR")


def test_a_local_format_fits_its_code(tmp_path):
    suppliers = [["supplier", "lead_time", "order_cost", "currency"]]
    suppliers += [[code, 1, 5, code] for code in LOCAL_SIGNS]
    path = workbook(
        tmp_path / "s.xlsx",
        items=[["item", "holding_cost"], ["a", 1]],
        demand=[["item", 1], ["a", 1]],
        suppliers=suppliers,
        settings=[["setting", "value"], ["currency", "EUR"]],
        exchange_rates=[["currency", "rate"], *([code, 2] for code in LOCAL_SIGNS)],
    )
    book = openpyxl.load_workbook(path)
    for row, sign in enumerate(LOCAL_SIGNS.values(), 2):
        book["suppliers"].cell(row, 3).number_format = f"#,##0.00\\ [${sign}-41D]"
    book.save(path)
    assert [e.currency for e in simlot.load(path).suppliers.values()] == list(LOCAL_SIGNS)
