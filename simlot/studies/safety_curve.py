"""One item's cost against its safety stock, with the releases held."""

from typing import TYPE_CHECKING

import numpy as np

from simlot.model.plan import Plan
from simlot.model.scenario import Scenario
from simlot.planning.effort import Effort
from simlot.planning.releases.timer import Timer
from simlot.runtime.budget import Budget
from simlot.studies.variants import part

if TYPE_CHECKING:
    import pandas as pd

_POINTS = 31


def safety_curves(
    scenario: Scenario, plans: dict[str, Plan], item: str, seed: int
) -> "pd.DataFrame":
    """Holding and backlog cost by plan and safety stock; `chosen` marks the plan's."""
    import pandas as pd

    demand = sum(sum(e.demand or ()) for _, name, e in scenario.demand_points() if name == item)
    levels = [plan.safety_stock.get(item, 0.0) for plan in plans.values()]
    most = 2 * max(*levels, demand / scenario.periods)
    rows = []
    for name, plan in plans.items():
        timer = Timer(*part(scenario, plan, [item]), seed, Effort(3, Budget()))
        lots, objective = timer.lots, timer.fine
        chosen = float(lots.given_safety[0])
        for level in sorted({*np.linspace(0, min(most, lots.most_safety(0)), _POINTS), chosen}):
            holding, backlog, _ = objective.measure(0, lots.given, level)
            rows.append((name, level, holding + backlog, level == chosen))
    return pd.DataFrame(rows, columns=["plan", "safety_stock", "cost", "chosen"])
