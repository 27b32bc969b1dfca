"""One run of HiGHS, in this process."""

import itertools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from simlot.runtime.budget import Budget


class Answer(NamedTuple):
    """`values` is None where no solution was found. `bound` is proven, and may be -inf."""

    values: np.ndarray | None = None
    objective: float = math.inf
    bound: float = -math.inf
    optimal: bool = False
    infeasible: bool = False


class Task(NamedTuple):
    """A model as HiGHS takes it, with its starting values and its settings."""

    arrays: tuple[Any, ...]
    start: list[np.ndarray] | None
    settings: dict[str, Any]
    steps: float


def run(task: Task, budget: Budget, tell: Callable[[Answer], None] | None = None) -> Answer:
    """Solve in this process; `tell` hears of each better solution or bound on the way."""
    import highspy

    solver = highspy.Highs()
    for name, value in (task.settings | {"time_limit": budget.remaining}).items():
        solver.setOptionValue(name, value)
    solver.passModel(*task.arrays)
    if task.start is not None:
        columns, values = task.start
        solver.setSolution(len(columns), columns.astype(np.int32), values)
    _listen(solver, task.steps, budget, tell)
    solver.run()

    status, info = solver.getModelStatus().name, solver.getInfo()
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return Answer(bound=math.inf, infeasible=True)
    # A linear programme cut short proves nothing, and neither does a search that failed.
    searched = task.arrays[-1].any() and status in ("kTimeLimit", "kInterrupt", "kSolutionLimit")
    bound = info.mip_dual_bound if searched and info.mip_node_count >= 0 else -math.inf
    if info.primal_solution_status != highspy.kSolutionStatusFeasible:
        return Answer(bound=bound if bound < math.inf else -math.inf)
    objective, optimal = info.objective_function_value, status == "kOptimal"
    values = np.array(solver.getSolution().col_value)
    return Answer(values, objective, objective if optimal else min(bound, objective), optimal)


def _listen(
    solver: Any, steps: float, budget: Budget, tell: Callable[[Answer], None] | None
) -> None:
    taken = itertools.count(1)

    def on_search(event: Any) -> None:
        if tell:
            tell(Answer(bound=event.data_out.mip_dual_bound))
        if budget.expired or next(taken) > steps:
            event.interrupt()

    def on_solution(event: Any) -> None:
        if tell:
            found = event.data_out
            tell(Answer(np.array(found.mip_solution), found.objective_function_value))

    solver.cbMipInterrupt.subscribe(on_search)
    solver.cbMipImprovingSolution.subscribe(on_solution)
