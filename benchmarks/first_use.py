"""What a new user waits for."""

import os
import subprocess
import sys
import tempfile
from unittest import mock

from benchmarks.common import ROOT, Figure, best_seconds, command


def measure():
    words = [sys.executable, "-m", "simlot", "--help"]
    seconds = best_seconds(lambda: subprocess.run(words, check=True, capture_output=True))
    yield Figure("`simlot --help`", f"{seconds:.2f} s", "0.3 s", seconds < 0.3)

    for name in ("the starter scenario", "the README's example"):
        with tempfile.TemporaryDirectory() as folder:
            scenario = ROOT / "scenarios" / "workshop.toml"
            if "starter" in name:
                command("init", scenario := f"{folder}/scenario.toml")
            with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=f"{folder}/cache"):
                first, later = (command("run", scenario, "--out", folder).wall for _ in range(2))
        yield Figure(f"`run` on {name}, compiled", f"{later:.1f} s", "30 s", later < 30)
        measured = f"{first:.1f} s, of which compiling {first - later:.1f} s"
        yield Figure("The same, on first use", measured, "30 s", first < 30)
