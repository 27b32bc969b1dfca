"""`init` and `update`, from raw exports."""

import datetime as dt
import tomllib

import numpy as np
import pandas as pd
import pytest

import simlot
from simlot import InputError
from simlot.files.disk import together
from simlot.problem.demand import Demand

TODAY = dt.date(2027, 1, 4)
FORMS = ["s.toml", "s.json", "s.xlsx", "s"]


def line(number, ordered, days, quantity=100, item="007", price=2.0, promised=None):
    """Days count from today. With no `days`, the line is open."""
    ordered, received, promised = (
        None if day is None else f"{TODAY + dt.timedelta(day):%d.%m.%Y}"
        for day in (ordered, days and ordered + days, promised)
    )
    return [number, "Acme", item, quantity, price, ordered, promised, received]


def past():
    return [line(f"P{n}", -14 * n - 30, 7 + n % 3 * 7, 50 * (2 + n % 2)) for n in range(12, 0, -1)]


@pytest.fixture
def export(tmp_path):
    def write(lines=None, **texts):
        paths = {name: tmp_path / f"{name}.csv" for name in texts}
        for name, text in texts.items():
            paths[name].write_text(text, encoding="utf-8")
        if lines is not None:
            headings = "Bestellnummer Lieferant Material Menge Nettopreis Bestelldatum Liefertermin"
            frame = pd.DataFrame(lines, columns=[*headings.split(), "Wareneingang"])
            frame.to_csv(paths.setdefault("history", tmp_path / "h.csv"), sep=";", index=False)
        return paths

    return write


@pytest.fixture
def started(export, tmp_path):
    def start(form="s.toml", lines=None, **options):
        texts = {"stock": "Teil;Bezeichnung;Bestand\n7;=Bolt;40\n7;=Bolt;20\n"}
        texts["forecast"] = "Code,Plant,Dec-26,Jan-27,Feb-27,Total\n7,10,999,310,280,1589\n"
        lines = lines or [*past(), line("A", -7, None, price=3.0, promised=10)]
        return simlot.init(tmp_path / form, today=TODAY, **export(lines, **texts), **options)

    return start


@pytest.mark.parametrize("form", FORMS)
def test_three_exports_make_a_scenario_and_the_next_move_it_on(started, export, form):
    scenario = simlot.load(path := started(form, carrying_rate=0.26, fill_rate=0.9))
    item, offer = scenario.items["007"], scenario.offers("007")["Acme"]
    assert (item.demand, item.opening_stock, item.description) == ((70,) * 8, 60, "=Bolt")
    assert (offer.price, offer.multiple, item.fill_rate) == (3, 50, 0.9)
    assert item.holding_cost == pytest.approx(0.26 * 3 / 52)
    assert [(e.number, e.release, e.expected) for e in scenario.open_orders] == [("A", 0, 2)]

    lines = [*past(), line("A", -7, 11, price=3.0), line("0012", 0, None, 150, price=4.0)]
    done = simlot.update(path, today="2027-01-11", **export(lines, stock="Item,On Hand\n007,95"))
    scenario = simlot.load(path)
    assert [[e["number"] for e in own] for own in (done.closed, done.added)] == [["A"], ["0012"]]
    assert [(e.number, e.release) for e in scenario.open_orders] == [("0012", 0)]
    assert (scenario.items["007"].demand, scenario.items["007"].opening_stock) == ((70,) * 7, 95)
    assert scenario.date_of(scenario.today) == dt.date(2027, 1, 11) and not done.kept
    assert "price: 007 from Acme 3 to 4" in done.changes


def test_what_the_user_typed_stays(started, export):
    text = (path := started()).read_text()
    for old, new in {
        "price = 3": "price = 2.5  # agreed",
        "multiple = 50\n": "",
        "[70, 70, 70": "[70, 70, 500",
        "expected = 2027-01-14": "expected = 2027-02-01",
        "open_orders = [": 'open_orders = [{item="007", supplier="Acme", quantity=30, release=1},',
    }.items():
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)
    lines = [*past(), line("A", -7, None, promised=12), line("B", 1, None, 30, price=9.0)]
    forecast = "Item,Date,Qty\n007,2027-01-01,620\n007,2027-02-01,560\n007,2027-03-01,620"
    done = simlot.update(path, today="2027-01-11", **export(lines, forecast=forecast))
    scenario = simlot.load(path)
    offer = scenario.offers("007")["Acme"]
    assert (offer.price, offer.multiple) == (2.5, None) and "# agreed" in path.read_text()
    assert scenario.items["007"].demand[:3] == (140, 500, 140)
    assert [(e.number, e.expected) for e in scenario.open_orders] == [("B", None), ("A", 4)]
    assert len(done.kept) == 2 and "worked out from the forecast" in done.warnings[-1]


def test_a_folder_keeps_the_users_own_columns(started):
    table = (path := started("s")) / "items.csv"
    heading, row = table.read_text().splitlines()
    table.write_text(f"{heading},# buyer\n{row},Kim\n")
    simlot.update(path, today="2027-01-13")
    assert pd.read_csv(table)["# buyer"].tolist() == ["Kim"]
    assert sum(simlot.load(path).items["007"].demand) == pytest.approx(560 - 90)


@pytest.mark.parametrize("form", FORMS)
def test_a_failure_leaves_everything_as_it_was(started, export, form, tmp_path, monkeypatch):
    def fail(draft, data, like):
        if like.name.endswith("imported.json"):
            raise InputError("the disk is full")
        write_durably(draft, data, like)

    def files():
        # The journal may keep a version that no record names.
        found = (file for file in tmp_path.rglob("*") if file.suffix not in (".sqlite", ".lock"))
        return {file: file.read_bytes() for file in found if file.is_file()}

    path, bad = started(form), export(stock="Item,On Hand\n007,many")
    before, write_durably = files(), together.write_durably
    for options, words in (
        (bad | {"today": "2027-01-11"}, "'many' is not a number"),
        ({"today": "2028-01-01"}, "forecast ends before today"),
        ({"today": "2026-01-01"}, "before the scenario's start"),
        ({"today": "2027-01-11", "fill_rate": 97}, "write 22% as 0.22"),
    ):
        with pytest.raises(InputError, match=words):
            simlot.update(path, **options)
    monkeypatch.setattr(together, "write_durably", fail)
    with pytest.raises(InputError, match="disk is full"):
        simlot.update(path, today="2027-01-11")
    assert files() == before


def test_sales_give_the_error_and_a_forecast_to_items_that_have_none(export, tmp_path, caplog):
    weeks = [TODAY - dt.timedelta(7 * n) for n in range(200, 0, -1)]
    sold = np.random.default_rng(0).normal(100, [[30], [10]], (2, 200)).round()
    sales = pd.DataFrame(sold, pd.Index(["007", "new"], name="SKU"), weeks).to_csv()
    forecast = "Item,2027-W01,2027-W02\n007,100,101\nunsold,1,1"
    files = export([*past(), line("N", -40, 7, item="new")], sales=sales, forecast=forecast)
    items = simlot.load(simlot.init(tmp_path / "s.toml", today=TODAY, **files)).items
    deviations = [Demand.of(items[name]).variance[0] ** 0.5 for name in ("007", "new")]
    assert deviations == pytest.approx([30, 10], rel=0.15)
    assert items["007"].demand == (100, 101) and items["new"].demand == pytest.approx(
        [100] * 2, rel=0.05
    )
    assert "'unsold': is not in the history" in caplog.text


def test_an_old_price_that_would_win_is_queried(started, caplog):
    old = line("O", -400, 9, price=1.0)
    started(lines=[*past(), [old[0], "Former", *old[2:]]])
    assert "'007': looks cheapest from a supplier not used for months" in caplog.text


def test_what_is_assumed_is_said(started, caplog):
    with caplog.at_level("INFO", "simlot"):
        started()
    for words in ("50 for '007'", "no order cost", "forecast is exact", "carrying_rate of 25%"):
        assert words in caplog.text


def test_the_importers_two_weeks(shared, tmp_path):
    def files(week):
        return {file.stem: file for file in (shared / "inputs" / "importer" / week).iterdir()}

    path = simlot.init(tmp_path / "s.toml", today="2026-12-21", **files("week1"))
    assert len(tomllib.loads(path.read_text())["open_orders"]) == 16
    done = simlot.update(path, today="2026-12-28", **files("week2"))
    assert {e["number"] for e in done.closed} == {"PO5059", "PO5133"}
    assert {e["number"] for e in done.added} == {"PO5134"}
    assert simlot.load(path).offers("KT-1001")["Ningbo Homeware Co., Ltd"].multiple == 50


def test_a_forecast_by_month_is_spread_in_any_scenario(tmp_path):
    tables = {"items": "item,holding_cost\na,1", "suppliers": "supplier\ns"}
    tables["demand"] = "item,2026-12,2027-01,2027-02\na,99,210,100"
    for period, expected in (
        ("week", [210 * 7 / 31] * 4 + [25] * 4),
        ("workday", [10] * 20 + [5] * 20),
    ):
        tables["settings"] = f"setting,value\ncalendar_start,{TODAY}\ncalendar_period,{period}"
        for name, text in tables.items():
            (tmp_path / f"{name}.csv").write_text(text)
        assert simlot.load(tmp_path).items["a"].demand == pytest.approx(expected)
