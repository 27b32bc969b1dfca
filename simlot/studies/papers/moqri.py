"""Moqri, Moshref Javadi and Yazdian (2011): one item, several suppliers."""

import numpy as np
import pandas as pd

from simlot.model.scenario import Scenario
from simlot.studies.papers.supplier_trials import averaged, example, planned
from simlot.studies.papers.table import Table

_DEMAND = (30, 35, 40, 20)
_ORDER_COST = ((50, 45, 60, 60), (70, 75, 80, 80))
_PRICE = ((2, 2.5, 3, 3), (2.5, 2, 2.5, 2))
# The last rows of Tables 4 and 6, by the number of suppliers: the least cost up to each period.
_PRINTED = {1: (110, 215, 375, 472.5), 2: (110, 215, 375, 455)}
# Table 7: suppliers, periods, and the seconds of branch and bound and of the programme.
_TIMES = (
    (2, 12, 2, 0.031),
    (2, 15, 7, 0.039),
    (3, 12, 87, 0.047),
    (3, 15, 836, 0.056),
    (5, 15, None, 0.18),
    (10, 20, None, 0.29),
    (10, 50, None, 3.23),
    (20, 50, None, 17.38),
    (30, 50, None, 25.87),
)


def reproduce(quick: bool, seed: int) -> list[Table]:
    """The example's tables, and the running times of Table 7."""
    return [_example(), _times(2 if quick else 20, np.random.default_rng(abs(seed)))]


def _example() -> Table:
    rows = []
    for count, printed in _PRINTED.items():
        for periods, cost in enumerate(printed, 1):
            fees = [row[:periods] for row in _ORDER_COST[:count]]
            scenario = example([_DEMAND[:periods]], [1], fees, [[row[:periods] for row in _PRICE]])
            ours = planned(scenario, "wagner-whitin").cost
            rows.append({"suppliers": count, "periods": periods, "paper": cost, "ours": ours})
    return Table(
        "moqri-example",
        "Moqri et al., Tables 4 and 6: the least cost up to each period",
        pd.DataFrame(rows),
        "With one supplier, it is the paper's first. The recursion used is (9) and (10); the "
        "paper's (8) leaves out the last period's purchase cost.",
    )


def _drawn(rng: np.random.Generator, suppliers: int, periods: int) -> Scenario:
    fees = rng.integers(45, 81, (suppliers, periods)).tolist()
    prices = (rng.integers(4, 7, (suppliers, periods)) / 2).tolist()
    return example([rng.integers(20, 41, periods).tolist()], [1], fees, [prices])


def _times(instances: int, rng: np.random.Generator) -> Table:
    rows = []
    for suppliers, periods, branching, programme in _TIMES:
        scenarios = [_drawn(rng, suppliers, periods) for _ in range(instances)]
        ours = [planned(scenario, "wagner-whitin") for scenario in scenarios]
        mip = [planned(scenario, "mip") for scenario in scenarios]
        rows.append(
            {
                "suppliers": suppliers,
                "periods": periods,
                "paper's branch and bound, s": branching,
                **averaged("our mip, s", [result.seconds for result in mip], 4),
                "paper's programme, s": programme,
                **averaged("our programme, s", [result.seconds for result in ours], 4),
                "greatest difference in cost": max(
                    round(abs(a.cost - b.cost), 6) for a, b in zip(ours, mip, strict=True)
                ),
            }
        )
    return Table(
        "moqri-times",
        "Moqri et al., Table 7: seconds to solve",
        pd.DataFrame(rows),
        f"Means of {instances} instances. The paper's are unpublished, so these are drawn from its "
        "example's ranges. An empty cell is a size that its branch and bound did not solve. The "
        "machines differ, and `mip` uses the facility-location form, whose linear relaxation "
        "already solves one item; so it does not blow up as the paper's formulation does.",
    )
