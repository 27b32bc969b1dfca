"""Time partitioning, whatever the model (Federgruen and Tzur, 1999, section 2).

1. Cut the horizon into intervals, each of which can be met on its own.
2. Let each interval add to the last orders before it, through dummy periods.
3. Solve the intervals in turn, exactly.
4. Keep the order periods, and choose all else afresh over the whole horizon.

A model supplies steps 2 to 4.
"""

from typing import NamedTuple, Protocol, TypeVar

import numpy as np

from simlot.lotsizing.problem.solution import Solution
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening, report_progress

P = TypeVar("P")


class Interval(NamedTuple):
    """Periods `start` up to `stop` are solved; the plan is kept for the demand up to `keep`."""

    start: int
    keep: int
    stop: int


class Settled(NamedTuple):
    """What the part of an interval's plan that is kept costs, and whether it was solved exactly."""

    cost: float
    exact: bool


class Partitioned(Protocol[P]):
    def settle(self, interval: Interval, budget: Budget) -> Settled:
        """Solve the interval after those before it, and add its plan to theirs."""

    def joined(self) -> P:
        """The intervals' plans as one."""

    def reoptimised(self, budget: Budget) -> P:
        """Step 4."""

    def cost(self, plan: P) -> float: ...


def cut(can_start: np.ndarray, length: int, overlap: int = 0) -> list[Interval]:
    """Intervals of about this length, each starting in a period from which all demand can be met.

    Where some periods will not do, this is the paper's shortest path, with the square of an
    interval's distance from the length as its cost.
    """
    periods, step = len(can_start), length - overlap
    starts = list(range(0, periods, step))
    if not can_start[starts[1:]].all():
        starts = _shortest_path(np.array([0, *np.flatnonzero(can_start[1:]) + 1]), periods, step)
    intervals: list[Interval] = []
    for start, keep in zip(starts, [*starts[1:], periods], strict=True):
        if keep + overlap >= periods:
            return [*intervals, Interval(start, periods, periods)]
        intervals.append(Interval(start, keep, keep + overlap))
    return intervals


def _shortest_path(nodes: np.ndarray, periods: int, step: int) -> list[int]:
    distance, before = np.zeros(len(nodes)), np.zeros(len(nodes), int)
    for k in range(1, len(nodes)):
        through = distance[:k] + (nodes[k] - nodes[:k] - step) ** 2
        before[k], distance[k] = through.argmin(), through.min()
    # The last interval may be as short as it likes.
    path = [int(np.argmin(distance + np.maximum(periods - nodes - step, 0) ** 2))]
    while path[-1]:
        path.append(int(before[path[-1]]))
    return nodes[path[::-1]].tolist()


def partition(
    model: Partitioned[P], intervals: list[Interval], budget: Budget, first_period: int
) -> Solution[P]:
    """The `costs` are the two sides of Lemma 1. There is a warning unless all were exact."""
    settled = []
    for done, interval in enumerate(intervals):
        report_progress("lot sizing", done / len(intervals))
        # Most intervals need far less than an even share, so each may take nearly two.
        with listening(None):
            settled.append(model.settle(interval, budget.share(2 / (len(intervals) - done + 1.2))))
    details = {
        "intervals": [[first_period + i.start, first_period + i.stop - 1] for i in intervals],
        "interval_costs": [each.cost for each in settled],
    }
    costs = {
        "sum_of_intervals": sum(each.cost for each in settled),
        "cost_before_reoptimising": model.cost(model.joined()),
    }
    exact = all(each.exact for each in settled)
    warnings = () if exact else ("Some intervals were stopped before they were solved exactly.",)
    plan, optimal = model.reoptimised(budget), exact and len(intervals) == 1
    return Solution(plan, optimal=optimal, details=details, costs=costs, warnings=warnings)
