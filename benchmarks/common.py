"""What every benchmark module uses. Each has `measure()`, which yields figures."""

import csv
import json
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import simlot

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"


class Figure(NamedTuple):
    """`met` is None for a figure that has no target."""

    what: str
    measured: str
    target: str = ""
    met: bool | None = None


class Finished(NamedTuple):
    """A command's JSON, its wall time with start-up, and its largest process's peak memory."""

    output: dict[str, Any]
    wall: float
    megabytes: float


def expected_cost(case: str) -> float:
    with (SHARED / "cases" / "expected.csv").open() as file:
        return next(float(r["cost"]) for r in csv.DictReader(file) if r["file"] == f"{case}.json")


def case_path(case: str) -> Path:
    return SHARED / "cases" / f"{case}.json"


def live_case(name, law=None, **terms):
    """A case of one item as a live one, with another law or other terms for the item."""
    document = json.loads(case_path(name).read_text()) | {"earliest_release": 1}
    (item,), (supplier,) = document["items"].values(), document["suppliers"].values()
    item |= terms
    if "fill_rate" in terms:
        del item["backlog_cost"]
    if law:
        supplier["lead_time"] = law
    return simlot.load(document)


def best_seconds(action: Callable[[], object], repeats: int = 5) -> float:
    """The least wall time of several calls, after one that compiles and warms the caches."""
    action()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        action()
        times.append(time.perf_counter() - start)
    return min(times)


# A child's peak memory starts at its parent's, so a small process stands between and reports it.
_GO_BETWEEN = (
    "import resource, subprocess, sys; "
    "subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss, file=sys.stderr)"
)


def command(*arguments: object) -> Finished:
    """Run `simlot ARGUMENTS --json` as a user would."""
    words = [sys.executable, "-m", "simlot", *map(str, arguments), "--json"]
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-c", _GO_BETWEEN, *words], capture_output=True, check=True
    )
    wall = time.perf_counter() - start
    kilobytes = int(done.stderr) / (1024 if sys.platform == "darwin" else 1)
    return Finished(json.loads(done.stdout), wall, kilobytes / 1024)
