"""Programs keep working: whatever offered.txt lists is still offered, and nothing is unlisted."""

import inspect
from pathlib import Path
from typing import get_args

import pandas as pd
import pytest
import typer.main

import simlot
from simlot.cli import app
from simlot.estimation.demand.results import NoteKind, Pattern
from simlot.lotsizing.methods import METHODS as LOT_METHODS
from simlot.planning.methods import METHODS as TIMING_METHODS
from simlot.studies.backtest.study import POLICIES
from tests.cases import history_of, lot_for_lot, one_item, steady_history, steady_sales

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

# Columns whose cells are fixed words, by which users filter and programs branch.
FIXED_WORDS = ("status", "action", "event", "method", "trend", "unit")
CALENDAR = {"start": "2027-01-04", "period": "week"}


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
    case = one_item([5, 9, 7], {1: 0.4, 2: 0.6}, calendar=CALENDAR, earliest_release=0)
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


def busy_week():
    """A live scenario that fills every sheet of orders.xlsx, and most of their optional columns."""
    terms = {"demand": [50] * 10, "holding_cost": 1, "backlog_cost": 30, "description": "Part"}
    stocks = {"short": 0, "early": 320, "spare": 2000, "chased": 200}
    items = {name: terms | {"opening_stock": stock} for name, stock in stocks.items()}
    placed = [("short", 0, 5), ("early", 0, 2), ("spare", 0, 3), ("chased", -9, -6)]
    supplier = {"lead_time": {2: 0.5, 3: 0.5}, "order_cost": 5, "currency": "USD"}
    offer = {"price": 4, "purchase_unit": "Piece", "units_per_purchase_unit": 1}
    items["short"] |= {"stock_unit": "pc"}
    return {
        "calendar": CALENDAR,
        "earliest_release": 1,
        "currency": "EUR",
        "exchange_rates": {"USD": 0.5},
        "items": items | {"unsourced": terms, "special": terms | {"stocked": False}},
        "suppliers": {
            "acme": supplier | {"order_days": ["Tuesday"], "offers": dict.fromkeys(stocks, offer)}
        },
        "open_orders": [
            {"item": item, "supplier": "acme", "quantity": 100, "number": f"PO-{item}"}
            | {"release": release, "expected": expected}
            for item, release, expected in placed
        ],
    }


def varied_history():
    """Suppliers for each way of fitting a lead time, and for each trend."""
    orders = {
        "steady": [(7 * week, 14 + week % 2) for week in range(40)],
        "slower": [(7 * week, 7 + week) for week in range(40)],
        "faster": [(7 * week, 50 - week) for week in range(40)],
        "thin": [(0, 14)],
        "waiting": [(7 * week, 14 if week < 39 else 900) for week in range(40)],
    }
    return pd.concat([history_of(name, lines) for name, lines in orders.items()])


def write_outputs(folder):
    """Every table that a command writes, under the names by which offered.txt knows them."""
    timed = one_item([5, 9, 7], {1: 0.4, 2: 0.6}, calendar=CALENDAR)
    timed["items"]["part"] |= {"demand_cv": 0.5, "backlog_cost": 30, "opening_stock": 1}
    live = timed | {"earliest_release": 1}
    # With no planned lead time, the replay is sure to show a shortage.
    plan = lot_for_lot(timed, 0, safety=2)
    # Any plan shows the layout, so the search need not finish.
    simlot.run(timed, out=folder / "run", time_limit=2, jobs=1)
    simlot.run(busy_week(), previous={"orders": []}, out=folder / "live-run", jobs=1)
    shop = {
        "lead_time": 1,
        "items": {"part": {"demand": [2, 4], "holding_cost": 2, "backlog_cost": 9}},
    }
    warehouse = {"items": {"part": {"holding_cost": 1}}, "suppliers": {"acme": {"lead_time": 1}}}
    simlot.run(warehouse | {"retailers": {"shop": shop}}, out=folder / "warehouse-run", jobs=1)
    lines = [(1, 2, True), (1, 4, False), (2, 3, True)]
    orders = [
        {"item": "part", "supplier": "acme", "quantity": 7}
        | {"release": release, "due": due - 1, "late": is_late}
        for release, due, is_late in lines
    ]
    for form in ("csv", "xlsx"):
        simlot.evaluate(timed, plan, out=folder / f"plan.{form}")
        simlot.evaluate(live, {"orders": orders}, out=folder / f"live-plan.{form}")
        replay = simlot.simulate(timed, plan, plan, runs=2, out=folder / f"simulate.{form}")
        simlot.sensitivity(timed, plan, study={"mean": [1]}, out=folder / f"sensitivity.{form}")
        simlot.backtest(
            live,
            periods=2,
            runs=1,
            policies=["simlot", "mrp"],
            out=folder / f"backtest.{form}",
            jobs=1,
        )
        simlot.fit(varied_history(), as_of="2020-12-01", out=folder / f"fit.{form}")
        simlot.forecast(steady_sales("part"), today="2027-01-04", out=folder / f"forecast.{form}")
    replay.trace().to_csv(folder / "trace.csv", index=False)


def table_layout(place, table):
    """Positions count from 1, so a column can be added only at the end."""
    for position, heading in enumerate(table.columns, 1):
        yield f"column {place} {position:02} {heading}"
        if heading in FIXED_WORDS or (heading == "note" and place.endswith("today")):
            yield from (f"value {place} {heading} {word}" for word in table[heading].dropna())


def output_files(folder):
    write_outputs(folder)
    for file in folder.rglob("[!.]*.*"):
        name = file.relative_to(folder).as_posix()
        yield f"file {name}"
        if file.suffix == ".csv":
            yield from table_layout(name, pd.read_csv(file))
        if file.suffix == ".xlsx":
            sheets = pd.read_excel(file, sheet_name=None, engine="calamine")
            for position, (sheet, table) in enumerate(sheets.items(), 1):
                yield f"sheet {name} {position:02} {sheet}"
                yield from table_layout(f"{name} {sheet}", table)
    yield from (f"value forecast pattern {pattern}" for pattern in get_args(Pattern))
    yield from (f"value forecast note {kind}" for kind in get_args(NoteKind))


@pytest.fixture(scope="module")
def offered(scenarios, tmp_path_factory):
    outputs = output_files(tmp_path_factory.mktemp("outputs"))
    return {*functions(), *flags(), *documents(scenarios), *outputs}


def test_nothing_once_offered_is_gone(offered):
    assert sorted(set(PROMISED.read_text().splitlines()) - offered) == []


def test_whatever_is_new_is_listed(offered):
    assert sorted(offered - set(PROMISED.read_text().splitlines())) == []
