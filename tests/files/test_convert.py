import datetime as dt
import json
import shutil
import tomllib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import simlot
from simlot import InputError
from tests.files.helpers import folder
from tests.files.test_format1 import FROZEN

AWKWARD = ["NA", "007", "7", "1e3", "Total", "item", "demand", "period", "lead_time", "release"]
AWKWARD += ["history", "=1+1", "'=a", " a", "a", "A", "a\r\nb", "_x000D_", "#5", '"a"', "e\u0301"]
AWKWARD += ["2027-01-04", "1,5", "a;b;c;d", "TRUE", "<r>a</r>", "```", "sep=;", "\ufeffa", "{a}"]
names = st.sampled_from(AWKWARD) | st.text(min_size=1, max_size=5).filter(str.strip)
amounts = st.integers(0, 2000) | st.floats(0, 1e6) | st.just(1.234)
laws = st.integers(0, 4) | st.sampled_from(
    [{"1": 1 / 3, "4": 2 / 3}, {"2": 1}, {"distribution": "normal", "mean": 3, "sd": 1.125}]
)


@st.composite
def documents(draw):
    periods = draw(st.integers(1, 3))

    def listed(values):
        return st.lists(values, min_size=periods, max_size=periods)

    def named(keys, required, **optional):
        parts = st.fixed_dictionaries(required, optional=optional)
        return st.dictionaries(keys, parts, min_size=1, max_size=3)

    costs, lead_time = amounts | listed(amounts), laws | listed(laws)
    stocked = {"demand": listed(amounts), "holding_cost": costs}
    network = draw(st.booleans())
    items = draw(
        named(names, {"holding_cost": costs} if network else stocked, demand_cv=st.just(1))
    )
    item = st.sampled_from(list(items))
    offers = named(item, {}, price=costs, order_cost=costs, lead_time=lead_time)
    suppliers = {"sells all": {}} | draw(
        named(
            names, {}, capacity=costs, lead_time=lead_time, offers=offers, overtaking=st.booleans()
        )
    )
    document = {"name": draw(names), "items": items, "suppliers": suppliers}
    if network:
        sold = named(item, stocked, shipping_cost=costs)
        document["retailers"] = draw(named(names, {"items": sold}, lead_time=lead_time))
    document["first_period"] = release = draw(st.sampled_from([1, 0, -3, 40_000]))
    if period := draw(st.sampled_from([None, "day", "workday", "week", "month"])):
        release = str(draw(st.dates(dt.date(1890, 1, 1), dt.date(2100, 1, 1))))
        document["calendar"] = {"start": release, "period": period}
    order = {"item": draw(item), "supplier": "sells all", "quantity": 1, "release": release}
    return document | {"earliest_release": release, "open_orders": [order]}


@settings(max_examples=20)
@given(documents())
def test_nothing_is_lost_through_every_form(tmp_path_factory, document):
    path = tmp_path_factory.mktemp("forms") / "first.json"
    path.write_text(json.dumps(document))
    expected = simlot.load(document)
    for name in ("s.toml", "s.xlsx", "s", "s.json"):
        path = simlot.convert(path, path.with_name(name))
    scenario = simlot.load(path)
    assert scenario == expected
    assert list(scenario.items) == list(expected.items)
    assert list(scenario.suppliers) == list(expected.suppliers)


@pytest.mark.parametrize("form", ["s.xlsx", "s"])
def test_awkward_names_survive(tmp_path, form):
    items = {name: {"demand": [1], "holding_cost": 1} for name in AWKWARD}
    document = {"items": items, "suppliers": {name: {} for name in AWKWARD}}
    (tmp_path / "a.json").write_text(json.dumps(document))
    copy = simlot.convert(tmp_path / "a.json", tmp_path / form)
    assert simlot.load(copy) == simlot.load(document)


def test_the_document_is_kept_as_written(tmp_path):
    for name in ("direct.toml", "purchases.csv"):
        shutil.copy(FROZEN / name, tmp_path)
    path = tmp_path / "direct.toml"
    for name in ("a/b/s.xlsx", "c/s", "d/s.json", "back.toml"):
        path = simlot.convert(path, tmp_path / name)
    original = tomllib.loads((FROZEN / "direct.toml").read_text("utf-8"))
    assert tomllib.loads(path.read_text("utf-8")) == original


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def test_a_folder_s_tables_are_replaced_and_its_other_files_stay(tmp_path):
    target = folder(tmp_path / "s", Lead_Times="supplier\nold\n", purchases="mine")
    simlot.convert(FROZEN / "network.toml", target)
    assert simlot.load(target) == simlot.load(FROZEN / "network.toml")
    assert contents(target).keys() - contents(FROZEN / "network").keys() == {"purchases.csv"}


@pytest.mark.parametrize("failing", [0, 2, 5])
def test_a_failed_write_leaves_the_folder_as_it_was(tmp_path, monkeypatch, failing):
    target = folder(tmp_path / "s")
    before, replace, calls = contents(target), Path.replace, iter(range(99))

    def flaky(path, to):
        if next(calls) == failing:
            raise PermissionError(13, "In use")
        return replace(path, to)

    monkeypatch.setattr(Path, "replace", flaky)
    with pytest.raises(InputError, match="in use"):
        simlot.convert(FROZEN / "network.toml", target)
    assert contents(target) == before


def test_targets_that_are_refused(tmp_path):
    source = simlot.init(tmp_path / "s.toml")
    with pytest.raises(InputError, match="is the file being read"):
        simlot.convert(source, source)
    with pytest.raises(InputError, match="no suffix for a folder"):
        simlot.convert(source, tmp_path / "s.csv")
    assert list(contents(tmp_path)) == ["s.toml"]


@pytest.mark.parametrize("name", ["s.json", "s.xlsx", "new/s"])
def test_the_template_is_one_scenario_in_every_form(tmp_path, caplog, name):
    assert simlot.load(simlot.init(tmp_path / name)) == simlot.load(
        simlot.init(tmp_path / "s.toml")
    )
    assert not caplog.text
    with pytest.raises(InputError, match="exists already"):
        simlot.init(tmp_path / name)
