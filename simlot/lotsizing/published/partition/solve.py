"""Method `partition` at one stock point."""

import numpy as np

from simlot.lotsizing.mip.feasibility import first_plan, infeasible
from simlot.lotsizing.options import Options
from simlot.lotsizing.problem.arrays import Solution
from simlot.lotsizing.problem.layout import net
from simlot.lotsizing.published.partition.frame import cut, cut_short, partition
from simlot.lotsizing.published.partition.settings import INTERVAL, check_settings
from simlot.lotsizing.published.partition.stock_point import StockPoint, can_start
from simlot.model.errors import MethodError
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.budget import Budget


def solve_partition(scenario: Scenario, *, budget: Budget, options: Options) -> Result:
    """Joint replenishment and capacity, for a scenario without retailers."""
    for name in ("gap", "bound"):
        if getattr(options, name) is not None:
            raise MethodError(
                f"{name}: method partition uses it only where there are retailers; leave it out "
                "and set interval, or use method auto, which proves its gap"
            )
    check_settings(options)
    netted = net(scenario)
    problem = netted.problem
    if problem.has_minimums:
        raise MethodError(
            "method partition: cannot take min_quantity or multiple; use method auto or mip"
        )
    starts = can_start(problem)
    if not starts[0] and first_plan(problem, budget) is None:
        raise infeasible(netted, [np.arange(problem.items)], budget)

    intervals = cut(starts, options.interval or INTERVAL, options.overlap or 0)
    outcome = partition(StockPoint(problem), intervals, budget, scenario.first_period)
    optimal = outcome.exact and len(intervals) == 1 and not netted.shipments
    solution = Solution(outcome.plan, optimal=optimal, warnings=cut_short(outcome))
    result = netted.result(solution, "partition")
    offset = result.cost - problem.cost(outcome.plan)
    costs = {name: cost + offset for name, cost in outcome.costs.items()}
    return result.model_copy(update={"details": outcome.details | costs})
