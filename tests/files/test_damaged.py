"""Whatever a file holds, a reader returns or raises InputError; any other exception fails."""

import json
import shutil
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlot
from simlot import InputError
from simlot.files.results.plans import load_plan
from tests.files.helpers import BASIC, repacked
from tests.files.test_format1 import EXPECTED, FROZEN
from tests.files.workbooks import saved

PIECES = [*b"\0\xff\r\n\"',;\t=[]{}.-#%"]
WORDS = "nan 1e999 -1 0 0.5 1,234 99999999999999999999 0001-01-01 9999-12-31 31/12/99 1/2/03 NA"
WORDS += (
    " 007 Total bolt south item period demand value lead_time true x.csv {} {history=1} 2027-W60"
)
pieces = st.sampled_from([bytes([b]) for b in PIECES] + WORDS.encode().split()) | st.binary()
edits = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 8), pieces), min_size=1, max_size=3)
atoms = st.sampled_from(
    [*WORDS.split(), None, True, 10**400, -1, 0, 1, 2.5, 1e15, 1e-320, "\ud800"]
)
keys = st.sampled_from(["history", "mean", "distribution", "1", "start", "items", "offers", ""])
values = st.recursive(
    atoms | st.floats(), lambda v: st.lists(v) | st.dictionaries(keys, v), max_leaves=4
)
TABLES = sorted(str(path.relative_to(FROZEN)) for path in FROZEN.glob("*/*.csv"))


def damaged(data, changes):
    for start, length, piece in changes:
        start %= len(data) + 1
        data = data[:start] + piece + data[start + length :]
    return data


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Reads a frozen file with other contents. What loads must also convert without loss."""
    home = shutil.copytree(FROZEN, tmp_path_factory.mktemp("damaged") / "files")

    def read(name, data):
        (home / name).write_bytes(data)
        try:
            with suppress(InputError):
                if "plan" in name:
                    load_plan(home / name, EXPECTED[name.partition("-")[0]])
                    return
                source = home / name.replace("purchases.csv", "direct.toml").partition("/")[0]
                scenario = simlot.load(source)
                for form in ("copy", "copy.toml"):
                    try:
                        assert simlot.load(simlot.convert(source, home / form)) == scenario
                    except InputError as error:
                        pytest.fail(str(error))
        finally:
            shutil.copy(FROZEN / name, home / name)
            shutil.rmtree(home / "copy", ignore_errors=True)
        assert not list(home.rglob("*.tmp"))

    return read


@pytest.mark.parametrize(
    "name", ["direct.toml", "purchases.csv", "direct-plan.json", "network-plan.csv"]
)
@given(changes=edits)
def test_damaged_text(read, name, changes):
    read(name, damaged((FROZEN / name).read_bytes(), changes))


@settings(max_examples=150)
@given(st.sampled_from([*TABLES, "purchases.csv", "network-plan.csv"]), st.data())
def test_tables_with_any_cell(read, name, data):
    rows = [line.split(b",") for line in (FROZEN / name).read_bytes().splitlines()]
    row = rows[data.draw(st.integers(0, len(rows) - 1))]
    row[data.draw(st.integers(0, len(row) - 1))] = data.draw(pieces)
    read(name, b"\n".join(map(b",".join, rows)))


@settings(max_examples=200)
@given(st.sampled_from(["direct.json", "network.json", "direct-plan.json"]), st.data())
def test_documents_with_any_value(read, name, data):
    def places(value):
        if isinstance(value, dict | list):
            for key in value if isinstance(value, dict) else range(len(value)):
                yield value, key
                yield from places(value[key])

    document = json.loads((FROZEN / name).read_bytes())
    found = list(places(document))
    holder, key = found[data.draw(st.integers(0, len(found) - 1))]
    holder[key] = data.draw(values)
    read(name, json.dumps(document).encode())


@settings(max_examples=10)
@given(st.sampled_from(["", "workbook.xml", "sheet2.xml", "sharedStrings.xml"]), edits)
def test_damaged_workbooks(read, part, changes):
    def change(name, content):
        return damaged(content, changes) if name.endswith(part) else content

    data = (FROZEN / "network.xlsx").read_bytes()
    read("network.xlsx", repacked(data, change) if part else damaged(data, changes))


@pytest.mark.parametrize("form", ["xls", "ods", "xlsb"])
@settings(max_examples=6)
@given(changes=edits)
def test_damaged_workbooks_of_other_formats(tmp_path, form, changes):
    def change(name, content):
        return damaged(content, changes) if name.endswith(("content.xml", "1.bin")) else content

    path = saved(tmp_path / "s", form, {"items": "B2:B3"}, **BASIC)
    data = path.read_bytes()
    path.write_bytes(damaged(data, changes) if form == "xls" else repacked(data, change))
    with suppress(InputError):
        simlot.load(path)
