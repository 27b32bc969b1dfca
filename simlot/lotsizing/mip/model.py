"""A sparse mixed-integer programme, and HiGHS to minimise it within a budget.

model = Model()
opened = model.columns(order_cost, integer=True)      # indices, shaped like the costs
served = model.columns(arc_cost)
model.entries(model.rows(customers, 1, 1)[arc_customer], served, 1)
answer = minimise(model, budget, start=(opened, known_values))
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simlot.lotsizing.mip.highs import Answer, Task, run
from simlot.lotsizing.mip.highs_process import run_apart
from simlot.lotsizing.parameters import MIP
from simlot.lotsizing.problem.solution import Costed, P, Solution
from simlot.runtime.budget import Budget

# HiGHS counts neither strong branching nor its searches within the search, which can take minutes.
_ONLY_COUNTED_WORK = {
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


class Model:
    """Columns, rows and entries, added a block at a time. All arguments broadcast."""

    def __init__(self) -> None:
        self.column_count = self.row_count = self.entry_count = 0
        self._columns: list[list[np.ndarray]] = []
        self._rows: list[list[np.ndarray]] = [_flat([], [])]
        self._entries: list[list[np.ndarray]] = [_flat([], [], [])]

    def columns(
        self,
        cost: ArrayLike,
        upper: ArrayLike = 1.0,
        *,
        lower: ArrayLike = 0.0,
        integer: ArrayLike = False,
    ) -> np.ndarray:
        """Add a variable for each cost, and give their indices in the costs' shape."""
        self._columns.append(_flat(cost, lower, upper, integer))
        first, self.column_count = self.column_count, self.column_count + np.size(cost)
        return np.arange(first, self.column_count).reshape(np.shape(cost))

    def rows(
        self, shape: int | tuple[int, ...], lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> np.ndarray:
        """Add constraints lower <= row <= upper, and give their indices in that shape."""
        self._rows.append(_flat(np.broadcast_to(lower, shape), upper))
        first, self.row_count = self.row_count, self.row_count + len(self._rows[-1][0])
        return np.arange(first, self.row_count).reshape(shape)

    def entries(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike) -> None:
        """Add coefficients. No row and column may meet twice."""
        self._entries.append(_flat(rows, columns, values))
        self.entry_count += len(self._entries[-1][0])

    def at_most(self, small: np.ndarray, large: ArrayLike, factor: ArrayLike = 1.0) -> None:
        """Add small <= factor * large, for each pair of columns."""
        rows = self.rows(small.shape, upper=0)
        self.entries(rows, small, 1)
        self.entries(rows, large, -np.asarray(factor))

    def cost_scale(self) -> float:
        """HiGHS's tolerances are absolute, so very small or very large costs are rescaled."""
        sizes = np.abs(np.concatenate([block[0] for block in self._columns]))
        usual = float(np.median(sizes[sizes > 0])) if sizes.any() else 1.0
        return 1.0 if 0.1 <= usual <= 1e6 else 2.0 ** (7 - round(math.log2(usual)))

    def arrays(self, scale: float = 1.0) -> tuple[Any, ...]:
        """The arguments of `Highs.passModel`: stored by column, to be minimised, no offset."""
        cost, lower, upper, integer = _joined(self._columns)
        row, column, value = _joined(self._entries)
        order = np.argsort(column, kind="stable")
        first = np.searchsorted(column[order], np.arange(self.column_count))
        return (
            *(self.column_count, self.row_count, self.entry_count, 1, 1, 0.0),
            *(cost * scale, lower, upper, *_joined(self._rows)),
            *(first.astype(np.int32), row[order].astype(np.int32), value[order]),
            integer.astype(np.int32),
        )


def _flat(*blocks: ArrayLike) -> list[np.ndarray]:
    return [block.astype(float).ravel() for block in np.broadcast_arrays(*blocks)]


def _joined(blocks: list[list[np.ndarray]]) -> list[np.ndarray]:
    return [np.concatenate(part) for part in zip(*blocks, strict=True)]


def minimise(
    model: Model,
    budget: Budget,
    *,
    start: tuple[np.ndarray, np.ndarray] | None = None,
    steps: float = math.inf,
    **settings: Any,
) -> Answer:
    """The best solution found, and a proven bound.

    `start` is (columns, values); it may name the integer columns alone. `steps` limits the search
    by counted work, which is the same on every run: at most that many nodes, and that many of
    the checks that HiGHS makes between dives and rounds of cuts. `settings` are its own options.
    """
    if not model.column_count:
        return Answer(np.zeros(0), 0.0, 0.0, optimal=True)
    if budget.expired:
        return Answer()
    exact = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
    if steps < math.inf:
        settings = _ONLY_COUNTED_WORK | {"mip_max_nodes": int(min(steps, 2**31 - 1))} | settings
    scale = model.cost_scale()
    task = Task(model.arrays(scale), _flat(*start) if start else None, exact | settings, steps)
    answer = (run_apart if model.entry_count > MIP.entries_in_process else run)(task, budget)
    return answer._replace(objective=answer.objective / scale, bound=answer.bound / scale)


def polished(
    model: Model, integers: np.ndarray, values: np.ndarray, budget: Budget
) -> np.ndarray | None:
    """Fix these columns in the model, so that the rest come out at a vertex, free of slack."""
    whole = np.round(values[integers])
    model.entries(model.rows(len(integers), whole, whole), integers, 1)
    return minimise(model, budget, solve_relaxation=True).values


def judged(problem: Costed, plan: P, answer: Answer, constant: float) -> Solution[P]:
    """The plan with the answer's bound; `constant` is the cost that the model left out.

    HiGHS works to tolerances, so its optimum counts only if this plan really costs that.
    """
    if not math.isfinite(answer.bound):
        return Solution(plan)
    cost, bound = problem.cost(plan), answer.bound + constant
    tolerance = 1e-7 * abs(answer.bound) + 1e-8 * abs(cost)
    return Solution(plan, min(cost, bound), answer.optimal and cost - bound <= tolerance)


def usual_unit(demand: np.ndarray) -> float:
    """HiGHS's tolerances are absolute, so quantities are counted in about one usual demand."""
    return 2.0 ** round(math.log2(np.median(demand[demand > 0]))) if demand.any() else 1.0
