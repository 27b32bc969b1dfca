"""Basnet and Leung: several items and suppliers, by enumeration and two heuristics."""

import numpy as np
import pandas as pd

from simlot.costing.nominal import nominal_result
from simlot.lotsizing.published.suppliers.instances import draw_scenario
from simlot.model.plan import Order, Plan
from simlot.model.scenario import Scenario
from simlot.runtime.progress import report_progress
from simlot.studies.papers.supplier_trials import averaged, example, percent_above, planned
from simlot.studies.papers.table import Table

# Section 2.1's feasible plan: item, supplier, period, quantity.
_PLAN = (
    *((1, 1, 1, 44), (2, 3, 1, 20), (3, 3, 1, 20), (2, 3, 2, 43)),
    *((3, 3, 2, 37), (1, 3, 4, 33), (2, 3, 4, 47), (3, 3, 4, 33)),
)
# Table 1: (suppliers, items, periods) to the mean cost of the optimum, of H1 and of H2.
_PRINTED = {
    (3, 3, 10): (101944, 102584, 102966),
    (3, 3, 15): (147207, 147887, 148863),
    (4, 4, 10): (124721, 126345, 126472),
    (4, 4, 15): (None, 187320, 188038),
    (20, 20, 100): (None, 5048826, 5163577),
    (20, 20, 200): (None, 10026074, 10269228),
    (50, 50, 200): (None, 25373121, 24382409),
}


def reproduce(quick: bool, seed: int) -> list[Table]:
    """The example, and Table 1."""
    return [_example(), _results(quick, np.random.default_rng(abs(seed)))]


def _scenario(price: float) -> Scenario:
    demand = [[12, 15, 17, 20, 13], [20, 21, 22, 23, 24], [20, 19, 18, 17, 16]]
    return example(demand, [1, 2, 3], [110, 80, 102], [[30, 33, 32], [32, 35, price], [45, 43, 45]])


def _example() -> Table:
    orders = tuple(
        Order(item=f"item {i}", supplier=f"supplier {j}", quantity=quantity, due=t, release=t)
        for i, j, t, quantity in _PLAN
    )
    given = nominal_result(_scenario(30), Plan(orders=orders), method="given").cost
    rows = [{"plan": "the paper's feasible plan", "price": 30, "paper": 10398, "ours": given}]
    for price in (30, 40):
        for method in ("enumerate", "h1", "h2"):
            cost = planned(_scenario(price), method).cost
            rows.append({"plan": method, "price": price, "paper": None, "ours": cost})
    return Table(
        "basnet-leung-example",
        "Basnet and Leung, section 2.1: the example's cost",
        pd.DataFrame(rows),
        "`price` is the second item's at the third supplier: the paper prints 40 and computes "
        "with 30. It does not print the optimum, which `enumerate` proves.",
    )


def _results(quick: bool, rng: np.random.Generator) -> Table:
    sizes = [(3, 3, 10), (20, 20, 100)] if quick else list(_PRINTED)
    rows = []
    for done, size in enumerate(sizes):
        report_progress("Basnet and Leung", done / len(sizes))
        suppliers, items, periods = size
        count = 3 if quick else 15
        scenarios = [draw_scenario(rng, items, suppliers, periods) for _ in range(count)]
        methods = ("enumerate", "h1", "h2")[items > 4 :]
        results = {method: [planned(each, method) for each in scenarios] for method in methods}
        printed = dict(zip(("enumerate", "h1", "h2"), _PRINTED[size], strict=True))
        baseline = "enumerate" if printed["enumerate"] else "h1"
        for method, own in results.items():
            paper, base = printed[method], printed[baseline]
            gaps = percent_above(own, [result.cost for result in results[baseline]])
            rows.append(
                {
                    "suppliers, items, periods": ", ".join(map(str, size)),
                    "method": method,
                    "paper's cost": paper,
                    **averaged("our cost", [result.cost for result in own], 0),
                    "compared with": baseline,
                    "paper's % above": round(100 * (paper / base - 1), 2)
                    if paper and base
                    else None,
                    **averaged("our % above", gaps),
                    "our seconds": round(float(np.mean([result.seconds for result in own])), 3),
                }
            )
    return Table(
        "basnet-leung-results",
        "Basnet and Leung, Table 1: mean costs",
        pd.DataFrame(rows),
        f"Means of {count} instances drawn from the paper's ranges; its own 15 are unpublished. So "
        "costs differ by the sampling error of both, and the percentages, taken on the same "
        "instances, compare better. The paper describes its improvement phases only in outline. "
        "Ours repeat the move of stock to an existing order until none saves price or holding, "
        "which matters most where there are many suppliers, so the heuristics can come out "
        "cheaper than the paper's there, and in another order.",
    )
