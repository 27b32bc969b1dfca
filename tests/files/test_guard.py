"""No output destroys an input, a scenario or a buyer's edits."""

import re
import shutil
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import simlot
from simlot import InputError
from simlot.cli import app
from simlot.files.guard.user_data import check_no_history
from tests.files.helpers import folder, workbook

HISTORY = "Supplier,Order Date,Receipt Date\n" + "".join(
    f"acme,2026-{month:02}-{day:02},2026-{month:02}-{day + 7:02}\n"
    for month in range(1, 7)
    for day in (2, 9, 16)
)
SCENARIO = """calendar = { start = 2027-01-04, period = "week" }
[items.bolt]
demand = [10, 0, 5]
holding_cost = 1
[suppliers.acme]
lead_time = { history = "purchases.csv" }
"""
SCENARIOS = ["s.toml", "s.json", "s.xlsx", "tables"]
PLANS = ["p.json", "p.csv", "p.xlsx"]
RUN_FILES = ["plan.json", "orders.csv", "orders.xlsx", "erp.csv", "report.html"]


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    """One scenario in each form, the history that it names, and a plan in each form."""
    home = tmp_path_factory.mktemp("originals")
    (home / "purchases.csv").write_text(HISTORY)
    (home / "s.toml").write_text(SCENARIO)
    (home / "study.json").write_text('{"mean": [1]}')
    for name in SCENARIOS[1:]:
        simlot.convert(home / "s.toml", home / name)
    for name in PLANS:
        simlot.lotsize(home / "s.toml", "lot-for-lot", out=home / name)
    return home


@pytest.fixture(autouse=True, scope="module")
def unusual_history():
    """A history with headings of its own is safe only by being read, so that is what is tested."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("simlot.files.guard.write.check_no_history", lambda _: None)
        yield


@pytest.fixture
def home(originals, tmp_path, monkeypatch):
    shutil.copytree(originals, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    return tmp_path


@pytest.fixture(scope="module")
def earlier_run(originals):
    return simlot.run(originals / "s.toml", jobs=1)


def contents(home):
    # Libraries keep their caches in the home folder.
    files = (file for file in home.rglob("*") if file.is_file() and ".cache" not in file.parts)
    return {file: file.read_bytes() for file in files}


def assert_refused(line, message):
    before = contents(Path.cwd())
    error = CliRunner().invoke(app, line.split()).exception
    assert contents(Path.cwd()) == before
    assert isinstance(error, InputError) and re.search(message, str(error)), repr(error)


@pytest.fixture
def no_work(monkeypatch):
    """A refusal must come before the solve."""
    monkeypatch.setattr("simlot.runtime.budget.Budget.__init__", None)


@pytest.mark.parametrize(
    "line",
    [
        "optimize ~/s.json --out s.json",
        "optimize s.json --out missing/../s.json",
        "optimize s.toml --out purchases.csv",
        "optimize s.xlsx --out purchases.csv",
        "optimize s.toml --lots p.json --out p.json",
        "evaluate s.toml p.csv --out p.csv",
        "simulate s.toml p.csv --trace p.csv",
        "simulate s.toml p.csv --trace purchases.csv",
        "sensitivity tables --out purchases.csv",
        "fit purchases.csv --out ~/purchases.csv",
        "convert tables ./tables",
    ],
)
def test_an_input_is_never_the_output(home, no_work, line):
    assert_refused(line, "being read")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        *((f"fit purchases.csv --out {name}", "is a scenario") for name in SCENARIOS[:3]),
        ("fit purchases.csv --out tables/suppliers.csv", "is the suppliers table"),
        ("lotsize tables --out tables/demand.csv", "is the demand table"),
        ("lotsize s.toml --out tables/open_orders.csv", "is the open_orders table"),
        ("lotsize s.toml --out s.xlsx", "is a scenario"),
        ("simulate tables p.json --trace tables/items.csv", "is the items table"),
        ("simulate s.toml p.json --trace t.csv --out ./t.csv", "both --out and --trace"),
        ("convert s.toml tables/items.xlsx", "is the items table"),
        ("init missing/../s.toml", "exists already"),
    ],
)
def test_a_scenario_is_not_replaced_by_something_else(home, no_work, line, message):
    assert_refused(line, message)


@pytest.mark.parametrize(
    "line",
    [
        "fit purchases.csv --out old.csv",
        "lotsize s.toml --out old.xlsx",
        "convert s.toml old.xlsx",
    ],
)
def test_a_history_that_is_not_read_is_kept_too(home, no_work, monkeypatch, line):
    monkeypatch.setattr("simlot.files.guard.write.check_no_history", check_no_history)
    (home / "old.csv").write_text("Export\n" + HISTORY.replace(",", ";"))
    workbook(home / "old.xlsx", blank=[], po=[row.split(",") for row in HISTORY.splitlines()])
    assert_refused(line, "is a purchase history")


def test_orders_with_their_receipts_noted_are_no_history(home):
    (home / "p.csv").write_text("supplier,release_date,planned_lead_time,Received\nacme,,1,\n")
    check_no_history(home / "p.csv")


def test_convert_deletes_no_sheet_of_the_user_s(home):
    book = openpyxl.load_workbook("s.xlsx")
    book.create_sheet("# sums").append([1])
    book.save("s.xlsx")
    assert_refused("convert s.toml s.xlsx", "# sums.* would be lost")


def test_convert_deletes_no_column_of_the_user_s(home):
    (home / "tables/items.csv").write_text("item;holding_cost;# buyer\nbolt;1;Ann\n")
    assert_refused("convert s.toml tables", "# buyer.* of items.csv would be lost")


def test_fit_gives_a_folder_no_second_table_of_laws(home):
    (home / "tables/Lead Times.csv").write_text("supplier,lead_time\n")
    assert_refused("fit purchases.csv --out tables/lead_times.csv", "already, as Lead Times.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
@pytest.mark.parametrize("name", ["s.toml", "s.json"])
def test_a_scenario_with_a_mistake_in_it_is_kept_too(home, name, encoding):
    (home / name).write_text((home / name).read_text() + "]", encoding)
    assert_refused(f"fit purchases.csv --out {name}", "is a scenario")


@pytest.mark.parametrize("name", ["plan.json", "orders.xlsx"])
@pytest.mark.parametrize(("read", "message"), [(True, "being read"), (False, "is a scenario")])
def test_run_keeps_a_scenario_named_like_one_of_its_files(home, no_work, name, read, message):
    simlot.convert("s.toml", name)
    assert_refused(f"run {name if read else 's.toml'} --out .", message)


@pytest.mark.parametrize("line", ["run {} --out .", "optimize {} --out plan.json"])
def test_the_resume_file_is_an_output_too(home, no_work, line):
    shutil.copy("s.toml", "plan.json.resume")
    assert_refused(line.format("plan.json.resume"), "being read")


def test_reproduce_keeps_a_readme_of_the_user_s(home, no_work):
    (home / "README.md").write_text("# Our plant\n")
    assert_refused("reproduce --quick --paper moqri --out .", "README.md")


def test_earlier_results_and_converted_scenarios_are_replaced(home):
    for _ in range(2):
        for name in ("out.json", "out.csv", "out.xlsx", "tables/#mine.csv"):
            simlot.simulate("tables", "p.json", runs=2, out=name)
            simlot.fit("purchases.csv", out=name)
        simlot.fit("purchases.csv", out="laws.toml")
        # What one command read, the next may write.
        simlot.lotsize("s.toml", out="p.json")
    other = simlot.init("other.toml")
    for name in SCENARIOS[:3]:
        assert simlot.load(simlot.convert(other, name)) == simlot.load(other)


def test_objects_made_earlier_remember_their_files(home, monkeypatch):
    (home / "purchases.csv").rename("erp.csv")
    (home / "s.toml").write_text(SCENARIO.replace("purchases.csv", "erp.csv"))
    scenario, run, before = simlot.load("s.toml"), simlot.run("s.toml", jobs=1), contents(home)
    monkeypatch.chdir("tables")
    for attempt in (
        lambda: run.write(".."),
        lambda: simlot.run(scenario, out="~"),
        lambda: simlot.lotsize(scenario, out="../erp.csv"),
        lambda: simlot.lotsize(run.scenario, out="../erp.csv"),
    ):
        with pytest.raises(InputError, match=r"erp\.csv is the file being read"):
            attempt()
    assert contents(home) == before


def test_convert_deletes_no_table_that_its_source_lacks(home):
    (home / "tables/Open Orders.csv").write_text("item,supplier,quantity,release\nbolt,acme,1,0\n")
    assert_refused("convert s.toml tables", "Open Orders.csv would be lost")


def test_convert_keeps_a_history_named_like_a_table(home):
    (home / "purchases.csv").rename("demand.csv")
    (home / "s.toml").write_text(SCENARIO.replace("purchases.csv", "demand.csv"))
    assert_refused("convert s.toml .", "being read")


LAWS = [
    ["Our lead times"],
    ["Vendor", "item", "period", "lead_time", "probability", "# why"],
    ["ACME", "", "", "5", "1", "a guess"],
    ["acme", "nut", "", "4", "1", "made to order"],
    ["acme", "", "-1", "6", "1", "holidays"],
    ["bolts & co", "", "", "2", "0.125", ""],
    ["bolts & co", "", "", "3", "0.875", "by sea"],
]


@pytest.mark.parametrize("form", [",", ";", "xlsx"])
def test_fit_updates_its_laws_in_a_table_and_keeps_the_rest(home, form):
    tables = folder(
        home / "plant",
        settings="setting,value\nfirst_period,-1\n",
        demand="item,-1,0,1\nbolt,1,1,1\nnut,1,1,1\n",
        suppliers="supplier\nacme\nbolts & co\n",
    )
    if form == "xlsx":
        path = workbook(tables / "lead_times.xlsx", lead_times=LAWS, **{"#fit": [["supplier"]]})
    else:
        text = "".join(form.join(row) + "\n" for row in LAWS)
        (path := tables / "lead_times.csv").write_text(text.replace(".", ".,"[form == ";"]))
    (home / "purchases.csv").write_text(HISTORY + "acme,2026-07-01,2026-07-15\n")
    before = simlot.load(tables)
    for _ in range(2):
        law = simlot.fit("purchases.csv", out=path).suppliers["acme"].law
    after = simlot.load(tables)
    assert after.law("acme", "bolt", 1).probabilities == pytest.approx(law.probabilities)
    for kept in [("acme", "nut", 1), ("acme", "bolt", -1), ("bolts & co", "nut", 1)]:
        assert after.law(*kept) == before.law(*kept)
    if form != "xlsx":
        assert all(words in path.read_text() for words in ("Our lead times", "by sea"))


def test_fit_refuses_a_table_that_it_cannot_update_whole(home):
    (home / "tables/lead_times.csv").write_text("supplier,lead_time,unit\nother,20,day\n")
    assert_refused("fit purchases.csv --out tables/lead_times.csv", "has the unit 'day'")
    workbook(home / "lead_times.xlsx", laws=LAWS, sums=[["mine"], [1]])
    assert_refused("fit purchases.csv --out lead_times.xlsx", "a workbook of your own")


def edit(path):
    if path.suffix == ".xlsx":
        book = openpyxl.load_workbook(path)
        book["orders"]["K2"] = f"PO {len(list(path.parent.iterdir()))}"
        book.save(path)
    else:
        path.write_bytes(path.read_bytes() + b" " * len(list(path.parent.iterdir())))
    return path.read_bytes()


@pytest.mark.parametrize("name", ["orders.csv", "orders.xlsx", "erp.csv", "plan.json"])
def test_each_edited_file_is_kept_beside_the_new_one(home, earlier_run, caplog, monkeypatch, name):
    monkeypatch.setattr(type(earlier_run), "html", lambda _: "")
    earlier_run.write("out")
    path = home / "out" / name
    for mark in ("edited", "edited-2"):
        edited = edit(path)
        earlier_run.write("out")
        kept = path.with_name(f"{path.stem}.{mark}{path.suffix}")
        assert kept.read_bytes() == edited != path.read_bytes() and kept.name in caplog.text
    assert len(list(path.parent.glob("*edited*"))) == 2


def test_a_second_run_replaces_only_what_is_untouched(home, earlier_run, caplog):
    earlier_run.write("out")
    edited = edit(home / "out/orders.csv")
    (home / "s.toml").write_text(SCENARIO.replace("10, 0, 5", "7, 7, 7"))
    simlot.run("s.toml", out="out", jobs=1)
    names = {file.name for file in Path("out").iterdir()}
    assert names == {*RUN_FILES, "orders.edited.csv", ".simlot-digests.json"}
    assert (home / "out/orders.edited.csv").read_bytes() == edited
    assert pd.read_csv("out/orders.csv")["quantity"].sum() == 21
    assert caplog.text.count("is kept as") == 1


def test_files_that_no_run_wrote_are_kept(home, earlier_run):
    own = ["orders.csv", "plan.json", "report.html"]
    for name in own:
        (home / name).write_text("our own\n")
    earlier_run.write(".")
    # Without the record, a result and a report still show whose they are.
    (home / ".simlot-digests.json").unlink()
    for name in own[1:]:
        edit(home / name)
    earlier_run.write(".")
    kept = {file.name: file.read_text() for file in home.glob("*edited*.[cjh]*")}
    assert kept == {name.replace(".", ".edited."): "our own\n" for name in own}


def test_another_command_keeps_the_edits_to_a_run_s_file(home, earlier_run, monkeypatch):
    monkeypatch.setattr(type(earlier_run), "html", lambda _: "")
    earlier_run.write("out")
    orders = home / "out/orders.csv"
    orders.write_text(edited := orders.read_text().replace("\n", ",Received\n", 1))
    simlot.lotsize("s.toml", "lot-for-lot", out=orders)
    earlier_run.write("out")
    assert [file.read_text() for file in orders.parent.glob("*edited*")] == [edited]


# Each command's words, ending in the flag for an output, with the files that it is given.
LINES = [
    "run {scenario} --jobs 1 --out",
    "lotsize {scenario} --out",
    "optimize {scenario} --lots {plan} --out",
    "evaluate {scenario} {plan} --out",
    "simulate {scenario} {plan} --runs 2 --out",
    "simulate {scenario} {plan} --runs 2 --trace",
    "sensitivity {scenario} --plan {plan} --study {study} --out",
    "backtest {scenario} --out",
    "backtest {scenario} --plot",
    "fit {history} --out",
    "forecast {history} --out",
    "forecast {history} --plot",
    "convert {scenario}",
]
SUFFIXES = {"--plot": [".png"], "--trace": [".csv"], "{scenario}": [".toml", ".json", ".xlsx"]}


def symlink(file, name):
    name.symlink_to(file.absolute())
    return name


def hard_link(file, name):
    name.hardlink_to(file)
    return name


def through_linked_folder(file, name):
    return symlink(file.parent, name.with_suffix("")) / file.name


SPELLINGS = {
    "as it is": lambda file, _: file,
    "absolute": lambda file, _: file.absolute(),
    "tilde": lambda file, _: f"~/{file}",
    "up and down": lambda file, _: f"./tables/../{file}",
    "linked folder": through_linked_folder,
    "symlink": symlink,
    "hard link": hard_link,
}


@pytest.mark.parametrize("line", LINES)
@settings(max_examples=12)
@given(data=st.data())
def test_any_output_among_the_inputs_leaves_them_all(originals, tmp_path_factory, line, data):
    def spelled(name, alias):
        file = Path(name)
        ways = [way for way in SPELLINGS if way != "hard link" or file.is_file()]
        return SPELLINGS[data.draw(st.sampled_from(ways))](file, Path(alias + file.suffix))

    names = {"study": "study.json", "history": "purchases.csv"}
    names |= {"scenario": data.draw(st.sampled_from(SCENARIOS))}
    names |= {"plan": data.draw(st.sampled_from(PLANS))}
    names = {role: name for role, name in names.items() if f"{{{role}}}" in line}
    home = shutil.copytree(originals, tmp_path_factory.mktemp("any") / "home")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(home)
        patch.setenv("HOME", str(home))
        inputs = {"purchases.csv", *names.values()} - {"tables"}
        if "tables" in names.values():
            inputs |= set(map(str, Path("tables").iterdir()))
        victim = data.draw(st.sampled_from(sorted(inputs)))
        link = data.draw(st.sampled_from([symlink, hard_link]))
        suffixes = SUFFIXES.get(line.split()[-1], [".json", ".csv", ".xlsx"])
        if line.startswith("run"):
            link(Path(victim), Path(data.draw(st.sampled_from([*RUN_FILES, "plan.json.resume"]))))
            out = spelled(".", "out")
        elif Path(victim).suffix in suffixes:
            out = spelled(victim, "out")
        else:
            # Under its own name, the output would be refused for its suffix alone.
            out = link(Path(victim), Path("out" + suffixes[0]))
        words = line.format(**{role: spelled(name, role + "-2") for role, name in names.items()})
        assert_refused(f"{words} {out}", "being read|is a scenario|table of the scenario")


def test_the_property_covers_every_command_that_reads_and_writes():
    commands = {command.callback.__name__ for command in app.registered_commands}
    assert {line.split()[0] for line in LINES} == commands - {"init", "update", "reproduce"}
