"""What `--help` and the docstrings say is complete."""

import inspect
import re

import pytest

import simlot
from simlot.cli import app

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
