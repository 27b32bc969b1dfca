"""Lin, Huh and Wan (2021): the echelon heuristic, against the optimum and against H1."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from simlot.lotsizing.published.suppliers.instances import draw_scenario
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.progress import report_progress
from simlot.studies.papers.supplier_trials import (
    averaged,
    example,
    percent_above,
    planned,
    reference,
)
from simlot.studies.papers.table import Table

_ECHELON = "echelon-heuristic"
_SIZE = "items, suppliers, periods"
Size = tuple[int, int, int]


def reproduce(quick: bool, seed: int) -> list[Table]:
    """Example 4.1, Figures 2 and 3, and what the text says of Tables 2 and 3."""
    trials = _Trials(np.random.default_rng(abs(seed)), 2 if quick else 20)
    small = [(3, 3, 10), (4, 4, 15), (5, 5, 20), (10, 10, 10), (10, 10, 20), (10, 10, 50)]
    large = [(20, 20, 100), (20, 20, 200), (50, 50, 200)]
    return [
        _example(),
        trials.by_limit([(5, 5, 10)] if quick else [(5, 5, 20), (10, 10, 10)]),
        trials.by_size(small[:2] if quick else small),
        trials.by_order_cost(
            (5, 5, 10) if quick else (10, 10, 10), (1, 16) if quick else (1, 2, 4, 8, 16)
        ),
        trials.large([(12, 12, 30)] if quick else large, 2 if quick else 3),
    ]


def _example() -> Table:
    scenario = example([[1] * 4, [1] * 4], [3, 2], [4, 5], [[0, 10], [10, 0]])
    rows = [{"method": "enumerate", "k": None, "ours": planned(scenario, "enumerate").cost}]
    for k in (1, 2):
        cost = planned(scenario, _ECHELON, max_suppliers=k, improve=False).cost
        rows.append({"method": _ECHELON, "k": k, "ours": cost})
    return Table(
        "lin-huh-wan-example",
        "Lin, Huh and Wan, Example 4.1",
        pd.DataFrame(rows),
        "The paper prints no cost. Its point is that the optimum needs two suppliers in a period, "
        "which the rise in cost at k = 1 shows.",
    )


class _Trials:
    def __init__(self, rng: np.random.Generator, count: int) -> None:
        self._rng, self._count = rng, count
        self._drawn = f"Means of {count} instances drawn from the paper's Table 1. "

    def _draw(self, size: Size, factor: float = 1.0, count: int = 0) -> list[Scenario]:
        return [
            draw_scenario(self._rng, *size, order_cost_factor=factor, whole_holding=False)
            for _ in range(count or self._count)
        ]

    def by_limit(self, sizes: Sequence[Size]) -> Table:
        rows = []
        for size in sizes:
            scenarios = self._draw(size)
            best = [reference(scenario).cost for scenario in scenarios]
            for k in range(1, 6):
                own = [
                    planned(each, _ECHELON, max_suppliers=k, improve=False) for each in scenarios
                ]
                rows.append(
                    {_SIZE: _label(size), "k": k} | averaged("gap %", percent_above(own, best))
                )
        return Table(
            "lin-huh-wan-limit",
            "Lin, Huh and Wan, Figure 2: the gap as k grows",
            pd.DataFrame(rows),
            self._drawn + "The figure's values and sizes are not in our copy. Its text says that "
            "the gap falls as k grows, by less each time, and that k = 3 is enough.",
        )

    def by_size(self, sizes: Sequence[Size]) -> Table:
        rows = []
        for done, size in enumerate(sizes):
            report_progress("Lin, Huh and Wan", done / len(sizes))
            printed = {"paper's echelon at most": 4.29, "paper's echelon improved at most": 3.43}
            rows.append({_SIZE: _label(size), **_gaps(self._draw(size)), **printed})
        return Table(
            "lin-huh-wan-gaps",
            "Lin, Huh and Wan, Table 2: % above the best plan, with k = 3",
            pd.DataFrame(rows),
            self._drawn + "The table's body is not in our copy; its text gives only the greatest "
            "mean over its 11 sizes. Gaps are to a short run of `auto`, so the true ones are "
            "greater by at most its proven gap. Our improvement phase moves stock to existing "
            "orders until nothing is saved, and may gain more than the paper's, for H1 too.",
        )

    def by_order_cost(self, size: Size, factors: Sequence[int]) -> Table:
        # The same instances for every factor, as in the paper.
        seeds = self._rng.integers(2**32, size=self._count)
        rows = []
        for factor in factors:
            scenarios = [
                draw_scenario(
                    np.random.default_rng(seed),
                    *size,
                    order_cost_factor=factor,
                    whole_holding=False,
                )
                for seed in seeds
            ]
            printed = {
                "paper's echelon at most": 1.38,
                "paper's echelon improved at most": 1.24,
                "paper's h1": 8.31 if factor == 16 else None,
            }
            rows.append(
                {_SIZE: _label(size), "order costs times": factor} | _gaps(scenarios) | printed
            )
        return Table(
            "lin-huh-wan-order-costs",
            "Lin, Huh and Wan, Figure 3: % above the best plan as order costs grow",
            pd.DataFrame(rows),
            self._drawn + "The printed figures are those in the text, for 10 items, suppliers and "
            "periods: the echelon heuristic stays close while H1 falls behind.",
        )

    def large(self, sizes: Sequence[Size], count: int) -> Table:
        rows = []
        for size in sizes:
            scenarios = self._draw(size, count=count)
            results = _heuristics(scenarios)
            row: dict[str, object] = {_SIZE: _label(size), "paper": "-2.09 to -1.12"}
            for ours, theirs in (("", ""), ("", " improved"), (" improved", " improved")):
                costs = [result.cost for result in results["h1" + theirs]]
                gaps = percent_above(results["echelon" + ours], costs)
                row |= averaged(f"echelon{ours} against h1{theirs}", gaps)
            rows.append(row)
        return Table(
            "lin-huh-wan-large",
            "Lin, Huh and Wan, Table 3: % above Basnet and Leung's H1 on large problems",
            pd.DataFrame(rows),
            f"Means of {count} instances, where the paper has 20; negative is cheaper than H1. The "
            "paper does not say how it forms its groups; ours follow H1's choice of suppliers. "
            "The saving can fall short of the paper's for that reason, and because our H1 with "
            "its improvement phase is often within 1 to 2% of `auto`, which leaves less to save.",
        )


def _heuristics(scenarios: Sequence[Scenario]) -> dict[str, list[Result]]:
    return {
        name + " improved" * improve: [planned(each, method, improve=improve) for each in scenarios]
        for name, method in (("echelon", _ECHELON), ("h1", "h1"))
        for improve in (False, True)
    }


def _gaps(scenarios: Sequence[Scenario]) -> dict[str, object]:
    best = [reference(scenario) for scenario in scenarios]
    row: dict[str, object] = {}
    for name, results in _heuristics(scenarios).items():
        row |= averaged(name, percent_above(results, [result.cost for result in best]))
    proven = percent_above(best, [result.lower_bound or 0.0 for result in best])
    return row | {"auto's proven gap": round(float(np.mean(proven)), 2)}


def _label(size: Size) -> str:
    return ", ".join(map(str, size))
