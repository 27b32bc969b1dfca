"""A buyer's two weeks on the importer's exports, each command start to end."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.common import SHARED, Figure, command


def _exports(week: str) -> list[object]:
    files = (SHARED / "inputs" / "importer" / week).iterdir()
    return [word for file in files for word in (f"--{file.stem}", file)]


def measure() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        path, out = Path(folder, "plan.toml"), Path(folder, "out")
        terms = ["--carrying-rate", 0.22, "--fill-rate", 0.97]
        command("init", path, *_exports("week1"), "--today", "2026-12-21", *terms)
        command("run", path, "--out", out)
        first = command("run", path, "--out", out).wall
        command("update", path, *_exports("week2"), "--today", "2026-12-28")
        second = command("run", path, "--out", out, "--previous", out).wall
    for what, seconds in (("`run`, week 1", first), ("`run --previous`, week 2", second)):
        yield Figure(what, f"{seconds:.1f} s", "15 s", seconds < 15)
