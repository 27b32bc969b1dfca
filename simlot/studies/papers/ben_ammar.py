"""Ben-Ammar, Bettayeb and Dolgui (2019): Table 4, and the data of Figures 2 to 4."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simlot.lotsizing.solve import size_lots
from simlot.model.law import Law
from simlot.model.parties import Item, Supplier
from simlot.model.scenario import Scenario
from simlot.planning.releases.optimizer import ReleaseOptimizer
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.workers import Workers
from simlot.studies.papers.table import Table
from simlot.studies.sensitivity import study_sensitivity

# Table 3: for each period's demand, the chances of lead times 1 to 7.
_LAWS = (
    (0.27, 0.51, 0.2, 0.01, 0.01),
    (0, 0.2, 0.3, 0.25, 0.25),
    (0, 0, 0.2, 0.2, 0.2, 0.2, 0.2),
    (0, 0.25, 0.3, 0.25, 0.2),
    (0, 0, 0.5, 0.5),
    (0, 0.3, 0.3, 0.4),
    (0, 0, 0.5, 0.5),
    (0, 0.2, 0.8),
    (0, 0.6, 0.4),
    (0.2, 0.2, 0.2, 0.2, 0.2),
    (0, 0.25, 0.25, 0.25, 0.25),
    (0, 0, 0.3, 0.2, 0.2, 0.2, 0.1),
    (0, 0.25, 0.25, 0.25, 0.25),
    (0, 0, 0.5, 0.5),
    (0, 0.3, 0.3, 0.4),
)
_REFERENCE_LAW = (0.245, 0.48, 0.255, 0.01, 0.01)
_DEMANDS = ((100, 100), (90, 110), (70, 130), (0, 200))
_BACKLOG_COSTS = (7, 15, 25)
APPROACHES = ("paper-ga", "newsboy", "xmax", "xmin")
# Table 4: the four approaches' costs, then the safety stock of the last; the others print none.
_PRINTED = (
    (4287.6, 4820.3, 11742.0, 6266.6, 100),
    (5861.6, 6916.1, 11742.0, 10208.8, 100),
    (6995.3, 10026.9, 11742.0, 11679.7, 200),
    (4389.6, 4852.5, 11638.6, 6441.4, 100.6),
    (5987.8, 6935.0, 11658.7, 10204.7, 107.8),
    (7094.5, 9976.7, 11673.3, 11899.0, 195.1),
    (4599.2, 5023.4, 11810.1, 6924.9, 104.5),
    (6284.5, 7164.9, 11867.1, 10601.0, 124.6),
    (7359.3, 10005.0, 11651.4, 12512.4, 187.3),
    (5136.5, 5467.2, 11823.3, 8548.2, 104.2),
    (6805.3, 7657.6, 11164.1, 12364.8, 157.7),
    (8002.1, 9989.3, 11612.7, 15063.2, 184.5),
)
_CURVE_COMBINATION = 8
_CURVE_LEVELS = np.arange(0, 301, 25)


class _Instance(NamedTuple):
    combination: int
    number: int
    seed: int


def scenario(demand: list[int], backlog_cost: float, laws: Any = _LAWS) -> Scenario:
    lead_times = [Law.from_weights(range(1, len(law) + 1), law) for law in laws]
    return Scenario(
        first_period=11,
        safety_stock_from=9,
        holding_until=24,
        items={"part": Item(demand=tuple(demand), holding_cost=6, backlog_cost=backlog_cost)},
        suppliers={"supplier": Supplier(lead_time=tuple(lead_times))},
    )


def reproduce(quick: bool, seed: int, workers: Workers) -> list[Table]:
    count = 2 if quick else 100
    instances = [_Instance(c, n, seed) for c in range(1, 13) for n in range(count)]
    found = list(workers.map(_solve, instances, "Reproducing Ben-Ammar's Table 4"))
    results = pd.DataFrame([row for rows, _ in found for row in rows])
    curves = pd.DataFrame([row for _, rows in found for row in rows])
    table = _table_4(results)
    return [
        Table("ben-ammar-table-4", f"Table 4: means of {count} instances", table, _TABLE_NOTES),
        Table(
            "ben-ammar-figure-2", "Figure 2: cost against safety stock", _wide(curves), _CURVE_NOTES
        ),
        Table("ben-ammar-figure-3", "Figure 3: per cent above the GA", _gaps(table), _GAP_NOTES),
        Table("ben-ammar-figure-4", "Figure 4: variance", _variance(quick, seed), _VARIANCE_NOTES),
    ]


def _solve(instance: _Instance) -> tuple[list[dict[str, Any]], list[dict[str, Any]]]:
    variability, backlog = divmod(instance.combination - 1, 3)
    rng = np.random.default_rng([instance.seed % 2**32, instance.combination, instance.number])
    demand = rng.integers(*_DEMANDS[variability], endpoint=True, size=len(_LAWS)).tolist()
    case = scenario(demand, _BACKLOG_COSTS[backlog])
    effort = Effort(12, Budget())
    optimizer = ReleaseOptimizer(
        case, size_lots(case, budget=Budget()), int(rng.integers(2**32)), effort
    )
    found = {name: optimizer.rule(name) for name in APPROACHES[1:]}
    found = {"paper-ga": optimizer.paper_ga(effort), **found, "ga": optimizer.ga(effort)}
    rows = [
        {
            "combination": instance.combination,
            "approach": name,
            "cost": cost,
            "stock": timing.safety[0],
        }
        for name, (cost, timing) in found.items()
    ]
    if instance.combination != _CURVE_COMBINATION:
        return rows, []
    curve = []
    for level in _CURVE_LEVELS:
        for name in APPROACHES:
            timing = found[name].timing._replace(safety=np.array([float(level)]))
            if name == "paper-ga":
                timing = timing._replace(
                    release=optimizer.fine.descend(timing, np.zeros(1), effort, True)
                )
            curve.append(
                {"safety_stock": level, "approach": name, "cost": optimizer.fine.cost(timing)}
            )
    return rows, curve


def _table_4(results: pd.DataFrame) -> pd.DataFrame:
    rows = []
    for (combination, approach), own in results.groupby(["combination", "approach"], sort=False):
        *costs, stock = _PRINTED[combination - 1]
        printed = dict(zip(APPROACHES, costs, strict=True)).get(approach, np.nan)
        rows.append(
            {
                "combination": combination,
                "approach": approach,
                "printed_cost": printed,
                "our_cost": round(own.cost.mean(), 1),
                "standard_error": round(own.cost.sem(), 1),
                "difference_percent": round(100 * (own.cost.mean() / printed - 1), 2),
                "printed_safety_stock": {"xmin": stock, "ga": np.nan}.get(approach, 0),
                "our_safety_stock": round(own.stock.mean(), 1),
            }
        )
    return pd.DataFrame(rows)


def _wide(curves: pd.DataFrame) -> pd.DataFrame:
    means = curves.pivot_table("cost", "safety_stock", "approach")[list(APPROACHES)]
    return means.round(1).rename_axis(columns=None).reset_index()


def _gaps(table: pd.DataFrame) -> pd.DataFrame:
    columns = {}
    for source in ("printed", "our"):
        costs = table.pivot_table(f"{source}_cost", "combination", "approach")
        for name in APPROACHES[1:]:
            columns[f"{source}_{name}"] = (100 * (costs[name] / costs["paper-ga"] - 1)).round(1)
    return pd.DataFrame(columns).reset_index()


def _variance(quick: bool, seed: int) -> pd.DataFrame:
    levels = [-0.75, 0.0, 0.75] if quick else [-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75]
    rows = []
    for backlog_cost in _BACKLOG_COSTS:
        case = scenario([100] * len(_LAWS), backlog_cost, [_REFERENCE_LAW] * len(_LAWS))
        effort = Effort(1, Budget())
        optimizer = ReleaseOptimizer(case, size_lots(case, budget=Budget()), seed, effort)
        plan = optimizer.lots.plan(optimizer.ga(effort).timing)
        study = {"variance": levels, "assumed_variance": levels}
        found = study_sensitivity(case, plan, study, seed, 1, Budget(), Workers(1))
        for actual, assumed in zip(found.rows, found.rows[len(levels) :], strict=False):
            costs = actual.replanned_cost or 0.0, actual.kept_cost, assumed.kept_cost
            changes = (round(100 * (cost / found.cost - 1), 1) for cost in costs)
            rows.append((backlog_cost, 100 * actual.level, round(actual.variance, 4), *changes))
    percentages = ["replanned_percent", "kept_percent", "misjudged_percent"]
    return pd.DataFrame(rows, columns=["backlog_cost", "variance_change", "variance", *percentages])


_TABLE_NOTES = (
    "`paper-ga` is the paper's Xopt&SS, and `ga` is simlot's own search. Combinations 1 to 3 have "
    "fixed demand, so the three rules must match to the printed digit; the GA's settings are not "
    "published, and ours sometimes stops short of the optimum. The other combinations draw fresh "
    "demands, since the paper's are not published. Its means have about the same standard error "
    "as ours, so a difference within about three of our standard errors is sampling noise. That "
    "does not cover combinations 4 to 6. `xmax` is linear in demand, so its true mean there is "
    "11742, and the printed means are all 0.6 to 0.9% lower: the paper's demands seem to average "
    "just under 100, as whole numbers from 90 to 109 would. Neither search is exact, so either can "
    "be a little ahead. The `xmin` column comes out only with safety stock held for 16 periods; "
    "Property 4 gives 14."
)
_CURVE_NOTES = (
    "Mean cost of combination 8 at each safety stock. The GA's plan is improved by local search at "
    "each level. The paper prints only the least costs, which are in Table 4."
)
_GAP_NOTES = "Each rule's mean cost above the GA's, from the printed Table 4 and from ours."
_VARIANCE_NOTES = (
    "Change in cost against the reference law (mean 2.06, variance 0.6264), at demand 100 and "
    "holding cost 6. `replanned`: the variance changes and the plan is made for it. `kept`: it "
    "changes and the plan stays. `misjudged`: the plan is made for the changed variance, but the "
    "reference law holds. The paper prints no values and does not say how it changed the laws; "
    "ours are stretched about their mean. It advises overestimating the variance, which is right "
    "where `misjudged` is smaller at a positive change than at the same negative one."
)
