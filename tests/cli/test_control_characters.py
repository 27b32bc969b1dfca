"""A name cannot drive the terminal, nor pass for a message."""

import json
import logging
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st
from typer.testing import CliRunner

import simlot
from simlot.cli import app, output
from simlot.cli.results import print_plan
from simlot.runtime import progress

NAME = "a\x1b]0;title\x07\x9b2J\r\nerror: \u202eb"
SPELT = r"a\x1b]0;title\x07\x9b2J\r\nerror: \u202eb"


@given(st.text())
def test_only_control_characters_change(text):
    shown = output.printable(text)
    assert not any(letter < " " or "\x7f" <= letter <= "\x9f" for letter in shown)
    assert shown == text or not text.isprintable()


def test_a_plan_and_its_tables(capsys):
    items = {NAME: {"demand": [5], "holding_cost": 1, "backlog_cost": 9}}
    order = {"item": NAME, "supplier": NAME, "quantity": 5, "due": 1, "release": 1}
    plan = {"orders": [order], "safety_stock": {NAME: 2}}
    result = simlot.evaluate({"items": items, "suppliers": {NAME: {}}}, plan)
    print_plan(result, "Cost")
    output.print_table([NAME], [])
    assert capsys.readouterr().out.count(SPELT) == 4


def test_warnings_notices_and_errors(capsys, monkeypatch):
    logger = logging.getLogger("simlot")
    monkeypatch.setattr(logger, "handlers", [output._ToStderr()])
    logger.warning(NAME)
    output.warn([NAME])
    with pytest.raises(simlot.InputError) as caught:
        simlot.load({"items": {NAME: {"holding_cost": -1, "demand": 1}}, "suppliers": {}})
    output.say(f"error: {caught.value}")
    lines = capsys.readouterr().err.splitlines()
    assert [SPELT in line for line in lines] == [True, True, False, True, True]


def test_the_names_of_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    order = {"item": "a", "supplier": "s", "quantity": 1, "due": 1, "release": 1}
    scenario = {"items": {"a": {"demand": [1], "holding_cost": 1}}, "suppliers": {"s": {}}}
    for name, document in [("s", scenario), *((n, {"orders": [order]}) for n in ("p", "q\a"))]:
        (tmp_path / f"{name}.json").write_text(json.dumps(document))
    for line in ("init i\a", "convert s.json c\a", "simulate s.json p.json q\a.json --runs 2"):
        printed = CliRunner().invoke(app, line.split()).stdout
        assert "\a" not in printed and r"\x07" in printed


def test_the_progress_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("COLUMNS", "200")
    with output.progress_bar():
        progress.report_progress(NAME, 0.5)
    assert SPELT in capsys.readouterr().err
