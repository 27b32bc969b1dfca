"""Lot sizing at one stock point: split the items, solve each group, and join the answers."""

from collections import Counter
from contextlib import nullcontext
from typing import NamedTuple

import numpy as np

from simlot.lotsizing.methods import SHIPMENT_SOLVERS, SOLVERS, Run
from simlot.lotsizing.problem.arrays import Lots, Problem, Solution
from simlot.lotsizing.problem.layout import Netted
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.structure import check_fit, split
from simlot.lotsizing.single_item.rules import RULES, by_rule
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.progress import listening, report_progress
from simlot.runtime.workers import Workers

# What it takes to build and price the result, for each item and period with demand.
_SECONDS_TO_FINISH = 2.5e-5


class _Batch(NamedTuple):
    """Groups for one process."""

    method: str
    problems: list[Problem | Shipments]
    efforts: list[float]
    run: Run


def plan_lots(netted: Netted, method: str, run: Run, workers: Workers) -> Solution:
    """The method's lots for all the items."""
    if netted.shipments and method not in SHIPMENT_SOLVERS:
        return _plan_groups(netted, None, method, run, workers).unproven()
    return _plan_groups(netted, netted.shipments, method, run, workers)


def _plan_groups(
    netted: Netted, shipments: Shipments | None, method: str, run: Run, workers: Workers
) -> Solution:
    problem = netted.problem
    plain, groups = split(problem, shipments.shared if shipments else None)
    check_fit(netted, groups, method)
    if method in RULES:
        return Solution(by_rule(problem, RULES[method]))
    if not groups and (method in ("auto", "wagner-whitin") or not len(plain)):
        return Solution(wagner_whitin(problem), optimal=True)

    # An item that stands alone has an exact answer at once, but a named method gives its own.
    exact = len(plain) > 0 and method in ("auto", "wagner-whitin")
    groups = sorted(groups if exact else [*groups, *plain[:, None]], key=len)
    parts = [problem.only(items) for items in groups]
    tasks = [(shipments and shipments.only(part, offers)) or part for part, offers in parts]
    solutions = _solve_all(tasks, method, run, workers)
    if None in solutions:
        from simlot.lotsizing.mip.feasibility import infeasible

        failed = [items for items, found in zip(groups, solutions, strict=True) if found is None]
        raise infeasible(netted, failed, run.budget)
    if exact:
        parts.append(problem.only(plain))
        tasks.append(parts[-1][0])
        solutions.append(Solution(wagner_whitin(parts[-1][0]), optimal=True))
    return _joined(tasks, [offers for _, offers in parts], [found for found in solutions if found])


def _solve_all(
    tasks: list[Problem | Shipments], method: str, run: Run, workers: Workers
) -> list[Solution | None]:
    problems = [task.problem if isinstance(task, Shipments) else task for task in tasks]
    sizes = np.array([np.count_nonzero(problem.demand) for problem in problems])
    efforts, remaining = (run.effort * sizes / sizes.sum()).tolist(), run.budget.remaining
    seconds = max(0.4 * remaining, remaining - _SECONDS_TO_FINISH * int(sizes.sum()))
    run = run._replace(budget=run.budget.at_most(seconds))
    # A group of several items takes about a second, and one item a few milliseconds.
    expected = sum(1.0 if problem.items > 1 else 0.003 for problem in problems)
    workers = workers.if_worth(min(expected, remaining / 2))
    count = 1 if workers == Workers(1) else min(workers.count, len(problems))
    if count == 1:
        return _solve_batch(_Batch(method, tasks, efforts, run))
    batches = [_Batch(method, tasks[k::count], efforts[k::count], run) for k in range(count)]
    solutions: list[Solution | None] = [None] * len(problems)
    for k, found in enumerate(workers.map(_solve_batch, batches, "lot sizing")):
        solutions[k::count] = found
    return solutions


def _solve_batch(batch: _Batch) -> list[Solution | None]:
    total = left = sum(batch.efforts)
    several, solutions = len(batch.problems) > 1, []
    for problem, effort in zip(batch.problems, batch.efforts, strict=True):
        budget = batch.run.budget.share(effort / max(left, effort))
        run = batch.run._replace(budget=budget, effort=effort)
        with listening(None) if several else nullcontext():
            if isinstance(problem, Shipments):
                solutions.append(SHIPMENT_SOLVERS[batch.method](problem, run))
            else:
                solutions.append(SOLVERS[batch.method](problem, run))
        left -= effort
        if several:
            report_progress("lot sizing", 1 - left / total)
    return solutions


def _joined(
    parts: list[Problem | Shipments], offers_of: list[np.ndarray], solutions: list[Solution]
) -> Solution:
    lots, bound = [], 0.0
    counts: Counter[str] = Counter()
    for part, offers, solution in zip(parts, offers_of, solutions, strict=True):
        lots.append(solution.lots._replace(offer=offers[solution.lots.offer]))
        counts.update(solution.details)
        bound += part.cost(solution.lots) if solution.optimal else solution.bound
    optimal = all(solution.optimal for solution in solutions)
    warnings = dict.fromkeys(line for solution in solutions for line in solution.warnings)
    return Solution(Lots.joined(lots), bound, optimal, dict(counts), tuple(warnings))
