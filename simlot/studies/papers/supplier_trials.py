"""What the three supplier papers' reproductions share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from simlot.lotsizing.options import Options
from simlot.lotsizing.solve import size_lots
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening


def planned(scenario: Scenario, method: str, **options: Any) -> Result:
    """The method's result with no time limit, so that a table is the same on any machine."""
    with listening(None):
        return size_lots(scenario, method, budget=Budget(), options=Options(**options))


def reference(scenario: Scenario) -> Result:
    """`auto` with a fiftieth of its usual work: on small problems, the rest goes on proofs."""
    with listening(None):
        return size_lots(scenario, budget=Budget(), effort=0.02)


def example(
    demand: Sequence[Sequence[float]],
    holding_cost: Sequence[float],
    order_cost: Sequence[Any],
    price: Sequence[Sequence[Any]],
) -> Scenario:
    """A paper's example from its tables; `price` is by item, then supplier."""
    items = {
        f"item {i}": {"demand": row, "holding_cost": rate}
        for i, (row, rate) in enumerate(zip(demand, holding_cost, strict=True), 1)
    }
    suppliers = {
        f"supplier {j + 1}": {
            "order_cost": fee,
            "offers": {name: {"price": row[j]} for name, row in zip(items, price, strict=True)},
        }
        for j, fee in enumerate(order_cost)
    }
    return Scenario.model_validate({"items": items, "suppliers": suppliers})


def averaged(name: str, values: Sequence[float], digits: int = 2) -> dict[str, float]:
    """Two columns: the mean, and its standard error."""
    error = np.std(values, ddof=1) / math.sqrt(len(values)) if len(values) > 1 else math.nan
    mean = float(np.mean(values)) if len(values) else math.nan
    return {name: round(mean, digits) + 0.0, f"{name} s.e.": round(float(error), digits)}


def percent_above(results: Sequence[Result], references: Sequence[float]) -> list[float]:
    return [100 * (r.cost / cost - 1) for r, cost in zip(results, references, strict=True)]
