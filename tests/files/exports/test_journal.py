"""The journal, `update --undo`, and what an update keeps of the user's own."""

import datetime as dt
import sqlite3
import tomllib
from contextlib import closing

import openpyxl
import pytest

import simlot
from simlot import InputError
from simlot.files.journal import Journal
from tests.files.exports.conftest import day, history, open_line

FORMS = ["s.toml", "s.json", "s.xlsx", "s"]


@pytest.mark.parametrize("form", FORMS)
def test_each_undo_goes_back_one_update(firm, form):
    firm.path = firm.folder / form
    firm.init()
    versions = [firm.snapshot()]
    for week in (1, 2):
        firm.update(7 * week, history=history("", "", open_line(quantity=week)))
        versions.append(firm.snapshot())
    firm.update(14)
    for week in (1, 0):
        done = simlot.update(firm.path, undo=True)
        assert (firm.snapshot(), done.today, done.warnings) == (versions[week], day(7 * week), [])
    assert [week.today for week in Journal(firm.path).weeks()] == [day(0)]
    with pytest.raises(InputError, match="has no update to undo"):
        simlot.update(firm.path, undo=True)


@pytest.mark.parametrize(("form", "file"), [("s.toml", "s.toml"), ("s", "s/items.csv")])
def test_undo_keeps_what_was_typed_since(firm, form, file):
    firm.path = firm.folder / form
    firm.init()
    firm.update()
    typed = (firm.folder / file).read_text().replace("230", "231")
    (firm.folder / file).write_text(typed)
    (warning,) = simlot.update(firm.path, undo=True).warnings
    assert (firm.folder / file).with_name(warning.split()[-1]).read_text() == typed
    assert simlot.load(firm.path).items["BOLT"].opening_stock == 300


def test_undo_takes_nothing_else(firm):
    firm.init()
    with pytest.raises(InputError, match="takes no today"):
        firm.update(undo=True)


@pytest.mark.parametrize("fault", ["missing", "damaged", "later"])
def test_a_scenario_does_without_its_journal(firm, fault):
    firm.init()
    firm.update()
    journal = Journal(firm.path).path
    if fault == "later":
        with closing(sqlite3.connect(journal)) as database:
            database.execute("PRAGMA user_version = 99")
    else:
        journal.unlink() if fault == "missing" else journal.write_text("not a database" * 20)
    with pytest.raises(InputError, match="journal"):
        simlot.update(firm.path, undo=True)
    assert firm.update(14).calendar.start == day(14)


def test_the_journal_has_each_week_s_forecast_and_first_screen(firm):
    firm.init(stock="Item,On Hand\nBOLT,0")
    run = simlot.run(firm.path, out=firm.folder / "out", jobs=1)
    firm.update(forecast="Item,Jan-27,Feb-27\nBOLT,620,560")
    first, second = Journal(firm.path).weeks()
    assert [week.forecast["demand"]["BOLT"][0] for week in (first, second)] == [70, 140]
    today = sum(order.quantity for order in run.result.orders if order.release == 1)
    assert first.first_screen[0]["rows"][0]["quantity"] == today and second.first_screen is None


def lines_with_comments(path):
    return [" ".join(line.split()) for line in path.read_text().splitlines() if "#" in line]


def test_comments_in_arrays_stay_with_their_values(firm):
    firm.init(history=history("", "", open_line(number="A"), open_line(number="B#2")))
    text = firm.path.read_text()
    text = text.replace('"A" },', '"A" },  # called them').replace('"B#2" },', '"B#2" },  # by air')
    text = text.replace("open_orders = [", "open_orders = [\n  # the urgent ones")
    text = text.replace("[70, 70, 70,", "[\n70, # new year\n70,\n# trade fair\n90, # [sic]\n")
    firm.path.write_text(text)
    lines = [open_line(number="A", received=day(1)), open_line(number="B#2", quantity=9)]
    scenario = firm.update(history=history("", "", *lines))
    assert scenario.items["BOLT"].demand[:3] == (70, 90, 70)
    *orphans, order, new_year, fair, sic = lines_with_comments(firm.path)
    assert orphans == ["# the urgent ones", "# called them"]
    assert "quantity = 9" in order and order.endswith("# by air")
    assert [new_year, fair, sic] == ["# new year", "# trade fair", "90, # [sic]"]


def test_comments_outlive_their_array(firm):
    firm.init(history=history("", "", open_line()))
    firm.path.write_text(firm.path.read_text().replace('"P99" },', '"P99" },  # called them'))
    firm.update(history=history("", "", open_line(received=day(1))))
    assert lines_with_comments(firm.path) == ["# called them"]


def test_open_orders_that_are_tables_stay_tables(firm):
    firm.init()
    typed = '\n[[open_orders]]\nitem = "BOLT"\nsupplier = "Acme"\nquantity = 3  # by phone\n'
    firm.path.write_text(firm.path.read_text() + typed + f'release = {day(-1)}\nnumber = "T"\n')
    firm.update(history=history("", "", open_line()))
    text = firm.path.read_text()
    assert [order["number"] for order in tomllib.loads(text)["open_orders"]] == ["T", "P99"]
    assert text.count("[[open_orders]]") == 2 and "quantity = 3  # by phone" in text


def test_a_workbook_keeps_dates_and_hidden_sheets(firm):
    firm.path = firm.folder / "s.xlsx"
    firm.init()
    book = openpyxl.load_workbook(firm.path)
    own = [dt.datetime(2026, 5, 1), dt.datetime(2026, 5, 1, 9, 30), dt.time(8), "2026-05-01"]
    notes = book.create_sheet("# calls", 0)
    for _ in range(2):
        notes.append(own)
    column = book["items"].max_column + 1
    book["items"].cell(1, column, "# counted on")
    book["items"].cell(2, column, own[0])
    states = {"# calls": "hidden", "lead_times": "hidden", "settings": "veryHidden"}
    for name in states.keys() & book.sheetnames:
        book[name].sheet_state = states[name]
    book.active = book.index(book["items"])
    book.save(firm.path)
    firm.update()
    updated = openpyxl.load_workbook(firm.path)
    assert [(e.title, e.sheet_state) for e in updated] == [(e.title, e.sheet_state) for e in book]
    assert [list(row) for row in updated["# calls"].values] == [own] * 2
    assert updated["items"].cell(2, column).value == own[0]
