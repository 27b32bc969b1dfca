"""What `--help` and the docstrings say is complete."""

import inspect
import re

import pytest
from typer.main import get_command

import simlot
from simlot.cli import app
from simlot.files.erp.history.options import ABOUT, IMPORT_DEFAULTS
from simlot.studies.factors import FACTORS
from simlot.studies.papers.all import PAPERS
from tests.conftest import ROOT

PUBLIC = {name: getattr(simlot, name) for name in simlot.__all__}
COMMANDS = {each.callback.__name__: each.callback for each in app.registered_commands}


def described(thing, section):
    """The names that head the entries of a NumPy-style section."""
    found = re.search(rf"^{section}\n-+\n(.*?)(\n\n|\Z)", inspect.getdoc(thing), re.M | re.S)
    heads = re.findall(r"^(\S.*?)(?: : .*)?$", found[1], re.M) if found else []
    return {name.lstrip("*") for head in heads for name in head.split(", ")}


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_a_function_s_docstring_names_its_parameters_and_its_result(name):
    function = PUBLIC[name]
    assert described(function, "Parameters") == set(inspect.signature(function).parameters)
    assert described(function, "Returns")
    for common in re.findall(r"^(.*) : as in `help\(simlot\)`", inspect.getdoc(function), re.M):
        assert set(common.split(", ")) <= described(simlot, "Parameters")


def test_a_class_s_docstring_names_its_fields():
    for model in (simlot.Scenario, simlot.Plan):
        assert described(model, "Parameters") == set(model.model_fields)
    own = simlot.Result.model_fields.keys() - simlot.Plan.model_fields.keys()
    assert described(simlot.Result, "Attributes") == own


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_its_function_s_options(name):
    flags = set(inspect.signature(COMMANDS[name]).parameters) - {"as_json", "trace"}
    assert flags == set(inspect.signature(PUBLIC[name]).parameters)


def offered(kind):
    """test_promises.py holds these lines to the tables of methods and policies."""
    return re.findall(rf"^{kind} (.+)", (ROOT / "tests/offered.txt").read_text(), re.M)


@pytest.mark.parametrize(
    ("name", "flag", "choices"),
    [
        ("lotsize", "--method", offered("method lotsize")),
        ("optimize", "--method", offered("method optimize")),
        ("backtest", "--policy", offered("policy backtest")),
        ("sensitivity", "--factor", FACTORS),
        ("reproduce", "--paper", PAPERS),
    ],
)
def test_the_help_lists_each_choice(name, flag, choices):
    (text,) = (e.help for e in get_command(app).commands[name].params if flag in e.opts)
    listing = re.split(r"[.:] ", text)[-1].removesuffix(".")
    assert sorted(re.split(", | or ", listing)) == sorted(choices)


@pytest.mark.parametrize("name", ["fit", "init", "update", "backtest"])
def test_a_history_s_option_has_one_default_as_a_flag_and_as_a_keyword(name):
    flags = inspect.signature(COMMANDS[name]).parameters
    keywords = inspect.signature(PUBLIC[name]).parameters
    options = ABOUT.keys() & keywords.keys()
    assert options >= IMPORT_DEFAULTS.keys()
    for option in options:
        assert flags[option].default == keywords[option].default
