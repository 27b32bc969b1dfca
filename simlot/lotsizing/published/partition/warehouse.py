"""Federgruen and Tzur's two methods, for a network that has no `obstacle`."""

from dataclasses import replace

import numpy as np

from simlot.lotsizing.options import Run
from simlot.lotsizing.parameters import WAREHOUSE
from simlot.lotsizing.problem.solution import Solution
from simlot.lotsizing.published.partition.frame import cut, partition
from simlot.lotsizing.published.partition.guarantee import guarantee
from simlot.lotsizing.published.partition.intervals import Intervals
from simlot.lotsizing.warehouse.network.arrays import Flows
from simlot.lotsizing.warehouse.network.layout import Layout
from simlot.lotsizing.warehouse.search.bounds import BOUNDS, Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.branching import branch_and_bound, cheapest_to_open
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch, Priced
from simlot.lotsizing.warehouse.search.polyak import PolyakAscent, first_multipliers
from simlot.lotsizing.warehouse.search.two_level import best_flows, two_level_of
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget
from simlot.runtime.effort import Effort


def solve_exactly(layout: Layout, run: Run) -> Solution[Flows]:
    two_level, bound = two_level_of(layout.network), run.options.bound or "sharing"
    search = DeliverySearch(two_level.price, Effort(np.inf, run.budget))
    proof = branch_and_bound(two_level, BOUNDS[bound](two_level), cheapest_to_open, search)
    flows = best_flows(layout.network, two_level, proof.plan)
    return Solution(
        flows, proof.bound, proof.optimal, proof.details | {"bound": bound}, proof.costs
    )


def solve_by_intervals(layout: Layout, run: Run) -> Solution[Flows]:
    network, options = layout.network, run.options
    two_level, bound = two_level_of(network), options.bound or "sharing"
    worst, length = guarantee(network, two_level), options.length
    if options.gap is not None:
        if isinstance(worst, str):
            raise MethodError(
                f"gap: can be guaranteed only if {worst}; set interval instead, or use method "
                "auto, which proves its gap"
            )
        length = worst.length(options.gap, network.periods)
    intervals = cut(np.ones(network.periods, bool), length, options.overlap or 0)
    model = Intervals(network, two_level, BOUNDS[bound])
    found = partition(model, intervals, run.budget, layout.warehouse.start)

    details = found.details | {"interval": length, "bound": bound, "worst_case_gap": None}
    if not (found.warnings or options.overlap or isinstance(worst, str)):
        details |= {"worst_case_gap": worst.gap(len(intervals)), "rho": worst.loss}
        details["gamma"] = worst.floor / network.periods
    if found.optimal:
        return replace(found, details=details)
    least, optimal = root_bound(BOUNDS[bound](two_level), network.cost(found.plan), run.budget)
    return replace(found, bound=least, optimal=optimal, details=details)


def root_bound(relaxation: Sharing | Lagrangian, cost: float, budget: Budget) -> tuple[float, bool]:
    """The bound on the whole horizon, and whether it proves this cost. No plan is looked for."""
    effort = Effort(WAREHOUSE.partition_bound_seconds, budget)
    search = DeliverySearch(lambda opened: Priced(np.inf, opened, 0), effort)
    search.cost = cost
    ascent = PolyakAscent(relaxation, first_multipliers(relaxation), search)
    bound = float(ascent.run(WAREHOUSE.partition_patience).bound)
    return bound, search.proves(bound)
