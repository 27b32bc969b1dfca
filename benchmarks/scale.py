"""`run` and `optimize` on catalogues of every size, start to end."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.common import ROOT, SHARED, Figure, best_seconds, command

SCALE = SHARED / "inputs" / "scale"


def live_catalogue(items, second_sources, weeks=52):
    """200 items for each supplier, of which that share can also be had from another, for more."""
    rng, count = np.random.default_rng(0), max(items // 200, 2)
    suppliers = {}
    for number in range(count):
        mean = int(rng.integers(2, 12))
        law = {"distribution": "gamma", "mean": mean, "sd": 0.35 * mean}
        fee = int(rng.integers(100, 2_000))
        suppliers[f"s{number}"] = {"order_cost": fee, "lead_time": law, "offers": {}}
    catalogue = {}
    for number in range(items):
        usual, price = rng.lognormal(3, 1), round(rng.lognormal(3, 0.8), 2)
        own = suppliers[f"s{number % count}"]
        catalogue[f"i{number}"] = {
            "demand": rng.poisson(usual, weeks).tolist(),
            "holding_cost": round(0.005 * price, 4),
            "backlog_cost": round(0.1 * price, 4),
            "opening_stock": round(usual * own["lead_time"]["mean"] * rng.uniform(1, 2)),
        }
        own["offers"][f"i{number}"] = {"price": price}
        if rng.random() < second_sources:
            other = suppliers[f"s{(number + rng.integers(1, count)) % count}"]
            other["offers"][f"i{number}"] = {"price": round(price * rng.uniform(1, 1.1), 2)}
    return {"earliest_release": 1, "items": catalogue, "suppliers": suppliers}


def _small_runs(out):
    words = [sys.executable, "-c", "import numba, pandas, scipy.stats, matplotlib.pyplot"]
    imports = best_seconds(lambda: subprocess.run(words, check=True), 3)
    workshop = ROOT / "scenarios" / "workshop.toml"
    seconds = best_seconds(lambda: command("run", workshop, "--out", out), 3)
    measured = f"{seconds / imports:.1f} times ({seconds:.1f} s)"
    yield Figure(
        "`run` on the workshop, against the imports", measured, "6", seconds <= 6 * imports
    )

    shared = SCALE / "shared-300.json"
    auto, joint = (command("optimize", shared, "--method", e) for e in ("auto", "joint"))
    excess = joint.output["cost"] / auto.output["cost"] - 1
    yield Figure("shared-300: `joint` against `auto`", f"{excess:+.3%}", "0%", excess <= 0)
    limited = command("run", shared, "--time-limit", 5, "--out", out)
    seconds = limited.output["seconds"]
    measured = f"{seconds:.1f} s ({limited.wall:.1f} s start to end)"
    yield Figure("shared-300: `run --time-limit 5`", measured, "5 s", seconds <= 5.25)
    wall = command("run", SCALE / "separate-1000.json", "--out", out).wall
    yield Figure("separate-1000: `run`", f"{wall:.0f} s", "60 s", wall <= 60)


def _large_plans(path, second_sources):
    def planned(items, jobs):
        path.write_text(json.dumps(live_catalogue(items, second_sources)))
        return command("optimize", path, "--jobs", jobs)

    kind = f"{second_sources:.0%} with a second source"
    small, large, alone = planned(1_000, 2), planned(10_000, 2), planned(10_000, 1)
    # Both workers and their parent, were each as large as the largest.
    memory = max(3 * large.megabytes, alone.megabytes)
    measured = f"{large.wall:.0f} s, at most {memory:,.0f} MB"
    is_met = large.wall <= 600 and memory <= 4_000
    yield Figure(f"10,000 live items, {kind}", measured, "600 s, 4,000 MB", is_met)
    growth, gain = large.wall / small.wall, alone.wall / large.wall
    yield Figure("Ten times the items", f"{growth:.1f} times as long", "about 10", growth <= 12)
    yield Figure("Two cores against one", f"{gain:.2f} times as fast", "1.7", gain >= 1.7)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        yield from _small_runs(Path(folder, "out"))
        for second_sources in (0.0, 0.2):
            yield from _large_plans(Path(folder, "large.json"), second_sources)
