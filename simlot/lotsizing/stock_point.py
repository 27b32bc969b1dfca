"""Lot sizing at one stock point: split the items, solve each group, and join the answers."""

from collections import Counter
from contextlib import nullcontext
from functools import partial

import numpy as np

from simlot.lotsizing.methods import Method, fitting
from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import SEARCH
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.groups import split
from simlot.lotsizing.problem.layout import Netted, net
from simlot.lotsizing.problem.results import priced_result
from simlot.lotsizing.problem.shipments import Shipments
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.model.errors import MethodError
from simlot.model.plan import Result
from simlot.model.scenario import Scenario
from simlot.runtime.progress import listening, report_progress
from simlot.runtime.workers import Workers

# A group's problem, or its shipments where deliveries share them.
Group = Problem | Shipments


def solve_stock_point(scenario: Scenario, method: Method, run: Run, workers: Workers) -> Result:
    netted = net(scenario)
    solution = _solve(netted, method, run, workers)
    if netted.shipments and not method.by_shipment:
        solution = solution.unproven()
    orders, saving = netted.orders(solution.plan), netted.saving(solution.plan)
    return priced_result(
        scenario, orders, solution, netted.problem, saving, method.name, netted.warnings
    )


def _solve(netted: Netted, method: Method, run: Run, workers: Workers) -> Solution[Lots]:
    problem, shipments = netted.problem, netted.shipments if method.by_shipment else None
    plain, groups = split(problem, shipments.shared if shipments else None)
    if method.obstacles:
        _check_fit(netted, groups, method)
    if method.at_once:
        return method.at_once(netted, run)
    if not groups and (method.exact_alone or not len(plain)):
        return Solution(wagner_whitin(problem), optimal=True)

    # An item that stands alone has an exact answer at once, but a named method gives its own.
    exact = len(plain) > 0 and method.exact_alone
    groups = sorted(groups if exact else [*groups, *plain[:, None]], key=len)
    parts = [problem.only(items) for items in groups]
    tasks = [(shipments and shipments.only(part, offers)) or part for part, offers in parts]
    solutions = _solve_all(tasks, method, run, workers)
    if failed := [items for items, found in zip(groups, solutions, strict=True) if found is None]:
        from simlot.lotsizing.mip.feasibility import infeasible

        raise infeasible(netted, failed, run.budget)
    if exact:
        parts.append(problem.only(plain))
        tasks.append(parts[-1][0])
        solutions.append(Solution(wagner_whitin(parts[-1][0]), optimal=True))
    return _joined(tasks, [offers for _, offers in parts], [found for found in solutions if found])


def _check_fit(netted: Netted, groups: list[np.ndarray], method: Method) -> None:
    parts = [netted.problem.only(items)[0] for items in groups]
    for items, part in zip(groups, parts, strict=True):
        if obstacle := method.obstacle(part):
            field, what = obstacle.split(": ", 1)
            raise MethodError(
                f"{field}: method {method.name} cannot plan {what}, as for "
                f"{list(netted.scenario.items)[items[0]]!r}; use {fitting(parts)}"
            )


def _solve_all(
    tasks: list[Group], method: Method, run: Run, workers: Workers
) -> list[Solution[Lots] | None]:
    problems = [task.problem if isinstance(task, Shipments) else task for task in tasks]
    sizes = np.array([np.count_nonzero(problem.demand) for problem in problems])
    shares = list(zip(tasks, (sizes / sizes.sum()).tolist(), strict=True))
    remaining = run.budget.remaining
    seconds = max(0.4 * remaining, remaining - SEARCH.seconds_to_finish * int(sizes.sum()))
    solve = partial(_solve_batch, method, run._replace(budget=run.budget.at_most(seconds)))
    # A group of several items takes about a second, and one item a few milliseconds.
    expected = sum(1.0 if problem.items > 1 else 0.003 for problem in problems)
    workers = workers.if_worth(min(expected, remaining / 2))
    count = 1 if workers == Workers(1) else min(workers.count, len(problems))
    if count == 1:
        return solve(shares)
    batches = [shares[k::count] for k in range(count)]
    solutions: list[Solution[Lots] | None] = [None] * len(problems)
    for k, found in enumerate(workers.map(solve, batches, "lot sizing")):
        solutions[k::count] = found
    return solutions


def _solve_batch(
    method: Method, run: Run, batch: list[tuple[Group, float]]
) -> list[Solution[Lots] | None]:
    """One process's groups, each with its share of the whole effort."""
    total = left = sum(share for _, share in batch)
    several, solutions = len(batch) > 1, []
    for group, share in batch:
        solver = method.by_shipment if isinstance(group, Shipments) else method.by_group
        assert solver is not None
        with listening(None) if several else nullcontext():
            solutions.append(solver(group, run.share(share / max(left, share), share)))
        left -= share
        if several:
            report_progress("lot sizing", 1 - left / total)
    return solutions


def _joined(
    groups: list[Group], offers_of: list[np.ndarray], solutions: list[Solution[Lots]]
) -> Solution[Lots]:
    lots, bound = [], 0.0
    counts: Counter[str] = Counter()
    for group, offers, solution in zip(groups, offers_of, solutions, strict=True):
        lots.append(solution.plan._replace(offer=offers[solution.plan.offer]))
        counts.update(solution.details)
        bound += solution.least(group)
    optimal = all(solution.optimal for solution in solutions)
    warnings = dict.fromkeys(line for solution in solutions for line in solution.warnings)
    return Solution(Lots.joined(lots), bound, optimal, dict(counts), warnings=tuple(warnings))
