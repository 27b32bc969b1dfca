"""The two engines, on real-monthly's best plan."""

import tempfile
from pathlib import Path

import simlot
from benchmarks.common import Figure, best_seconds, case_path, command


def measure():
    case = case_path("real-monthly")
    scenario = simlot.load(case)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "plan.json")
        plan = simlot.optimize(scenario, out=path)

        def rate(engine, runs):
            options = {"runs": runs, "engine": engine, "jobs": 1}
            return runs / best_seconds(lambda: simlot.simulate(scenario, plan, **options), 3)

        slow, fast = rate("simpy", 3_000), rate("fast", 500_000)
        measured = f"{fast / slow:.0f} times ({fast:,.0f} against {slow:,.0f})"
        yield Figure("`fast` against SimPy, runs a second", measured, "100", fast >= 100 * slow)

        options = ("simulate", case, path, "--engine", "fast", "--jobs", 1, "--runs")
        few, million, many = (command(*options, runs) for runs in (10_000, 1_000_000, 5_000_000))
        measured = f"{million.output['seconds']:.2f} s ({million.wall:.1f} s with start-up)"
        yield Figure("A million runs on one core", measured, "3 s", million.wall < 3)

        periods = len(few.output["plans"][0]["stock"][0]["period"])
        growth = (many.megabytes - few.megabytes) * 2**20 / 5_000_000
        target = f"less than one byte a period ({periods})"
        yield Figure("Memory for each further run", f"{growth:.0f} bytes", target, growth < periods)
