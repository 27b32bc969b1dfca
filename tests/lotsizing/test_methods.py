"""The table of methods, and the lists that must agree with it."""

import re

import pytest

from simlot.lotsizing.methods import METHODS
from simlot.lotsizing.options import Options
from tests.manual import help_of, methods_in_help, rows


def named_in(text):
    return {word for word in re.findall(r"[a-z][a-z0-9-]+", text) if word in METHODS}


def test_the_help_lists_every_method_and_no_other():
    assert set(methods_in_help("lotsize")) == set(METHODS)


@pytest.mark.parametrize("option", Options._fields)
def test_the_help_says_which_methods_take_an_option(option):
    users = {name for name, method in METHODS.items() if option in method.options}
    assert named_in(help_of("lotsize", option).split(":")[0]) == users


def test_the_docs_give_each_method_its_summary():
    listed = [
        (name.strip("`"), does) for name, does, *_ in rows("lot-sizing.md", "| Method | Does")
    ]
    assert listed == [(name, method.summary) for name, method in METHODS.items()]


def test_the_docs_list_the_methods_for_retailers():
    listed = {row[0].strip("`") for row in rows("warehouse.md", "| Method | Use it for")}
    assert listed == {name for name, method in METHODS.items() if method.warehouse}
