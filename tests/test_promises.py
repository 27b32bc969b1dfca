"""Programs keep working: whatever offered.txt lists is still offered, and nothing is unlisted."""

import inspect
from pathlib import Path

import pytest
import typer.main

import simlot
from simlot.cli import app
from simlot.lotsizing.methods import METHODS as LOT_METHODS
from simlot.planning.methods import METHODS as TIMING_METHODS
from simlot.studies.backtest.study import POLICIES
from tests.cases import one_item, steady_history, steady_sales

PROMISED = Path(__file__).with_name("offered.txt")
# Keys under these are users' own names.
BY_NAME = {
    "safety_stock",
    "failed",
    "suppliers",
    "lead_time",
    "skipped",
    "skipped_examples",
    "items",
    "missed_targets",
    "policies",
    "delay",
    "settings",
}
BY_NAME_UNDER = ("history.orders", "history.costs", "sales.costs")


def functions():
    for name in simlot.__all__:
        yield f"name {name}"
        if inspect.isfunction(function := getattr(simlot, name)):
            for position, each in enumerate(inspect.signature(function).parameters.values()):
                place = "keyword" if each.kind is each.KEYWORD_ONLY else position
                default = "" if each.default is each.empty else f" = {each.default!r}"
                yield f"argument {name} {place} {each.name}{default}"


def flags():
    for name, command in typer.main.get_command(app).commands.items():
        for parameter in command.params:
            yield from (f"flag {name} {flag}" for flag in parameter.opts + parameter.secondary_opts)
    yield from (f"method lotsize {method}" for method in LOT_METHODS)
    yield from (f"method optimize {method}" for method in TIMING_METHODS)
    yield from (f"policy backtest {policy}" for policy in POLICIES)


def keys(document, path):
    if isinstance(document, list | tuple):
        for entry in document:
            yield from keys(entry, path + "[]")
    elif isinstance(document, dict):
        for key, value in document.items():
            by_name = path.rpartition(".")[2] in BY_NAME or path.endswith(BY_NAME_UNDER)
            place = f"{path}.{'NAME' if by_name else key}"
            yield f"key {place}"
            yield from keys(value, place)


def documents(scenarios):
    calendar = {"start": "2027-01-04", "period": "week"}
    case = one_item([5, 9, 7], {1: 0.4, 2: 0.6}, calendar=calendar, earliest_release=0)
    result = simlot.optimize(case)
    late = {"item": "part", "supplier": "acme", "quantity": 9, "expected": 3, "number": "1"}
    short = case | {"earliest_release": 1, "open_orders": [late]}
    unsourced = {"demand": [1, 1, 1], "holding_cost": 1, "backlog_cost": 9}
    short["items"] = case["items"] | {
        "unsourced": unsourced,
        "special": unsourced | {"stocked": False},
    }
    short["suppliers"] = {"acme": case["suppliers"]["acme"] | {"offers": {"part": {}}}}
    found = {
        "optimize": result,
        "simulate": simlot.simulate(case, result, result, runs=2),
        "sensitivity": simlot.sensitivity(case, result, study={"mean": [1]}),
        "run": simlot.run(case, jobs=1),
        "run --previous": simlot.run(short, previous={"orders": []}, jobs=1),
        "backtest": simlot.backtest(case, periods=2, runs=1, jobs=1),
        "backtest --history": simlot.backtest(
            case, history=steady_history("acme"), periods=2, runs=1, policies=["mrp"], jobs=1
        ),
        "backtest --sales": simlot.backtest(
            case, sales=steady_sales("part"), periods=2, runs=1, policies=["mrp"], jobs=1
        ),
        "fit": simlot.fit(scenarios / "exports" / "week1" / "history.csv"),
        "forecast": simlot.forecast(scenarios / "exports" / "weekly-sales.csv", today="2027-01-04"),
    }
    for name, each in found.items():
        yield from keys(each.to_dict(), name)
    yield from keys(simlot.optimize(case, "ga").details["logbook"], "optimize.details.logbook")
    attributes = {
        "optimize": "to_frame plot",
        "simulate": "plans differences to_frame stock service trace plot",
        "sensitivity": "rows to_frame plot",
        "run": "overdue later_shortages "
        "result rules savings simulation confirmation sensitivity orders comparison erp "
        "suppliers plot html write actions shortages changes unplanned not_stocked",
        "backtest": "policies differences settings summary to_frame plot",
        "fit": "to_frame summary plot scorecards",
        "forecast": "to_frame summary plot dates notes warnings",
    }
    for name, names in attributes.items():
        yield from (f"attribute {name} {e}" for e in names.split() if hasattr(found[name], e))


@pytest.fixture(scope="module")
def offered(scenarios):
    return {*functions(), *flags(), *documents(scenarios)}


def test_nothing_once_offered_is_gone(offered):
    assert sorted(set(PROMISED.read_text().splitlines()) - offered) == []


def test_whatever_is_new_is_listed(offered):
    assert sorted(offered - set(PROMISED.read_text().splitlines())) == []
