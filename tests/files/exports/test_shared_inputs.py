"""The outside collection of exports that were misread, each with its right answer."""

import pytest

import simlot
from simlot import InputError
from tests.files.exports.conftest import on_order

# By folder: an item, and its stock, its quantity on order and its lowest price.
RIGHT = {
    "stock-column-guess": ("CAP", 90, 0, 5),
    "opening-and-closing": ("BOLT", 300, 0, 2),
    "balance-qty": ("BOLT", 300, 0, 2),
    "unusable-stock": ("VALVE", 120, 0, 5),
    "expired-lots": ("SERUM", 110, 0, 5),
    "reserved-stock": ("VALVE", 600, 0, 5),
    "boxes-and-pieces": ("GLOVE", 450, 800, 0.3),
    "base-quantity": ("BOLT", 300, 1000, 2),
    "price-unit": ("BOLT", 300, 0, 0.45),
    "line-discount": ("BOLT", 300, 0, 6),
    "price-heading": ("BOLT", 300, 0, 2),
    "duplicate-lines": ("VALVE", 110, 300, 5),
    "open-quantity-repeated": ("BOLT", 300, 400, 2),
    "deleted-line": ("BOLT", 300, 0, 2),
    "delivery-completed": ("BOLT", 300, 0, 2),
    "continued-rows": ("BOLT", 300, 700, 2),
    "code-in-name": ("BOLT", 300, 0, 2),
    "item-is-line-number": ("NUT", 300, 0, 2),
}


@pytest.fixture
def imported(shared, tmp_path):
    def load(name):
        files = {file.stem: file for file in (shared / "inputs" / "exports" / name).iterdir()}
        return simlot.load(simlot.init(tmp_path / "s.toml", today="2027-01-04", **files))

    return load


@pytest.mark.parametrize("name", RIGHT)
def test_stock_open_orders_and_prices(imported, name):
    scenario, (item, *right) = imported(name), RIGHT[name]
    stock = scenario.items[item].opening_stock
    assert [stock, on_order(scenario, item), scenario.lowest_price(item)] == right


@pytest.mark.parametrize(("name", "weekly"), [("credit-notes", 80), ("negative-sales", 100)])
def test_sales(imported, name, weekly):
    assert next(iter(imported(name).items.values())).demand[0] == pytest.approx(weekly, rel=0.03)


@pytest.mark.parametrize("name", ["blank-currency", "currency-signs"])
def test_currencies_are_asked_for(imported, name):
    with pytest.raises(InputError, match="--currency CODE"):
        imported(name)


@pytest.mark.parametrize(
    ("export", "name", "words"),
    [
        ("history", "history-cut-short.csv", "lost open orders"),
        ("stock", "sales-given-as-stock.csv", "looks like sales"),
        ("forecast", "forecast-year-typo.csv", "row 5, column 'Date'"),
    ],
)
def test_a_wrong_second_week_is_refused(shared, scenarios, tmp_path, export, name, words):
    first, second = (
        {file.stem: file for file in (scenarios / "exports" / week).iterdir()}
        for week in ("week1", "week2")
    )
    path = simlot.init(tmp_path / "s.toml", today="2027-01-04", **first)
    second[export] = shared / "inputs" / "updates" / name
    with pytest.raises(InputError, match=words):
        simlot.update(path, today="2027-01-11", **second)
