"""Lot sizing with supplier selection: `auto` beside HiGHS, the papers and stockpyl."""

import json
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import Figure, Finished, best_seconds, case_path, command, expected_cost
from simlot.lotsizing.published.suppliers.instances import draw_scenario
from simlot.lotsizing.solve import size_lots
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget

CASES = [f"suppliers-{size}" for size in ("10x10x50", "15x15x100", "20x20x200", "50x50x200")]
SECONDS = 10


def measure() -> Iterator[Figure]:
    for case in CASES:
        yield from _supplier_case(case)
    yield from _growth()
    yield from _against_stockpyl()


def _solved(scenario: Scenario, method: str, seconds: float | None = None) -> Result:
    return size_lots(scenario, method, budget=Budget(seconds))


def _gap(result: dict) -> float:
    return 100 * (1 - (result.get("lower_bound") or 0) / result["cost"])


def _supplier_case(case: str) -> Iterator[Figure]:
    expected = expected_cost(case)
    run = command("lotsize", case_path(case), "--time-limit", SECONDS, "--jobs", 1)
    above, gap = 100 * (run.output["cost"] / expected - 1), _gap(run.output)
    yield Figure(
        f"{case}: `auto` in {SECONDS} s",
        f"{above:+.4f}% on expected.csv, proven gap {gap:.3f}%, "
        f"{run.output['seconds']:.1f} s, {run.megabytes:.0f} MB",
        "within 0.02%, gap under 0.75%, under 2 GB",
        above <= 0.02 and gap < 0.75 and run.megabytes < 2048,
    )
    scenario = Scenario(**json.loads(case_path(case).read_text()))
    for method in ("mip", "h1", "h2", "echelon-heuristic"):
        result = _solved(scenario, method, SECONDS)
        measured = f"{100 * (result.cost / expected - 1):+.2f}%, {result.seconds:.2f} s"
        if method == "mip":
            proven = result.lower_bound is not None
            measured += f", proven gap {_gap(result.to_dict()):.2f}%" if proven else ", no bound"
        name = (
            "`mip` (HiGHS, started from each item planned alone)"
            if method == "mip"
            else f"`{method}`"
        )
        beaten = run.output["cost"] <= result.cost * (1 + 1e-9)
        yield Figure(f"{case}: {name}", measured, "`auto` is no dearer", beaten)


def _growth() -> Iterator[Figure]:
    """With no time limit, so that both runs stop by themselves."""
    runs: dict[int, Finished] = {}
    with tempfile.TemporaryDirectory() as folder:
        for items in (50, 500):
            path = Path(folder, f"{items}.json")
            scenario = draw_scenario(np.random.default_rng(0), items, 50, 200)
            path.write_text(json.dumps(scenario.to_dict()))
            run = runs[items] = command("lotsize", path, "--jobs", 1)
            yield Figure(
                f"{items} items, 50 suppliers, 200 periods: `auto` with no time limit",
                f"{run.output['seconds']:.1f} s, {run.megabytes:.0f} MB, "
                f"proven gap {_gap(run.output):.3f}%",
                "gap under 0.75%",
                _gap(run.output) < 0.75,
            )
    seconds = runs[500].output["seconds"] / runs[50].output["seconds"]
    memory = runs[500].megabytes / runs[50].megabytes
    yield Figure(
        "Ten times the items",
        f"{seconds:.1f} times the time, {memory:.1f} times the memory",
        "at most 10 times each",
        max(seconds, memory) <= 10,
    )


def _against_stockpyl() -> Iterator[Figure]:
    what, target = "`wagner-whitin` at 500 periods, against stockpyl's", "1,000 times faster"
    try:
        from stockpyl.wagner_whitin import wagner_whitin
    except ImportError:
        yield Figure(what, "not measured: run `pip install --no-deps stockpyl`", target, False)
        return
    demand = np.random.default_rng(0).integers(1, 201, 500).tolist()
    scenario = Scenario(
        items={"part": {"demand": demand, "holding_cost": 1}},
        suppliers={"acme": {"order_cost": 500}},
    )
    start = time.perf_counter()
    their_cost = wagner_whitin(500, 1, 500, demand)[1]
    theirs = time.perf_counter() - start
    ours = best_seconds(lambda: _solved(scenario, "wagner-whitin"), 20)
    same = abs(_solved(scenario, "wagner-whitin").cost - their_cost) < 1e-6
    yield Figure(
        what,
        f"{int(theirs / ours):,} times ({1000 * ours:.2f} ms to a priced result, against "
        f"{theirs:.1f} s), {'the same' if same else 'a different'} cost",
        target,
        same and theirs / ours >= 1000,
    )
