"""Federgruen and Tzur (1999), Tables 1 to 10: time partitioning on its ten problem sets.

Its instances are unpublished, so fresh ones are drawn as its section 4 describes.
"""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from simlot.lotsizing.published.partition.frame import cut, partition
from simlot.lotsizing.published.partition.intervals import Intervals
from simlot.lotsizing.published.partition.warehouse import root_bound
from simlot.lotsizing.warehouse.network.layout import lay_out
from simlot.lotsizing.warehouse.search.bounds import Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.branching import branch_and_bound, most_disputed
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch
from simlot.lotsizing.warehouse.search.polyak import first_multipliers
from simlot.lotsizing.warehouse.search.two_level import two_level_of
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort
from simlot.runtime.progress import report_progress
from simlot.studies.papers.table import Table


class Design(NamedTuple):
    """The paper's m, J, N and alpha. `setup` is a retailer's mean order cost.

    With a `trend`, that cost runs evenly from (1 - trend) to (1 + trend) times its mean.
    """

    retailers: int
    items: int
    periods: int
    alpha: float = 0.5
    setup: float = 10
    trend: float | None = None


class Column(NamedTuple):
    """`printed` has, for each length of interval, the ratio and the percentage found optimal."""

    problem_set: int
    design: Design
    printed: dict[int, tuple[float, float]]
    bound_ratio: float = math.nan


_NOTES = (
    "The cost is the sum over the intervals, before step 4, and the bound is the Lagrangian one. "
    "The paper gives neither its instances nor the range of demand, which is 5 to 15 here. A cut "
    "costs nothing where it falls between two order cycles, so a ratio depends on how the interval "
    "fits the cycle, and a small change in mean demand moves it by more than the standard error, "
    "in either direction. The paper's bounds are weaker than these, most of all in sets 4 and 6 "
    "to 8: it steps its multipliers by 1/k whatever the scale of the costs, while the steps here "
    "are Polyak's. The last column leaves them all at zero; in set 4 that is close to the paper's."
)
_LONG_NOTES = (
    "The paper could compare only with its Lagrangian bound; here the optimum is known as well. "
    "Nearly all of its 1.5% in set 10 is slack in that bound, not loss in the plan: leaving the "
    "multipliers at zero (the last column) gives about the same figure. Quick mode leaves out the "
    "horizons of 150 periods."
)
_NONE = math.nan
COLUMNS = (
    Column(1, Design(2, 5, 10), {5: (1.0056, 20)}, 1.0004),
    Column(1, Design(2, 5, 15), {5: (1.0048, 10)}, 1.00055),
    Column(1, Design(2, 5, 20), {5: (1.0054, 10), 10: (1.0004, 50)}, 1.0013),
    Column(2, Design(5, 2, 10), {5: (1.013, 20)}, 1.005),
    Column(2, Design(5, 2, 15), {5: (1.013, 10)}, 1.0047),
    Column(2, Design(5, 2, 20), {5: (1.01, 0), 10: (1.001, 20)}, 1.0051),
    Column(3, Design(5, 5, 10), {5: (1.0046, 0)}, 1.00384),
    Column(3, Design(5, 5, 15), {5: (1.0042, 0)}, 1.0036),
    Column(3, Design(5, 5, 20), {5: (1.0036, 0), 10: (1.0, 100)}, 1.0043),
    Column(4, Design(10, 10, 10), {5: (1.0, 100)}, 1.0153),
    Column(4, Design(10, 10, 15), {5: (1.0, 100)}, 1.0144),
    Column(4, Design(10, 10, 20), {5: (1.0, 100), 10: (1.0, 100)}, 1.0147),
    Column(5, Design(5, 5, 18, 0.0), {6: (1.00001, 90), 9: (1.0027, 10)}, 1.00376),
    Column(5, Design(5, 5, 18, 0.25), {6: (1.0006, 70), 9: (1.0012, 20)}, 1.0043),
    Column(5, Design(5, 5, 18, 0.5), {6: (1.0002, 80), 9: (1.0019, 20)}, 1.0042),
    Column(5, Design(5, 5, 18, 0.75), {6: (1.0003, 60), 9: (1.0004, 30)}, 1.0052),
    Column(5, Design(5, 5, 18, 1.0), {6: (1.0, 100), 9: (1.0038, 0)}, 1.0034),
    Column(6, Design(5, 5, 18, 0.5, 10, 0.0), {6: (1.0001, 80), 9: (1.0013, 20)}, 1.006),
    Column(6, Design(5, 5, 18, 0.5, 30, 0.0), {6: (1.012, 10), 9: (1.005, 20)}, 1.03),
    Column(6, Design(5, 5, 18, 0.5, 90, 0.0), {6: (1.019, 0), 9: (1.0061, 10)}, 1.107),
    Column(7, Design(5, 5, 18, 0.5, 10, 0.5), {6: (1.0002, 70), 9: (1.0009, 20)}, 1.0065),
    Column(7, Design(5, 5, 18, 0.5, 30, 0.5), {6: (1.009, 10), 9: (1.0003, 60)}, 1.034),
    Column(7, Design(5, 5, 18, 0.5, 90, 0.5), {6: (1.0002, 70), 9: (1.005, 0)}, 1.13),
    Column(8, Design(5, 5, 18, 0.5, 10, -0.5), {6: (1.0003, 60), 9: (1.001, 30)}, 1.0042),
    Column(8, Design(5, 5, 18, 0.5, 30, -0.5), {6: (1.009, 0), 9: (1.004, 0)}, 1.031),
    Column(8, Design(5, 5, 18, 0.5, 90, -0.5), {6: (1.008, 0), 9: (1.006, 10)}, 1.16),
    Column(9, Design(5, 5, 50), {5: (1.0088, _NONE), 10: (1.0048, _NONE)}),
    Column(9, Design(5, 5, 150), {5: (1.0087, _NONE), 10: (1.0052, _NONE), 15: (1.0054, _NONE)}),
    Column(10, Design(10, 10, 50), {5: (1.015, _NONE), 10: (1.0148, _NONE)}),
    Column(10, Design(10, 10, 150), {5: (1.0149, _NONE), 10: (1.0149, _NONE), 15: (1.0149, _NONE)}),
)


def drawn_scenario(design: Design, rng: np.random.Generator) -> Scenario:
    """An instance. The paper omits demand's range; its reorder intervals imply a mean of 10."""

    def series(low: float, high: float, memory: float = 0.5) -> list[float]:
        values = rng.uniform(low, high, design.periods).tolist()
        for t in range(1, design.periods):
            values[t] = memory * values[t - 1] + (1 - memory) * values[t]
        return values

    def retailer() -> dict[str, Any]:
        if design.trend is None:
            setups = series(0.5 * design.setup, 1.5 * design.setup)
        else:
            setups = (
                design.setup * (1 + design.trend * np.linspace(-1, 1, design.periods))
            ).tolist()
        costs = {"holding_cost": 0.25, "shipping_cost": 0.5}
        sold = {name: {"demand": series(5, 15, design.alpha), **costs} for name in names}
        return {"order_cost": setups, "items": sold}

    names = [f"item{j + 1}" for j in range(design.items)]
    plant = {"order_cost": series(8, 12), "offers": {name: {"price": 1} for name in names}}
    return Scenario.model_validate(
        {
            "items": {name: {"holding_cost": 0.2} for name in names},
            "suppliers": {"plant": plant},
            "retailers": {f"shop{i + 1}": retailer() for i in range(design.retailers)},
        }
    )


def reproduce(quick: bool, seed: int) -> list[Table]:
    instances = 2 if quick else 10
    columns = [column for column in COLUMNS if not quick or column.design.periods < 150]
    records = []
    for done, column in enumerate(columns):
        report_progress("Federgruen and Tzur", done / len(columns))
        for instance in range(instances):
            rng = np.random.default_rng([seed, COLUMNS.index(column), instance])
            records += _measured(column, drawn_scenario(column.design, rng))
    frame = pd.DataFrame(records)
    sample = f"Each row is the mean of {instances} fresh instances, and se is its standard error. "
    return [
        Table(
            "federgruen-tzur-sets-1-8",
            "Federgruen and Tzur, Tables 1 to 8: partitioning against the optimum",
            _summary(frame[frame["set"] <= 8], "optimum"),
            sample + _NOTES,
        ),
        Table(
            "federgruen-tzur-sets-9-10",
            "Federgruen and Tzur, Tables 9 and 10: partitioning against the lower bound",
            _summary(frame[frame["set"] > 8], "bound"),
            sample + _LONG_NOTES,
        ),
    ]


def _measured(column: Column, scenario: Scenario) -> list[dict[str, Any]]:
    """One instance's costs, for each length of interval."""
    layout = lay_out(scenario)
    assert layout is not None
    network, design = layout.network, column.design
    two_level = two_level_of(network)
    search = DeliverySearch(two_level.price, Effort(math.inf, Budget()))
    branch_and_bound(two_level, Sharing(two_level), most_disputed, search)
    lagrangian = Lagrangian(two_level)
    shared = {
        "set": column.problem_set,
        **{
            key: getattr(design, key) for key in ("retailers", "items", "periods", "alpha", "setup")
        },
        "optimum": search.cost,
        "relaxed": lagrangian.solve(first_multipliers(lagrangian)).bound,
        "bound": root_bound(lagrangian, search.cost, Budget())[0],
        "printed_bound": column.bound_ratio,
    }
    records = []
    for length, (ratio, optimal) in column.printed.items():
        intervals = cut(np.ones(design.periods, bool), length)
        outcome = partition(Intervals(network, two_level, Sharing), intervals, Budget(), 1)
        costs = {
            "heuristic": outcome.costs["sum_of_intervals"],
            "final": network.cost(outcome.plan),
        }
        printed = {"printed": ratio, "printed_optimal": optimal}
        records.append(shared | {"interval": length} | costs | printed)
    return records


def _summary(records: pd.DataFrame, against: str) -> pd.DataFrame:
    keys = ["set", "retailers", "items", "periods", "alpha", "setup", "interval"]
    ratio, slack = records["heuristic"] / records[against], records["optimum"] / records["bound"]
    figures = {
        f"paper: cost / {against}": (records["printed"], "first"),
        f"cost / {against}": (ratio, "mean"),
        "se": (ratio, "sem"),
        "after step 4": (records["final"] / records[against], "mean"),
    }
    if against == "bound":
        figures["after step 4 / optimum"] = records["final"] / records["optimum"], "mean"
    else:
        figures |= {
            "paper: % optimal": (records["printed_optimal"], "first"),
            "% optimal": (100.0 * (ratio < 1 + 1e-8), "mean"),
            "paper: optimum / bound": (records["printed_bound"], "first"),
        }
    figures |= {
        "optimum / bound": (slack, "mean"),
        "se of that": (slack, "sem"),
        "without multipliers": (records["optimum"] / records["relaxed"], "mean"),
    }
    groups = [records[key] for key in keys]
    means = {
        name: each.groupby(groups, sort=False).agg(how) for name, (each, how) in figures.items()
    }
    return pd.DataFrame(means).round(5).reset_index()
