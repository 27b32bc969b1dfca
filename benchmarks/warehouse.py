"""A warehouse and its retailers: the outside cases, the paper's largest set, and 500 retailers."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.common import Figure, Finished, case_path, command, expected_cost
from simlot.studies.papers.federgruen_tzur import Design, drawn_scenario

CASES = ("warehouse-50x15-1", "warehouse-50x15-2", "warehouse-50x15-3", "warehouse-50x60-1")


def measure() -> Iterator[Figure]:
    # The first run may have to compile.
    command("lotsize", case_path(CASES[0]))
    yield from _outside_cases()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "scenario.json")
        yield from _largest_set(path)
        yield from _many_retailers(path)


def _outside_cases() -> Iterator[Figure]:
    for case in CASES:
        result = command("lotsize", case_path(case), "--time-limit", 3).output
        met = abs(result["cost"] - expected_cost(case)) < 0.005 and _gap(result) < 0.005
        target = f"{expected_cost(case):,.2f} within 3 s, gap under 0.5%"
        measured = f"{result['cost']:,.2f}; {_summary(result)}"
        yield Figure(f"auto, {case}", measured, target, met and result["seconds"] <= 3)
    highs = command("lotsize", case_path(case), "--method", "mip", "--time-limit", 70).output
    times = f"{highs['seconds'] / result['seconds']:,.0f} times auto's time"
    yield Figure(f"mip (HiGHS), {case}", f"{highs['cost']:,.2f}; {_summary(highs)}; {times}")


def _largest_set(path: Path) -> Iterator[Figure]:
    # With the paper's costs everyone orders in every period; dearer orders make real choices.
    for name, dearer in (("the paper's set 10", 1), ("its order costs times 50", 50)):
        document = drawn_scenario(Design(10, 10, 150), np.random.default_rng(0)).to_dict()
        for party in (*document["suppliers"].values(), *document["retailers"].values()):
            party["order_cost"] = [dearer * cost for cost in party["order_cost"]]
        size = f"10 retailers, 10 items, 150 periods, {name}"
        best = _solved(path, document, "--time-limit", 5).output
        met = _gap(best) < 0.001 and best["seconds"] <= 5
        yield Figure(f"auto, {size}", _summary(best), "gap under 0.1% within 5 s", met)
        for interval in (5, 10):
            result = command(
                "lotsize", path, "--method", "partition", "--interval", interval
            ).output
            excess = result["cost"] / best["lower_bound"] - 1
            measured = f"{excess:.3%} above auto's bound in {result['seconds']:.2f} s"
            what = f"partition, intervals of {interval}, {size}"
            # The paper claims its 1.5% for its own costs, whose order cycles are short.
            yield Figure(what, measured, *(("within 1.5%", excess <= 0.015) if dearer == 1 else ()))


def _many_retailers(path: Path) -> Iterator[Figure]:
    for name, live in (("one item", False), ("with opening stock and lead times", True)):
        run = _solved(path, _chain_of_shops(500, 150, live), "--time-limit", 45)
        measured = f"{_summary(run.output)}; {run.wall:.1f} s in all, {run.megabytes:,.0f} MB"
        what = f"auto, 500 retailers, 150 periods, {name}"
        yield Figure(what, measured, "60 s and 2 GB", run.wall <= 60 and run.megabytes <= 2048)


def _chain_of_shops(retailers: int, periods: int, live: bool) -> dict[str, Any]:
    """The outside cases' ranges, with the warehouse's order cost in step with the retailers."""
    rng = np.random.default_rng(0)

    def shop() -> dict[str, Any]:
        demand, order_cost = rng.integers(5, 101, (2, periods)).tolist()
        part = {"demand": demand, "holding_cost": round(rng.uniform(0.5, 1), 2)}
        lead_time = int(rng.integers(3)) * live
        return {"order_cost": order_cost, "lead_time": lead_time, "items": {"part": part}}

    order_cost = (rng.integers(30, 91, periods) * retailers).tolist()
    return {
        "items": {"part": {"holding_cost": 0.5, "opening_stock": 240 * retailers * live}},
        "suppliers": {"plant": {"order_cost": order_cost, "lead_time": 2 * live}},
        "retailers": {f"shop{number}": shop() for number in range(retailers)},
    }


def _solved(path: Path, document: dict[str, Any], *arguments: object) -> Finished:
    path.write_text(json.dumps(document))
    return command("lotsize", path, *arguments)


def _gap(result: dict[str, Any]) -> float:
    return 1 - (result["lower_bound"] or 0) / result["cost"]


def _summary(result: dict[str, Any]) -> str:
    proof = "proven optimal" if result["optimal"] else f"proven gap {_gap(result):.4%}"
    return f"{proof} in {result['seconds']:.2f} s"
