"""All 767 hospital series over 24 months, with real-monthly's law and costs."""

import json
import tempfile
from pathlib import Path

import pandas as pd

import simlot
from benchmarks.common import SHARED, Figure, case_path, command
from simlot.studies.item_costs import stock_costs


def hospital():
    document = json.loads(case_path("real-monthly").read_text())
    terms = document["items"]["part"]
    series = pd.read_csv(SHARED / "data" / "hospital.csv").iloc[:24, 1:]
    return document | {"items": {e: terms | {"demand": series[e].tolist()} for e in series}}


def measure():
    with tempfile.TemporaryDirectory() as folder:
        whole, tenfold = Path(folder, "whole.json"), Path(folder, "tenfold.json")
        whole.write_text(json.dumps(document := hospital()))
        command("optimize", case_path("real-monthly"))
        two, one = (command("optimize", whole, "--jobs", jobs) for jobs in (2, 1))
        copies = {f"{e} {n}": terms for n in range(10) for e, terms in document["items"].items()}
        tenfold.write_text(json.dumps(document | {"items": copies}))
        large = command("optimize", tenfold, "--jobs", 2)

    # The largest process is measured; with the two workers there are three.
    measured = f"{two.wall:.1f} s, at most {3 * two.megabytes:.0f} MB"
    yield Figure(
        "767 items on two cores", measured, "40 s, 2 GB", two.wall < 40 and two.megabytes < 666
    )

    scenario = simlot.load(document)
    ours = stock_costs(
        scenario, simlot.Plan(**{k: two.output[k] for k in ("orders", "safety_stock")}), 0
    )
    uniform = stock_costs(scenario, simlot.optimize(scenario, "uniform"), 0)
    worse = sum(ours[item] > uniform[item] * (1 + 1e-9) for item in ours)
    yield Figure("Items worse than `uniform`", str(worse), "0", worse == 0)
    saving = 1 - sum(ours.values()) / sum(uniform.values())
    yield Figure("Total below `uniform`", f"{saving:.1%}", "4%", saving >= 0.04)

    assert one.output["orders"] == two.output["orders"]
    gain = one.output["seconds"] / two.output["seconds"]
    yield Figure("Two cores against one", f"{gain:.2f} times", "1.7", gain >= 1.7)
    growth = large.output["seconds"] / two.output["seconds"]
    yield Figure("Ten times the items", f"{growth:.1f} times as long", "about 10", growth < 12)
