"""Federgruen and Tzur's two methods, for a network that has no `obstacle`."""

import numpy as np

from simlot.lotsizing.options import Options
from simlot.lotsizing.published.partition.frame import cut, cut_short, partition
from simlot.lotsizing.published.partition.guarantee import guarantee
from simlot.lotsizing.published.partition.intervals import Intervals
from simlot.lotsizing.published.partition.settings import INTERVAL
from simlot.lotsizing.warehouse.network.arrays import Found, Network
from simlot.lotsizing.warehouse.search.ascent import ascend, first_multipliers
from simlot.lotsizing.warehouse.search.bounds import BOUNDS, Lagrangian, Sharing
from simlot.lotsizing.warehouse.search.branching import branch_and_bound, cheapest_to_open
from simlot.lotsizing.warehouse.search.deliveries import DeliverySearch, Priced
from simlot.lotsizing.warehouse.search.two_level import best_flows, two_level_of
from simlot.model.errors import MethodError
from simlot.runtime.budget import Budget

# The bound beside a partition's plan gets a few seconds at most.
_BOUND_WORK = 2e8


def solve_exactly(network: Network, budget: Budget, options: Options) -> Found:
    two_level, bound = two_level_of(network), options.bound or "sharing"
    search = DeliverySearch(two_level.price, budget)
    proof = branch_and_bound(two_level, BOUNDS[bound](two_level), cheapest_to_open, search)
    flows, details = best_flows(network, two_level, search.opened), {"nodes": proof.nodes}
    costs = {"root_bound": float(proof.root_bound)}
    return Found(flows, proof.bound, proof.optimal, details | {"bound": bound}, costs)


def solve_by_intervals(
    network: Network, budget: Budget, options: Options, first_period: int
) -> Found:
    departure = network.departure[network.retailer]
    if (
        ((departure >= 0) | (network.demand > 0)) & (departure != np.arange(network.periods))
    ).any():
        raise MethodError(
            "method partition: cannot take a retailer's lead_time whose mean, rounded up, changes "
            "from period to period; use method auto, mip or branch-and-bound"
        )
    two_level, bound = two_level_of(network), options.bound or "sharing"
    worst, length = guarantee(network, two_level), options.interval or INTERVAL
    if options.gap is not None:
        if isinstance(worst, str):
            raise MethodError(
                f"gap: can be guaranteed only if {worst}; set interval instead, or use method "
                "auto, which proves its gap"
            )
        length = worst.length(options.gap, network.periods)
    intervals = cut(np.ones(network.periods, bool), length, options.overlap or 0)
    model = Intervals(network, two_level, BOUNDS[bound])
    outcome = partition(model, intervals, budget, first_period)

    cost = network.cost(outcome.plan)
    details = outcome.details | {"interval": length, "bound": bound, "worst_case_gap": None}
    least, optimal = cost, True
    if not (outcome.exact and len(intervals) == 1):
        least, optimal = root_bound(BOUNDS[bound](two_level), cost, budget)
    if outcome.exact and not options.overlap and not isinstance(worst, str):
        details |= {"worst_case_gap": worst.gap(len(intervals)), "rho": worst.loss}
        details["gamma"] = worst.floor / network.periods
    return Found(outcome.plan, least, optimal, details, outcome.costs, cut_short(outcome))


def root_bound(relaxation: Sharing | Lagrangian, cost: float, budget: Budget) -> tuple[float, bool]:
    """The bound on the whole horizon, and whether it proves this cost. No plan is looked for."""
    search = DeliverySearch(lambda opened: Priced(np.inf, opened, 0), budget, _BOUND_WORK)
    search.cost = cost
    bound = float(ascend(relaxation, first_multipliers(relaxation), search, patience=10).bound)
    return bound, search.proves(bound)
