"""Lin, Huh and Wan's heuristic for any prices: their programme, with up to k suppliers a period.

The paper gives no detail of its grouping for large problems. Here a group is the items that H1
gives to one supplier. It may buy from that one and from a few others that suit it, and the
groups are planned in turn, each joining the earlier ones' orders for nothing.
"""

from itertools import combinations
from math import comb

import numpy as np

from simlot.lotsizing.options import Options, Run
from simlot.lotsizing.parameters import LIMITS
from simlot.lotsizing.problem.arrays import Lots, Problem
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.published.suppliers.assignment import h1
from simlot.lotsizing.published.suppliers.echelon import Echelon, work
from simlot.lotsizing.published.suppliers.improvement import join_existing_orders
from simlot.lotsizing.published.suppliers.together import (
    Catalogue,
    longest_lot,
    refuse_past,
)
from simlot.lotsizing.single_item.wagner_whitin import wagner_whitin
from simlot.runtime.budget import Budget
from simlot.runtime.progress import listening, report_progress

_METHOD = "echelon-heuristic"


def echelon_heuristic(problem: Problem, run: Run) -> Solution[Lots]:
    """The heuristic's lots. Items that the budget or k leaves without any are planned alone."""
    problem, budget = problem.without_line_costs(), run.budget
    max_suppliers = run.options.max_suppliers or 3
    catalogue, span = Catalogue(problem, _METHOD), longest_lot(problem)
    refuse_past(LIMITS.table, problem.items * problem.periods * span, problem, _METHOD)
    steps = work(problem.items, 1, problem.periods, span)
    refuse_past(250 * LIMITS.group_steps, steps, problem, _METHOD)
    alone = wagner_whitin(problem)
    orders = np.bincount(problem.item[alone.offer], minlength=problem.items)
    groups, parts, warnings = _groups(catalogue, span, max_suppliers, budget), [], set()
    fees = problem.order_cost
    for done, (items, lanes) in enumerate(groups):
        report_progress(_METHOD, done / len(groups))
        sequence = items[np.argsort(-orders[items], kind="stable")]
        # The swaps only refine, so they must leave time for the programme itself.
        sequence = _resequenced(catalogue, sequence, lanes, span, fees, budget.share(0.3))
        sets = _sets(lanes, min(max_suppliers, len(items)))
        programme = Echelon(catalogue, sequence, sets, span, fees)
        cost = programme.solve(budget)
        if cost is not None and cost < np.inf:
            parts.append(catalogue.lots(list(programme.orders())))
            fees = np.where(problem.deliveries(parts[-1]), 0.0, fees)
            continue
        parts.append(alone.where(np.isin(problem.item[alone.offer], items)))
        cause = "in the time allowed" if cost is None else f"with max_suppliers {max_suppliers}"
        warnings.add(f"{_METHOD} found no plan for some items {cause}, so they are planned alone.")
    lots = Lots.joined(parts)
    if run.options.improve:
        lots = join_existing_orders(catalogue, lots, budget)
    return Solution(lots, details={"groups": len(groups)}, warnings=tuple(sorted(warnings)))


def _sets(lanes: np.ndarray, most: int) -> np.ndarray:
    """Every set of up to `most` lanes, padded with -1."""
    most = min(most, len(lanes))
    sets = (chosen for size in range(1, most + 1) for chosen in combinations(lanes.tolist(), size))
    return np.array([chosen + (-1,) * (most - len(chosen)) for chosen in sets])


def _resequenced(
    catalogue: Catalogue,
    sequence: np.ndarray,
    lanes: np.ndarray,
    span: int,
    fees: np.ndarray,
    budget: Budget,
) -> np.ndarray:
    """Swap each pair of neighbours in turn, if that lowers the cost with one supplier a period."""
    steps = work(len(sequence), len(lanes), catalogue.problem.periods, span)
    swaps = min(len(sequence) - 1, int(10 * LIMITS.group_steps / steps))
    sets = _sets(lanes, 1)
    least = Echelon(catalogue, sequence, sets, span, fees).solve(budget) if swaps else None
    for i in range(swaps):
        swapped = sequence.copy()
        swapped[[i, i + 1]] = sequence[[i + 1, i]]
        cost = Echelon(catalogue, swapped, sets, span, fees).solve(budget)
        if cost is None or least is None:
            break
        if cost < least * (1 - 1e-12):
            sequence, least = swapped, cost
    return sequence


def _groups(
    catalogue: Catalogue, span: int, most: int, budget: Budget
) -> list[tuple[np.ndarray, np.ndarray]]:
    """Each group's items and lanes."""
    problem = catalogue.problem

    def fits(lanes: int) -> bool:
        sets = sum(comb(lanes, size) for size in range(1, min(most, problem.items, lanes) + 1))
        steps = work(problem.items, sets, problem.periods, span)
        return sets <= LIMITS.group_sets and steps <= LIMITS.group_steps

    lanes = np.arange(len(problem.supplier))
    if len(lanes) == 1 or fits(len(lanes)):
        return [(np.arange(problem.items), lanes)]
    with listening(None):
        lots = h1(problem, Run(budget, options=Options(improve=False))).plan
    home = np.zeros(problem.items, int)
    home[problem.item[lots.offer]] = problem.lane[lots.offer]
    used, size = np.unique(home), 1
    while size < len(used) and fits(size + 1):
        size += 1
    groups = []
    # The rest of a group's suppliers are those that quote its items least, on the whole.
    price = catalogue.price.min(axis=2)[:, used]
    ranks = price.argsort(axis=1).argsort(axis=1)
    for own in used:
        items = np.flatnonzero(home == own)
        merit = np.where(used == own, np.inf, (0.5 ** ranks[items]).sum(axis=0))
        groups.append((items, np.sort(used[np.argsort(-merit, kind="stable")[:size]])))
    return groups
