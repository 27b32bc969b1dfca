"""Suppliers' terms: the time against a plain scenario, and the cost against HiGHS."""

import json
import tempfile
from pathlib import Path

import simlot
from benchmarks.common import Figure, case_path, command


def with_terms(document):
    """3% and 6% off from 6 and 12 weeks' demand, a least value of 3 weeks', and a shutdown."""
    weekly = {name: sum(e["demand"]) / len(e["demand"]) for name, e in document["items"].items()}
    for supplier in document["suppliers"].values():
        offers = supplier["offers"]
        for item, offer in offers.items():
            lots = (
                (max(round(6 * weekly[item]), 2), 0.97),
                (max(round(12 * weekly[item]), 3), 0.94),
            )
            offer["price_breaks"] = {lot: round(share * offer["price"], 2) for lot, share in lots}
        value = sum(weekly[item] * offer["price"] for item, offer in offers.items())
        supplier |= {"min_order_value": round(3 * value), "closed": [[12, 14]]}
    return document


def certain_part(first, items=10, weeks=26):
    """Some of real-firm's items, with each lead time at its mean."""
    scenario = simlot.load(case_path("real-firm"))
    document = scenario.only(list(scenario.items)[first : first + items]).to_dict()
    for name, supplier in document["suppliers"].items():
        supplier["lead_time"] = scenario.suppliers[name].lead_time.nominal
    for item in document["items"].values():
        item["demand"] = item["demand"][:weeks]
    return with_terms(document)


def measure():
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "terms.json")
        path.write_text(json.dumps(with_terms(json.loads(case_path("real-firm").read_text()))))
        command("optimize", path, "--time-limit", 1)
        plain, termed = (command("optimize", each).wall for each in (case_path("real-firm"), path))
    measured = f"{termed / plain:.2f} times ({termed:.1f} s)"
    yield Figure("real-firm with terms, against its plain time", measured, "2", termed <= 2 * plain)

    for first in (0, 10, 20):
        document = certain_part(first)
        best = simlot.lotsize(document, "mip", time_limit=120)
        against = "optimum" if best.optimal else "bound"
        for solve in (simlot.lotsize, simlot.optimize):
            result = solve(document)
            excess = result.cost / best.lower_bound - 1
            what = (
                f"`{solve.__name__}`, items {first + 1} to {first + 10}, against HiGHS's {against}"
            )
            yield Figure(what, f"{excess:+.2%} in {result.seconds:.1f} s", "0.5%", excess <= 0.005)
